"""Which pairs at a terminal an order can have."""

from collections.abc import Iterator

from carw.practice.cables import TerminalState
from carw.practice.delays import Cause
from carw.practice.equipment import Kind, pairs_needed
from carw.practice.steps import Action
from carw.practice.wording import count, numbered
from orders.assigner.state import Obstacle, OfficeState, Request


def free_pairs(
    office: OfficeState, terminal: TerminalState, *, for_dial: bool = False
) -> Iterator[int]:
    cables = office.cables
    for pair in terminal.pairs:
        held = (terminal.cable, pair) in office.held_pairs
        if not held and not cables.objection(terminal, pair, for_dial=for_dial):
            yield pair


def spare_pairs(office: OfficeState, request: Request) -> Iterator[int]:
    """Lowest first. A dial takes only a pair that is clear of bridged taps."""
    terminal = office.terminals[request.terminal]
    return free_pairs(office, terminal, for_dial=request.kind == Kind.DIAL)


def kept_pairs(office: OfficeState, request: Request) -> list[int]:
    """The station's own pairs, where they are good and appear at the order's terminal."""
    terminal = office.terminals[request.terminal]
    return [
        pair
        for pair in request.present.pairs
        if request.present.cable == terminal.cable
        and not office.cables.objection(terminal, pair, for_dial=request.kind == Kind.DIAL)
    ]


def wanted(office: OfficeState, request: Request, unit_type: str | None) -> int:
    """How many pairs the station takes at its terminal."""
    present = request.present
    if not request.terminal:
        return 0
    needed = pairs_needed(request.kind, unit_type)
    unrecorded = present.terminal == request.terminal and not present.pairs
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
    if len(found := choose(office, request, needed)) == needed:
        return []
    terminal = office.terminals[request.terminal]
    message = (
        f"Terminal {terminal.name} has {count(len(found), 'spare pair')}, and the station needs "
        f"{needed}."
    )
    if request.kind == Kind.DIAL and (bridged := list(free_pairs(office, terminal))):
        message = (
            f"A dial needs a pair clear of bridged taps, and every spare one at terminal "
            f"{terminal.name} has taps: {numbered('pair', bridged)}."
        )
    return [Obstacle(Cause.NO_PAIRS, message)]
