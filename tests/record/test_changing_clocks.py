"""The state machine's law of outages, with a clock that is put forward or back on the way."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from records.store.ledger import Actor
from tests.proof.machine import settings
from tests.proof.machine.running import STEPS_TO_A_WALK, Run
from tests.proof.machine.walk import Checking, Walk

CHANGES = (datetime(2020, 3, 8, 10, tzinfo=UTC), datetime(2020, 11, 1, 9, tzinfo=UTC))


@pytest.mark.parametrize("change", CHANGES, ids=["forward", "back"])
def test_the_outages_are_what_the_runs_imply(db, monkeypatch, change):
    def actor(walk, trial=None):
        at = change + timedelta(minutes=4 * (len(walk.steps) - STEPS_TO_A_WALK // 2))
        return Actor("clerk", at.astimezone(ZoneInfo("America/Los_Angeles")), trial)

    settings.needs_sqlite()
    monkeypatch.setattr(Walk, "actor", actor)
    steps = settings.by_size(STEPS_TO_A_WALK, in_sweeps=4 * STEPS_TO_A_WALK)
    assert not settings.failed_checks(Run(change.month, steps, Checking(names=("outages",))))
