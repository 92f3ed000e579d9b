"""Following history from a cursor, which is the id of the last entry that has been passed."""

from typing import NamedTuple

from django.db import connection
from django.db.models import QuerySet

from records.store.models import Change


class Followed(NamedTuple):
    changes: list[Change]
    cursor: int
    more: bool


def follow(changes: QuerySet[Change], after: int, most: int) -> Followed:
    """Oldest first, and only as far as no earlier entry can still appear."""
    end = settled()
    found = list(changes.filter(pk__gt=after, pk__lte=end).order_by("pk")[: most + 1])
    if len(found) > most:
        return Followed(found[:most], found[most - 1].pk, True)
    return Followed(found, max(after, end), False)


def settled() -> int:
    """The cursor as of now.

    The end is read before the writers are: whoever held a lower id then is seen, or has ended.
    """
    end = Change.objects.values_list("pk", flat=True).first() or 0
    return end if (unsettled := _first_unsettled()) is None else min(end, unsettled - 1)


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
