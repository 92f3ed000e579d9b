"""Which pairs at a terminal an order can have."""

from collections.abc import Iterator

from carw.practice.delays import Cause
from carw.practice.equipment import Kind, pairs_needed
from carw.practice.wording import count, numbered
from orders.assigner.state import Obstacle, OfficeState, Request, TerminalState


def is_bridged(office: OfficeState, terminal: TerminalState, pair: int) -> bool:
    if (terminal.cable, pair) in office.cleared_pairs:
        return False
    return pair in terminal.bridged or any(
        other is not terminal and other.cable == terminal.cable and pair in other.pairs
        for other in office.terminals.values()
    )


def free_pairs(office: OfficeState, terminal: TerminalState) -> Iterator[int]:
    for pair in terminal.pairs:
        key = (terminal.cable, pair)
        if (
            key not in office.held_pairs
            and key not in office.defective_pairs
            and office.cleared_pairs.get(key, terminal.name) == terminal.name
        ):
            yield pair


def spare_pairs(office: OfficeState, request: Request) -> Iterator[int]:
    """Lowest first. A dial takes only a pair that is clear of bridged taps."""
    terminal = office.terminals[request.terminal]
    for pair in free_pairs(office, terminal):
        if request.kind != Kind.DIAL or not is_bridged(office, terminal, pair):
            yield pair


def kept_pairs(office: OfficeState, request: Request) -> list[int]:
    """The station's own pairs, where they are good and appear at the order's terminal."""
    terminal = office.terminals[request.terminal]
    return [
        pair
        for pair in request.present.pairs
        if request.present.cable == terminal.cable
        and pair in terminal.pairs
        and (terminal.cable, pair) not in office.defective_pairs
        and office.cleared_pairs.get((terminal.cable, pair), terminal.name) == terminal.name
        and (request.kind != Kind.DIAL or not is_bridged(office, terminal, pair))
    ]


def wanted(request: Request, unit_type: str | None) -> int:
    """How many pairs the station takes at its terminal."""
    present = request.present
    if not request.terminal:
        return 0
    if present.terminal == request.terminal and not present.pairs:
        return 0  # it stays on pairs that were never recorded
    return pairs_needed(request.kind, unit_type)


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
