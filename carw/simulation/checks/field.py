"""What people saw outranks the simulation, until the simulation can explain it."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from carw.practice.maintenance import describe_seen
from carw.simulation.checks.findings import Finding, Outcome, Report
from carw.simulation.checks.service import EVERY_DIAL, Shortfall, Signal

FAILED_IN_FIELD = "failed_in_field"


class Sighting(NamedTuple):
    """A failed test or a trouble report that nobody has cleared."""

    trouble: int
    failed: Mapping[str, str]  # by signal: what was seen, where that was not as ordered
    false_signal: bool = False
    has_fault: bool = False  # one has been confirmed on it
    ends_on_moving: bool = False  # that fault explains it, and lies on the station's own circuit
    by_audit: bool = False  # nobody rang it: `failed` is what the bay as found would give

    def fits(self, sights: Mapping[int, str]) -> bool:
        return all(sights[int(signal)] == saw for signal, saw in self.failed.items())

    @property
    def in_words(self) -> str:
        if self.failed:
            return describe_seen(self.failed)
        return "a false signal" if self.false_signal else "a trouble on no particular signal"


class PartReport(NamedTuple):
    """A standing trouble of an office, unit, link or cable, for which no fault has been found."""

    trouble: int
    part: str  # which of those
    name: str  # its own; a unit's or a cable's is without its office
    title: str  # as a sentence names it


class Reported(NamedTuple):
    """Such a report, with the stations that its part serves."""

    report: PartReport
    office: str
    stations: Collection[str]

    @property
    def finding(self) -> Finding:
        trouble, part, name, title = self.report
        return Finding(
            FAILED_IN_FIELD,
            name if part == "link" else self.office,
            f"{title} is reported in trouble (trouble {trouble}), and no fault on record "
            "explains it.",
            f"Test it and confirm the fault on trouble {trouble}, or clear that trouble. "
            "Until then, do not rely on it.",
            expected="service as ordered",
            happened="a trouble that may affect service",
            path=[f"link {name}" if part == "link" else title],
        )


def weigh_part_reports(report: Report, reported: Iterable[Reported]) -> None:
    """Each fails the run, even where its part serves nobody, or its stations are silent anyway."""
    outcomes: dict[str, Outcome] = {}
    for each in reported:
        outcomes = outcomes or {outcome.station: outcome for outcome in report.stations}
        finding = each.finding
        for outcome in (outcomes[name] for name in each.stations if name in outcomes):
            if signals := frozenset(outcome.expected) - _from_primary(report, outcome).missed:
                finding.stations.append(outcome.station)
                _put_in_doubt(report, outcome.station, signals)
        report.findings.insert(0, finding)


def _put_in_doubt(report: Report, station: str, signals: frozenset[Signal]) -> None:
    by_dial = report.shortfalls.get(station) or dict.fromkeys(
        report.origins or [EVERY_DIAL], Shortfall()
    )
    report.shortfalls[station] = {
        dial: each._replace(reported=each.reported | signals) for dial, each in by_dial.items()
    }


def weigh_sightings(report: Report, sightings: Mapping[str, list[Sighting]]) -> None:
    """Fail each station whose sightings the run does not bear out. They are by station."""
    for outcome in report.stations if sightings else ():
        if outcome.station not in sightings:
            continue
        from_primary = _from_primary(report, outcome)
        for sighting in sightings[outcome.station]:
            if signals := _unexplained(sighting, outcome, from_primary, report.dialled):
                finding = field_finding(outcome.station, sighting)
                report.findings.insert(0, replace(finding, stations=[outcome.station]))
                _put_in_doubt(report, outcome.station, signals)


def explained_by_fault(
    sightings: Mapping[str, list[Sighting]], faulty: Report, sound: Report
) -> set[int]:
    """The troubles that one fault accounts for, by the difference of runs with and without it."""
    explained = set()
    for outcome in faulty.stations:
        if outcome.station not in sightings:
            continue
        now, anyway = _from_primary(faulty, outcome), _from_primary(sound, outcome)
        harm = Shortfall(now.missed - anyway.missed, now.flawed - anyway.flawed)
        for sighting in sightings[outcome.station]:
            if not _unexplained(sighting, outcome, harm, faulty.dialled):
                explained.add(sighting.trouble)
    return explained


def _from_primary(report: Report, outcome: Outcome) -> Shortfall:
    return next(iter(report.shortfalls.get(outcome.station, {}).values()), Shortfall())


def _unexplained(
    sighting: Sighting, outcome: Outcome, simulated: Shortfall, dialled: set[int]
) -> frozenset[Signal]:
    if not sighting.failed:
        # Nothing says which signal. So it takes total silence to account for it, or a fault that
        # somebody has found for this very report, and that does the station some harm.
        if sighting.has_fault and (simulated.missed or simulated.flawed):
            return frozenset()
        return frozenset(outcome.expected) - simulated.missed
    left = set()
    for number, saw in sighting.failed.items():
        signal = int(number)
        is_lesser = saw in ("mistimed", "cadence") or signal not in outcome.expected
        explained = signal in simulated.missed or (is_lesser and signal in simulated.flawed)
        if signal in dialled and not explained:
            left.add(signal)
    return frozenset(left)


def field_finding(station: str, sighting: Sighting, *, is_dial: bool = False) -> Finding:
    who = f"The dial at {station}" if is_dial else station
    what = f"trouble {sighting.trouble}: {sighting.in_words}"
    message = f"{who} failed in the field ({what}), and no fault on record explains it."
    cure = f"Test it and confirm the fault on trouble {sighting.trouble}, or clear that trouble."
    if sighting.by_audit:
        message = f"An audit found {who} wired otherwise than on record, so it would fail ({what})."
        cure = "On the office's audit, order it put right, or correct the record."
    return Finding(
        FAILED_IN_FIELD,
        station,
        message,
        f"{cure} Until then, do not rely on it.",
        expected="service as ordered",
        happened=sighting.in_words,
        path=[f"dial {station}" if is_dial else station],
    )
