"""The change log."""

import time
from collections.abc import Callable, Collection
from datetime import datetime
from typing import Any, NamedTuple, TypeVar

from django.db.models import Min, Q, QuerySet

from carw import access
from carw.tables.problems import Missing
from records.store import clock
from records.store.compiled import Compiled, Slot
from records.store.models import ABOUT_ACCOUNTS, Change, ChangeSet, Record

T = TypeVar("T")
REMEMBERED_SECONDS = 300
MOST_REMEMBERED = 20
RECENT = 30
TAIL = 50
MOST_READ = 500


class _Kept(NamedTuple):
    tail: set[tuple[int, datetime]]  # the end of the log when the answer was worked out
    since: float
    answer: Any


_remembered: dict[str, _Kept] = {}


def changes_for(roles: Collection[str]) -> QuerySet[Change]:
    if access.may(roles, "users", "GET"):
        return Change.objects.all()
    return Change.objects.exclude(model__in=ABOUT_ACCOUNTS)


def changesets_for(roles: Collection[str]) -> QuerySet[ChangeSet]:
    if access.may(roles, "users", "GET"):
        return ChangeSet.objects.all()
    return ChangeSet.objects.exclude(fact="account")


def changeset_numbered(number: int) -> ChangeSet:
    if found := ChangeSet.objects.filter(pk=number).first():
        return found
    raise Missing(f"There is no change set {number}.")


def undos_since(first: int) -> dict[int, int]:
    """The change sets from `first` on that are undone, each with its undo.

    An undo that is itself undone no longer counts.
    """
    undone: dict[int, int] = {}
    undos = ChangeSet.objects.filter(undoes__gte=first).order_by("-pk")
    for undo, target in undos.values_list("pk", "undoes"):
        if target and undo not in undone:
            undone[target] = undo
    return undone


def origin_of(changeset: int) -> tuple[int, bool]:
    """The write with which a chain of undos began, and whether undoing this one takes that back."""
    takes_back = True
    while undone := ChangeSet.objects.values_list("undoes", flat=True).get(pk=changeset):
        changeset, takes_back = undone, not takes_back
    return changeset, takes_back


def ready_to_show(changesets: list[ChangeSet]) -> list[ChangeSet]:
    """Each learns whether it is undone, and the zone of its first entry's network."""
    if not changesets:
        return changesets
    undos = undos_since(min(each.pk for each in changesets))
    entries = Change.objects.filter(changeset__in=[each.pk for each in changesets]).order_by()
    firsts = entries.values("changeset").annotate(first=Min("pk")).values("first")
    zoned: Any = clock.with_zones(Change.objects.filter(pk__in=firsts))
    zones = dict(zoned.values_list("changeset", "time_zone"))
    shared = getattr(clock.shared_zone(), "key", "")  # for an entry that is in no network
    for each in changesets:
        each.undone_by, each.time_zone = undos.get(each.pk), zones.get(each.pk) or shared
    return changesets


def history_of(record: Record) -> QuerySet[Change]:
    """Its own changes; for a station, also those of its circuits, pairs, orders and troubles."""
    own = Q(model=record._meta.model_name, record=record.pk)
    return Change.objects.filter(
        Q(station=record.pk) if record._meta.model_name == "station" else own
    )


@Compiled
def _of_stations(stations: Slot) -> QuerySet[Change]:
    return Change.objects.filter(station__in=stations)[:RECENT]


def recent_history(record: Record) -> list[Change]:
    if record._meta.model_name == "station":
        return _of_stations([record.pk])
    return list(history_of(record)[:RECENT])


def recalled(key: str, harmless: Callable[[Change], bool] | None = None) -> Any:
    """A remembered answer, if no record has changed since but in `harmless` ways; else None.

    The log is read from a little before its old end, as on PostgreSQL a lower id may commit later.
    """
    kept = _remembered.get(key)
    if not kept or time.monotonic() - kept.since > REMEMBERED_SECONDS:
        return None
    recent = Change.objects.filter(pk__gte=min(kept.tail, default=(0,))[0])
    changes = {(change.pk, change.at): change for change in recent[:MOST_READ]}
    new = [change for mark, change in changes.items() if mark not in kept.tail]
    intact = kept.tail <= changes.keys() and len(changes) < MOST_READ  # a restore replaces it
    return kept.answer if intact and all(harmless and harmless(change) for change in new) else None


def remembered(
    key: str, work_out: Callable[[], T], harmless: Callable[[Change], bool] | None = None
) -> T:
    """An answer worked out from the records, and kept in this process while they stand."""
    answer: T | None = recalled(key, harmless)
    if answer is None:
        tail = set(Change.objects.values_list("pk", "at")[:TAIL])
        answer = work_out()
        _remembered.pop(key, None)  # so that it counts as the newest
        _remembered[key] = _Kept(tail, time.monotonic(), answer)
        for oldest in list(_remembered)[:-MOST_REMEMBERED]:
            _remembered.pop(oldest, None)
    return answer


def last_remembered(key: str) -> Any:
    """The last answer that was worked out, whatever has changed since; or None."""
    kept = _remembered.get(key)
    return kept.answer if kept else None


def is_paperwork(change: Change) -> bool:
    """Whether a change leaves the working plant as it was."""
    after: dict[str, object] = change.after
    if change.model == "station":
        return after.get("status") == "ordered" or after.keys() == {"last_tested"}
    if change.model == "circuit":
        return after.get("state") == "reserved"
    if change.model == "pair":  # but for its station, all that is said of a pair is a mark
        return not {"defective", "cleared_for", "link"} & {*change.before, *after}
    if change.model == "trouble":
        return not {"stands", "fault", "explained"} & after.keys()
    paper = ("order", "delayreport", "workstep", "routinetest", "observation", "logentry")
    return change.model in paper


def forget() -> None:
    _remembered.clear()
