"""A station's or a box's own record, as its page shows it."""

from datetime import datetime
from typing import Any, NamedTuple

from carw.practice.equipment import BOXES
from carw.practice.wording import moment
from records.models import Station
from records.outages import wording
from records.outages.models import WITHOUT_WARNING, InService, Outage, stamp
from records.outages.names import Name
from records.outages.periods import local
from records.outages.queries import Row, as_json, availability, in_hours
from records.outages.shown import Shown, for_page
from records.store import clock
from records.store.compiled import Compiled, Slot

LATEST = 25  # outages; the rest are a link away


class OwnRecord(NamedTuple):
    since: str
    availability: str
    failure_hours: str
    planned_hours: str
    listed: int
    latest: Shown


@Compiled
def _service(stations: Slot) -> Any:
    return InService.objects.filter(station__in=stations).values_list("began", "ended")


@Compiled
def _outages(stations: Slot) -> Any:
    rows = Outage.objects.filter(station__in=stations).order_by("-began", "-pk")
    return rows.values_list(*Row._fields)


def own_record(station: Station, now: datetime) -> OwnRecord | None:
    """None for what has never been in service, and for a dial or a box on a direct line."""
    present, zone = stamp(now), clock.zone_of(station)

    def length(began: int, ended: int | None) -> int:
        return max((present if ended is None else min(ended, present)) - began, 0)

    if not (service := _service([station.pk])):
        return None
    rows = list(map(Row._make, _outages([station.pk])))
    lost = {True: 0, False: 0}  # by whether it was planned
    for row in rows:
        if row.loss in WITHOUT_WARNING:
            lost[row.planned] += length(row.began, row.ended)
    served = sum(length(*period) for period in service)
    unnamed = Name("")
    latest = [as_json(row, unnamed, unnamed, 0, zone) for row in rows[:LATEST]]
    return OwnRecord(
        since=moment(local(min(began for began, _ in service), zone)),
        availability=wording.percent(availability(sum(lost.values()), served)),
        failure_hours=wording.hours(in_hours(lost[False])),
        planned_hours=wording.hours(in_hours(lost[True])),
        listed=len(rows),
        latest=for_page(wording.of_outages(latest, station.kind in BOXES, named=False)),
    )
