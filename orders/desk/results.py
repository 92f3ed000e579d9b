"""What the toll control desk is told."""

from datetime import date, datetime
from typing import Literal, TypedDict

# Of a diagnosis. One that is cut short had no time to try every fault.
HowFar = Literal["complete", "cut short", "under way"]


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


class MissedUse(TypedDict):
    """A test that its network expects, and that is not on record for the day when it was due."""

    network: str
    use: str
    title: str
    due: date
    made_since: bool  # a later one is on record


class CallList(TypedDict):
    """Who would not be warned right now."""

    simulation: str
    stations: list[UnwarnedStation]
    likely_causes: list[LikelyCause]  # while a diagnosis is under way, those found before
    diagnosis: HowFar
    dial_reports: list[int]  # troubles; while there is one, no warning is proved
    missed_uses: list[MissedUse]  # the latest of each kind, where none has been made since


class SuspectJson(TypedDict):
    fault: str
    meaning: str
    test: str


class SuggestionsJson(TypedDict):
    suspects: list[SuspectJson]
    together: list[int]  # the other reports that they explain
    on_record: bool
    diagnosis: HowFar


class Summary(TypedDict):
    """Of a network's troubles, over some days."""

    reported: int
    cleared: int
    by_cause: dict[str, int]
    median_hours_to_clear: float | None
    longest_hours_to_clear: float | None
    # The rest is from the record of outages. Time before that is in no figure.
    station_hours_without_warning: float
    planned_station_hours: float  # of those without warning
    availability: float | None
    median_hours_to_repair: float | None
    record_since: datetime | None
    on_record: bool  # false where all of the period is unknown
    unknown_hours: float  # by the clock, before the record


class TroubleJson(TypedDict):
    """A trouble report. `seen` is what the station saw, by the signal that was sent."""

    id: int
    version: int
    about: str  # station, office, unit, link or cable
    subject: str  # the name of that
    station: str | None
    station_id: int | None
    state: str
    reporter: str
    seen: dict[str, str]
    stands: bool  # it tells of a failure that no clearing or good test has ended
    false_signal: bool
    remarks: str
    repeat_of: int | None
    part_of: int | None  # the trouble that stands for all the reports of one cause
    found_by: str  # the occasion of the observation that opened it, if one did
    fault: int | None
    found: str
    stations_lost: int
    dispatched_to: str
    cause: str
    work_done: str
    reported: datetime
    cleared: datetime | None
    began: datetime | None  # when it really did, where that was stated
    ended: datetime | None  # likewise


class ClearedTroubleJson(TroubleJson):
    """`still_stands` tells, in words, what is yet wrong at its station or part."""

    still_stands: list[str]


class AuthorizationJson(TypedDict):
    """Leave to work on the plant. `lost` are the stations that lose warning by it, or that did."""

    id: int
    version: int
    office: int | None  # null where it is for a whole network
    network: int
    work: str
    subject: str
    reason: str
    state: str
    lost: list[str]
    fault: int | None  # one that stands on the same part
    requested: datetime
    requested_by: str
    decided_by: str
    began: datetime | None
    restored: datetime | None
    told_before: str
    told_after: str


class LogEntryJson(TypedDict):
    id: int
    network: int
    at: datetime
    user: str
    kind: str
    text: str
    corrects: int | None
