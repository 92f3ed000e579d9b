"""How the plant's lists are narrowed."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from django.apps import apps
from django.db.models import Exists, OuterRef, Q

from carw.practice.backbone import Facility
from carw.practice.equipment import WARNING_KINDS, UnitType
from carw.practice.errors import BadValue
from carw.practice.numbers import parse_office_code, parse_station_number
from carw.practice.signals import Edition
from carw.practice.spelling import spellings
from records import models
from records.models.outside import ON_THE_BACKBONE
from records.store.models import RESTORE, Change, ChangeSet, Record
from records.store.own import with_field
from records.web.filters import (
    by,
    by_choice,
    by_link,
    called,
    containing,
    either,
    filter_set,
    named,
    one_of,
    text,
    with_each_word,
    words_in,
    yes_no,
)


def with_words(value: str, *fields: str, path: str = "") -> Q:
    """Records that hold each of the words, among their stored words or in the given fields."""

    def holding(word: str) -> Q:
        stored = either((f"{path}words__holds", spelling) for spelling in spellings(word))
        return stored | containing(*fields)(word)

    return Q(*map(holding, words_in(value)))


def named_by_words(value: str) -> Q:
    """As with_words, but for their access: a porter who has the key is not the customer."""

    def holding(word: str) -> Q:
        return either(("words__holds_in_naming", spelling) for spelling in spellings(word))

    return Q(*map(holding, words_in(value)))


def without_terminal(value: str) -> str:
    """`terminal T1` is `T1`."""
    return re.sub(r"(?i)^terminal ", "", " ".join(value.split()))


def terminals_called(value: str) -> list[int]:
    """Read beforehand, so that a search which names no terminal has no join to make."""
    found = models.Terminal.objects.filter(name__plain_contains=without_terminal(value))
    return list(found.order_by().values_list("pk", flat=True))


def stations_at(terminals: Sequence[int], path: str = "") -> Q:
    if not terminals:
        return Q()
    circuits = models.Circuit.objects.filter(terminal__in=terminals)
    return Q(**{f"{path}pk__in": circuits.values("station")})


def orders_at(terminals: Sequence[int]) -> Q:
    return Q(terminal__in=terminals) if terminals else Q()


def office(*paths: str) -> Any:
    def condition(value: str) -> Q:
        with suppress(BadValue):
            value = parse_office_code(value)
        named = offices_coded(value)
        return either((f"{path}__in", named) for path in paths or ["office"])

    return by(condition, "Office", refers="offices")


def offices_coded(code: str) -> list[int]:
    """Read beforehand, so that the database knows how few they are and uses its indexes."""
    offices = called(models.Office, code, "code")
    return list(offices.order_by().values_list("pk", flat=True))


def own_field() -> Any:
    return by(with_field, "Own field (name=value)")


def office_words(value: str) -> Q:
    return with_words(value, "code", "name", "remarks")


def number_or(words: Q, value: str, path: str = "") -> Q:
    """A station number in any spelling. Unless the value can be nothing else, `words` too."""
    try:
        number, code, _ = parse_station_number(value)
    except BadValue:
        return words
    found = Q(**{f"{path}number": number})
    if code:
        found &= Q(**{f"{path}office__in": offices_coded(code)})
    return found if "B" in value.upper() else found | words


def station_words(value: str, *fields: str, path: str = "") -> Q:
    """Its words or its terminal. `path` leads to the station from a record with these `fields`."""
    return with_words(value, *fields, path=path) | stations_at(terminals_called(value), path)


def station_or_text(value: str, *fields: str, path: str = "") -> Q:
    return number_or(station_words(value, *fields, path=path), value, path)


def _with_an_entry(condition: Q) -> Q:
    return Q(pk__in=Change.objects.filter(condition).values("changeset"))


def _kinds_in_history() -> list[tuple[str, str]]:
    """Every kind of record, whichever room has it, and the entries that are about no record."""
    kinds = {name: name for name in ("impact", "user", RESTORE)} | {"logentry": "log entry"}
    for model in apps.get_models():
        if issubclass(model, Record) and model.logged:
            kinds[str(model._meta.model_name)] = str(model._meta.verbose_name)
    return sorted(kinds.items())


STATUSES = ["working", "ordered", "disconnected", "cancelled"]
_IN_USE = Exists(models.Circuit.objects.filter(line=OuterRef("pk")))

FILTERS = {
    "networks": filter_set(
        models.Network, q=text("name", "remarks"), edition=one_of("edition", Edition)
    ),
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
        q=text("remarks"),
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
        q=text("remarks"),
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
        user=by(lambda value: Q(user__plain_startswith=value), "User"),
        model=by_choice(lambda value: Q(model=value), "Kind", _kinds_in_history),
        record=by_link(lambda v: Q(record=int(v) if v.isdecimal() else 0), "Record id"),
        station=by_link(lambda v: Q(station=int(v) if v.isdecimal() else 0), "Station id"),
        changeset=by_link(lambda v: Q(changeset=int(v) if v.isdecimal() else 0), "Change set"),
    ),
    "entries": filter_set(
        Change,
        q=text("label"),
        model=by_choice(lambda value: Q(model=value), "Kind", _kinds_in_history),
    ),
    "changesets": filter_set(
        ChangeSet,
        q=by(lambda text: _with_an_entry(with_each_word("label", "note")(text)), "Search"),
        user=by(lambda value: Q(user__plain_startswith=value), "User"),
        model=by_choice(lambda value: Q(counts__has_key=value), "Kind", _kinds_in_history),
        through=one_of("through", {name: name for name in ("page", "API", "command", "script")}),
    ),
}
