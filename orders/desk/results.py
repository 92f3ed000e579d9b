"""What the toll control desk is told."""

from datetime import datetime
from typing import TypedDict


class UnwarnedStation(TypedDict):
    id: int
    station: str
    why: str
    alternate: str  # another dial that still reaches it
    customer: str
    address: str
    call_number: str


class LikelyCause(TypedDict):
    fault: str
    troubles: list[int]


class CallList(TypedDict):
    """Who would not be warned right now."""

    simulation: str
    stations: list[UnwarnedStation]
    likely_causes: list[LikelyCause]


class StationToTest(TypedDict):
    """An entry of an office's calling list."""

    station: str
    customer: str
    call_number: str
    last_tested: datetime | None


class SuspectJson(TypedDict):
    fault: str
    meaning: str
    test: str


class SuggestionsJson(TypedDict):
    suspects: list[SuspectJson]
    together: list[int]  # the other reports that they explain
    on_record: bool


class Summary(TypedDict):
    """Of a network's troubles, over some days."""

    reported: int
    cleared: int
    by_cause: dict[str, int]
    median_hours_to_clear: float | None
    longest_hours_to_clear: float | None
    station_hours_without_warning: float
