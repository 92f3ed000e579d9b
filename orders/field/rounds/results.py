"""What a round of tests answers. Each type is also the JSON of a command and a route."""

from datetime import datetime
from enum import StrEnum
from typing import TypedDict

from carw.practice.signals import SIGNALS
from orders.field.results import Cause, Explanation

# The table `results`. A calling list is that table, blank, with some columns for the caller.
SIGNAL_COLUMNS = {str(signal): f"signal_{signal}" for signal in SIGNALS}
FOR_THE_CALLER = ("customer", "call_number", "line", "expected")
AS_ORDERED, NO_ANSWER = "as ordered", "no answer"


class State(StrEnum):
    """Of a station in the round."""

    FAILED = "failed"  # and its report still stands
    PASSED = "passed"
    CALL_AGAIN = "call again"  # no answer, part of a test, or repaired or rewired since
    TO_CALL = "to call"


class RoundFigures(TypedDict):
    """`due` is every station that the round asks for. The next four add up to it."""

    network: str
    interval_days: int | None
    due: int
    passed: int
    failed: int
    call_again: int
    to_call: int
    overdue: int  # of those that have not passed


class Round(RoundFigures, Explanation):
    simulation: str
    # Where fewer faults would do if the passes before the first failure are left out.
    causes_if_recent: list[Cause]


class StationToTest(TypedDict):
    """An entry of a calling list."""

    id: int
    station: str
    customer: str
    call_number: str
    line: str
    expected: dict[str, str]  # by signal
    state: str
    overdue: bool
    due: datetime | None
    last_tested: datetime | None
    last_passed: datetime | None


class RoutineTestJson(TypedDict):
    id: int
    version: int
    station: str
    station_id: int
    at: datetime
    user: str
    initials: str
    seen: dict[str, str]  # by signal; empty where there was no answer
    passed: bool
    remarks: str
    trouble: int | None
