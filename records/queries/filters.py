"""How lists are narrowed, on pages and in the API alike."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import django_filters as filters
from django import forms
from django.db import connection
from django.db.models import Exists, Model, OuterRef, Q, QuerySet
from django.db.models.functions import Collate, Upper
from django.db.models.lookups import Contains

from carw.practice.backbone import Facility
from carw.practice.equipment import WARNING_KINDS, UnitType
from carw.practice.errors import BadValue
from carw.practice.numbers import parse_office_code, parse_station_number
from carw.practice.signals import Edition
from carw.practice.wording import folded
from records import models
from records.models.base import choices

Records = QuerySet[Any]
MOST_WORDS = 10


def by(
    condition: Callable[[Any], Any], label: str, options: Iterable[str] = (), refers: str = ""
) -> Any:
    """A filter that is one condition on the value given."""

    def narrow(records: Records, _: str, value: Any) -> Records:
        return records.filter(condition(value))

    if options:
        return filters.ChoiceFilter(
            method=narrow, label=label, choices=choices(options), empty_label="any"
        )
    widget = forms.TextInput({"data-names": refers, "autocomplete": "off"} if refers else {})
    return filters.CharFilter(method=narrow, label=label, widget=widget, max_length=200)


def one_of(field: str, options: Iterable[str], label: str = "") -> Any:
    return by(lambda value: Q(**{field: value}), label or field.capitalize(), options)


def yes_no(condition: Any, label: str) -> Any:
    return by(lambda value: condition if value == "yes" else ~condition, label, ["yes", "no"])


def containing(*fields: str) -> Callable[[str], Q]:
    def condition(text: str) -> Q:
        tests: list[Any] = [(f"{field}__icontains", text) for field in fields]
        if connection.vendor == "postgresql" and text.isascii():  # twice as quick without a locale
            tests = [Contains(Upper(Collate(field, "C")), text.upper()) for field in fields]
        return Q(*tests, _connector=Q.OR)

    return condition


def with_words(value: str, path: str = "") -> Q:
    """Stations or orders whose customer, address and call number hold each of the words."""
    words = folded(value).replace(",", " ").split()[:MOST_WORDS] or [value]
    return Q(*((f"{path}words__contains", word) for word in words))


def text(*fields: str) -> Any:
    return by(containing(*fields), "Search")


def office(*paths: str) -> Any:
    def condition(value: str) -> Q:
        with suppress(BadValue):
            value = parse_office_code(value)
        named = models.Office.objects.filter(code=value)
        return Q(*((f"{path}__in", named) for path in paths or ["office"]), _connector=Q.OR)

    return by(condition, "Office", refers="offices")


def named(path: str, kind: str) -> Any:
    label = path.rpartition("__")[2].capitalize()
    return by(lambda value: Q(**{f"{path}__name__iexact": value}), label, refers=kind)


def station_or_text(value: str, *fields: str, path: str = "") -> Q:
    """A station number in any spelling; else its words, or text in the given fields."""
    words = with_words(value, path) | containing(*fields)(value)
    try:
        number, code, _ = parse_station_number(value)
    except BadValue:
        return words
    found = Q(**{f"{path}number": number}) & (Q(**{f"{path}office__code": code}) if code else Q())
    return found if "B" in value.upper() else found | words


def filter_set(model: type[Model], /, **declared: Any) -> Any:
    meta = type("Meta", (), {"model": model, "fields": []})
    return type(f"{model.__name__}Filters", (filters.FilterSet,), {"Meta": meta, **declared})


_STATUS = ["working", "ordered", "disconnected", "cancelled"]
_IN_USE = Exists(models.Circuit.objects.filter(line=OuterRef("pk")))

FILTERS = {
    "networks": filter_set(models.Network, q=text("name"), edition=one_of("edition", Edition)),
    "exchanges": filter_set(
        models.Exchange, q=text("name", "trouble_phone"), collect=yes_no(Q(collect=True), "Collect")
    ),
    "offices": filter_set(
        models.Office,
        q=text("code", "name"),
        network=named("network", "networks"),
        exchange=named("exchange", "exchanges"),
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
        in_use=yes_no(Q(station__isnull=False), "In use"),
        defective=yes_no(Q(defective=True), "Defective"),
    ),
    "headquarters": filter_set(
        models.Headquarters, q=text("name"), service=one_of("service", ["fire", "police"])
    ),
    "concentrators": filter_set(models.Concentrator, q=text("name"), office=office()),
    "trunk_groups": filter_set(
        models.TrunkGroup, concentrator=named("concentrator", "concentrators")
    ),
    "stations": filter_set(
        models.Station,
        q=by(station_or_text, "Search"),
        office=office(),
        network=named("office__network", "networks"),
        kind=one_of("kind", WARNING_KINDS),
        status=one_of("status", _STATUS),
    ),
    "boxes": filter_set(
        models.Station,
        q=by(lambda v: with_words(v) | Q(number=int(v) if v.isdecimal() else -1), "Search"),
        concentrator=named("concentrator", "concentrators"),
        status=one_of("status", _STATUS),
    ),
    "faults": filter_set(
        models.Fault,
        q=text("kind", "remarks"),
        office=office(),
        network=named("office__network", "networks"),
    ),
    "history": filter_set(
        models.Change,
        q=text("label", "note"),
        user=by(lambda value: Q(user__istartswith=value), "User"),
        model=by(lambda value: Q(model=value.lower()), "Kind"),
        record=by(lambda v: Q(record=int(v) if v.isdecimal() else 0), "Record id"),
        station=by(lambda v: Q(station=int(v) if v.isdecimal() else 0), "Station id"),
    ),
    "dryruns": filter_set(
        models.DryRun,
        network=named("network", "networks"),
        verdict=one_of("verdict", ["pass", "fail"]),
    ),
    "jobs": filter_set(
        models.Job,
        q=text("title"),
        state=one_of("state", ["queued", "running", "waiting", "done", "failed", "cancelled"]),
    ),
}
