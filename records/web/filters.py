"""How lists are narrowed, on pages and in the API alike."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import django_filters as filters
from django import forms
from django.db import connection
from django.db.models import Model, Q, QuerySet
from django.db.models.functions import Collate, Upper
from django.db.models.lookups import Contains

from records.web.fields import picker
from records.web.wording import in_words

Records = QuerySet[Any]


def by(
    condition: Callable[[Any], Any], label: str, options: Iterable[str] = (), refers: str = ""
) -> Any:
    """A filter that is one condition on the value given. `options` may map values to words."""

    def narrow(records: Records, _: str, value: Any) -> Records:
        return records.filter(condition(value))

    if options:
        words = options if isinstance(options, Mapping) else {}
        choices = [(str(value), words.get(value, in_words(value))) for value in options]
        return filters.ChoiceFilter(method=narrow, label=label, choices=choices, empty_label="any")
    return filters.CharFilter(method=narrow, label=label, widget=picker(refers), max_length=200)


def by_link(condition: Callable[[Any], Any], label: str) -> Any:
    """A filter that only a link sets, as nobody would type an id."""
    found = by(condition, label)
    found.extra["widget"] = forms.HiddenInput()
    return found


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
