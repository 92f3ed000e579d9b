"""How long work tells a terminal, or a job's page, how far it has come."""

from collections.abc import Callable

# What is being done, how much of it is done, and of how much. It may raise to stop the work.
Progress = Callable[[str, int, int], None]


def silent(doing: str, done: int, total: int) -> None:
    """For callers who are not watching."""
