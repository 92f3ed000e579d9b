"""How carw connects to SQLite and to PostgreSQL."""

from pathlib import Path
from typing import Any


def with_options(stated: dict[str, Any] | None, file: Path) -> dict[str, Any]:
    """Django's settings for the stated database; with none stated, for SQLite in `file`."""
    database = stated or {"ENGINE": "django.db.backends.sqlite3", "NAME": file}
    if database["ENGINE"].endswith("sqlite3"):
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
        no_jit = {"options": "-c jit=off"}  # compiling one of our queries never pays
        options = usual | no_jit | database.get("OPTIONS", {})
    return database | {"OPTIONS": options, "CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
