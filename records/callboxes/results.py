"""What simulated calls give, and the sizing of trunks. Times are in seconds."""

from typing import TypedDict

from carw.simulation.clock import Event

# Written as a call, since `class` cannot be the name of an attribute.
PlayedCall = TypedDict(
    "PlayedCall",
    {
        "box": str,
        "line": int,
        "trunk": str | None,  # its service
        "ticket": str | None,  # the first line of the first
        "class": str,  # fire or police
        "headquarters": str | None,
        "trunk_number": int | None,
        "display": str,
        "displays": int,  # twice, after a hold
        "patched": bool,
        "tickets": list[str],
        "lifted": float,
        "waited": float | None,
        "failure": str,
    },
)


class AlarmJson(TypedDict):
    alarm: str
    severity: str  # major or minor
    at: float
    subject: str


class TroubleRecordJson(TypedDict):
    at: float
    line: int
    trunk: str
    stage: str


class PlayedCalls(TypedDict):
    simulation: str
    calls: list[PlayedCall]
    registers: dict[str, int]
    alarms: list[AlarmJson]
    trouble_records: list[TroubleRecordJson]


class PlayedMoves(TypedDict):
    simulation: str
    events: list[Event]


class DemandJson(TypedDict):
    holding: float
    calls_per_hour: float | None
    surge_boxes: int | None
    surge_seconds: float
    target_wait: float
    seed: int


class WaitsJson(TypedDict):
    trunks: int
    held: float  # the share of calls that found every trunk busy
    mean: float
    percentile: float
    longest: float
    erlang_c_held: float | None
    erlang_c_mean: float | None


class SizedTrunks(TypedDict):
    simulation: str
    demand: DemandJson
    trunks_needed: int | None  # none where no number of trunks is enough
    verdict: str
    waits: list[WaitsJson]


class AutomaticTest(TypedDict):
    test: str  # lines, trunks, sender or call-through
    every_minutes: int
    made: int


class FoundByTest(TypedDict):
    minutes: float  # until it was first found
    test: str
    subject: str
    detail: str


class AutomaticTests(TypedDict):
    simulation: str
    hours: float
    tests: list[AutomaticTest]
    found: list[FoundByTest]
    alarms: list[AlarmJson]
