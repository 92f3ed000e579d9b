"""How long work tells a terminal, or a job's page, how far it has come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# What is being done, how much of it is done, and of how much. It may raise to stop the work.
Progress = Callable[[str, int, int], None]


def silent(doing: str, done: int, total: int) -> None:
    """For callers who are not watching."""


_checking: ContextVar[Callable[[], None] | None] = ContextVar("checking", default=None)


@contextmanager
def stoppable(check: Callable[[], None]) -> Iterator[None]:
    """Work in here that has no progress to tell calls `check` now and then. It raises to stop."""
    token = _checking.set(check)
    try:
        yield
    finally:
        _checking.reset(token)


def checkpoint() -> None:
    if check := _checking.get():
        check()
