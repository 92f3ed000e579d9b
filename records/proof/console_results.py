"""What the console's page is laid out from, and what a script played on it gives."""

from collections.abc import Mapping
from typing import TypedDict

from carw.simulation.clock import Event


class ConsoleDial(TypedDict):
    name: str
    office: str
    alternate: bool


class ConsoleOffice(TypedDict):
    code: str
    name: str
    stations: int
    place: tuple[int, int]  # column and row
    units: list[str]
    dead: bool


class ConsoleLink(TypedDict):
    name: str
    source: str
    target: str
    two_way: bool
    facility: str
    ohms: float | None
    miles: float | None
    standby: bool
    cut: bool
    pulse_error: int


class ConsoleLayout(TypedDict):
    names: Mapping[int, str]  # of the signals
    holes: list[tuple[int, str]]  # of the dial: digit and name
    stop: int  # the digit
    alarms: Mapping[str, str]  # what each means
    dials: list[ConsoleDial]
    offices: list[ConsoleOffice]
    links: list[ConsoleLink]


class Explanation(TypedDict):
    """What came of a digit or a signal. Where a fault is to blame, `cause` names it."""

    outcome: str
    cause: str


class WatchedSet(TypedDict):
    name: str
    customer: str
    line: str
    lead: str
    apparatus: str
    has_lamps: bool  # a bell has, where its extension is an indicator
    responses: dict[int, tuple[bool, int | None]]  # by signal: whether it rings, and its lamp
    explained: dict[int, Explanation]  # by signal, but for those that it simply gets as ordered


class WatchedUnit(TypedDict):
    name: str
    type: str
    sets: list[WatchedSet]


class PlayedSteps(TypedDict):
    simulation: str
    events: list[Event]
    seconds: float
    units: list[WatchedUnit]
