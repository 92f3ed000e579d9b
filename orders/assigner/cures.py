"""What would let a held order be served. A cure is offered only if it has worked on a snapshot."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from carw.practice.delays import Cause
from carw.practice.equipment import Extension, Kind
from orders.assigner import line_cures, loop_cures, pair_cures
from orders.assigner.fits import rotate
from orders.assigner.placing import place
from orders.assigner.state import Choice, Obstacle, OfficeState, Request
from orders.assigner.trial import Edit, Trial, edit_order

MOST_STEPS = 3


class Cure(NamedTuple):
    kind: str
    text: str
    edits: Sequence[Edit] = ()  # none where it cannot be put on record for the user


def cures(
    office: OfficeState, request: Request, obstacles: list[Obstacle], nearby: Sequence[OfficeState]
) -> list[Cure]:
    """Single changes that serve the order; failing any, combinations."""
    trials = list(_trials(office, request, obstacles))
    own = [_cure(trial, obstacles) for trial in trials if _serves(trial)]
    own = own or list(islice(_combined(trials, obstacles, MOST_STEPS - 1), 3))
    return own + list(islice(_elsewhere(request, nearby), 2))


def _serves(trial: Trial) -> bool:
    return isinstance(rotate(trial.office, trial.request), Choice)


def _limit_after(trial: Trial) -> int | None:
    """None where the order still cannot be served, or its line has no limit."""
    choice = rotate(trial.office, trial.request)
    if not isinstance(choice, Choice):
        return None
    return place(trial.office.copy(), trial.request, choice).limit


def _cure(trial: Trial, obstacles: list[Obstacle]) -> Cure:
    """A cure for a long loop that works by changing the limit says what that becomes."""
    limits = [obstacle.limit for obstacle in obstacles if obstacle.cause == Cause.OVER_LIMIT]
    limit = _limit_after(trial) if limits else None
    said = f" The limit is then {limit} Ω." if limit and limit not in limits else ""
    return Cure(trial.kind, trial.text + said, trial.edits)


def _combined(trials: list[Trial], obstacles: list[Obstacle], steps: int) -> Iterator[Cure]:
    """Follow each change that removes an obstacle with one that removes the next."""
    for trial in trials:
        left = rotate(trial.office, trial.request)
        if isinstance(left, Choice):
            yield _cure(trial, obstacles)
        elif steps and {o.cause for o in obstacles} - {o.cause for o in left}:
            further = list(_trials(trial.office, trial.request, left))
            if then := next(_combined(further, left, steps - 1), None):
                edits = [*trial.edits, *then.edits]
                yield Cure("several", f"{trial.text} Also: {then.text}", edits)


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
        yield Trial(
            "drop_extension", "Drop the extension.", office, plain, edit_order(extension="none")
        )
    if request.kind in (Kind.BL, Kind.BS) and not request.unit:
        yield line_cures.another_unit(office, request)


def _elsewhere(request: Request, nearby: Sequence[OfficeState]) -> Iterator[Cure]:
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
            if limit := _limit_after(Trial("", "", office, there)):
                wire = ", wholly in cable," if request.loop.insulation == 50 else ""
                text = (
                    f"Serve it from {office.code}, if the loop from there{wire} is no more than "
                    f"{limit} Ω."
                )
                afresh = dict.fromkeys(("terminal", "unit", "line", "estimated"), "")
                edits = edit_order("makeup", "loop_ohms", office=office.code, **afresh)
                yield Cure("other_office", text, edits)
