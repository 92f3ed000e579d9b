"""Who must go out for an order, and which of its station's cards it changes.

Both are worked out when a change or move is assigned, and kept with the assignment. So asking
takes no query, and a completed order still answers.
"""

from collections.abc import Collection, Iterable

from django.db.models import Q

from carw.practice.equipment import Apparatus, Extension, Kind, UnitType, pairs_needed
from carw.practice.makeup import parse_makeup
from carw.practice.pairs import format_pairs
from carw.practice.steps import Action, Step
from carw.practice.wording import listing
from orders.models import Order
from orders.results import Assignment
from records.models import Circuit, Station, Terminal
from records.models.stations import TERMS, Terms

# The GP forms of each kind of station. A call box has none.
CARDS: dict[str, tuple[int, ...]] = {
    Kind.BL: (251, 252, 253),
    Kind.BS: (253,),
    Kind.DIAL: (249, 250),
}
NO_VISIT = Q(assignment__has_key="visit", assignment__visit=False)
_PLACE = ("address", "latitude", "longitude")
_FITTED = ("extension", "mounting", "cutoff_key", "siren_type", "siren_plate", "siren_amps")
_TYPED_CARDS = (250, 253)
_LAMP_CARDS = (251, 252)
_BELL_CARD = 252  # it gives the bell's codes


def needs_visit(order: Order) -> bool:
    """Whether an installer must go to the premises. Until it is assigned, any order may need it."""
    return order.assignment.get("visit", True)


def cards_that_change(order: Order) -> tuple[int, ...]:
    """The numbers of the GP forms that the station needs anew."""
    if order.action == Action.DISCONNECT:
        return ()
    return tuple(order.assignment.get("cards", CARDS.get(order.ordered.kind, ())))


def stays_put(order: Order, station: Station) -> bool:
    """Of an open order: whether the set remains where it is.

    A move within one office takes it somewhere, if only to another room.
    """
    if order.action == Action.MOVE:
        return order.office_id != station.office_id and not _differ(order, station, _PLACE)
    return order.action == Action.CHANGE


def without_a_visit(order: Order) -> list[str]:
    """What the switchman does in an installer's place, on an assigned order that needs none."""
    if order.status != "assigned" or needs_visit(order):
        return []
    notes = ["No installer is sent. The switchman tests with the customer by telephone."]
    if forms := cards_that_change(order):
        names = listing(f"GP-{form}" for form in forms)
        notes.append(f"Send the customer the new {names}.")
    return [" ".join(notes)]


def terminal_work(order: Order) -> str:
    """Of an assigned order that needs no visit: what is to be done outside, if anything."""
    old = order.station.wired if order.status == "assigned" and order.station else None
    if not old or needs_visit(order):
        return ""
    terminal, pairs = order.terminal, order.assignment["pairs"]
    if (old.office_id, old.terminal_id, old.pairs) == (order.office_id, order.terminal_id, pairs):
        return ""
    source = _feed(old.terminal, old.pairs) or f"its loop from {old.office}"
    target = _feed(terminal, pairs) or f"the new loop from {order.office}"
    return (
        f"When the new line is ready for its test, have the station's wire moved from {source} to "
        f"{target}."
    )


def _feed(terminal: Terminal | None, pairs: list[int]) -> str:
    if not terminal:
        return ""
    at = f"{format_pairs(pairs)} at " if pairs else ""
    return f"{at}terminal {terminal.name} of {terminal.office}"


def premises_work(
    order: Order, wired: Circuit, unit_type: str | None, steps: Collection[str]
) -> Assignment:
    """The part of an assignment that the functions above read.

    `wired` is the working circuit, and `unit_type` that of the unit to which the order goes.
    """
    station, kind = wired.station, order.ordered.kind
    old_type = wired.line.unit.type if wired.line and wired.line.unit else None
    same_set = (station.kind, station.ordered.apparatus) == (kind, order.ordered.apparatus)
    same_place = stays_put(order, station) and not _differ(order, station, ["address"])
    if not same_set or not same_place:
        return Assignment(visit=True, cards=list(CARDS.get(kind, ())))
    is_rewired = Step.JUMPER in steps or Step.OPTIONS in steps
    visit = (
        _differ(order, station, _FITTED)
        # A set is wired differently for two wires and for four.
        or pairs_needed(kind, unit_type) != pairs_needed(kind, old_type)
        or _has_other_wire(order, wired)
        # Somebody must take the siren off its relay before its new wiring is rung (PP 6.05).
        or (order.ordered.apparatus == Apparatus.RELAY and is_rewired)
        or _is_only_described(order, wired, steps)
    )
    cards: set[int] = set()
    if _printed(order) != _printed(station) or (kind == Kind.DIAL and order.item != station.item):
        cards.update(_TYPED_CARDS)
    if order.office.network.edition != station.office.network.edition:
        cards.update(CARDS.get(kind, ()))
    if (unit_type == UnitType.FIVE) != (old_type == UnitType.FIVE):
        cards.add(_BELL_CARD)
    if order.extension == Extension.INDICATOR and station.extension != Extension.INDICATOR:
        cards.update(_LAMP_CARDS)
    return Assignment(visit=visit, cards=[form for form in CARDS.get(kind, ()) if form in cards])


def _differ(order: Order, station: Station, names: Iterable[str]) -> bool:
    return any(getattr(order, name) != getattr(station, name) for name in names)


def _printed(terms: Terms) -> tuple[str, ...]:
    """What is typed on a set's number card, or on a dial's instructions."""
    return (terms.station_name, terms.customer, terms.exchange.trouble_call)


def _has_other_wire(order: Order, wired: Circuit) -> bool:
    """Whether the order states drop or inside wire that the premises do not have."""
    new, old = (
        {each for each in parse_makeup(makeup) if each.wire in ("drop", "inside")}
        for makeup in (order.makeup, wired.makeup)
    )
    return bool(old and new - old)


def _is_only_described(order: Order, wired: Circuit, steps: Iterable[str]) -> bool:
    """Work that no record shows is told in the remarks, and may well be at the premises."""
    if not order.remarks or {Step.JUMPER, Step.OPTIONS}.intersection(steps):
        return False
    return not _differ(order, wired.station, TERMS)
