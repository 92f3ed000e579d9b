"""From the picture of the plant to the assigner."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from django.db.models import Count, Q, QuerySet

from carw.practice.blanks import is_lacking, stands_for_no_telephone
from carw.practice.cables import PairKey
from carw.practice.delays import Cause
from carw.practice.equipment import BOXES, SETS, Kind, pairs_needed
from carw.practice.items import parse_item
from carw.practice.makeup import parse_makeup
from carw.practice.steps import Action
from carw.simulation.faults import LOOP
from orders.assigner.proof import as_reserved
from orders.assigner.state import (
    ConcentratorState,
    Occupant,
    OfficeState,
    Present,
    Request,
    UnitState,
    must_state,
)
from orders.field.audits.queries import Bay
from orders.models import DelayReport, Order
from orders.plant.on_order import on_order_at
from orders.queries.named_pairs import note_named_pairs
from records.callboxes.queries import bare_wiring, every_concentrator, switchboard_loads
from records.models import Circuit, Link, Office
from records.models.stations import CIRCUIT_RELATED, OPEN, TERMS_RELATED
from records.proof.on_order import UnitOnOrder, foreseen
from records.proof.picture import Coming, OfficePicture, Seated
from records.proof.reading import read_offices
from records.store.compiled import Compiled, Slot
from records.store.reading import among


class Changing(NamedTuple):
    """An open order on a working station."""

    item: str
    unit: str  # chosen by hand, as is the line
    line: int | None
    assigned: bool


class Bench(NamedTuple):
    """One office, as the assigner chooses in it and as its choices are simulated."""

    state: OfficeState
    picture: OfficePicture  # with the plant that is on order
    reserved: dict[int, Coming]  # the earlier assignments, by station

    def request_for(self, order: Order, wired: Circuit | None) -> Request:
        """On the cable that its terminal is to have."""
        request = request_for(order, wired)
        if request.terminal not in self.picture.recabled:
            return request
        cable = self.picture.cables.terminals[request.terminal].sections
        return replace(request, sections=cable + parse_makeup(request.beyond))


@Compiled
def _changing(offices: Slot) -> QuerySet[Order, Any]:
    orders = Order.objects.filter(status__in=OPEN, station__office__in=offices)
    changing = orders.exclude(action=Action.NEW).order_by()
    return changing.values_list("station", "item", "unit", "line", "status")


def office_states(offices: Collection[int], orders: Sequence[Order] = ()) -> dict[int, OfficeState]:
    return {pk: bench.state for pk, bench in benches(offices, orders).items()}


def benches(offices: Collection[int], orders: Sequence[Order] = ()) -> dict[int, Bench]:
    """In a fixed number of queries. Concentrators are read only if `orders` need them."""
    boxes = any(order.ordered.kind in BOXES for order in orders)
    cabled = {order.office_id for order in orders if order.terminal_id}
    pictures = read_offices(offices, boxes=boxes or bool(cabled), cabled=cabled)
    on_order = on_order_at(pictures.values())
    pictures = {pk: foreseen(picture, on_order[pk]) for pk, picture in pictures.items()}
    found = benches_on(pictures, changing_in(offices), cabled, boxes=boxes)
    for pk, bench in found.items():
        units = (each.unit for each in on_order[pk] if isinstance(each, UnitOnOrder))
        bench.state.units_on_order = frozenset(units)
    return found


def changing_in(offices: Collection[int]) -> dict[int, Changing]:
    """By station."""
    return {
        station: Changing(item, unit, line, status == "assigned")
        for station, item, unit, line, status in _changing(offices)
    }


def benches_on(
    pictures: dict[int, OfficePicture],
    changing: dict[int, Changing],
    cabled: Collection[int],
    *,
    boxes: bool,
) -> dict[int, Bench]:
    items = {station: order.item for station, order in changing.items()}
    states = {pk: _state_of(picture, changing) for pk, picture in pictures.items()}
    _note_first_reports(states)
    _note_lines_found_working(states, pictures)
    note_named_pairs(states, pictures, cabled)
    if boxes:
        _add_concentrators(states, pictures)
    return {pk: Bench(states[pk], each, as_reserved(each, items)) for pk, each in pictures.items()}


def _note_lines_found_working(
    states: dict[int, OfficeState], pictures: dict[int, OfficePicture]
) -> None:
    """Whoever an audit found on a spare line would lose it to the next order, and unnoticed."""
    audited = [pk for pk, picture in pictures.items() if picture.any_audit_differed]
    for office in among(Office.objects.select_related("network"), "pk", audited):
        taken = Bay(office).taken_unrecorded()
        for unit in states[office.pk].units:
            unit.faulty |= {(kind, line) for home, kind, line in taken if home == unit.name}


def _state_of(picture: OfficePicture, changing: dict[int, Changing]) -> OfficeState:
    units = {spec.name: UnitState(spec, spec.defective) for spec in picture.units}
    for circuit in sorted(picture.circuits, key=lambda each: (each.reserved, each.station)):
        if circuit.set.kind not in SETS:
            continue
        order = changing.get(circuit.station)
        asked = order.line if order and not order.assigned and order.unit == circuit.home else None
        units[circuit.home].add(
            Occupant(
                circuit.station,
                circuit.set,
                circuit.straps,
                parse_item(order.item if order and circuit.reserved else circuit.item).denied,
                circuit.timing,
                circuit.reserved,
                circuit.seat,
                on_order=circuit.reserved or bool(order),
                bound_for=asked,
            )
        )
    faulty_lines = picture.faulty_lines() | picture.closing
    for unit in units.values():
        faulty = {(kind, line) for home, kind, line in faulty_lines if home == unit.name}
        unit.faulty = frozenset(unit.spec.strays.keys() | faulty)
        unit.ordered = frozenset(
            line[1:] for line in picture.ordered_lines if line.home == unit.name
        )
    cables = picture.cables
    circuits = picture.every_circuit()
    held = {(picture.cable_of(c), pair): c.station for c in circuits for pair in c.pairs}
    return OfficeState(
        picture.spec,
        picture.edition,
        picture.temperature_f,
        on_network=picture.on_network,
        in_service=bool(picture.circuits),
        units=list(units.values()),
        terminals=dict(cables.terminals),
        held_pairs=dict.fromkeys(cables.backbone, 0) | held,
        defective_pairs=cables.defective,
        cleared_pairs=dict(cables.cleared),
        faulty_pairs=picture.faulty_pairs(),
        suspect_pairs=_suspect_pairs(picture, circuits),
        unrecorded=_unrecorded_pairs(picture, circuits),
        loop_faults=tuple(
            (fault.station, str(fault))
            for fault in picture.faults
            if fault.part == LOOP and not fault.name
        ),
    )


def _suspect_pairs(picture: OfficePicture, circuits: list[Seated]) -> frozenset[PairKey]:
    """Every pair of a terminal at which a fault lies on a loop whose pairs are not recorded."""
    names = set()
    for fault in picture.faults:
        if fault.part == LOOP:
            names.add(fault.name)
            names.update(
                c.terminal for c in circuits if c.station == fault.station and not c.reserved
            )
    terminals = [each for name, each in picture.cables.terminals.items() if name in names]
    return frozenset((each.cable, pair) for each in terminals for pair in each.pairs)


def _unrecorded_pairs(picture: OfficePicture, circuits: list[Seated]) -> dict[str, dict[int, int]]:
    types = {unit.name: unit.type for unit in picture.units}
    found: dict[str, dict[int, int]] = {}
    for circuit in circuits:
        if circuit.terminal and not circuit.pairs:
            needed = pairs_needed(circuit.set.kind, types.get(circuit.home))
            found.setdefault(circuit.terminal, {})[circuit.station] = needed
    return found


def _note_first_reports(states: dict[int, OfficeState]) -> None:
    first = DelayReport.objects.filter(cause=Cause.FIRST_IN_AREA, closed=None)
    unserved = [pk for pk, state in states.items() if not state.in_service]
    for pk in among(first.values_list("order__office", flat=True), "order__office", unserved):
        states[pk].in_service = True


def _add_concentrators(states: dict[int, OfficeState], pictures: dict[int, OfficePicture]) -> None:
    room = {hq.name: hq.switchboard - used for hq, used in switchboard_loads().items()}
    for state in states.values():
        state.switchboard_room = room
    for each in every_concentrator().filter(office__in=states):
        picture = pictures[each.office_id]
        held = {box.set.line: box.station for box, _ in picture.boxes if box.home == each.name}
        defective = {line for home, line in picture.defective_box_lines if home == each.name}
        strayed = {line for home, line in picture.strayed_box_lines if home == each.name}
        strayed |= {
            n for home, kind, n in picture.faulty_lines() if (home, kind) == (each.name, Kind.BOX)
        }
        states[each.office_id].concentrators[each.name] = ConcentratorState(
            bare_wiring(each), held, frozenset(defective | (strayed - held.keys()))
        )


def wired_circuits(orders: Iterable[Order], *, whole: bool = False) -> dict[int, Circuit]:
    """By station: what the orders that change a working station find there; `whole`, with it."""
    stations = [order.station_id for order in orders if order.action != Action.NEW]
    circuits = Circuit.objects.filter(state=Circuit.WIRED).select_related(*CIRCUIT_RELATED)
    if whole:
        circuits = circuits.select_related(*(f"station__{path}" for path in TERMS_RELATED))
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
        beyond=order.makeup,
        measured=order.loop_ohms,
        temperature_f=order.office.temperature_f,
        unit=order.unit,
        line=order.line,
        pairs=tuple(order.pairs) if terminal else (),
        present=_present(wired) if wired and wired.office_id == order.office_id else Present(),
        concentrator=str(order.concentrator or ""),
        headquarters=str(order.headquarters or ""),
        number=order.number,
        call_number=bool(order.call_number) and not stands_for_no_telephone(order.call_number),
        missing=tuple(
            words for name, words in must_state(item).items() if is_lacking(getattr(order, name))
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
        pairs_needed(circuit.kind, line.unit.type if line and line.unit else None),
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
