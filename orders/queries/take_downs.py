"""The work of the office that loses a station by a move."""

from django.db.models import QuerySet

from carw.practice import craft
from carw.practice.equipment import Kind
from carw.practice.pairs import format_pairs
from carw.practice.steps import JUMPER_OFF
from orders.models import Order
from orders.results import OldLine
from records.models import Circuit


def awaiting_take_down() -> QuerySet[Order]:
    """The assigned and completed moves whose step TAKE_DOWN has yet to be posted.

    `take_down_at` of each is the office that must do it.
    """
    return Order.objects.filter(take_down_at__isnull=False)


def losing_office(order: Order, wired: Circuit | None) -> int | None:
    """The id of the office that an open order takes its station from, if it does."""
    return wired.office_id if wired and wired.office_id != order.office_id else None


def describe_line(circuit: Circuit) -> OldLine:
    line, terminal = circuit.line, circuit.terminal
    unit = line.unit if line else None
    where = "the one-way receiving circuit" if circuit.kind == Kind.DIAL else "the direct line"
    if line:
        where = f"unit {unit.name}, {line.kind} line {line.number}" if unit else str(line)
    return OldLine(
        office=circuit.office.code,
        office_id=circuit.office_id,
        station=circuit.station.station_name,
        line=where,
        jumper="" if circuit.jumper == JUMPER_OFF else circuit.jumper,
        terminal=terminal.name if terminal else "",
        cable=terminal.cable.name if terminal else "",
        pairs=list(circuit.pairs),
        has_jack=craft.method_for(circuit.kind, unit.lines if unit else 0) == craft.Method.BAY,
    )


def old_line_of(order: Order) -> OldLine | None:
    """Until completion the record tells it, and so a correction counts."""
    if order.status != "assigned":
        return order.assignment.get("old_line")
    wired = order.station.wired if order.station else None
    return describe_line(wired) if wired and losing_office(order, wired) else None


def old_pairs_in_words(old: OldLine) -> str:
    if not old["pairs"]:
        return "its pair, which is not on record"
    return f"cable {old['cable']}, {format_pairs(old['pairs'])}"


def take_down_work(old: OldLine) -> list[str]:
    """What the losing office does, in order."""
    line = old["line"]
    if old["jumper"]:
        line = f"line {old['jumper']}, to which it was run in place of {line}"
    work = [
        f"Take off the jumper from {old_pairs_in_words(old)}, to {line}, with its special-service "
        "marking. Leave any jumper that has been run there since for another station.",
        f"Strike {old['station']} from the record book, with date, time and initials.",
    ]
    if old["has_jack"]:
        work.append("Take its designation off the jack strip.")
    return work
