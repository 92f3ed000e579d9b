"""Adding up the record: by network, office, station, step of time and cause.

Lengths of time are whole milliseconds until they are told, so that no sum loses anything.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from django.db.models import Case, F, IntegerField, Value, When
from django.db.models.functions import Cast, Coalesce
from numpy.typing import NDArray

from records.outages.arrays import Numbers, columns_of
from records.outages.models import Ending, Loss, OutageCause
from records.outages.queries import availability, in_hours
from records.outages.results import Figures, TimeToRepair
from records.outages.scope import Scope
from records.store.models import ChangeSet

Which = NDArray[np.bool_]
_STANDING = -1  # in place of the length of what has not ended


class Sums(NamedTuple):
    service: int
    outages: int
    planned: int
    total_loss: int
    primary_loss: int
    alternate_loss: int
    flawed: int


class Blamed(NamedTuple):
    """What one fault, piece of work or change set cost."""

    cause: int  # the id of the cause of its longest outage
    lost: int
    planned: int
    stations: int
    began: int


class Periods:
    """Rows of either table, each cut to the part of it that is in the scope."""

    def __init__(self, scope: Scope, columns: dict[str, Numbers]) -> None:
        self.station, self.office = columns["station"], columns["office"]
        self.began = columns["began"]
        self.stands = columns["length"] == _STANDING
        self.ended = np.where(self.stands, scope.end, self.began + columns["length"])
        self.start = self.began.clip(scope.known_from, scope.end)
        self.end = self.ended.clip(self.start, scope.end)
        self.length = self.end - self.start

    def between(self, edges: Numbers, which: Which | slice = slice(None)) -> list[int]:
        """How much of them lies between each edge and the next."""
        so_far = _time_since(self.start[which], edges) - _time_since(self.end[which], edges)
        return [int(each) for each in np.diff(so_far)]


def _time_since(times: Numbers, edges: Numbers) -> Numbers:
    """At each edge: the time that has passed since each of the earlier `times`, added up."""
    # Measured from the first edge, as ten million stamps would add up to more than 64 bits hold.
    times, edges = np.sort(times - edges[0]), edges - edges[0]
    earlier = np.searchsorted(times, edges)
    sums = np.concatenate(([0], times.cumsum()))
    since: Numbers = earlier * edges - sums[earlier]
    return since


class Tally:
    """All the outages and all the service of a scope. Make it within a consistent read."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        common = {
            "station": "station",
            "office": "office",
            "began": "began",
            "length": Coalesce(F("ended") - F("began"), _STANDING),
        }
        self.service = Periods(scope, columns_of(scope.service(), **common))
        # Three small numbers travel as the digits of one, as each column takes its time.
        digits = F("loss") * 100 + Coalesce("ending", 0) * 10 + Cast("planned", IntegerField())
        columns = columns_of(
            scope.outages(), **common, cause="cause", run=F("began") - F("onset"), digits=digits
        )
        self.outages = Periods(scope, columns)
        self.cause, self.onset = columns["cause"], columns["began"] - columns["run"]
        packed = columns["digits"].astype(np.int16)
        self.loss, self.ending, self.planned = packed // 100, packed // 10 % 10, packed % 10 == 1
        self.unwarned = (self.loss == Loss.TOTAL.value) | (self.loss == Loss.PRIMARY.value)
        self.failure = self.unwarned & ~self.planned

    @cached_property
    def _kinds(self) -> list[Which]:
        """Which outages add to each of the last fields of Sums."""
        losses = (Loss.TOTAL, Loss.PRIMARY, Loss.ALTERNATE, Loss.FLAWED)
        return [self.unwarned & self.planned, *(self.loss == loss.value for loss in losses)]

    @cached_property
    def _firsts(self) -> Which:
        """One for each unbroken time without warning: the first of its stretches in the scope."""
        outages = self.outages
        is_first = (outages.began == self.onset) | (outages.began <= self.scope.start)
        # The stretch after one of no length begins at the same moment, and counts in its place.
        gave_way = (self.ending == Ending.CONTINUED.value) & (outages.ended == outages.began)
        firsts: Which = self.unwarned & is_first & ~gave_way
        return firsts

    def sums(self) -> Sums:
        lengths = (int(self.outages.length[which].sum()) for which in self._kinds)
        return Sums(int(self.service.length.sum()), int(self._firsts.sum()), *lengths)

    def hours(self, length: int) -> float:
        """A moment has none, though its one millisecond gives the share that was warned."""
        return 0 if self.scope.is_moment else in_hours(length)

    def figures(self, sums: Sums) -> Figures:
        hours, lost = self.hours, sums.total_loss + sums.primary_loss
        return {
            "station_hours": hours(lost),
            "availability": availability(lost, sums.service),
            "service_hours": hours(sums.service),
            "outage_count": sums.outages,
            "failure_hours": hours(lost - sums.planned),
            "planned_hours": hours(sums.planned),
            "total_loss_hours": hours(sums.total_loss),
            "primary_loss_hours": hours(sums.primary_loss),
            "alternate_loss_hours": hours(sums.alternate_loss),
            "flawed_hours": hours(sums.flawed),
        }

    @cached_property
    def by_office(self) -> "Ranking":
        return self._ranked(self.service.office, self.outages.office)

    @cached_property
    def by_station(self) -> "Ranking":
        return self._ranked(self.service.station, self.outages.station)

    def _ranked(self, in_service: Numbers, of_outages: Numbers) -> "Ranking":
        ids, places = _grouped(np.concatenate((in_service, of_outages)))
        served, out = places[: len(in_service)], places[len(in_service) :]
        columns = [
            _add_up(served, self.service.length, len(ids)),
            np.bincount(out[self._firsts], minlength=len(ids)),
            *(_add_up(out[which], self.outages.length[which], len(ids)) for which in self._kinds),
        ]
        return Ranking(ids, np.column_stack(columns))

    def repair(self) -> TimeToRepair:
        outages, end = self.outages, self.scope.end
        unrepaired = self.failure & (outages.stands | (outages.ended > end))
        restored = self.failure & ~unrepaired & (self.ending == Ending.RESTORED.value)
        took = (outages.ended - self.onset)[restored]
        return {
            "repaired": len(took),
            "median_hours": in_hours(float(np.median(took))) if len(took) else None,
            "mean_hours": in_hours(float(took.mean())) if len(took) else None,
            "longest_hours": in_hours(int(took.max())) if len(took) else None,
            "unrepaired": int(unrepaired.sum()),
        }

    def worst_causes(self, most: int) -> list[Blamed]:
        """By the time without warning that each cost."""
        rows = np.flatnonzero(self.unwarned)
        if not len(rows):
            return []
        causes, places = _grouped(self.cause[rows])
        distinct, culprits = _grouped(_culprits_of(causes))
        culprit, lengths = culprits[places], self.outages.length[rows]
        lost = _add_up(culprit, lengths, len(distinct))
        worst = []
        for each in np.argsort(-lost, kind="stable")[:most]:
            its = rows[culprit == each]
            length = self.outages.length[its]
            worst.append(
                Blamed(
                    cause=int(self.cause[its[length.argmax()]]),
                    lost=int(lost[each]),
                    planned=int(length[self.planned[its]].sum()),
                    stations=len(_grouped(self.outages.station[its])[0]),
                    began=int(self.outages.began[its].min()),
                )
            )
        return worst


class Ranking:
    """Offices or stations with their sums, the least available first. A Paginator can take it."""

    def __init__(self, ids: Numbers, table: Numbers) -> None:
        service, _, _, total_loss, primary_loss, alternate_loss, flawed = table.T
        share_lost = (total_loss + primary_loss) / np.maximum(service, 1)
        order = np.lexsort((ids, -(alternate_loss + flawed), -share_lost))
        self.ids, self.table = ids[order], table[order]
        self.without_warning = int(np.count_nonzero(table[:, Sums._fields.index("outages")]))
        # A loss that only began just now has no length, so it may stand among those with none.
        self._affected = np.flatnonzero(self.table[:, 1:].any(axis=1))
        self.affected_count = len(self._affected)

    def affected(self, most: int) -> Sequence[tuple[int, Sums]]:
        """The worst of those that lacked anything."""
        return self[self._affected[:most]]

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, some: slice | Numbers) -> Sequence[tuple[int, Sums]]:
        rows = map(Sums._make, self.table[some].tolist())
        return list(zip(self.ids[some].tolist(), rows, strict=True))


def _grouped(ids: Numbers) -> tuple[Numbers, Numbers]:
    """The distinct ids in order, and the place among those of each that was given."""
    if not len(ids) or np.ptp(ids) > 4 * len(ids):
        distinct, places = np.unique(ids, return_inverse=True)
        return distinct, places
    # Ids that lie close together are counted off, which is far quicker than sorting.
    least = ids.min()
    is_used = np.bincount(ids - least) > 0
    return np.flatnonzero(is_used) + least, (is_used.cumsum() - 1)[ids - least]


def _add_up(places: Numbers, lengths: Numbers, size: int) -> Numbers:
    sums = np.zeros(size, dtype=np.int64)
    np.add.at(sums, places, lengths)
    return sums


def _culprits_of(causes: Numbers) -> Numbers:
    """For each of these ids in order, a number that is shared by the causes of one culprit.

    One fault or one write has several causes where it is worded otherwise for some stations.
    """
    # An upgrade finds all that is failing at once, and is to blame for none of it.
    upgrades = list(ChangeSet.objects.filter(fact="upgrade").values_list("pk", flat=True))
    culprit = Case(
        When(fault__isnull=False, then=F("fault") * 4),
        When(authorization__isnull=False, then=F("authorization") * 4 + Value(1)),
        When(changeset__in=upgrades, then=F("pk") * 4 + Value(2)),
        default=F("changeset") * 4 + Value(3),
        output_field=IntegerField(),
    )
    near = OutageCause.objects.filter(pk__range=(int(causes[0]), int(causes[-1])))
    columns = columns_of(near, id="pk", culprit=culprit)
    order = np.argsort(columns["id"], kind="stable")
    return columns["culprit"][order][np.searchsorted(columns["id"][order], causes)]
