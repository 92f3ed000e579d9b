"""Locks, always taken in one order: the whole plant, then numbering areas, then offices.

SQLite has one writer at a time from the start of each transaction, so there is nothing more to
take. On PostgreSQL these are advisory locks, which end with the transaction.
"""

import zlib
from collections.abc import Iterable

from django.db import Error, connection

from carw.schema import OUR_MIGRATIONS, refuse_if_upgraded

PLANT, AREA, OFFICE, OTHER = range(4)


def _take(space: int, keys: Iterable[int]) -> None:
    assert connection.in_atomic_block, "a lock outside a transaction would guard nothing"
    ordered = sorted(set(keys))
    if connection.vendor == "postgresql" and ordered:
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT pg_advisory_xact_lock(%s::int, key) FROM unnest(%s::int[]) AS key",
                [space, ordered],
            )


def _key(text: str) -> int:
    return zlib.crc32(text.encode()) >> 1


def share_plant() -> None:
    """Keep equipment and layout as they are, beside others who do the same."""
    _begin("pg_advisory_xact_lock_shared")


def lock_plant() -> None:
    _begin("pg_advisory_xact_lock")


def _begin(function: str) -> None:
    """A writer also holds a lock that names the last id given in history: see `feed`."""
    assert connection.in_atomic_block, "a lock outside a transaction would guard nothing"
    if connection.vendor != "postgresql":
        refuse_if_upgraded()
        return
    last = "pg_sequence_last_value(pg_get_serial_sequence('records_change', 'id'))"
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT ({OUR_MIGRATIONS}), {function}({PLANT}, 0),"
            f" pg_advisory_xact_lock_shared(coalesce({last}, 0))"
        )
        refuse_if_upgraded(cursor.fetchone()[0])


def lock_areas(areas: Iterable[str]) -> None:
    _take(AREA, map(_key, areas))


def lock_offices(offices: Iterable[int]) -> None:
    # Folded onto a fixed number of locks, since PostgreSQL's lock table is of a fixed size.
    _take(OFFICE, (office % 1024 for office in offices))


def lock_boxes() -> None:
    """Box numbers and switchboards are shared between offices. This comes after the offices."""
    lock_name("call boxes")


def lock_proof() -> None:
    """Changes are tried one at a time, so that each is tried on all that came before it.

    This comes after the offices and the boxes, and is held only for the end of a transaction.
    """
    lock_name("proof")


def lock_notices() -> None:
    """This is the last of all, so that no cause is told twice."""
    lock_name("notices")


def lock_name(name: str) -> None:
    _take(OTHER, [_key(name)])


def wait_at_most(seconds: float | None) -> None:
    """For any lock, on this thread's connection from now on; with None, as long as it takes."""
    if seconds is None and connection.connection is None:
        return
    if connection.vendor == "postgresql":
        statement = f"SET lock_timeout = {int(seconds * 1000) if seconds else 'DEFAULT'}"
    else:
        seconds = seconds or connection.settings_dict["OPTIONS"]["timeout"]
        statement = f"PRAGMA busy_timeout = {int(seconds * 1000)}"
    try:
        with connection.cursor() as cursor:
            cursor.execute(statement)
    except Error:
        connection.close()  # a new one will wait as usual
