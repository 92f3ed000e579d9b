"""Following history from a cursor, which is the id of the last entry that has been passed."""

from typing import NamedTuple

from django.db import connection
from django.db.models import QuerySet

from records.store.models import RESTORE, Change


class Followed(NamedTuple):
    changes: list[Change]
    cursor: int
    more: bool
    restored: bool  # what the follower has been told no longer holds


def follow(changes: QuerySet[Change], after: int, most: int) -> Followed:
    """Oldest first, and only as far as no earlier entry can still appear."""
    end = settled()
    found = list(changes.filter(pk__gt=after, pk__lte=end).order_by("pk")[: most + 1])
    more, found = len(found) > most, found[:most]
    # Only a restore takes an entry away, and its id is never given again.
    is_lost = after > 0 and not Change.objects.filter(pk=after).exists()
    restored = is_lost or any(change.model == RESTORE for change in found)
    if more:
        return Followed(found, found[-1].pk, True, restored)
    return Followed(found, end if is_lost else max(after, end), False, restored)


def settled() -> int:
    """The cursor as of now.

    The end is read before the writers are: whoever held a lower id then is seen, or has ended.
    """
    ids = Change.objects.values_list("pk", flat=True)
    end, unsettled = ids.first() or 0, _first_unsettled()
    if unsettled is None or unsettled > end:
        return end
    return ids.filter(pk__lt=unsettled).first() or 0


def _first_unsettled() -> int | None:
    """The lowest id in history that a transaction which is still open may yet commit.

    On PostgreSQL a lower id can commit after a higher. So each writer, before it takes any id,
    takes a shared lock whose number is the last id given (`locks._begin`).
    """
    if connection.vendor != "postgresql":
        return None
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT min(classid::bigint << 32 | objid::bigint) + 1 FROM pg_locks"
            " WHERE locktype = 'advisory' AND objsubid = 1 AND mode = 'ShareLock'"
            " AND pid <> pg_backend_pid()"
            " AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"
        )
        lowest: int | None = cursor.fetchone()[0]
    return lowest
