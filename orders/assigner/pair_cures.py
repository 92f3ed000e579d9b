"""Changes that may give an order its cable pairs."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from carw.practice.equipment import Kind
from carw.practice.pairs import HIGHEST_PAIR
from carw.practice.wording import numbered
from orders.assigner import pairs
from orders.assigner.fits import rotate
from orders.assigner.state import Choice, OfficeState, Request
from orders.assigner.trial import Trial


def trials(office: OfficeState, request: Request) -> Iterator[Trial]:
    terminal = office.terminals[request.terminal]
    cable = terminal.cable
    if request.kind == Kind.DIAL and (pair := next(pairs.free_pairs(office, terminal), None)):
        cleared = office.cleared_pairs | {(cable, pair): terminal.name}
        text = (
            f"Remove the bridged taps from pair {pair} of cable {cable}, and mark it cleared for "
            f"terminal {terminal.name}."
        )
        yield Trial("remove_taps", text, replace(office, cleared_pairs=cleared), request)

    broken = [
        pair
        for pair in terminal.pairs
        if (cable, pair) in office.defective_pairs and (cable, pair) not in office.held_pairs
    ]
    repairs = (
        Trial(
            "repair_pairs",
            f"Repair defective {numbered('pair', broken[:number])} of cable {cable}.",
            replace(
                office,
                defective_pairs=office.defective_pairs - {(cable, p) for p in broken[:number]},
            ),
            request,
        )
        for number in (1, 2)
        if len(broken) >= number
    )
    yield from islice(filter(_has_pairs, repairs), 1)

    extensions = (
        Trial(
            "more_pairs",
            f"Extend the count of terminal {terminal.name} to pair {last}.",
            replace(
                office,
                terminals=office.terminals
                | {terminal.name: terminal._replace(pairs=range(terminal.pairs[0], last + 1))},
            ),
            request,
        )
        for last in range(terminal.pairs[-1] + 1, min(terminal.pairs[-1] + 26, HIGHEST_PAIR + 1))
    )
    yield from islice(filter(_has_pairs, extensions), 1)

    beyond = request.sections[len(terminal.sections) :]
    others = (
        Trial(
            "other_terminal",
            f"Feed it from terminal {other.name}, if that is as near the premises.",
            office,
            replace(request, terminal=other.name, sections=other.sections + beyond),
        )
        for other in office.terminals.values()
        if other.cable == cable and other is not terminal
    )
    yield from islice(filter(_has_pairs, others), 2)


def _has_pairs(trial: Trial) -> bool:
    found = rotate(trial.office, trial.request)
    return isinstance(found, Choice) or all(obstacle.cause != "no_pairs" for obstacle in found)
