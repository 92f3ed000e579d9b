"""Which pairs at a terminal an order can have."""

from collections.abc import Iterator

from carw.practice.cables import TerminalState
from carw.practice.delays import Cause
from carw.practice.equipment import Kind, pairs_needed
from carw.practice.steps import Action
from carw.practice.wording import count, numbered
from orders.assigner.state import Obstacle, OfficeState, Request


def free_pairs(
    office: OfficeState, terminal: TerminalState, *, for_dial: bool = False, station: int = 0
) -> Iterator[int]:
    """`station` is the one that asks, which need leave no pair for itself."""
    cables, set_aside = office.cables, _set_aside(office, terminal, station)
    for pair in terminal.pairs:
        key = (terminal.cable, pair)
        is_taken = key in office.held_pairs or pair in set_aside
        is_faulty = key in office.faulty_pairs or key in office.suspect_pairs
        if not (is_taken or is_faulty or cables.objection(terminal, pair, for_dial=for_dial)):
            yield pair


def _set_aside(office: OfficeState, terminal: TerminalState, station: int) -> set[int]:
    """Pairs of this cable that must be left for working stations whose own are not recorded."""
    set_aside: set[int] = set()
    others = [office.terminals[name] for name in office.unrecorded]
    for other in sorted(others, key=lambda each: len(each.pairs)):
        if other.cable != terminal.cable:
            continue
        needed = sum(pairs for pk, pairs in office.unrecorded[other.name].items() if pk != station)
        possible = [
            pair
            for pair in other.pairs
            if (other.cable, pair) not in office.held_pairs
            and (other.cable, pair) not in office.faulty_pairs
            and pair not in set_aside
            and not office.cables.objection(other, pair)
        ]
        # Any would do, so take those that no order names, and this terminal would miss least.
        named = {pair for cable, pair in office.named_pairs if cable == other.cable}
        possible.sort(key=lambda pair: (pair in named, pair in terminal.pairs, -pair))
        set_aside.update(possible[:needed])
    return set_aside


def in_use_unrecorded(office: OfficeState, request: Request) -> int:
    """How many other stations may be on pairs of the order's terminal that look spare."""
    terminal = office.terminals[request.terminal]
    stations: set[int] = set()
    for name, users in office.unrecorded.items():
        other = office.terminals[name]
        if other.cable == terminal.cable and set(other.pairs).intersection(terminal.pairs):
            stations.update(users)
    return len(stations - {request.station})


def spare_pairs(office: OfficeState, request: Request) -> Iterator[int]:
    """Lowest first, but last those that an order names. A dial's must be clear of bridged taps."""
    terminal, named = office.terminals[request.terminal], []
    is_dial = request.kind == Kind.DIAL
    for pair in free_pairs(office, terminal, for_dial=is_dial, station=request.station):
        if (terminal.cable, pair) in office.named_pairs:
            named.append(pair)
        else:
            yield pair
    yield from named


def kept_pairs(office: OfficeState, request: Request) -> list[int]:
    """The station's own pairs, where they are good and appear at the order's terminal.

    It leaves a faulty one if a sound one is spare. Otherwise its order waits for the repair.
    An order that names its pairs keeps just those.
    """
    if request.pairs:
        return list(request.pairs)
    terminal = office.terminals[request.terminal]
    own = [
        pair
        for pair in request.present.pairs
        if request.present.cable == terminal.cable
        and not office.cables.objection(terminal, pair, for_dial=request.kind == Kind.DIAL)
    ]
    sound = [pair for pair in own if (terminal.cable, pair) not in office.faulty_pairs]
    if sound != own and len(list(spare_pairs(office, request))) >= len(own) - len(sound):
        return sound
    return own


def wanted(office: OfficeState, request: Request, unit_type: str | None) -> int:
    """How many pairs the station takes at its terminal."""
    present = request.present
    if not request.terminal:
        return 0
    needed = pairs_needed(request.kind, unit_type)
    unrecorded = present.terminal == request.terminal and not present.pairs
    if request.pairs:
        return needed
    if unrecorded and needed <= present.pairs_needed and request.action == Action.CHANGE:
        is_dial = request.kind == Kind.DIAL
        if not office.cables.flaw(request.terminal, (), needed, for_dial=is_dial):
            return 0  # it stays on the pairs that it has, though they were never recorded
    return needed


def to_find(office: OfficeState, request: Request, needed: int) -> int:
    return max(needed - len(kept_pairs(office, request)), 0) if needed else 0


def choose(office: OfficeState, request: Request, needed: int) -> tuple[int, ...]:
    """Fewer than `needed` where the terminal has not enough."""
    if not needed:
        return ()
    pairs, spare = kept_pairs(office, request), spare_pairs(office, request)
    while len(pairs) < needed and (pair := next(spare, None)):
        pairs.append(pair)
    return tuple(pairs[:needed])


def obstacles(office: OfficeState, request: Request, needed: int) -> list[Obstacle]:
    if request.pairs and request.terminal:
        return _against_named(office, request, needed)
    if len(found := choose(office, request, needed)) == needed:
        return []
    terminal = office.terminals[request.terminal]
    message = (
        f"Terminal {terminal.name} has {count(len(found), 'spare pair')}, and the station needs "
        f"{needed}."
    )
    if faulty := [pair for pair in terminal.pairs if (terminal.cable, pair) in office.faulty_pairs]:
        message += f" A fault stands on {numbered('pair', faulty)}."
    if any((terminal.cable, pair) in office.suspect_pairs for pair in terminal.pairs):
        message += " A fault stands on one of its pairs, and no record says which."
    if others := in_use_unrecorded(office, request):
        message += f" Its pairs also serve {count(others, 'station')} whose pairs are not recorded."
    if request.kind == Kind.DIAL and (bridged := list(free_pairs(office, terminal))):
        message = (
            f"A dial needs a pair clear of bridged taps, and every spare one at terminal "
            f"{terminal.name} has taps: {numbered('pair', bridged)}."
        )
    return [Obstacle(Cause.NO_PAIRS, message)]


def _against_named(office: OfficeState, request: Request, needed: int) -> list[Obstacle]:
    cable = office.terminals[request.terminal].cable
    reasons = [
        f"Pair {pair} of cable {cable}, which the order names, {why}."
        for pair in request.pairs
        if (why := _why_not(office, request, pair))
    ]
    if len(request.pairs) != needed:
        named = count(len(request.pairs), "pair")
        reasons.append(f"The order names {named}, and the station needs {needed}.")
    return [Obstacle(Cause.NO_PAIRS, " ".join(reasons))] if reasons else []


def _why_not(office: OfficeState, request: Request, pair: int) -> str:
    """Empty where the order can have a pair that it names."""
    terminal = office.terminals[request.terminal]
    key = (terminal.cable, pair)
    if why := office.cables.objection(terminal, pair, for_dial=request.kind == Kind.DIAL):
        return why
    if key in office.faulty_pairs:
        return "has a standing fault"
    holder = office.held_pairs.get(key)
    if holder == request.station:
        return ""
    if holder == 0:
        return "is held for a link"
    if holder:
        name = office.pair_holders.get(holder, "another station")
        until = f" until {office.freed_by[key]} is completed" if key in office.freed_by else ""
        return f"is held by {name}{until}"
    if key in office.suspect_pairs:
        return "may be the one with a standing fault that names no pair"
    if pair in _set_aside(office, terminal, request.station):
        return "must be left for a working station whose pairs are not recorded"
    return ""
