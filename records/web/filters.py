"""How lists are narrowed, on pages and in the API alike."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import django_filters as filters
from django import forms
from django.apps import apps
from django.db.models import Exists, Model, Q, QuerySet

from carw.practice.spelling import plain
from records.web.fields import picker
from records.web.filter_form import FilterForm
from records.web.wording import in_words

Records = QuerySet[Any]
MOST_WORDS = 10


def either(conditions: Iterable[Any]) -> Q:
    return Q(*conditions, _connector=Q.OR)


def by(
    condition: Callable[[Any], Any], label: str, options: Iterable[str] = (), refers: str = ""
) -> Any:
    """A filter that is one condition on a value. Given several, a record may meet any of them.

    `options` may map values to words.
    """
    if options:
        words = options if isinstance(options, Mapping) else {}
        choices = [(str(value), words.get(value, in_words(value))) for value in options]
        return by_choice(condition, label, choices)
    narrow = _narrowing(condition)
    return filters.CharFilter(method=narrow, label=label, widget=picker(refers), max_length=200)


def by_choice(condition: Callable[[Any], Any], label: str, choices: Any) -> Any:
    """`choices` are pairs of value and words, or a function that gives them."""
    narrow = _narrowing(condition)
    return filters.ChoiceFilter(method=narrow, label=label, choices=choices, empty_label="any")


def _narrowing(condition: Callable[[Any], Any]) -> Callable[[Records, str, list[str]], Records]:
    return lambda records, _, values: records.filter(either(map(condition, values)))


def by_link(condition: Callable[[Any], Any], label: str) -> Any:
    """A filter that only a link sets, as nobody would type an id."""
    found = by(condition, label)
    found.extra["widget"] = forms.HiddenInput()
    return found


def one_of(field: str, options: Iterable[str], label: str = "") -> Any:
    return by(lambda value: Q(**{field: value}), label or field.capitalize(), options)


def yes_no(condition: Any, label: str) -> Any:
    return by(lambda value: condition if value == "yes" else ~condition, label, ["yes", "no"])


def words_in(text: str) -> list[str]:
    """Those that a search must find, each somewhere in a record."""
    words = [word for word in text.replace(",", " ").split() if plain(word).strip()]
    return words[:MOST_WORDS] or [text]


def containing(*fields: str) -> Callable[[str], Q]:
    """The text as it stands, in any one of the fields."""
    return lambda text: either((f"{field}__plain_contains", text) for field in fields)


def with_each_word(*fields: str) -> Callable[[str], Q]:
    return lambda text: Q(*map(containing(*fields), words_in(text)))


def text(*fields: str) -> Any:
    return by(with_each_word(*fields), "Search")


def called(model: Any, name: str, field: str = "name") -> Records:
    """`Munster` means Münster only where nothing is called Munster."""
    name = " ".join(name.split())
    exact = Q(**{f"{field}__iexact": name})
    alike = Q(~Exists(model.objects.filter(exact)), **{f"{field}__plain_exact": name})
    records: Records = model.objects.filter(exact | alike)
    return records


def named(path: str, kind: str) -> Any:
    """`path` ends in a key that is called after its model."""
    model = path.rpartition("__")[2]

    def condition(value: str) -> Q:
        return Q(**{f"{path}__in": called(apps.get_model("records", model), value)})

    return by(condition, model.capitalize(), refers=kind)


def filter_set(model: type[Model], /, *besides: str, **declared: Any) -> Any:
    """`besides` are the names in the address that are no filters, and that the page reads."""
    form = type("Form", (FilterForm,), {"besides": besides}) if besides else FilterForm
    meta = type("Meta", (), {"model": model, "fields": [], "form": form})
    return type(f"{model.__name__}Filters", (filters.FilterSet,), {"Meta": meta, **declared})
