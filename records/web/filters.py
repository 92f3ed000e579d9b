"""How lists are narrowed, on pages and in the API alike."""

from collections.abc import Callable, Iterable
from typing import Any

import django_filters as filters
from django import forms
from django.db import connection
from django.db.models import Model, Q, QuerySet
from django.db.models.functions import Collate, Upper
from django.db.models.lookups import Contains

from records.store.models import choices

Records = QuerySet[Any]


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


def text(*fields: str) -> Any:
    return by(containing(*fields), "Search")


def named(path: str, kind: str) -> Any:
    label = path.rpartition("__")[2].capitalize()
    return by(lambda value: Q(**{f"{path}__name__iexact": value}), label, refers=kind)


def filter_set(model: type[Model], /, **declared: Any) -> Any:
    meta = type("Meta", (), {"model": model, "fields": []})
    return type(f"{model.__name__}Filters", (filters.FilterSet,), {"Meta": meta, **declared})
