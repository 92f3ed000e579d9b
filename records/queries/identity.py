"""Telling a station from others that have, or once had, its number."""

from collections.abc import Iterable
from datetime import datetime

from carw.practice.equipment import WARNING_KINDS
from records.models import Station
from records.models.stations import LIVE
from records.queries.finding import every_station, stations_named
from records.store.models import Change
from records.store.reading import among

_NAMING = ["number", "office", "concentrator", "headquarters"]  # the fields that make its name


def with_companions(station: Station) -> list[Station]:
    """It and the set or dial that shares its number now. One that has gone shares with none."""
    if station.status not in LIVE or station.kind not in WARNING_KINDS:
        return [station]
    live = every_station().filter(status__in=LIVE, kind__in=WARNING_KINDS)
    return list(live.filter(office=station.office_id, number=station.number).order_by("kind"))


def so_named_at(at: datetime | None, stations: list[Station]) -> list[Station]:
    """Those that had their present names then. A report of that time means others by the rest."""
    if not at:
        return stations
    later = Change.objects.filter(model="station", at__gt=at, after__has_any_keys=_NAMING)
    ids = [station.pk for station in stations]
    newcomers = set(among(later.values_list("record", flat=True), "record", ids))
    return [station for station in stations if station.pk not in newcomers]


def stations_named_at(at: datetime | None, names: Iterable[str]) -> dict[str, Station | None]:
    """As stations_named, by the names in a report that was made at that time."""
    found = stations_named(names)
    same = set(so_named_at(at, [station for station in found.values() if station]))
    return {name: station if station in same else None for name, station in found.items()}
