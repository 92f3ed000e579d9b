"""Filters that are built into every template: how values and records are shown."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, tzinfo
from functools import lru_cache
from typing import Any

from django import template
from django.db.models import Model
from django.utils.html import conditional_escape, format_html, format_html_join

from carw import access
from carw.middleware import roles_of
from carw.practice import wording
from carw.tables.writing import cell_text
from records.store import clock
from records.store.models import Change, ChangeSet
from records.store.trial import only_silenced
from records.web import manual
from records.web.wording import field_labels, for_pages, in_words, tallied

register = template.Library()
register.filter("count", wording.count)
register.filter("listing", wording.listing)
register.filter("for_pages", for_pages)
register.filter("in_words", in_words)
register.filter(tallied)

_TERM_IN_BRACKETS = re.compile(r"(.+) \((.+)\)")


@register.filter
def may(user: Any, route: str) -> bool:
    """Whether they may post to it."""
    return bool(user.is_authenticated) and access.may(roles_of(user), route.rpartition(":")[2])


@register.filter
def may_see(user: Any, route: str) -> bool:
    return bool(user.is_authenticated) and access.may(roles_of(user), route, "GET")


@register.filter
def shown(value: Any) -> str:
    """Any value as a page shows it; a record, as a link to its page.

    A time is given by the server's clock. One that belongs to a record goes through `dated`.
    """
    if isinstance(value, Model) and hasattr(value, "get_absolute_url"):
        return format_html('<a href="{}">{}</a>', value.get_absolute_url(), value)
    if isinstance(value, datetime):
        return dated(value, None)
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    if isinstance(value, float):
        return f"{value:.10g}"
    return value if isinstance(value, str) else cell_text(value)


@register.filter
def dated(at: datetime, record: Any) -> str:
    """A time in the zone of the record's network; or in a zone that is given in its place."""
    zone = record if isinstance(record, tzinfo) else clock.zone_of(record)
    return format_html("<time>{}</time>", wording.moment(at.astimezone(zone)))


register.filter(clock.zone_in_history)


@register.filter
def named(value: Any) -> str:
    """As `shown`, and a station with its customer."""
    if getattr(value, "section", "") != "stations":
        return shown(value)
    who = value.customer or value.address
    return format_html('{} <span class="who">{}</span>', shown(value), who)


@register.filter
def each(things: Iterable[Mapping[str, object]], key: str) -> list[object]:
    return [thing[key] for thing in things]


register.filter(only_silenced)


@register.filter
def how_many(things: int | Sequence[object], noun: str) -> str:
    return wording.count(things if isinstance(things, int) else len(things), noun)


@register.filter
def either(words: Iterable[str]) -> str:
    return wording.listing(words, last="or")


@register.filter
def changeset_link(pk: int | None) -> str:
    return shown(ChangeSet(pk=pk)) if pk else ""


@register.filter
def links(records: Iterable[Any]) -> str:
    return format_html_join(", ", "{}", ((shown(record),) for record in records))


@register.filter
def few_links(records: Sequence[Any], most: int = 3) -> str:
    if len(records) <= most + 1:
        return links(records)
    return format_html("{} and {} more", links(records[:most]), f"{len(records) - most:,}")


@register.filter
@lru_cache(maxsize=256)
def state(value: str) -> str:
    look = re.sub(r"\W+", "-", value.partition(":")[0].lower())
    return format_html('<span class="state {}">{}</span>', look, value)


@register.filter
def told(change: Change, zone: tzinfo | None = None) -> str:
    text = change.told(field_labels(), zone or clock.zone_of(change))
    if change.model == "delayreport" and (cause := change.after.get("cause")):
        return text.replace(f"cause: {cause}", f"cause: {in_words(cause)}")
    return text


@register.filter
def label_of(field: str) -> str:
    return field_labels().get(field) or in_words(field)


@register.simple_tag
@lru_cache(maxsize=1024, typed=True)
def term(word: str) -> str:
    """A term of the glossary explains itself, and leads there."""
    if meaning := manual.glossary().get(word):
        address = manual.address_of(f"glossary#{manual.anchor_for(word)}")
        return format_html('<a class="term" href="{}" title="{}">{}</a>', address, meaning, word)
    if (match := _TERM_IN_BRACKETS.fullmatch(word)) and match[2] in manual.glossary():
        return format_html("{} ({})", match[1], term(match[2]))
    return conditional_escape(word)
