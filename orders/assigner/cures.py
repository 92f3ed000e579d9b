"""What would let a held order be served. A cure is offered only if it has worked on a snapshot."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from carw.practice.delays import Cause
from carw.practice.equipment import Extension, Kind
from orders.assigner import line_cures, loop_cures, pair_cures
from orders.assigner.fits import rotate
from orders.assigner.state import Choice, Obstacle, OfficeState, Request
from orders.assigner.trial import Trial

MOST_STEPS = 3


class Cure(NamedTuple):
    kind: str
    text: str


def cures(
    office: OfficeState, request: Request, obstacles: list[Obstacle], nearby: Sequence[OfficeState]
) -> list[Cure]:
    """Single changes that serve the order; failing any, combinations."""
    found = [
        Cure(trial.kind, trial.text) for trial in _elsewhere(request, nearby) if _serves(trial)
    ]
    trials = list(_trials(office, request, obstacles))
    own = [Cure(trial.kind, trial.text) for trial in trials if _serves(trial)]
    return (own or list(_combined(trials, obstacles, MOST_STEPS - 1))[:3]) + found[:2]


def _serves(trial: Trial) -> bool:
    return isinstance(rotate(trial.office, trial.request), Choice)


def _combined(trials: list[Trial], obstacles: list[Obstacle], steps: int) -> Iterator[Cure]:
    """Follow each change that removes an obstacle with one that removes the next."""
    for trial in trials:
        left = rotate(trial.office, trial.request)
        if isinstance(left, Choice):
            yield Cure(trial.kind, trial.text)
        elif steps and {o.cause for o in obstacles} - {o.cause for o in left}:
            further = list(_trials(trial.office, trial.request, left))
            if then := next(_combined(further, left, steps - 1), None):
                yield Cure("several", f"{trial.text} Also: {then.text}")


def _trials(office: OfficeState, request: Request, obstacles: list[Obstacle]) -> Iterator[Trial]:
    for obstacle in obstacles:
        if obstacle.cause == Cause.OVER_LIMIT:
            yield from loop_cures.trials(office, request, obstacle.limit)
        elif obstacle.cause == Cause.NO_PAIRS:
            yield from pair_cures.trials(office, request)
        elif obstacle.cause == Cause.NO_TIMING:
            yield from line_cures.timing_trials(office, request)
        else:
            yield from line_cures.trials(office, request)
    if request.extension != Extension.NONE:
        plain = replace(request, extension=Extension.NONE)
        yield Trial("drop_extension", "Drop the extension.", office, plain)
    if request.kind in (Kind.BL, Kind.BS) and not request.unit:
        yield line_cures.another_unit(office, request)


def _elsewhere(request: Request, nearby: Sequence[OfficeState]) -> Iterator[Trial]:
    """Nobody has a make-up from the other office yet, so the cure says what it must be."""
    if request.action == "change" or request.kind in (Kind.BOX, Kind.DIRECT):
        return
    for office in nearby:
        if office.units and office.on_network and request.loop.ohms is not None:
            there = replace(
                request,
                office=office.code,
                terminal="",
                measured=request.loop.ohms,
                unit="",
                line=None,
                present=type(request.present)(),
            )
            wire = ", wholly in cable," if request.loop.insulation == 50 else ""
            text = (
                f"Serve it from {office.code}, if the loop from there{wire} is no more than "
                f"{request.loop.ohms:g} Ω."
            )
            yield Trial("other_office", text, office, there)
