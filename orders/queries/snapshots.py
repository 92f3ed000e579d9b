"""From the records to the assigner."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from django.db.models import Count, Exists, OuterRef, Q, QuerySet

from carw.practice.delays import Cause
from carw.practice.equipment import BOXES, SETS, WARNING_KINDS
from carw.practice.items import parse_item
from carw.practice.makeup import parse_makeup
from carw.practice.signals import Edition
from carw.practice.steps import Action
from orders.assigner.state import (
    ConcentratorState,
    Occupant,
    OfficeState,
    Present,
    Request,
    TerminalState,
    UnitState,
)
from orders.models import DelayReport, Order
from records.callboxes.queries import bare_wiring, every_concentrator, switchboard_loads
from records.models import Circuit, LineCircuit, Link, Office, Pair, Terminal, Unit
from records.models.stations import CIRCUIT_RELATED, OPEN, TERMS_RELATED
from records.queries.circuits import COLUMNS, Pending, seated
from records.queries.specs import office_spec, unit_spec
from records.store.compiled import Compiled, Slot
from records.store.reading import among


@Compiled
def _offices(offices: Slot) -> QuerySet[Any]:
    here = OuterRef("pk")
    first = DelayReport.objects.filter(order__office=here, cause=Cause.FIRST_IN_AREA, closed=None)
    return (
        Office.objects.filter(pk__in=offices)
        .select_related("network")
        .order_by()
        .annotate(
            linked=Exists(Link.objects.filter(Q(source=here) | Q(target=here), standby=False)),
            accompanied=Exists(Office.objects.filter(network=OuterRef("network")).exclude(pk=here)),
            serving=Exists(Circuit.objects.filter(office=here, kind__in=WARNING_KINDS)),
            reported=Exists(first),
        )
    )


@Compiled
def _units(offices: Slot) -> QuerySet[Any]:
    defective = LineCircuit.objects.filter(unit=OuterRef("pk"), defective=True)
    units = Unit.objects.filter(office__in=offices).order_by("sort_key")
    return units.annotate(has_defective=Exists(defective))


@Compiled
def _sets(offices: Slot) -> QuerySet[Circuit, Any]:
    circuits = Circuit.objects.filter(office__in=offices, kind__in=SETS)
    return circuits.order_by("pk").values_list(*COLUMNS)


@Compiled
def _changing(offices: Slot) -> QuerySet[Order, Any]:
    orders = Order.objects.filter(status__in=OPEN, station__office__in=offices)
    return orders.exclude(action=Action.NEW).order_by().values_list("station", "item")


@Compiled
def _terminals(offices: Slot) -> QuerySet[Terminal, Any]:
    terminals = Terminal.objects.filter(office__in=offices).order_by("sort_key")
    return terminals.values_list(
        "office", "name", "cable__name", "first_pair", "last_pair", "makeup", "bridged"
    )


@Compiled
def _pairs(offices: Slot) -> QuerySet[Pair, Any]:
    pairs = Pair.objects.filter(cable__office__in=offices).order_by()
    return pairs.values_list(
        "cable__office", "cable__name", "number", "station", "defective", "cleared_for__name"
    )


def office_states(offices: Collection[int], orders: Sequence[Order] = ()) -> dict[int, OfficeState]:
    """In a fixed number of queries. Cable and concentrators are read only if `orders` need them."""
    by_id = {office.pk: office for office in _offices(offices)}
    states = {
        pk: OfficeState(
            office_spec(office),
            Edition(office.network.edition),
            office.temperature_f,
            on_network=office.linked or not office.accompanied,
            in_service=office.serving or office.reported,
        )
        for pk, office in by_id.items()
    }
    units, stored = {}, _units(offices)
    for unit in stored:
        units[unit.pk] = UnitState(unit_spec(unit))
        states[unit.office_id].units.append(units[unit.pk])
    marked = [unit.pk for unit in stored if unit.has_defective]
    defective = LineCircuit.objects.filter(defective=True).values_list("unit", "kind", "number")
    for unit_id, kind, number in among(defective, "unit", marked):
        units[unit_id].defective |= {(kind, number)}
    _seat_stations(by_id, units)
    if cabled := {order.office_id for order in orders if order.terminal_id}:
        _read_cables(states, cabled)
    if any(order.ordered.kind in BOXES for order in orders):
        _read_concentrators(states)
    return states


def _seat_stations(offices: dict[int, Office], units: dict[int, UnitState]) -> None:
    on_order = dict(_changing(offices))
    for each in seated(_sets(offices), offices):
        station, reserved = each.station, each.reserved
        units[each.unit].add(
            Occupant(
                station,
                each.set,
                each.straps,
                parse_item(on_order.get(station, each.item) if reserved else each.item).denied,
                each.promised if reserved else each.timing,
                reserved,
                each.seat,
                on_order=reserved or station in on_order,
            )
        )


def _read_cables(states: dict[int, OfficeState], offices: set[int]) -> None:
    for office, name, cable, first, last, makeup, bridged in _terminals(offices):
        states[office].terminals[name] = TerminalState(
            name, cable, range(first, last + 1), parse_makeup(makeup), frozenset(bridged)
        )
    for office, cable, number, station, defective, cleared_for in _pairs(offices):
        state, key = states[office], (cable, number)
        if station:
            state.held_pairs[key] = station
        if defective:
            state.defective_pairs |= {key}
        if cleared_for:
            state.cleared_pairs[key] = cleared_for


def _read_concentrators(states: dict[int, OfficeState]) -> None:
    room = {hq.name: hq.switchboard - used for hq, used in switchboard_loads().items()}
    for state in states.values():
        state.switchboard_room = room
    found = {}
    for each in every_concentrator().filter(office__in=states):
        found[each.pk] = states[each.office_id].concentrators[each.name] = ConcentratorState(
            bare_wiring(each)
        )
    lines = LineCircuit.objects.filter(concentrator__in=found).order_by()
    for home, number, defective, station in lines.values_list(
        "concentrator", "number", "defective", "circuits__station"
    ):
        if station:
            found[home].taken[number] = station
        if defective:
            found[home].defective |= {number}


def wired_circuits(orders: Iterable[Order]) -> dict[int, Circuit]:
    """By station: what the orders that change a working station find there."""
    stations = [order.station_id for order in orders if order.action != Action.NEW]
    circuits = Circuit.objects.filter(state=Circuit.WIRED).select_related(*CIRCUIT_RELATED)
    return {circuit.station_id: circuit for circuit in among(circuits, "station", stations)}


def request_for(order: Order, wired: Circuit | None = None) -> Request:
    item, terminal = order.ordered, order.terminal
    return Request(
        order=order.name,
        station=order.station_id or 0,
        name=order.station_name,
        office=order.office.code,
        item=item,
        action=order.action,
        extension=order.extension,
        timing=order.timing,
        share=order.share,
        terminal=terminal.name if terminal else "",
        sections=order.loop_at(order.office).sections,
        measured=order.loop_ohms,
        temperature_f=order.office.temperature_f,
        unit=order.unit,
        line=order.line,
        present=_present(wired) if wired and wired.office_id == order.office_id else Present(),
        concentrator=str(order.concentrator or ""),
        headquarters=str(order.headquarters or ""),
        number=order.number,
        call_number=bool(order.call_number),
        missing=tuple(
            words for name, words in item.details.items() if getattr(order, name) in (None, "")
        ),
        reported_first=bool(order.assignment.get("first")),
    )


def _present(circuit: Circuit) -> Present:
    line, terminal = circuit.line, circuit.terminal
    home = line and (line.unit or line.concentrator)
    return Present(
        home.name if home else "",
        circuit.kind,
        line.number if line else None,
        terminal.name if terminal else "",
        tuple(circuit.pairs),
        terminal.cable.name if terminal else "",
    )


def nearby_offices(offices: Sequence[Office], most: int = 3) -> dict[int, list[int]]:
    """For each office, a few that might serve in its place: its exchange's, then linked ones."""
    ids = [office.pk for office in offices]
    links = Link.objects.filter(Q(source__in=ids) | Q(target__in=ids)).values_list(
        "source", "target"
    )
    linked = {pair for source, target in links for pair in ((source, target), (target, source))}
    peers = list(
        Office.objects.filter(
            Q(exchange__in={office.exchange_id for office in offices})
            | Q(pk__in={b for _, b in linked})
        )
        .annotate(equipped=Count("units"))
        .filter(equipped__gt=0)
        .order_by("sort_key")
    )
    nearby = {}
    for office in offices:
        others = [
            (other.exchange_id != office.exchange_id, (office.pk, other.pk) not in linked, other.pk)
            for other in peers
            if other.pk != office.pk
            and (other.network_id, other.numbering_area)
            == (office.network_id, office.numbering_area)
        ]
        nearby[office.pk] = [pk for far, unlinked, pk in sorted(others) if not (far and unlinked)][
            :most
        ]
    return nearby


def pending_of(orders: Iterable[Order]) -> Pending:
    return {
        order.station_id: None if order.action == Action.DISCONNECT else order
        for order in orders
        if order.station_id
    }


def all_pending() -> Pending:
    return pending_of(Order.objects.filter(status="assigned").select_related(*TERMS_RELATED))
