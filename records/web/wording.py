"""Pages say things in the plant's words, where commands and files have names of their own."""

import re
from collections import Counter
from functools import cache

from django.apps import apps
from django.conf import settings
from django.utils.module_loading import import_string

from carw.practice.wording import count, listing
from carw.tables.columns import Column
from records.store.models import ACTIONS, Counts

# A message gives in brackets what only a terminal needs: an option, a command or a column's name.
_FOR_TERMINALS = re.compile(r" \((?:--[a-z][^()]*|carw [a-z][^()]*|[a-z]+_[a-z_]+)\)")
_REMARK = re.compile(r" \([^()]*\)$")


def for_pages(message: object) -> str:
    return _FOR_TERMINALS.sub("", str(message))


def in_words(code: object) -> str:
    return str(code).replace("_", " ")


def in_a_sentence(column: Column) -> str:
    """`Ringing supply (mA)` is `ringing supply`; `BL lines` keeps its capitals."""
    title = _REMARK.sub("", column.title)
    return title if title[:2].isupper() else title[0].lower() + title[1:]


@cache
def field_labels() -> dict[str, str]:
    """What pages call the stored fields whose own names are cryptic."""
    return {
        column.name: in_a_sentence(column)
        for kind in import_string(settings.CARW_KINDS)
        for column in kind.layout.columns
        if column.label and "_" in column.name
    }


def tallied(counts: Counts, most: int = 20) -> str:
    """Such as: 2 offices and 1 link added; 1 unit changed. The most numerous come first."""
    nouns, parts = _nouns(), []
    for action in ACTIONS:
        numbers = Counter({model: counts[model].get(action, 0) for model in sorted(counts)})
        kinds = [(n, model) for model, n in numbers.most_common() if n and model in nouns]
        named = [count(number, *nouns[model]) for number, model in kinds[:most]]
        if others := sum(number for number, _ in kinds[most:]):
            named.append(count(others, "other record"))
        if named:
            parts.append(f"{listing(named, most + 1)} {action}")
    return "; ".join(parts) or "no one record changed"


@cache
def _nouns() -> dict[str, tuple[str, str]]:
    """By model: for one, and for several."""
    metas = (model._meta for model in apps.get_models())
    return {str(m.model_name): (str(m.verbose_name), str(m.verbose_name_plural)) for m in metas}
