"""From the records to the assigner."""

from collections.abc import Collection, Iterable, Sequence
from functools import cache
from typing import Any

from django.db.models import Count, Exists, OuterRef, Q

from carw.practice.delays import Cause
from carw.practice.equipment import BOXES, SETS, WARNING_KINDS
from carw.practice.items import parse_item
from carw.practice.makeup import loop_of, parse_makeup
from carw.practice.numbers import station_name
from carw.practice.signals import Edition
from carw.practice.sirens import timing_of
from carw.practice.steps import Action
from carw.simulation.warning.snapshot import Set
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
from orders.models.orders import OPEN
from records.models import Circuit, LineCircuit, Link, Office, Pair, Terminal, Unit
from records.models.stations import CIRCUIT_RELATED, TERMS_RELATED
from records.operations.bulk import among
from records.queries.concentrators import bare_wiring, every_concentrator, switchboard_loads
from records.queries.snapshots import Pending, office_spec, unit_spec


# Building a query takes longer than running it for one office, so these are built once.
@cache
def _offices() -> Any:
    here = OuterRef("pk")
    return (
        Office.objects.select_related("network")
        .order_by()
        .annotate(
            linked=Exists(Link.objects.filter(Q(source=here) | Q(target=here), standby=False)),
            accompanied=Exists(Office.objects.filter(network=OuterRef("network")).exclude(pk=here)),
            serving=Exists(Circuit.objects.filter(office=here, kind__in=WARNING_KINDS)),
            reported=Exists(
                DelayReport.objects.filter(
                    order__office=here, cause=Cause.FIRST_IN_AREA, closed=None
                )
            ),
        )
    )


@cache
def _changing() -> Any:
    changing = Order.objects.filter(status__in=OPEN).exclude(action=Action.NEW).order_by()
    return changing.values_list("station", "item")


@cache
def _seated() -> Any:
    return Circuit.objects.filter(kind__in=SETS).order_by("pk").values_list(
        "station", "office", "state", "seat", "kind", "line__unit", "line__number", "options",
        "reversed", "apparatus", "extension", "terminal__makeup", "makeup", "loop_ohms",
        "siren_on", "siren_off", "station__number", "station__exchange", "station__item",
        "station__siren_on", "station__siren_off",
    )  # fmt: skip


def office_states(offices: Collection[int], orders: Sequence[Order] = ()) -> dict[int, OfficeState]:
    """In a fixed number of queries. Cable and concentrators are read only if `orders` need them."""
    by_id = {office.pk: office for office in _offices().filter(pk__in=offices)}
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
    units = {}
    for unit in Unit.objects.filter(office__in=offices).order_by("sort_key"):
        units[unit.pk] = UnitState(unit_spec(unit))
        states[unit.office_id].units.append(units[unit.pk])
    defective = LineCircuit.objects.filter(unit__in=units, defective=True).order_by()
    for unit_id, kind, number in defective.values_list("unit", "kind", "number"):
        units[unit_id].defective |= {(kind, number)}
    _seat_stations(by_id, units)
    if cabled := {order.office_id for order in orders if order.terminal_id}:
        _read_cables(states, cabled)
    if any(order.ordered.kind in BOXES for order in orders):
        _read_concentrators(states)
    return states


def _seat_stations(offices: dict[int, Any], units: dict[int, UnitState]) -> None:
    rows = list(_seated().filter(office__in=offices))
    on_order = dict(_changing().filter(station__office__in=offices))
    for row in rows:
        station, office_id, state, seat, kind, unit, line, options, turned, apparatus = row[:10]
        extension, cable, makeup, measured, on, off, number, exchange, item, *timing = row[10:]
        office, reserved = offices[office_id], state == Circuit.RESERVED
        sections = parse_makeup(cable or "") + parse_makeup(makeup)
        ohms, insulation, *_ = loop_of(sections, measured, office.temperature_f)
        name = station_name(number, office.code, exchange != office.exchange_id)
        units[unit].add(
            Occupant(
                station,
                Set(name, kind, line, apparatus, extension, ohms, insulation, turned),
                tuple(options.split()),
                parse_item(on_order.get(station, item) if reserved else item).denied,
                timing_of(on, off) if reserved else timing_of(*timing),
                reserved,
                seat,
                on_order=reserved or station in on_order,
            )
        )


def _read_cables(states: dict[int, OfficeState], offices: set[int]) -> None:
    for terminal in (
        Terminal.objects.filter(office__in=offices).select_related("cable").order_by("sort_key")
    ):
        states[terminal.office_id].terminals[terminal.name] = TerminalState(
            terminal.name,
            terminal.cable.name,
            terminal.pair_numbers,
            parse_makeup(terminal.makeup),
            frozenset(terminal.bridged),
        )
    pairs = Pair.objects.filter(cable__office__in=offices).order_by()
    for office, cable, number, station, defective, cleared_for in pairs.values_list(
        "cable__office", "cable__name", "number", "station", "defective", "cleared_for__name"
    ):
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
