"""Changes that may give an order its cable pairs."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from carw.practice.cables import TerminalState
from carw.practice.equipment import Kind
from carw.practice.makeup import format_makeup
from carw.practice.pairs import HIGHEST_PAIR
from carw.practice.wording import listing, numbered
from orders.assigner import pairs
from orders.assigner.fits import rotate
from orders.assigner.state import Choice, OfficeState, Request
from orders.assigner.trial import Trial, edit, edit_order


def trials(office: OfficeState, request: Request) -> Iterator[Trial]:
    terminal = office.terminals[request.terminal]
    if request.pairs:
        yield from filter(_has_pairs, _for_named_pairs(office, request, terminal))
        return
    if request.kind == Kind.DIAL and (pair := next(pairs.free_pairs(office, terminal), None)):
        yield _without_taps(office, request, terminal, pair)
    yield from islice(filter(_has_pairs, _repairs(office, request, terminal)), 1)
    yield from filter(_has_pairs, _without_faults(office, request, terminal))
    yield from islice(filter(_has_pairs, _longer_counts(office, request, terminal)), 1)
    yield from islice(filter(_has_pairs, _other_terminals(office, request, terminal)), 2)


def _for_named_pairs(
    office: OfficeState, request: Request, terminal: TerminalState
) -> Iterator[Trial]:
    keys = [(terminal.cable, pair) for pair in request.pairs]
    if orders := list(dict.fromkeys(office.freed_by[k] for k in keys if k in office.freed_by)):
        freed = office.freed_by.keys() & keys
        held = {key: station for key, station in office.held_pairs.items() if key not in freed}
        text = f"Complete {listing(orders)} first, and assign this order again."
        yield Trial("complete_first", text, replace(office, held_pairs=held), request)
    if request.kind == Kind.DIAL:
        yield _without_taps(office, request, terminal, request.pairs[0])
    yield from islice(filter(_has_pairs, _repairs(office, request, terminal)), 1)
    yield from _without_faults(office, request, terminal)
    text = "Name no pair, and let Assignment choose."
    yield Trial("any_pair", text, office, replace(request, pairs=()), edit_order(pairs=""))


def _without_taps(
    office: OfficeState, request: Request, terminal: TerminalState, pair: int
) -> Trial:
    cable = terminal.cable
    fork = replace(office, cleared_pairs=office.cleared_pairs | {(cable, pair): terminal.name})
    text = (
        f"Remove the bridged taps from pair {pair} of cable {cable}, and mark it cleared for "
        f"terminal {terminal.name}."
    )
    edits = edit("pairs", office=office.code, cable=cable, pair=pair, cleared_for=terminal.name)
    return Trial("remove_taps", text, fork, request, edits)


def _repairs(office: OfficeState, request: Request, terminal: TerminalState) -> Iterator[Trial]:
    cable = terminal.cable
    broken = [
        pair
        for pair in request.pairs or terminal.pairs
        if (cable, pair) in office.defective_pairs and (cable, pair) not in office.held_pairs
    ]
    edits = []
    for number, pair in enumerate(broken[:2], 1):
        text = f"Repair defective {numbered('pair', broken[:number])} of cable {cable}."
        office = replace(office, defective_pairs=office.defective_pairs - {(cable, pair)})
        edits += edit("pairs", office=office.code, cable=cable, pair=pair, defective=False)
        yield Trial("repair_pairs", text, office, request, tuple(edits))


def _without_faults(
    office: OfficeState, request: Request, terminal: TerminalState
) -> Iterator[Trial]:
    """It has no edits, as only the desk can end a fault."""
    here = {(terminal.cable, pair) for pair in terminal.pairs}
    if here & (office.faulty_pairs | office.suspect_pairs):
        text = (
            f"Have the standing fault at terminal {terminal.name} repaired; or, where it names no "
            "pair, find the pair and name it on the fault."
        )
        mended = replace(
            office,
            faulty_pairs=office.faulty_pairs - here,
            suspect_pairs=office.suspect_pairs - here,
        )
        yield Trial("repair_fault", text, mended, request)


def _longer_counts(
    office: OfficeState, request: Request, terminal: TerminalState
) -> Iterator[Trial]:
    for last in range(terminal.pairs[-1] + 1, min(terminal.pairs[-1] + 26, HIGHEST_PAIR + 1)):
        text = f"Extend the count of terminal {terminal.name} to pair {last}."
        longer = terminal._replace(pairs=range(terminal.pairs[0], last + 1))
        fork = replace(office, terminals=office.terminals | {terminal.name: longer})
        edits = edit("terminals", office=office.code, terminal=terminal.name, last_pair=last)
        yield Trial("more_pairs", text, fork, request, edits)


def _other_terminals(
    office: OfficeState, request: Request, terminal: TerminalState
) -> Iterator[Trial]:
    beyond = request.sections[len(terminal.sections) :]
    for other in office.terminals.values():
        if other.cable == terminal.cable and other is not terminal:
            text = f"Feed it from terminal {other.name}, if that is as near the premises."
            there = replace(request, terminal=other.name, sections=other.sections + beyond)
            edits = edit_order(terminal=other.name, makeup=format_makeup(beyond))
            yield Trial("other_terminal", text, office, there, edits)


def _has_pairs(trial: Trial) -> bool:
    found = rotate(trial.office, trial.request)
    return isinstance(found, Choice) or all(obstacle.cause != "no_pairs" for obstacle in found)
