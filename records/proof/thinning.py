"""Thinning out old nightly runs that passed. A failure is kept for ever."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db.models import Value
from django.db.models.functions import Coalesce
from django.utils import timezone

from records.proof.models import DryRun
from records.proof.queries import NIGHTLY
from records.store import clock
from records.store.reading import chunks

RUNS_AT_ONCE = 20  # each has a row for every office, and other writers wait meanwhile


def thin_out_passes() -> None:
    if not settings.CARW_KEEP_PASSES_DAYS:
        return
    before = timezone.now() - timedelta(days=settings.CARW_KEEP_PASSES_DAYS)
    standard = DryRun.objects.filter(standard=True).order_by("pk")
    fields = ("pk", "at", "user", "verdict", "plant", "name", "network", "concentrator")
    by_subject = defaultdict(list)
    zone = Coalesce("network__time_zone", "concentrator__office__network__time_zone", Value(""))
    for run in standard.annotate(zone=zone).values_list(*fields, "zone", named=True):
        by_subject[run.plant, run.network or run.concentrator or run.name].append(run)
    for runs in by_subject.values():
        for some in chunks(list(_spare(runs, before)), RUNS_AT_ONCE):
            DryRun.objects.filter(pk__in=some).only("pk").delete()


def _spare(runs: Sequence[Any], before: datetime) -> Iterator[int]:
    """Of one subject's runs: old nightly passes between two other passes, but a month's first.

    So the passes on either side of a failure stay, and show how long it lasted.
    """
    for earlier, run, later in zip(runs, runs[1:], runs[2:], strict=False):
        all_pass = earlier.verdict == run.verdict == later.verdict == "pass"
        same_month = _month_of(earlier) == _month_of(run)
        if run.user == NIGHTLY and run.at < before and all_pass and same_month:
            yield run.pk


def _month_of(run: Any) -> tuple[int, int]:
    day = run.at.astimezone(clock.zone_named(run.zone))
    return day.year, day.month
