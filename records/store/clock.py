"""Whose clock tells a time.

Whatever belongs to a network is dated in that network's zone, wherever it is shown. No zone is
ever made current for a request, since one list or packet can hold the records of several networks.
"""

from collections import defaultdict
from datetime import date, datetime, timedelta, tzinfo
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo

from django.apps import apps
from django.db import models
from django.db.models import Case, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.fields.json import KT
from django.db.models.functions import Coalesce
from django.utils import timezone

# The foreign keys by which a record lies in a network. The first that it has counts.
_HOLDERS = ("network", "office", "source", "order", "cable", "station", "unit", "concentrator")


def zone_named(name: str) -> tzinfo:
    """A network that states no zone has the server's."""
    return ZoneInfo(name) if name else timezone.get_default_timezone()


def zone_of(record: Any) -> tzinfo:
    """That of its network; the server's, if it is in none."""
    return zone_named(_zone_name_of(record) or "")


def local(at: datetime, record: Any) -> datetime:
    return at.astimezone(zone_of(record))


def today(record: Any, now: datetime) -> date:
    return local(now, record).date()


def due_within(days: int, now: datetime, network: str) -> Q:
    """Rows that are `due` at most so many days after their own network's today.

    `network` is the way from a row to its network, such as `office__network`.
    """
    zones_by_date = defaultdict(list)
    for name in _zone_names() or [""]:
        zones_by_date[now.astimezone(zone_named(name)).date()].append(name)
    due = Q()
    for day, names in zones_by_date.items():
        there = Q(**{f"{network}__time_zone__in": names}) if len(zones_by_date) > 1 else Q()
        due |= there & Q(due__lte=day + timedelta(days))
    return due


def shared_zone() -> tzinfo:
    """For what is in no one network: the zone that they all have, or else the server's."""
    return zone_named(_shared(_zone_names()))


def zone_in_history(record: Any) -> tzinfo:
    """That of a record's entries in the history, as `with_zones` gives it for a list of them."""
    name = _zone_name_of(record)
    return shared_zone() if name is None else zone_named(name)


def zone_of_stored(model: type[models.Model], pk: int) -> tzinfo:
    """As zone_in_history, of a record that is not at hand, and may have gone."""
    names = _zone_names()
    if len(names) > 1:
        return zone_in_history(model._default_manager.filter(pk=pk).first())
    return zone_named(_shared(names))


def with_zones(changes: QuerySet[Any]) -> Any:
    """Gives each entry of the history a `time_zone`: that of the network that it is about.

    An entry about no network gets the zone that all networks share, or else the server's.
    """
    names = _zone_names()
    if len(names) <= 1:
        return changes.annotate(time_zone=Value(_shared(names)))
    office, station = apps.get_model("records.Office"), apps.get_model("records.Station")
    of_its_record = [
        When(model=model._meta.model_name, then=_look_up(model, pk=OuterRef("record")))
        for model in apps.get_models()
        if _ways_to_zone(model)
    ]
    # A record that has gone cannot be asked, but its first and last entries name its office.
    named = [KT(f"{side}__{key}") for side in ("before", "after") for key in ("office", "source")]
    zone = Coalesce(
        _look_up(station, pk=OuterRef("station")),
        Case(*of_its_record),
        _look_up(office, code=OuterRef("office_named")),
        Value(""),
    )
    return changes.alias(office_named=Coalesce(*named)).annotate(time_zone=zone)


def _zone_names() -> set[str]:
    networks = apps.get_model("records.Network").objects
    return set(networks.order_by().values_list("time_zone", flat=True))


def _shared(names: set[str]) -> str:
    return next(iter(names)) if len(names) == 1 else ""


def _zone_name_of(record: Any) -> str | None:
    """None if it is in no network."""
    if not isinstance(record, models.Model):
        return None
    if hasattr(record, "time_zone"):
        return str(record.time_zone)
    for field in _holders_of(type(record)):
        if holder := getattr(record, field.name):
            return _zone_name_of(holder)
    return None


@cache
def _holders_of(model: type[models.Model]) -> list[Any]:
    """Up to the first that can never be empty."""
    keys = {field.name: field for field in model._meta.fields if field.is_relation}
    holders = []
    for name in _HOLDERS:
        if name in keys:
            holders.append(keys[name])
            if not keys[name].null:
                break
    return holders


def _ways_to_zone(model: type[models.Model]) -> list[str]:
    """What _zone_name_of follows, as paths for a query."""
    if model._meta.label == "records.Network":
        return ["time_zone"]
    return [
        f"{field.name}__{onward}"
        for field in _holders_of(model)
        for onward in _ways_to_zone(field.related_model)
    ]


def _look_up(model: type[models.Model], **which: OuterRef) -> Subquery:
    ways = _ways_to_zone(model)
    zone = Coalesce(*ways) if len(ways) > 1 else models.F(ways[0])
    return Subquery(model._default_manager.filter(**which).order_by().values(zone_name=zone))
