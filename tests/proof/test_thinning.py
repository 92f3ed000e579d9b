from datetime import UTC, datetime

import pytest
from django.utils import timezone

from orders.operations.dryruns import dry_run
from records.models import Network
from records.proof.models import DryRun, DryRunOffice
from records.proof.thinning import thin_out_passes
from records.store.ledger import Actor

JANUARY, FEBRUARY = 1, 2


@pytest.fixture
def nights(plant, monkeypatch):
    """A run each night from 20 January to 9 February. That of 25 January failed."""
    plant.start().station(1, line=1)
    days = [*((JANUARY, day) for day in range(20, 32)), *((FEBRUARY, day) for day in range(1, 10))]
    for month, day in days:
        fault = day == 25 and plant.add("faults", fault="open", subject="1")
        by = Actor("a clerk" if day == 29 else "nightly", datetime(2026, month, day, 2, tzinfo=UTC))
        dry_run(subject=Network.objects.get(), by=by)
        if fault:
            plant.remove(fault)
    monkeypatch.setattr(timezone, "now", lambda: datetime(2026, FEBRUARY, 9, 12, tzinfo=UTC))


def days_kept():
    return [run.at.day for run in DryRun.objects.order_by("pk")]


def test_every_run_is_kept_unless_the_operator_says_otherwise(nights):
    thin_out_passes()
    assert len(days_kept()) == 21


def test_old_passes_are_thinned_and_what_tells_of_a_failure_stays(nights, settings):
    settings.CARW_KEEP_PASSES_DAYS = 3
    for _ in range(2):
        thin_out_passes()
        assert days_kept() == [20, 24, 25, 26, 29, 1, 7, 8, 9]
    assert DryRunOffice.objects.count() == 9
