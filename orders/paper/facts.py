"""What an order says, as its paper and its page both tell it."""

from typing import Any

from carw.practice.equipment import Kind, UnitType
from carw.practice.installation import Feed, Installation
from carw.practice.options import Strapping, strapping_of
from carw.practice.pairs import pair_colours
from carw.practice.steps import Action
from carw.practice.wording import figure, listing, numbered, ohms
from carw.printing.document import Form
from orders.models import Order, WorkStep
from records.models.stations import Terms
from records.queries.awaited import unit_as_ordered
from records.queries.installations import installation_of
from records.store import clock


def terms_facts(terms: Terms) -> list[tuple[str, Any]]:
    siren = [
        terms.siren_type,
        terms.siren_plate,
        terms.siren_amps and f"{figure(terms.siren_amps)} A",
        terms.timing,
    ]
    return [
        ("Item", f"1 {terms.item}"),
        ("Customer", terms.customer),
        ("Address", terms.address),
        ("Exchange", terms.exchange),
        ("AC", terms.access),
        ("RMKS", terms.call_number),
        ("Apparatus", "; ".join(terms.apparatus_list)),
        ("Key to", terms.key_holder),
        ("Siren", "; ".join(str(part) for part in siren if part)),
        ("Headquarters", terms.headquarters),
    ]


def line_of(order: Order) -> str:
    """The LINE space of a service order."""
    answer, kind = order.assignment, order.ordered.kind
    if "steps" not in answer:
        return ""
    if answer["line"] is None:
        return "One-way receiving circuit" if kind == Kind.DIAL else "Direct line"
    where = f"{answer['unit']}, line" if kind == Kind.BOX else f"Unit {answer['unit']}, {kind} line"
    parts = [f"{where} {answer['line']}"]
    if answer["options"]:
        parts.append(f"options {' '.join(answer['options'])}")
    if (straps := strapping(order)) and order.action != Action.DISCONNECT:
        if straps.omit:
            parts.append(f"omit {listing(straps.omit)}")
        parts.append(f"receives {numbered('signal', straps.receives)}")
    if order.timing:
        parts.append(f"{'strap for ' * answer.get('restrap', False)}{order.timing}")
    return "; ".join(parts)


def assignment_facts(order: Order) -> list[tuple[str, Any]]:
    answer, terminal = order.assignment, order.terminal
    numbers = answer.get("pairs") or order.pairs
    pairs = listing(f"pair {pair} ({pair_colours(pair)})" for pair in numbers)
    loop, limit = answer.get("loop_ohms"), answer.get("limit_ohms")
    return [
        ("C OFC", order.office.switchroom_phone if "steps" in answer else ""),
        ("LINE", line_of(order)),
        (
            "Terminal",
            terminal
            and ", ".join(filter(None, [terminal.name, f"cable {terminal.cable.name}", pairs])),
        ),
        ("Make-up", " + ".join(map(str, order.loop_at(order.office).sections))),
        (
            "Loop",
            (
                loop is not None
                and f"{ohms(loop)}{' (estimate)' * order.is_estimate}"
                + f"; limit {limit} Ω" * bool(limit)
            )
            or "",
        ),
    ]


def order_facts(order: Order) -> list[tuple[str, Any]]:
    head = [
        ("Action", order.action.capitalize()),
        ("Station No.", order.station_name),
        ("Due", order.due),
    ]
    return [*head, *terms_facts(order), *assignment_facts(order), ("Remarks", order.remarks)]


def posted_when(posting: WorkStep) -> list[str]:
    at = clock.local(posting.at, posting)
    return [
        f"{at:%Y-%m-%d}",
        f"{at:%H:%M}",
        posting.initials + " (failed)" * (posting.passed is False),
    ]


def in_zone_of(record: object, forms: list[Form]) -> list[Form]:
    """The forms of a record are stamped by its network's clock, whatever they are printed with."""
    zone = clock.zone_of(record)
    return [form._replace(zone=form.zone or zone) for form in forms]


def as_assigned(order: Order) -> Installation:
    answer, home = order.assignment, None
    if answer.get("line") is not None and order.waits_for and not order.concentrator_id:
        home = unit_as_ordered(order.office, answer["unit"] or "")
    elif answer.get("line") is not None:
        homes = order.office.concentrators if order.concentrator_id else order.office.units
        home = homes.filter(name=answer["unit"] or "").first()
    return installation_of(order, home, answer.get("line"), answer.get("options", []))


def feed_of(order: Order) -> Feed:
    if not (terminal := order.terminal):
        return Feed()
    return Feed(terminal.name, terminal.cable.name, order.assignment.get("pairs", []))


def strapping(order: Order) -> Strapping | None:
    """Of an assigned BL line. Only a type 200 unit has straps, or takes a restriction."""
    straps, line = tuple(order.assignment.get("options", [])), order.assignment.get("line")
    if order.ordered.kind != Kind.BL or line is None:
        return None
    has_straps = straps or order.ordered.denied
    return strapping_of(UnitType.LARGE if has_straps else UnitType.EIGHT, line, straps)
