"""History: a list to look through, and a feed to follow."""

import time
from collections.abc import Collection
from datetime import datetime
from typing import TypedDict

from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.request import Request

from carw.middleware import roles_of
from records.queries.filters import FILTERS
from records.store import feed
from records.store.history import changes_for, changesets_for, ready_to_show
from records.store.models import FACTS, Change, ChangeSet, Counts, KeptImpact
from records.web.routes import Routes
from records.web.shapes import as_shaped

routes = Routes()


class ChangeJson(TypedDict):
    """One change to one record. `before` and `after` hold the fields that differ."""

    id: int
    changeset: int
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


class ChangeSetJson(TypedDict):
    """One write. Its entries are at history/?changeset=ID."""

    id: int
    at: datetime
    user: str
    through: str  # page, API, command or script; blank before format 3
    note: str
    counts: Counts
    impact: KeptImpact | None
    undoes: int | None
    undone_by: int | None
    never_undone: str  # why, where it is a fact; else blank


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


def changeset_json(changeset: ChangeSet) -> ChangeSetJson:
    return {
        "id": changeset.pk,
        "at": changeset.at,
        "user": changeset.user,
        "through": changeset.through,
        "note": changeset.note,
        "counts": changeset.counts,
        "impact": changeset.impact,
        "undoes": changeset.undoes_id,
        "undone_by": changeset.undone_by,
        "never_undone": FACTS.get(changeset.fact, ""),
    }


def _changesets(ids: Collection[int]) -> list[ChangeSet]:
    return ready_to_show(list(ChangeSet.objects.filter(pk__in=ids)))


routes.listing(
    "history/",
    "history",
    Change.objects.all,
    FILTERS["history"],
    change_json,
    seen_by=lambda user: changes_for(roles_of(user)),
)
routes.listing(
    "changesets/",
    "changesets",
    ChangeSet.objects.all,
    FILTERS["changesets"],
    changeset_json,
    seen_by=lambda user: changesets_for(roles_of(user)),
    fetch=_changesets,
)


@routes.add("get", "changesets/<id:pk>/", "changesets-detail")
def changeset(request: Request, pk: int) -> ChangeSetJson:
    """One change set."""
    found = get_object_or_404(changesets_for(roles_of(request.user)), pk=pk)
    return changeset_json(ready_to_show([found])[0])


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
    deadline, seen = time.monotonic() + wait, changes_for(roles_of(request.user))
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
