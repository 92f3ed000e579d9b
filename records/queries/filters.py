"""How the plant's lists are narrowed."""

from contextlib import suppress
from typing import Any

from django.db.models import Exists, OuterRef, Q

from carw.practice.backbone import Facility
from carw.practice.equipment import WARNING_KINDS, UnitType
from carw.practice.errors import BadValue
from carw.practice.numbers import parse_office_code, parse_station_number
from carw.practice.signals import Edition
from carw.practice.wording import folded
from records import models
from records.models.outside import ON_THE_BACKBONE
from records.store.models import Change
from records.store.own import with_field
from records.web.filters import by, by_link, containing, filter_set, named, one_of, text, yes_no

MOST_WORDS = 10


def with_words(value: str, path: str = "") -> Q:
    """Records whose customer, address, call number and own fields hold each of the words."""
    words = folded(value).replace(",", " ").split()[:MOST_WORDS] or [value]
    return Q(*((f"{path}words__contains", word) for word in words))


def office(*paths: str) -> Any:
    def condition(value: str) -> Q:
        with suppress(BadValue):
            value = parse_office_code(value)
        named = models.Office.objects.filter(code=value)
        return Q(*((f"{path}__in", named) for path in paths or ["office"]), _connector=Q.OR)

    return by(condition, "Office", refers="offices")


def own_field() -> Any:
    return by(with_field, "Own field (name=value)")


def office_words(value: str) -> Q:
    return containing("code", "name")(value) | with_words(value)


def station_or_text(value: str, *fields: str, path: str = "") -> Q:
    """A station number in any spelling; else its words, or text in the given fields."""
    words = with_words(value, path) | containing(*fields)(value)
    try:
        number, code, _ = parse_station_number(value)
    except BadValue:
        return words
    found = Q(**{f"{path}number": number}) & (Q(**{f"{path}office__code": code}) if code else Q())
    return found if "B" in value.upper() else found | words


STATUSES = ["working", "ordered", "disconnected", "cancelled"]
_IN_USE = Exists(models.Circuit.objects.filter(line=OuterRef("pk")))

FILTERS = {
    "networks": filter_set(models.Network, q=text("name"), edition=one_of("edition", Edition)),
    "exchanges": filter_set(
        models.Exchange, q=text("name", "trouble_phone"), collect=yes_no(Q(collect=True), "Collect")
    ),
    "offices": filter_set(
        models.Office,
        q=by(office_words, "Search"),
        network=named("network", "networks"),
        exchange=named("exchange", "exchanges"),
        own=own_field(),
    ),
    "units": filter_set(
        models.Unit,
        office=office(),
        type=one_of("type", UnitType),
        sirens=yes_no(Q(siren_lines__gt=0), "Sirens"),
    ),
    "lines": filter_set(
        models.LineCircuit,
        office=office("unit__office", "concentrator__office"),
        kind=one_of("kind", ["BL", "BS", "box"]),
        in_use=yes_no(_IN_USE, "In use"),
        defective=yes_no(Q(defective=True), "Defective"),
    ),
    "links": filter_set(
        models.Link,
        office=office("source", "target"),
        network=named("source__network", "networks"),
        facility=one_of("facility", Facility),
        standby=yes_no(Q(standby=True), "Standby"),
    ),
    "cables": filter_set(models.Cable, q=text("name", "remarks"), office=office()),
    "terminals": filter_set(
        models.Terminal, q=text("name", "address"), office=office(), cable=named("cable", "")
    ),
    "pairs": filter_set(
        models.Pair,
        office=office("cable__office"),
        cable=named("cable", ""),
        in_use=yes_no(Q(station__isnull=False) | ON_THE_BACKBONE, "In use"),
        defective=yes_no(Q(defective=True), "Defective"),
    ),
    "stations": filter_set(
        models.Station,
        q=by(station_or_text, "Search"),
        office=office(),
        network=named("office__network", "networks"),
        kind=one_of("kind", WARNING_KINDS),
        status=one_of("status", STATUSES),
        own=own_field(),
    ),
    "history": filter_set(
        Change,
        q=text("label", "note"),
        user=by(lambda value: Q(user__istartswith=value), "User"),
        model=by(lambda value: Q(model=value.lower()), "Kind"),
        record=by_link(lambda v: Q(record=int(v) if v.isdecimal() else 0), "Record id"),
        station=by_link(lambda v: Q(station=int(v) if v.isdecimal() else 0), "Station id"),
    ),
}
