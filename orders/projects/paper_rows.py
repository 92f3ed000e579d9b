"""What a cut sheet says of one order: from what, to what."""

from collections.abc import Sequence
from typing import NamedTuple

from carw.practice.equipment import Kind
from carw.practice.pairs import CablePair
from carw.practice.plant_work import PlantAction
from carw.practice.steps import Action
from carw.tables.writing import cell_text
from orders.models import Order
from orders.paper.facts import strapping
from orders.plant.models import CircuitOrder, EquipmentOrder, PlantOrder
from orders.queries.take_downs import describe_line
from orders.queries.visits import needs_visit
from orders.results import OldLine
from records.models import Circuit
from records.models.stations import CIRCUIT_RELATED, NAMED_BY
from records.store.reading import among

OFF = "off"
NOT_ASSIGNED = "no line yet: not assigned"


class Cut(NamedTuple):
    """The cells of a row that do not depend on its turn."""

    order: str  # with its station
    customer: str
    line: str = ""
    pair: str = ""
    straps: str = ""


def old_lines(orders: Sequence[Order]) -> dict[int, OldLine]:
    """By order: where its station works now; or, after a move, what is left to take down."""
    related = (*CIRCUIT_RELATED, *(f"station__{path}" for path in NAMED_BY))
    wired = Circuit.objects.filter(state=Circuit.WIRED).select_related(*related)
    by_station = {order.station_id: order for order in orders if order.is_open}
    found = {
        by_station[circuit.station_id].pk: describe_line(circuit)
        for circuit in among(wired, "station", by_station)
    }
    for order in orders:
        if not order.is_open and "old_line" in order.assignment:
            found[order.pk] = order.assignment["old_line"]
    return found


def _names(order: Order, station: str, office: str) -> str:
    """The sheet's heading has the office, and without it a row takes two lines."""
    return f"{order}\n{station.replace(f' {office}', '', 1)}"


def _from_to(old: str, new: str) -> str:
    if old == new:
        return f"{old}\n(stays)" if old else ""
    return f"{old}\n→ {new or 'not on record'}" if old else f"→ {new}"


def _pairs(cable: str, pairs: Sequence[int]) -> str:
    return f"{cable}/{', '.join(map(str, pairs))}" if pairs else ""


def _old_line(old: OldLine) -> str:
    line = old["line"].removeprefix("the ")
    return f"{line} (jumper on {old['jumper']})" if old["jumper"] else line


def _new_line(order: Order) -> str:
    """In the words of `describe_line`, so that a line which stays is known for the same."""
    answer, kind = order.assignment, order.ordered.kind
    if answer["line"] is None:
        return "one-way receiving circuit" if kind == Kind.DIAL else "direct line"
    if kind == Kind.BOX:
        return f"{answer['unit']}, {kind} line {answer['line']}"
    return f"unit {answer['unit']}, {kind} line {answer['line']}"


def _straps(order: Order) -> str:
    if order.timing and order.ordered.kind == Kind.BS:
        verb = "strap for" if order.assignment.get("restrap") else "leave at"
        return f"{verb} {order.timing}"
    if straps := strapping(order):
        return straps.work.replace(", omit", "\nomit") if straps.wire or straps.omit else "none"
    return " ".join(order.assignment.get("options", []))


def of_take_down(order: Order, old: OldLine) -> Cut:
    """For the office that loses the station, under the name that it has there."""
    return _coming_off(order, old["station"], old)


def _coming_off(order: Order, station: str, old: OldLine) -> Cut:
    pairs = _pairs(old["cable"], old["pairs"])
    return Cut(
        _names(order, station, old["office"]),
        order.customer or order.address,
        _from_to(_old_line(old), OFF),
        _from_to(pairs, OFF) if pairs else "",
    )


def of_service_order(order: Order, old: OldLine | None) -> Cut:
    if old and order.action == Action.DISCONNECT:
        return _coming_off(order, order.station_name, old)
    line = pairs = ""
    if old and old["office_id"] == order.office_id:
        line, pairs = _old_line(old), _pairs(old["cable"], old["pairs"])
    elif old:
        line = f"at {old['office']}"
    names = _names(order, order.station_name, order.office.code)
    customer = order.customer or order.address
    cable = order.terminal.cable.name if order.terminal else ""
    if order.is_waiting:
        asked = _pairs(cable, order.pairs)
        line = _from_to(line, NOT_ASSIGNED) if line else NOT_ASSIGNED
        return Cut(names, customer, line, asked and _from_to(pairs, asked))
    return Cut(
        names,
        customer,
        _from_to(line, _new_line(order)),
        _from_to(pairs, _pairs(cable, order.assignment["pairs"])),
        _straps(order),
    )


def changes_its_feed(order: Order, old: OldLine | None) -> bool:
    """Whether an assigned order has the station's wire moved outside, with no visit to it."""
    if order.status != "assigned" or not old or needs_visit(order):
        return False
    new = (order.office_id, terminal_of(order), order.assignment["pairs"])
    return new != (old["office_id"], old["terminal"], old["pairs"])


def terminal_of(order: Order) -> str:
    return order.terminal.name if order.terminal else ""


def of_plant_order(order: PlantOrder, office: str) -> Cut:
    if isinstance(order, EquipmentOrder):
        stated = (f"{n.replace('_', ' ')} {cell_text(value)}" for n, value in order.stated.items())
        return Cut(order.name, order.title, ", ".join(stated))
    assert isinstance(order, CircuitOrder)

    def here(pairs: Sequence[CablePair]) -> str:
        return ", ".join(f"{cable}/{pair}" for at, cable, pair in pairs if at == office)

    old = here(order.link.cable_pairs) if order.link else ""
    new = "" if order.action == PlantAction.REMOVE else here(order.cable_pairs)
    return Cut(order.name, order.title, pair=_from_to(old, new or OFF) if old or new else "")
