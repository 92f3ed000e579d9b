"""Simulated time, counted in whole milliseconds so that nothing drifts, and the log of events."""

from collections.abc import Callable, Container, Generator
from typing import Any, NamedTuple

import simpy

Process = Generator[simpy.Event, Any, None]


def ms(seconds: float) -> int:
    return round(seconds * 1000)


class Event(NamedTuple):
    """Something changed: from `at` on, `what` of `where` is `value`."""

    at: int
    where: str
    what: str
    value: Any


class Clock:
    """The SimPy environment and the log of events.

    Relays and single rings are logged only at `watched` offices. Elsewhere a code generator is
    followed for one cycle, as every further cycle is the same.
    """

    def __init__(self, watched: Container[str] = ()) -> None:
        self.env = simpy.Environment()
        self.watched = watched
        self.events: list[Event] = []

    @property
    def now(self) -> int:
        return int(self.env.now)

    def log(self, where: str, what: str, value: Any) -> None:
        self.events.append(Event(self.now, where, what, value))

    def after(self, delay: int, action: Callable[[], None]) -> None:
        self.env.timeout(delay).callbacks.append(lambda _: action())
