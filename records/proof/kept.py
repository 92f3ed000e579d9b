"""The verdicts that are kept from one write to the next."""

import hashlib
from collections.abc import Collection
from functools import lru_cache

from records.outages.overlay import Condition
from records.proof.blame import Blame
from records.proof.models import Failing, WithoutWork
from records.proof.subjects import Verdicts
from records.store import bulk
from records.store.ledger import Actor
from records.store.reading import among, chunks

AN_OUTAGE = 200  # stations
_VERDICT = (
    "office", "signals", "lacks", "code", "cause", "backbone", "unwarned", "alternate",
    "condition", "posted",
)  # fmt: skip


class KeptVerdicts:
    """Those of some offices, by station, as they were before the write that is being tried."""

    def __init__(self, plant: str, offices: Collection[int]) -> None:
        self.plant = plant
        failing = among(Failing.objects.filter(plant=plant), "office", offices)
        self.failing = {row.station: row for row in failing}
        # No authorized work bears on call boxes.
        lifted = among(WithoutWork.objects.all(), "office", offices if plant == "network" else ())
        self.without_work = {row.station: row for row in lifted}

    def news_in(self, new: Verdicts) -> dict[int, Condition | None]:
        """The stations whose condition has changed. None is for one that no longer fails."""
        news: dict[int, Condition | None] = dict.fromkeys(self.failing.keys() - new.failing)
        for pk, condition in new.conditions.items():
            if pk not in self.failing or self.failing[pk].condition != _digest(condition):
                news[pk] = condition
        return news

    def replace(self, new: Verdicts, silenced: set[int], by: Actor, blame: Blame | None) -> None:
        """A station that goes on failing keeps the change that began it, until one silences it."""
        added, changed = [], []
        for pk, row in new.failing.items():
            row.plant, row.condition = self.plant, _digest(new.conditions[pk])
            if pk not in silenced and (old := self.failing.get(pk)):
                row.pk = old.pk
                if any(getattr(row, name) != getattr(old, name) for name in _VERDICT):
                    changed.append(row)
                continue
            if blame:
                row.since, row.user, row.change = by.at, by.user, blame.of(pk, row.office)
            added.append(row)
        kept = new.failing.keys() - silenced
        for some in chunks([row.pk for pk, row in self.failing.items() if pk not in kept]):
            Failing.objects.filter(pk__in=some).delete()
        if changed:
            bulk.update(changed, _VERDICT)
        bulk.insert(added)
        if len(added) >= AN_OUTAGE:
            # PostgreSQL would go on taking the table for empty, and scan it once for each station.
            bulk.refresh_statistics([Failing])
        for some in chunks([row.pk for row in self.without_work.values()]):
            WithoutWork.objects.filter(pk__in=some).delete()
        bulk.insert(list(new.without_work.values()))


@lru_cache(maxsize=1024)
def _digest(condition: Condition) -> str:
    return hashlib.blake2s(repr(tuple(condition)).encode(), digest_size=8).hexdigest()
