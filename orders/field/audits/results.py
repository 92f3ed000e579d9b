"""What an audit shows. Each type is also JSON."""

from datetime import datetime
from typing import TypedDict

WORKING, SPARE = "working", "spare"
STATION, OPTIONS, PAIRS = "station", "options", "pairs"  # the facts of a line
NO_STRAPS = "none"
NOT_READ = "not read"
# The cause with which a report is cleared when its difference is settled. The desk gives others.
SETTLED = "difference settled"


class Difference(TypedDict):
    """One fact of a line circuit that was not found as it is on record."""

    office: str
    unit: str
    kind: str
    line: int
    fact: str  # station, options or pairs
    recorded: str  # of a station: its name, or spare
    found: str  # of a station also working, where the jack is not marked
    at: datetime
    initials: str
    troubles: list[int]  # that stand against the stations concerned, for what it would cost


class OfficeAudit(TypedDict):
    """How much of an office has been verified, and what is not settled."""

    office: str
    lines: int
    verified: int  # found as they are on record
    first_verified: datetime | None  # of those lines
    last_verified: datetime | None
    differences: list[Difference]


class Compared(TypedDict):
    """What a sheet shows."""

    differences: list[Difference]  # of the lines that it covers
    covered: int
    added: int  # the others of those were on record already
    notices: list[str]
    written: bool


class Corrected(TypedDict):
    corrected: list[str]  # stations
    notices: list[str]  # why others were not
    differences: list[Difference]  # that are left in the office
