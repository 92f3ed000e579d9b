"""An office's bays: their records, their audits, and the work that has been done on them since.

Differences are never stored. So whatever corrects a record settles one, and an undo brings it back.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import datetime
from functools import cached_property
from typing import Any

from django.db.models import Count, Max, OuterRef, Q, QuerySet, Subquery

from carw.practice.equipment import SETS, Kind
from carw.practice.items import parse_item
from carw.practice.steps import RESTORE, TAKE_DOWN, Action, Step
from orders.desk.models import Observation, Occasion, Trouble
from orders.field.audits.as_found import AsFound
from orders.field.audits.comparing import Book, Both
from orders.field.audits.found import Found, Source, Work, after_work, as_seen, together
from orders.field.audits.results import (
    OPTIONS,
    SETTLED,
    SPARE,
    STATION,
    WORKING,
    Difference,
    OfficeAudit,
)
from orders.models import Order, WorkStep
from records.models import Circuit, Office, Station
from records.proof.picture import LineKey
from records.proof.reading import read_offices
from records.store.reading import consistent_read

_POSTING = (
    "at", "step", "wired", "order__office", "order__station", "order__number", "order__item",
    "order__action", "order__status", "order__assignment",
)  # fmt: skip


def audits() -> QuerySet[Observation]:
    """Of the units that are still there."""
    return Observation.objects.filter(occasion=Occasion.AUDIT, unit__isnull=False)


def audit_reports() -> QuerySet[Trouble]:
    return Trouble.objects.filter(found_by=Occasion.AUDIT)


class Bay:
    """`since` is the time of the earliest audit that is yet to be entered, if there is one."""

    def __init__(self, office: Office, since: datetime | None = None) -> None:
        self.office = office
        with consistent_read():
            self._audits: list[Any] = list(
                audits()
                .filter(office=office)
                .order_by("at", "pk")
                .values_list(
                    "unit__name", "line_kind", "line", "at", "initials", "seen", "failed",
                    "station", named=True,
                )
            )  # fmt: skip
            times = [each.at for each in self._audits[:1]] + ([since] if since else [])
            self._postings = self._read_postings(min(times)) if times else []
            jumpered = {
                each.order__station: each.at
                for each in reversed(self._postings)
                if each.step == Step.JUMPER and each.order__status == "assigned"
            }
            self.book = Book(read_offices([office.pk])[office.pk], jumpered, self._loose_ends())
            cleared = audit_reports().filter(station__office=office, cleared__isnull=False)
            repairs = cleared.exclude(cause=SETTLED).values_list("station", "ended", "cleared")
            self.repairs = [(station, ended or at) for station, ended, at in repairs if at]
        self.work = [*self._work_on_orders(), *self._work_of_the_desk()]

    def supposing(self, audits: Iterable[Observation]) -> "Bay":
        """As if these, which are not saved, were its newest."""
        bay = Bay(self.office)
        for each in audits:
            assert each.unit
            line = (each.unit.name, each.line_kind, each.line)
            row = (*line, each.at, each.initials, each.seen, each.failed, each.station_id)
            bay._audits.append(bay._audits[0]._make(row))
        return bay

    def _read_postings(self, since: datetime) -> list[Any]:
        """Also of orders that have moved a station away from here."""
        stations = {each.station for each in self._audits if each.station}
        of_orders = Q(order__office=self.office) | Q(order__station__in=stations)
        of_orders |= Q(
            order__action=Action.MOVE, order__office__numbering_area=self.office.numbering_area
        )
        postings = WorkStep.objects.filter(
            of_orders,
            Q(at__gt=since) | Q(order__status="assigned", order__office=self.office),
            step__in=[Step.JUMPER, Step.OPTIONS, Step.COMPLETE, RESTORE, TAKE_DOWN],
            withdrawn=False,
        )
        every = postings.values_list(*_POSTING, named=True)
        return [each for each in every if parse_item(each.order__item).kind in SETS]

    def _loose_ends(self) -> set[int]:
        to_restore = Q(office=self.office) & ~Q(restore_by="")
        orders = Order.objects.filter(Q(take_down_at=self.office) | to_restore)
        return set(orders.values_list("number", flat=True))

    def _work_on_orders(self) -> Iterator[Work]:
        for each in self._postings:
            assigned, line = each.order__assignment, None
            if each.order__office == self.office.pk and assigned.get("line"):
                number = each.wired.get("line", assigned["line"])
                line = LineKey(assigned["unit"], parse_item(each.order__item).kind, number)
            work = Work(each.at, each.order__station, each.order__number, line)
            if each.step == Step.JUMPER:
                yield work._replace(jumpered=True)
            elif each.step == Step.OPTIONS:
                yield work._replace(strapped=True)
            elif each.step == Step.COMPLETE:
                # Until then its record names the old line, and what was found there counts.
                yield work._replace(left_others=Step.JUMPER in assigned.get("steps", ()))
            elif each.step == TAKE_DOWN:
                yield work._replace(left_others=each.order__status == "completed")
            elif each.step == RESTORE:
                yield work._replace(left_others=each.order__action == Action.NEW)

    def _work_of_the_desk(self) -> Iterator[Work]:
        """To clear an audit's report says that the station is wired as on record again."""
        working = {each.station: (number, each.line) for number, each in self.book.working.items()}
        for station, at in self.repairs:
            if station in working:
                yield Work(
                    at, station, *working[station], jumpered=True, strapped=True, left_others=True
                )

    @cached_property
    def found(self) -> dict[LineKey, Found]:
        """Of the lines that have been audited, in the order of the bay."""
        by_line = defaultdict(list)
        for each in self._audits:
            key = LineKey(each.unit__name, each.line_kind, each.line)
            seen = as_seen(each.seen, Source(each.at, each.initials))
            holder = None if STATION in each.failed else each.station
            by_line[key].append(after_work(seen, key, self.work, self.book.working, holder))
        return {key: together(by_line[key]) for key in self.book.every_line() if key in by_line}

    @cached_property
    def differing(self) -> dict[LineKey, dict[str, Both]]:
        every = {key: self.book.differences(key, self.found) for key in self.found}
        return {key: facts for key, facts in every.items() if facts}

    @cached_property
    def as_found(self) -> AsFound:
        return AsFound(self.book, self.found)

    def concerned(self, key: LineKey) -> dict[int, int]:
        """The working stations that are on a line, on record or as found: number -> id."""
        line, working = self.book.lines[key], self.book.working
        numbers = (*line.holders, *line.visitors, *self.found[key].stations)
        return {number: working[number].station for number in numbers if number in working}

    def verified(self) -> dict[LineKey, datetime]:
        """The lines that were found as they are on record. An astray jumper may not be seen."""
        return {
            key: min(source.at for source in seen.sources.values())
            for key, seen in self.found.items()
            if seen.state
            and key not in self.differing
            and not self.book.astray.intersection(self.book.lines[key].holders)
        }

    def stations_verified(self) -> dict[int, datetime]:
        """By id. An order that has been completed since may have changed what a station needs."""
        doubted = {number for key in self.differing for number in self.concerned(key)}
        worked_on: dict[int, datetime] = {}
        for work in sorted(self.work, key=lambda each: each.at):
            worked_on[work.station] = work.at
        return {
            circuit.station: at
            for key, at in self.verified().items()
            for number, circuit in self.book.lines[key].holders.items()
            if self.found[key].state == WORKING
            and number not in doubted
            and worked_on.get(circuit.station, at) <= at
        }

    def differences(self, lines: Collection[LineKey] | None = None) -> list[Difference]:
        reports = defaultdict(list)
        if self.differing:
            standing = audit_reports().filter(stands=True, station__office=self.office)
            for pk, station in standing.order_by("pk").values_list("pk", "station"):
                reports[station].append(pk)
        return [
            self._difference(key, fact, reports)
            for key, facts in self.differing.items()
            if lines is None or key in lines
            for fact in facts
        ]

    def _difference(self, key: LineKey, fact: str, reports: Mapping[int, list[int]]) -> Difference:
        both, source = self.differing[key][fact], self.found[key].sources[fact]
        return Difference(
            office=self.office.code,
            unit=key.home,
            kind=str(key.kind),
            line=key.number,
            fact=fact,
            recorded=both.recorded,
            found=both.found,
            at=source.at.astimezone(self.office.network.zone),
            initials=source.initials,
            troubles=[pk for station in self.concerned(key).values() for pk in reports[station]],
        )

    def taken_unrecorded(self) -> list[LineKey]:
        """The lines that are spare on record, and were found working."""
        return [
            key
            for key, facts in self.differing.items()
            if STATION in facts and facts[STATION].recorded == SPARE
        ]

    def summary(self) -> OfficeAudit:
        times = [at.astimezone(self.office.network.zone) for at in self.verified().values()]
        return OfficeAudit(
            office=self.office.code,
            lines=len(self.book.every_line()),
            verified=len(times),
            first_verified=min(times, default=None),
            last_verified=max(times, default=None),
            differences=self.differences(),
        )


def steps_to_put_right(wired: Circuit) -> set[Step]:
    """The work that would wire a station as it is on record, where an audit found it otherwise."""
    if not audits().filter(office=wired.office_id).exists():
        return set()
    bay, steps = Bay(wired.office), set()
    for key, facts in bay.differing.items():
        if wired.station_id in bay.concerned(key).values():
            if facts.keys() - {OPTIONS}:
                steps.add(Step.JUMPER)
            if facts.keys() & {STATION, OPTIONS} and wired.kind == Kind.BL:
                steps.add(Step.OPTIONS)
    return steps


def offices_with_their_audits() -> QuerySet[Office]:
    here = OuterRef("pk")
    latest = audits().filter(office=here).values("office").annotate(at_last=Max("at"))
    sets = Station.objects.filter(office=here, status="working", kind__in=SETS).values("office")
    return Office.objects.select_related("network").annotate(
        audited=Subquery(latest.order_by().values("at_last")),
        sets=Subquery(sets.annotate(n=Count("pk")).order_by().values("n")),
        sets_verified=Subquery(sets.annotate(n=Count("last_audited")).order_by().values("n")),
    )
