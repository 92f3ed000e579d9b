"""Telling a failure of the database or the disk from a fault in the request or in carw."""

import sqlite3

from django.db import DatabaseError, InterfaceError, OperationalError

from carw.files import DISK_FAILURES

_LOCK_NOT_AVAILABLE = "55P03"
# PostgreSQL's classes: connection, rolled back, resources, operator, system, corruption.
_FAILED_STATES = ("08", "40", "53", "57", "58", "XX", "25006", _LOCK_NOT_AVAILABLE)
_DISK_STATES = ("53100", "58030")  # full, and an error of input or output
# Lost connection, deadlock or shutdown; a statement that was never answered has no state.
_PASSING_STATES = ("08", "40", "57P")


class Superseded(OperationalError):
    def __str__(self) -> str:
        return (
            "A newer carw has upgraded the records since this one started, so nothing was saved. "
            "Upgrade this one, and start it again."
        )


def _state(error: BaseException) -> str:
    return getattr(error.__cause__, "sqlstate", None) or ""


def _sqlite_code(error: BaseException) -> int | None:
    code = getattr(error.__cause__, "sqlite_errorcode", None)
    return None if code is None else code & 0xFF


def is_busy(error: BaseException) -> bool:
    """A lock was not to be had in time."""
    return _sqlite_code(error) == sqlite3.SQLITE_BUSY or _state(error) == _LOCK_NOT_AVAILABLE


def is_disk_failure(error: BaseException) -> bool:
    if isinstance(error, OSError):
        return error.errno in DISK_FAILURES
    if _sqlite_code(error) in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
        return True
    return _state(error) in _DISK_STATES


def is_outage(error: BaseException | None) -> bool:
    if isinstance(error, OSError):
        return is_disk_failure(error)
    if not isinstance(error, DatabaseError | InterfaceError):
        return False
    if (code := _sqlite_code(error)) is not None:
        return code not in (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CONSTRAINT, sqlite3.SQLITE_TOOBIG)
    if state := _state(error):
        return state.startswith(_FAILED_STATES)
    return isinstance(error, OperationalError | InterfaceError)


def is_passing(error: BaseException) -> bool:
    """Whether the same work may well succeed a little later."""
    if not is_outage(error) or isinstance(error, OSError):
        return False
    if is_busy(error) or _state(error).startswith(_PASSING_STATES):
        return True
    return _sqlite_code(error) is None and not _state(error)


def outage_line(error: BaseException) -> str:
    if isinstance(error, Superseded):
        return str(error)
    if isinstance(error, OSError):
        return f"The disk failed: {error.strerror}."
    reason = str(error).strip().partition("\n")[0].rstrip(".")
    return f"The database failed: {reason}."
