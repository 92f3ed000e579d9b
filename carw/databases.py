"""How carw connects to SQLite and to PostgreSQL."""

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from carw.environment import BadSetting

_OLDEST_SQLITE = (3, 35)  # the first with INSERT … RETURNING
_OTHER_WAYS = "Use a Python with a newer SQLite, or name a PostgreSQL database in DATABASE_URL."


def with_options(stated: dict[str, Any] | None, file: Path) -> dict[str, Any]:
    """Django's settings for the stated database; with none stated, for SQLite in `file`."""
    database = stated or {"ENGINE": "django.db.backends.sqlite3", "NAME": file}
    if database["ENGINE"].endswith("sqlite3"):
        _check_sqlite()
        # Writers queue for the one write lock from the start of a transaction; readers never wait.
        options = {
            "transaction_mode": "IMMEDIATE",
            "timeout": 900,
            "cached_statements": 1000,  # preparing a join takes longer than running it
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA cache_size=-32000",
        }
    else:
        # Planning one office's query takes longer than running it, so repeated ones are prepared.
        usual = {"connect_timeout": 10, "server_side_binding": True, "prepare_threshold": 2}
        options = usual | database.get("OPTIONS", {})
    return database | {"OPTIONS": options, "CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}


def _check_sqlite() -> None:
    found = f"this Python has {sqlite3.sqlite_version}"
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        oldest = ".".join(map(str, _OLDEST_SQLITE))
        raise BadSetting(f"carw needs SQLite {oldest} or newer, and {found}. {_OTHER_WAYS}")
    # Before 3.38, SQLite had JSON only where its builder asked for it.
    with closing(sqlite3.connect(":memory:")) as trial:
        try:
            trial.execute("SELECT json('1')")
        except sqlite3.OperationalError:
            raise BadSetting(
                f"carw needs SQLite's JSON functions, and {found} without them. {_OTHER_WAYS}"
            ) from None


def turn_off_jit(connection: Any, **_: object) -> None:
    """For each new connection. Compiling one of our queries never pays.

    It is a statement, since PgBouncer refuses a connection that asks for it at start-up.
    """
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SET jit = off")
