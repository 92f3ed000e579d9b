"""Writing the record of outages. Only the trial of a write does so."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from django.db.models import Exists, OuterRef, Q

from carw.practice.equipment import SETS, Kind
from records.models import Network, Office, Station
from records.outages.models import (
    HOUR,
    FormerName,
    InService,
    Outage,
    OutageCause,
    RecordStart,
    stamp,
)
from records.outages.overlay import (
    FOREVER,
    Condition,
    Period,
    Place,
    Revision,
    Stretch,
    revised,
    tidied,
)
from records.store import bulk
from records.store.ledger import Ledger, Touch
from records.store.reading import among, chunks

MANY = 200  # rows; after so many, PostgreSQL must be told that the table has grown
LONGEST_WAIT = HOUR  # a write's time may lag so far behind one that it waited for
_SERVED = (*SETS, Kind.BOX)
_PERIOD = ("station", "began", "ended", "office", "network", "box")
_CONDITION = (
    "loss", "planned", "signals", "cause__code", "cause__text", "cause__fault",
    "cause__authorization",
)  # fmt: skip
_STRETCH = (
    "station", "began", "ended", "cause_id", "ended_by_id", "onset", "ending", "office", "network",
    "box", "loss", "planned", "signals",
)  # fmt: skip

# For a station: from when, until when, and what becomes of the conditions between.
Revisions = Mapping[int, Sequence[tuple[int, int, Revision]]]


class OutageRecord:
    """As one trial writes it."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.now = ledger, stamp(ledger.by.at)
        # Those to which a stretch has been laid, or from which one has been taken.
        self.faults: set[int | None] = set()
        self.authorizations: set[int | None] = set()
        self._causes: dict[tuple[Any, ...], OutageCause] = {}

    def follow(self, conditions: Mapping[int, Condition | None], moved: Collection[int]) -> None:
        """From now on these stations are in these conditions.

        Those that have `moved` may have entered or left service, or gone to another office.
        """
        left = self._follow_service(moved)
        for some in chunks(sorted({*conditions, *left})):
            periods, stored = _periods(some, self.now), _stretches(some, self.now)
            if self._reach_back(periods):
                periods = _periods(some, self.now)
            drafts = {}
            for station in some:
                drafts[station] = list(stored[station])
                if station in conditions:
                    start = self._not_before([*periods[station], *stored[station]])
                    revise = _always(conditions[station])
                    drafts[station] = revised(drafts[station], start, FOREVER, revise)
            self._save(stored, drafts, periods, self.now)

    def revise(self, revisions: Revisions) -> None:
        """Of the past."""
        for some in chunks(sorted(revisions)):
            since = min(began for station in some for began, _, _ in revisions[station])
            periods, stored = _periods(some, since), _stretches(some, since)
            drafts = {station: list(stored[station]) for station in some}
            for station in some:
                for began, ended, revise in revisions[station]:
                    drafts[station] = revised(drafts[station], began, ended, revise)
            self._save(stored, drafts, periods, since)

    def _reach_back(self, periods: Mapping[int, Sequence[Period]]) -> bool:
        """A script may enter a plant today, and then replay its past with earlier times.

        Such a write shows that its stations were in service then, so the record starts earlier.
        """
        firsts = (each[0] for each in periods.values() if each)
        networks = {each.place.network for each in firsts if each.began > self.now + LONGEST_WAIT}
        if not networks:
            return False
        starts = RecordStart.objects.filter(network__in=networks)
        networks -= set(starts.filter(upgraded=True).values_list("network", flat=True))
        starts.filter(upgraded=False, since__gt=self.now).update(since=self.now)
        earlier = InService.objects.filter(station=OuterRef("station"), pk__lt=OuterRef("pk"))
        later = InService.objects.filter(network__in=networks, began__gt=self.now)
        return bool(later.exclude(Exists(earlier)).update(began=self.now))

    def _not_before(self, earlier: Iterable[Period | Stretch]) -> int:
        """Now; but a write that committed before this one may have had a later time."""
        times = (time for each in earlier for time in (each.began, each.ended) if time != FOREVER)
        return max([self.now, *times])

    def _follow_service(self, stations: Collection[int]) -> set[int]:
        """Gives those of them whose period of service has ended."""
        left = set()
        working = Station.objects.filter(status="working", kind__in=_SERVED).order_by()
        for some in chunks(sorted(stations)):
            rows = working.filter(pk__in=some).values_list(
                "pk", "office", "office__network", "kind"
            )
            places = {pk: Place(office, net, kind == Kind.BOX) for pk, office, net, kind in rows}
            periods, begun, ending = _periods(some, self.now), [], defaultdict(list)
            for station in some:
                was = next((p.place for p in periods[station] if p.ended == FOREVER), None)
                if (place := places.get(station)) == was:
                    continue
                at = self._not_before(periods[station])
                if was:
                    ending[at].append(station)
                if place:
                    begun.append((station, at, None, *place))
            for at, gone in ending.items():
                InService.objects.filter(station__in=gone, ended=None).update(ended=at)
                left.update(gone)
            if begun:
                bulk.append(InService, _PERIOD, begun)
        if len(stations) >= MANY:
            bulk.refresh_statistics([InService])
        return left

    def _save(
        self,
        stored: Mapping[int, Mapping[Stretch, int]],
        drafts: Mapping[int, Sequence[Stretch]],
        periods: Mapping[int, Sequence[Period]],
        since: int,
    ) -> None:
        """A stretch that has changed in any way is written afresh."""
        outdated: dict[int, Stretch] = {}
        fresh = []
        for station, draft in drafts.items():
            stretches = set(tidied(draft, periods[station], since))
            outdated |= {pk: old for old, pk in stored[station].items() if old not in stretches}
            new = stretches - stored[station].keys()
            fresh += [(station, each) for each in sorted(new, key=lambda each: each.began)]
        for stretch in (*outdated.values(), *(stretch for _, stretch in fresh)):
            self.faults.add(stretch.condition.fault)
            self.authorizations.add(stretch.condition.authorization)
        if outdated:
            bulk.delete(Outage, list(outdated))
        if fresh:
            self._add_causes(stretch.condition for _, stretch in fresh if not stretch.cause)
            bulk.append(Outage, _STRETCH, [self._row(*each) for each in fresh])
        if len(fresh) >= MANY and not outdated:
            bulk.refresh_statistics([Outage, OutageCause])

    def _add_causes(self, conditions: Iterable[Condition]) -> None:
        keys = dict.fromkeys(map(_cause_of, conditions))
        added = {
            (code, text, fault, work): OutageCause(
                code=code,
                text=text,
                fault=fault,
                authorization=work,
                changeset_id=self.ledger.recording.id(),
            )
            for code, text, fault, work in keys
            if (code, text, fault, work) not in self._causes
        }
        bulk.insert(list(added.values()))
        self._causes |= added

    def _row(self, station: int, stretch: Stretch) -> tuple[Any, ...]:
        assert stretch.place
        condition = stretch.condition
        cause = stretch.cause or self._causes[_cause_of(condition)].pk
        ended = ended_by = None
        if stretch.ended != FOREVER:
            ended, ended_by = stretch.ended, stretch.ended_by or self.ledger.recording.id()
        return (
            station, stretch.began, ended, cause, ended_by, stretch.onset, stretch.ending,
            *stretch.place, condition.loss, condition.planned, condition.signals,
        )  # fmt: skip


def _always(condition: Condition | None) -> Revision:
    return lambda _: condition


def _cause_of(condition: Condition) -> tuple[str, str, int | None, int | None]:
    return condition.code, condition.text, condition.fault, condition.authorization


def _lasting(stations: Sequence[int], since: int) -> Q:
    return Q(station__in=stations) & (Q(ended=None) | Q(ended__gte=since))


def _periods(stations: Sequence[int], since: int) -> dict[int, list[Period]]:
    found = defaultdict(list)
    rows = InService.objects.filter(_lasting(stations, since)).order_by("began", "pk")
    for station, began, ended, *place in rows.values_list(*_PERIOD):
        found[station].append(Period(began, FOREVER if ended is None else ended, Place(*place)))
    return found


def _stretches(stations: Sequence[int], since: int) -> dict[int, dict[Stretch, int]]:
    """By station, in the order of time, each with its id."""
    found: dict[int, dict[Stretch, int]] = defaultdict(dict)
    rows = Outage.objects.filter(_lasting(stations, since)).order_by("began")
    for row in rows.values_list("pk", *_STRETCH[:10], *_CONDITION):
        pk, station, began, ended, cause, ended_by, onset, ending, office, network, box = row[:11]
        stretch = Stretch(
            began, FOREVER if ended is None else ended, Condition(*row[11:]), cause, ended_by,
            onset, ending, Place(office, network, box),
        )  # fmt: skip
        found[station][stretch] = pk
    return found


def stations_moved(ledger: Ledger, touched: Sequence[Touch]) -> set[int]:
    """Those that may have entered or left service, or gone to another office or network."""
    stations, offices = set(ledger.arrived), set()
    for touch in touched:
        record = touch.record
        if isinstance(record, Office) and "network" in touch.before:
            offices.add(record.pk)
        elif isinstance(record, Station) and "working" in (record.status, touch.was("status")):
            is_placed_anew = bool(touch.before.keys() & {"status", "kind", "office"})
            if is_placed_anew or touch.action != "changed":
                stations.add(record.pk)
    return stations.union(among(Station.objects.values_list("pk", flat=True), "office", offices))


def every_station() -> set[int]:
    """That is in service, or that the record takes to be."""
    working = Station.objects.filter(status="working").order_by().values_list("pk", flat=True)
    return {*working, *InService.objects.filter(ended=None).values_list("station", flat=True)}


def stations_out() -> set[int]:
    """That the record takes not to be as ordered."""
    return set(Outage.objects.filter(ended=None).values_list("station", flat=True))


def start_records(ledger: Ledger, networks: Collection[int], *, upgraded: bool) -> None:
    """A network that an undo brings back has its record still."""
    started = among(RecordStart.objects.values_list("network", flat=True), "network", networks)
    since = stamp(ledger.by.at)
    bulk.insert(
        [
            RecordStart(network=network, since=since, upgraded=upgraded)
            for network in sorted({*networks} - {*started})
        ]
    )


def keep_names(touched: Sequence[Touch]) -> None:
    """Of what has been removed, for the record that outlives it."""
    for model in (Station, Office, Network):
        name = str(model._meta.model_name)
        gone = {
            touch.record.pk: touch.record
            for touch in touched
            if touch.action == "removed" and isinstance(touch.record, model)
        }
        for some in chunks(list(gone)):
            FormerName.objects.filter(model=name, record__in=some).delete()
        rows = [(name, pk, str(each), vars(each).get("customer", "")) for pk, each in gone.items()]
        if rows:
            bulk.append(FormerName, ("model", "record", "name", "customer"), rows)
