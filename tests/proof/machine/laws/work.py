"""Authorized work hides nothing, and an authorization says truly whom it silences."""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

from carw.tables.problems import Refusal
from orders.desk.models import Authorization
from orders.desk.operations import authorizations
from orders.desk.silencing import silenced_by
from tests.proof.machine import reading
from tests.proof.machine.holding import hold, same
from tests.proof.machine.runs import runs
from tests.proof.machine.steps import Gone

ABOUT_WORK = ("request_work", "decide_work", "begin_work", "end_work")
RINGS_IN_VAIN = {
    "reversed",
    "low_dc_volts",
    "no_positive_battery",
    "no_ground",
    "dead_tube",
    "cadence",
}


class Twin(NamedTuple):
    """What a step did when it was taken with all work restored."""

    lose: set
    files: dict  # the export afterwards, where it lost anybody


def without_work(walk, step):
    """Take the step with no work in force, and undo that. None, where there is no comparing."""
    before = walk.now
    if not before.in_force or step.action in ABOUT_WORK:
        return None
    with reading.undone():
        for work in before.in_force:
            if not work["project_id"]:  # that one acts like no fault, and may refuse to end
                authorizations.restore(authorization=work["id"], by=walk.actor())
        if before.runs_without_work is not walk.lifting_checked:
            _lifting_is_restoring(before, walk.memory.recall("runs", runs))
            walk.lifting_checked = before.runs_without_work
        with suppress(Refusal, Gone):
            _, impact = walk.act(step, strict=False)
            lose = {effect.id for effect in impact.lose}
            return Twin(lose, reading.export(walk.memory).files if lose else {})
    return None


def _lifting_is_restoring(state, restored):
    for subject, run in state.runs_without_work.items():
        lifted, really = run.report, restored[subject].report
        same("a run without work", lifted=lifted.shortfalls, restored=really.shortfalls)


def hides_nothing(change):
    """A write during work loses at least what it would lose with none in force.

    Work may fail an order's test, and then the two writes are not the same.
    """
    twin = change.twin
    if twin and twin.files == change.after.files:
        hidden = twin.lose - {effect.id for effect in change.impact.lose}
        hold("work in force hides no loss", not hidden, change.before.named(hidden))


def silences_whom_it_says(change):
    """Whom it takes a signal from: beside the other work in force; or alone, as that may end."""
    state, walk = change.after, change.walk
    in_force = {work["id"] for work in state.in_force}
    for work in state.tables["authorizations"]:
        if work["project_id"]:  # it allows the outage that was planned, and itself silences nobody
            continue
        pk = work["id"]
        said = set(walk.memory.recall(("silenced", pk), partial(_said, pk)))
        really, ringing = set(), set()
        for others in {frozenset(in_force - {pk}), frozenset()}:
            without, begun = (_runs_with(walk, works) for works in (others, others | {pk}))
            really |= _silenced(state.service_in(without), state.service_in(begun))
            ringing |= _ringing_in_vain(without)
        silenced = state.named(really)
        same("whom work silences", said=said - (ringing - silenced), really=silenced)
        if (
            change.step.action == "begin_work"
            and work not in change.before.tables["authorizations"]
        ):
            really = _silenced(change.before.service, state.service)
            hold(
                "work that is begun names whom it silences",
                state.named(really) <= set(work["lost"]),
                work,
            )


def _said(pk):
    return silenced_by(Authorization.objects.select_related("office__network").get(pk=pk))


def _runs_with(walk, works):
    """Full runs, with just these authorizations in force."""
    state = walk.now
    if works == {work["id"] for work in state.in_force}:
        return state.runs
    if not works:
        return state.runs_without_work
    with reading.undone():
        Authorization.objects.filter(state="in force").update(state="granted")
        Authorization.objects.filter(pk__in=works).update(state="in force")
        return walk.memory.recall("runs", runs)


def _silenced(without, begun):
    """Who loses a signal from the primary dial, or from the last dial that gave it."""

    def from_no_dial(service):
        return frozenset.intersection(*(each.missed for each in service.by_dial.values()))

    return {
        station
        for station, was in without.items()
        if begun[station].from_primary.missed - was.from_primary.missed
        or from_no_dial(begun[station]) - from_no_dial(was)
    }


def _ringing_in_vain(found):
    """Their bells ring, but tell no signal rightly. Work may be said to silence them too."""
    return {
        name
        for run in found.values()
        for finding in run.report.errors
        if finding.cause in RINGS_IN_VAIN
        for name in finding.stations
    }
