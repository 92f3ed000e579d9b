"""Outages one by one: those of a period, or those in force at a moment."""

from collections.abc import Iterator, Sequence
from datetime import datetime, tzinfo
from typing import NamedTuple

from django.db.models import QuerySet

from records.outages.models import HOUR, WITHOUT_WARNING, Ending, Loss, Outage, signals_of
from records.outages.names import Name, office_names, station_names
from records.outages.periods import local
from records.outages.results import OutageJson
from records.outages.scope import Scope
from records.store.reading import among, chunks

AT_ONCE = 10_000  # so many that their ids go to the database as one value
_LOSSES = {loss.value: loss.name.lower() for loss in Loss}
_ENDINGS = {ending.value: ending.name.lower() for ending in Ending}


class Row(NamedTuple):
    """What is read of an outage."""

    pk: int
    station: int
    office: int
    loss: int
    planned: bool
    signals: int
    began: int
    ended: int | None
    ending: int | None
    cause__text: str
    cause__code: str
    cause__fault: int | None
    cause__authorization: int | None
    cause__changeset: int
    cause__changeset__at: datetime
    ended_by: int | None
    ended_by__at: datetime | None


def in_hours(length: float) -> float:
    """Fine enough that a millisecond is not taken for nothing."""
    return round(length / HOUR, 7)


def availability(lost: int, service: int) -> float | None:
    return 1 - lost / service if service else None


def in_order(scope: Scope) -> QuerySet[Outage]:
    return scope.outages().order_by("began", "pk")


def listed(scope: Scope, ids: Sequence[int]) -> list[OutageJson]:
    """The outages with these ids, in this order."""
    rows = map(Row._make, among(Outage.objects.values_list(*Row._fields), "pk", ids))
    by_id = {row.pk: row for row in rows}
    return _named(scope, [by_id[pk] for pk in ids if pk in by_id], {}, {})


def first_listed(scope: Scope, outages: QuerySet[Outage], most: int) -> list[OutageJson]:
    return listed(scope, list(outages.values_list("pk", flat=True)[:most]))


def every_outage(scope: Scope) -> Iterator[OutageJson]:
    """A few thousand at a time, so that a million take little memory. Read them consistently."""
    stations: dict[int, Name] = {}
    offices: dict[int, Name] = {}
    # Only ids are sorted, as the database would else sort each row with the text of its cause.
    for some in chunks(list(in_order(scope).values_list("pk", flat=True)), AT_ONCE):
        found = Outage.objects.filter(pk__in=some).order_by("began", "pk")
        rows = list(map(Row._make, found.values_list(*Row._fields)))
        yield from _named(scope, rows, stations, offices)


def _named(
    scope: Scope, rows: list[Row], stations: dict[int, Name], offices: dict[int, Name]
) -> list[OutageJson]:
    """The names that are not yet in `stations` and `offices` are added to them."""
    stations |= station_names({row.station for row in rows if row.station not in stations})
    offices |= office_names({row.office for row in rows if row.office not in offices})
    zone = scope.zone
    return [
        as_json(row, stations[row.station], offices[row.office], _hours(scope, row), zone)
        for row in rows
    ]


def _hours(scope: Scope, row: Row) -> float:
    if scope.is_moment:
        return 0
    end = scope.end if row.ended is None else min(row.ended, scope.end)
    return in_hours(max(end - max(row.began, scope.start), 0))


def as_json(row: Row, station: Name, office: Name, hours: float, zone: tzinfo) -> OutageJson:
    return {
        "station": station.name,
        "signals": signals_of(row.signals),
        "began": local(row.began, zone),
        "ended": None if row.ended is None else local(row.ended, zone),
        "cause": row.cause__text,
        "hours": hours,
        "without_warning": row.loss in WITHOUT_WARNING,
        "loss": _LOSSES[row.loss],
        "planned": row.planned,
        "ending": None if row.ending is None else _ENDINGS[row.ending],
        "customer": station.customer,
        "office": office.name,
        "station_id": station.id,
        "code": row.cause__code,
        "fault": row.cause__fault,
        "authorization": row.cause__authorization,
        "changeset": row.cause__changeset,
        "began_recorded": row.cause__changeset__at.astimezone(zone),
        "ended_changeset": row.ended_by,
        "ended_recorded": row.ended_by__at and row.ended_by__at.astimezone(zone),
    }
