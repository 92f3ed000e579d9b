"""What a report is asked about: a network's stations or its boxes, over a period or at a moment."""

from datetime import date, datetime, tzinfo
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet

from carw.practice.equipment import BOXES, Kind
from carw.practice.errors import BadValue
from carw.practice.wording import moment
from carw.tables.problems import Refusal, refusing
from records.models import Network, Office, Station
from records.outages import periods
from records.outages.models import InService, Outage, RecordStart, stamp
from records.queries.finding import find_any, find_office

When = date | datetime | None


class Scope(NamedTuple):
    """Its times are stamps. Nothing later than the present is in it."""

    network: Network
    start: int
    end: int
    begun_before: int  # as `end`; but a period that runs to now has what has only just begun
    record: RecordStart | None  # none from an upgrade until the network has been proved
    is_moment: bool = False  # then it is one millisecond long
    boxes: bool = False
    office: Office | None = None
    station: Station | None = None

    @property
    def zone(self) -> tzinfo:
        return self.network.zone

    def local(self, stamped: int) -> datetime:
        return periods.local(stamped, self.zone)

    @property
    def known_from(self) -> int:
        """Where the part of it that is on record begins. That is its end, if none of it is."""
        if not self.record:
            return self.end
        return min(max(self.start, self.record.since), self.end)

    @property
    def is_known(self) -> bool:
        """Whether any of it is on record."""
        return self.record is not None and self.record.since < self.begun_before

    @property
    def subject(self) -> str:
        if self.station:
            return str(self.station)
        return f"{'Call boxes' if self.boxes else 'Stations'} of {self.office or self.network}"

    @property
    def when(self) -> str:
        start, end = moment(self.local(self.start)), moment(self.local(self.end))
        return f"at {start}" if self.is_moment else f"{start} to {end}"

    @property
    def record_in_words(self) -> str:
        if not self.record:
            return f"The record of {self.network} has not begun, so all of this is unknown."
        why = ", when carw was upgraded" if self.record.upgraded else ""
        runs = f"The record runs from {moment(self.local(self.record.since))}{why}."
        if not self.is_known:
            return f"{runs} What happened before then is unknown."
        if self.start < self.record.since:
            return f"{runs} The time before then is unknown, and is not counted as service."
        return runs

    def outages(self) -> QuerySet[Outage]:
        return self._within(Outage.objects.all())

    def service(self) -> QuerySet[InService]:
        return self._within(InService.objects.all())

    def _within(self, rows: QuerySet[Any]) -> QuerySet[Any]:
        if not self.is_known or self.begun_before <= self.start:
            return rows.none()
        rows = rows.filter(network=self.network.pk, box=self.boxes, began__lt=self.begun_before)
        if self.office:
            rows = rows.filter(office=self.office.pk)
        if self.station:
            rows = rows.filter(station=self.station.pk)
        return rows.filter(Q(ended=None) | Q(ended__gt=self.start))

    def from_day(self, day: date) -> "Scope":
        """Without what is earlier."""
        return self._replace(start=max(self.start, periods.midnight(day, self.zone)))

    def narrowed(
        self, boxes: bool, office: Office | None = None, station: Station | None = None
    ) -> "Scope":
        if office and office.network_id != self.network.pk:
            raise Refusal(f"{office} is not in {self.network}.", column="office")
        if station:
            if station.office.network_id != self.network.pk:
                raise Refusal(f"{station} is not in {self.network}.", column="station")
            if station.kind in (Kind.DIAL, Kind.DIRECT):
                raise Refusal(
                    "No record is kept of a dial, or of a box on a direct line.", column="station"
                )
            boxes = station.kind in BOXES
        return self._replace(boxes=boxes, office=office, station=station)

    def narrowed_by_name(self, boxes: bool, office: str, station: str) -> "Scope":
        with refusing("office"):
            its_office = find_office(office) if office else None
        with refusing("station"):
            its_station = find_any(station)[0] if station else None  # a set before its dial
        return self.narrowed(boxes, its_office, its_station)


def period(network: Network, now: datetime, first: When = None, last: When = None) -> Scope:
    """By default, from the start of the record until now."""
    record, present = RecordStart.objects.filter(network=network.pk).first(), stamp(now)
    asked_end = periods.end_of(last, network.zone) if last else present + 1
    end = min(asked_end, present)
    if first:
        start = periods.start_of(first, network.zone)
    else:
        start = min(record.since, end) if record else end
    if start > present:  # nothing has happened in it yet
        return Scope(network, start, start, start, record)
    return Scope(network, start, max(start, end), min(asked_end, present + 1), record)


def moment_asked(network: Network, now: datetime, at: str) -> Scope:
    with refusing("at"):
        when = periods.read_time(at, network.zone)
        if not isinstance(when, datetime):
            raise BadValue(f"Add the time of day, as in {when} 14:30. A whole day is a period.")
        if stamp(when) > stamp(now):
            raise BadValue(f"That time is yet to come: it is now {network.moment(now)}.")
    record, start = RecordStart.objects.filter(network=network.pk).first(), stamp(when)
    return Scope(network, start, start + 1, start + 1, record, is_moment=True)


def asked(network: Network, now: datetime, first: str = "", last: str = "", at: str = "") -> Scope:
    """From what was typed for `from`, `to` and `at`."""
    if at and (first or last):
        raise Refusal("Ask about a moment or a period, and not both.", column="at")
    if at:
        return moment_asked(network, now, at)
    zone = network.zone
    with refusing("from"):
        start = periods.read_time(first, zone) if first else None
    with refusing("to"):
        end = periods.read_time(last, zone) if last else None
        if start and end and periods.end_of(end, zone) <= periods.start_of(start, zone):
            raise BadValue("The period must end after it begins.")
    return period(network, now, start, end)
