"""Authorized work hides nothing, and an authorization says truly whom it silences."""

from contextlib import suppress
from functools import partial
from typing import NamedTuple

from carw.tables.problems import Refusal
from orders.desk.models import Authorization
from orders.desk.operations import authorizations
from orders.desk.queries import silenced_by
from records.proof.queries import unwarned_in
from tests.proof.machine import reading
from tests.proof.machine.holding import hold, same
from tests.proof.machine.runs import runs
from tests.proof.machine.steps import Gone

ABOUT_WORK = ("request_work", "decide_work", "begin_work", "end_work")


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
    state, walk = change.after, change.walk
    for work in state.tables["authorizations"]:
        said = set(walk.memory.recall(("silenced", work["id"]), partial(_said, work["id"])))
        if work["state"] == "in force":
            if len(state.in_force) > 1:
                really = state.unwarned - _unwarned_after(walk, work)
            else:
                really = state.unwarned - state.unwarned_without_work
        else:
            really = _unwarned_after(walk, work) - state.unwarned
        same("whom work silences", said=said, really=state.named(really))


def _said(pk):
    return silenced_by(Authorization.objects.get(pk=pk))


def _unwarned_after(walk, work):
    """The call list, once waiting work has really been begun, or work in force restored."""
    pk, by = work["id"], walk.actor()
    with reading.undone():
        if work["state"] == "in force":
            authorizations.restore(authorization=pk, by=by)
        else:
            if work["state"] == "requested":
                authorizations.decide(authorization=pk, granted=True, by=by)
            with suppress(Refusal):  # what cannot be begun silences nobody
                authorizations.begin(authorization=pk, by=by)
        return set(unwarned_in().values_list("station", flat=True))
