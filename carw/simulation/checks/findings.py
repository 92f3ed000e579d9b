"""What a dry run is told of the orders, and what it reports."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypedDict

from carw.practice.sirens import Timing
from carw.simulation.checks.service import Shortfall

WARNINGS = frozenset({
    "unbalanced", "too_many_links", "one_control_point", "single_point_of_failure", "ring",
    "over_capacity", "standby_over_limit", "wrong_line", "mutilated_digits", "no_test_line",
    "incomplete_cycle", "no_indicator", "second_primary_dial", "cut_short", "signals_alike",
    "long_timeout",
})  # fmt: skip


class Ordered(NamedTuple):
    """The signals that a station is meant to receive, and a siren's timing."""

    signals: tuple[int, ...]
    timing: Timing | None = None


class FindingJson(TypedDict):
    code: str
    severity: str
    subject: str
    message: str
    cure: str
    cause: str
    expected: str
    happened: str
    path: list[str]
    stations: list[str]


@dataclass
class Finding:
    """One cause. `code` says what went wrong, `cause` why, and `stations` who suffers."""

    code: str
    subject: str
    message: str
    cure: str
    cause: str = ""
    expected: str = ""
    happened: str = ""
    path: list[str] = field(default_factory=list)
    stations: list[str] = field(default_factory=list)

    @property
    def severity(self) -> str:
        return "warning" if self.code in WARNINGS else "error"

    @property
    def gist(self) -> str:
        """The first sentence, which counts no stations in other offices."""
        return self.message.partition(". ")[0].removesuffix(".") + "."

    def as_json(self) -> FindingJson:
        return FindingJson(
            code=self.code,
            severity=self.severity,
            subject=self.subject,
            message=self.message,
            cure=self.cure,
            cause=self.cause or self.code,
            expected=self.expected,
            happened=self.happened,
            path=self.path,
            stations=self.stations,
        )


class Outcome(NamedTuple):
    """`received`: the lamps that lit, or the signals that rang a bell or ran a siren.

    For a call box it is the services, fire or police, at which its number showed rightly.
    """

    station: str
    kind: str
    office: str
    unit: str
    line: int
    expected: tuple[int | str, ...]
    received: tuple[int | str, ...]


class TestLamp(TypedDict):
    """What a unit made of test 9."""

    office: str
    unit: str
    lit: bool


class Unchecked(TypedDict):
    """What the records are too thin to prove."""

    subject: str
    reason: str


@dataclass
class Report:
    stations: list[Outcome]
    findings: list[Finding]
    notices: list[str]
    offices: dict[str, dict[str, list[str]]]  # the lamps and alarms that were left standing
    unchecked: list[Unchecked] = field(default_factory=list)
    peak_ma: dict[str, int] = field(default_factory=dict)  # by office
    test_lamps: list[TestLamp] = field(default_factory=list)
    origins: list[str] = field(default_factory=list)  # the dials that were used, primary first
    dialled: set[int] = field(default_factory=set)  # the signals
    # Of the stations that are not as ordered: by station, then by the dial that was used.
    shortfalls: dict[str, dict[str, Shortfall]] = field(default_factory=dict)

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == "error"]

    @property
    def verdict(self) -> str:
        return "fail" if self.errors else "pass"

    def errors_by_station(self) -> dict[str, list[Finding]]:
        """The stations that are not as ordered, each with the errors that name it."""
        named: dict[str, list[Finding]] = {
            outcome.station: [] for outcome in self.stations if outcome.expected != outcome.received
        }
        # An overload names a whole office, and says least about any one station in it.
        for error in sorted(self.errors, key=lambda error: error.code == "ringing_overload"):
            for station in error.stations:
                named.setdefault(station, []).append(error)
        return named

    def failing(self) -> dict[str, Finding | None]:
        """The same stations, each with the first of its errors."""
        return {name: next(iter(errors), None) for name, errors in self.errors_by_station().items()}
