"""A write and its undo leave all as it was, and undoing the undo gives the write again."""

from django.db import connection

from carw.tables.problems import Refusal
from orders.undo.operations import undo
from records.store.models import ChangeSet
from records.store.trial import Trial
from tests.proof.machine import reading
from tests.proof.machine.holding import hold, same
from tests.proof.machine.runs import runs


def takes_back(change):
    walk = change.walk
    if not change.said.changeset:
        same("a write with no change set", before=change.before.files, after=change.after.files)
        return
    if ChangeSet.objects.get(pk=change.said.changeset).fact:
        _is_refused(walk, change.said.changeset)
        return
    with reading.undone():
        the_undo, impact = _undone(walk, change.said.changeset)
        _is_as(change.before, walk, "after an undo")
        hold("an undo names whom it takes service from", _lost(change) <= impact, _lost(change))
        _is_refused(walk, change.said.changeset)
        _undone(walk, the_undo)
        _is_as(change.after, walk, "after undoing an undo")


def _lost(change):
    """Those that were as ordered after the write, and not before."""
    return change.after.ok - change.before.ok


def _undone(walk, changeset):
    trial = Trial()
    try:
        undo(changeset=changeset, by=walk.actor(trial))
    except Refusal as refusal:
        hold("the latest write can be undone", False, refusal)
    connection.check_constraints()
    return trial.changeset, {effect.id for effect in trial.impact.lose}


def _is_refused(walk, changeset):
    writes = walk.memory.writes
    try:
        undo(changeset=changeset, by=walk.actor())
    except Refusal:
        same("a refused undo writes nothing", before=writes, after=walk.memory.writes)
    else:
        hold("a fact, or what is undone already, is not undone", False, changeset)


def _is_as(state, walk, when):
    same(f"the export {when}", then=state.files, now=reading.export(walk.memory).files)
    now = {subject: run.proof for subject, run in walk.memory.recall("runs", runs).items()}
    same(f"the dry runs {when}", then={s: run.proof for s, run in state.runs.items()}, now=now)
    same(f"the stored rows {when}", then=state.rows, now=reading.stored_rows())
