"""What a dry run stores and answers. Each type is also the JSON of a command and a route."""

from collections.abc import Container, Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple, NotRequired, TypedDict

from carw.simulation.checks.findings import FindingJson, Outcome, TestLamp, Unchecked
from carw.simulation.checks.resilience import FailureJson

Signals = Sequence[int | str]  # of a call box: the services, fire and police


class StoredStation(NamedTuple):
    """One station of a run."""

    station: str
    kind: str
    unit: str
    line: int
    expected: Signals
    received: Signals
    ok: bool

    @property
    def rung(self) -> bool:
        """False where the run proves nothing of it: nothing was due to it, and nothing came."""
        return bool(self.expected or self.received or not self.ok)


class PackedStations(TypedDict):
    """Those of one office. Nearly all fare alike, so each way of faring is stored once."""

    ways: list[Any]  # each a kind, unit, expected, received and ok
    stations: str  # one to a line: its name, line and way, with tabs between


def packed(outcomes: Iterable[Outcome], failing: Container[str]) -> PackedStations:
    ways: dict[tuple[object, ...], int] = {}
    lines = [
        f"{name}\t{line}\t{ways.setdefault((kind, unit, due, got, name not in failing), len(ways))}"
        for name, kind, _, unit, line, due, got in outcomes
    ]
    return {"ways": list(ways), "stations": "\n".join(lines)}


def unpacked(stored: PackedStations | list[list[Any]]) -> list[StoredStation]:
    """A run of format 1 has a list for each station."""
    if isinstance(stored, list):
        return [StoredStation(*row) for row in stored]
    rows = []
    for text in stored["stations"].split("\n"):
        name, line, way = text.rsplit("\t", 2)
        kind, unit, expected, received, ok = stored["ways"][int(way)]
        rows.append(StoredStation(name, kind, unit, int(line), expected, received, ok))
    return rows


class StationResult(TypedDict):
    station: str
    kind: str
    unit: str
    line: int
    expected: Signals
    received: Signals
    ok: bool
    rung: bool
    office: str


class Evidence(TypedDict):
    """Of one sort. Its age is in whole days."""

    stations: int
    newest_days: int | None
    oldest_days: int | None


class Confirmed(TypedDict):
    """Of the working sets and sirens. One that is failing now counts as confirmed by nothing."""

    stations: int
    tested: Evidence  # they have passed a routine test, and no order has rewired them since
    audited: Evidence  # their line was found at the bay as it is on record


class StoredReport(TypedDict):
    edition: str | None
    findings: list[FindingJson]
    notices: list[str]
    unchecked: NotRequired[list[Unchecked]]  # a run of format 1 has these among its notices
    offices: dict[str, dict[str, list[str]]]  # the lamps and alarms that were left standing
    resilience: list[FailureJson]
    test_lamps: NotRequired[list[TestLamp]]
    field: NotRequired[Confirmed | None]  # None for call boxes, and in a run of an earlier format
    what_if: NotRequired[bool]  # it supposed faults that are not on record


class ChangedFailure(TypedDict):
    """Stations that fare otherwise than they did, if one element fails."""

    element: str
    subject: str
    # Each is lost; standby, where they are lost until one is patched in; or safe.
    was: str
    now: str
    stations: int
    offices: list[str]  # theirs; empty where a run of an earlier release does not tell
    cure: str  # in the later run


class FailureChanges(TypedDict):
    """Between two runs that tried every single failure."""

    since: int  # the earlier one
    links_added: list[str]  # live ones
    links_removed: list[str]
    covered: list[ChangedFailure]
    exposed: list[ChangedFailure]


Comparison = TypedDict(
    "Comparison",
    {
        "with": int,
        "new_findings": list[FindingJson],
        "cleared_findings": list[FindingJson],
        "stations_broken": list[str],
        "stations_mended": list[str],
        "stations_worse": list[str],  # they failed in both runs, and in this one on more signals
        "single_failures": FailureChanges | None,  # None unless two runs tried them
    },
)


class RunResult(StoredReport):
    verdict: str
    simulation: str
    id: int
    subject: str
    title: str
    at: datetime
    stations: NotRequired[list[StationResult]]
    comparison: NotRequired[Comparison | None]


class ListedRun(TypedDict):
    """A stored dry run, in figures. It was a simulation."""

    id: int
    network: int | None
    concentrator: int | None
    plant: str
    name: str
    at: datetime
    user: str
    title: str
    standard: bool
    verdict: str
    stations: int
    failed: int
    errors: int
    warnings: int
    unchecked: int | None
    not_rung: int
    lamps_tested: int
    lamps_lit: int
    new_errors: int
