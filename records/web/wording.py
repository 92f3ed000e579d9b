"""Pages say things in the plant's words, where commands and files have names of their own."""

import re
from functools import cache

from django.apps import apps
from django.conf import settings
from django.utils.module_loading import import_string

from carw.practice.wording import count
from carw.tables.columns import Column
from records.store.models import Counts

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


def tallied(counts: Counts) -> str:
    """Such as: 2 offices added, 1 unit changed."""
    nouns = _nouns()
    parts = [
        f"{count(number, *nouns[model])} {action}"
        for model in nouns
        for action, number in sorted(counts.get(model, {}).items())
    ]
    return ", ".join(parts) or "no one record changed"


@cache
def _nouns() -> dict[str, tuple[str, str]]:
    """By model, in the order in which the tables are declared."""
    metas = (model._meta for model in apps.get_models())
    return {str(m.model_name): (str(m.verbose_name), str(m.verbose_name_plural)) for m in metas}
