"""What is told of a use of the network. Each type is also the JSON of a command and a route."""

from datetime import datetime
from typing import TypedDict

from orders.desk.results import MissedUse
from orders.field.results import Explanation

SENDS_NOTHING = "This only records a test that was made at the dial. No signal is sent."


class UseJson(TypedDict):
    id: int
    network: str
    use: str  # daily, siren or test-9
    title: str
    signal: int | None  # that it sends to the stations
    at: datetime
    at_the_latest: datetime  # later than `at` where only the day is known
    initials: str
    user: str
    remarks: str
    offices_reported: int
    stations_reported: int
    failed: int  # of those


class ReportJson(TypedDict):
    subject: str
    seen: str
    meaning: str
    passed: bool
    initials: str
    trouble: int | None


class UseWithReports(UseJson):
    offices: list[ReportJson]
    stations: list[ReportJson]
    notice: str


class ExplainedUse(UseWithReports, Explanation):
    """The causes are those of its stations' failures that still stand."""

    simulation: str


class UsesOfNetwork(TypedDict):
    network: str
    expected: list[str]
    uses: list[UseJson]  # the latest
    missed: list[MissedUse]
