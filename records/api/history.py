"""History: a list to look through, and a feed to follow."""

import time
from datetime import datetime
from typing import TypedDict

from rest_framework import serializers
from rest_framework.request import Request

from records.queries.filters import FILTERS
from records.store import feed
from records.store.models import Change
from records.views.system import changes_for
from records.web.routes import Routes
from records.web.shapes import as_shaped

routes = Routes()


class ChangeJson(TypedDict):
    """One change to one record. `before` and `after` hold the fields that differ."""

    id: int
    at: datetime
    user: str
    action: str
    model: str
    record: int
    label: str
    station: int | None
    note: str
    before: dict[str, object]
    after: dict[str, object]


class Feed(TypedDict):
    """Ask next with `cursor` as `after`: at once if there is `more`.

    With `restored`, a backup has taken the records' place: read them afresh.
    """

    results: list[ChangeJson]
    cursor: int
    more: bool
    restored: bool


def change_json(change: Change) -> ChangeJson:
    return as_shaped(ChangeJson, change)


routes.listing(
    "history/", "history", Change.objects.all, FILTERS["history"], change_json, seen_by=changes_for
)


def _number(least: int, most: int, default: int, about: str) -> serializers.IntegerField:
    return serializers.IntegerField(
        min_value=least, max_value=most, default=default, help_text=about
    )


@routes.add(
    "get",
    "history/follow/",
    "history-follow",
    query={
        "after": _number(0, 10**15, 0, "The cursor of the last answer; 0 for the beginning."),
        "limit": _number(1, 1000, 100, "Entries in one answer."),
        "wait": _number(0, 20, 0, "Seconds to wait for one, if there is none."),
    },
)
def follow(request: Request, after: int, limit: int, wait: int) -> Feed:
    """Every change since a cursor, oldest first, each once, however many are writing."""
    deadline, seen = time.monotonic() + wait, changes_for(request.user)
    found = feed.follow(seen, after, limit)
    while not (found.changes or found.restored) and time.monotonic() < deadline:
        time.sleep(0.2)
        found = feed.follow(seen, after, limit)
    return {
        "results": [*map(change_json, found.changes)],
        "cursor": found.cursor,
        "more": found.more,
        "restored": found.restored,
    }
