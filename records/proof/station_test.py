"""The station test of sets and dials: keys 1 to 4 from the bay, on a fork of their office.

An order fails if its station is not as ordered, or if a neighbour would suffer for it. The
backbone has no part in it. Nothing here needs Django.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from carw.practice.equipment import Kind
from carw.simulation.checks.findings import Finding
from carw.simulation.checks.reach import dial_fault
from carw.simulation.warning.routes import dial_works
from records.proof.forks import fork_office
from records.proof.picture import Coming, OfficePicture, Pending

Failures = dict[int, list[Finding]]  # by station
OVERLOAD = "ringing_overload"


class Rung:
    """What ringing an office from its bay shows to be wrong, by station."""

    def __init__(
        self, office: OfficePicture, done: Pending, undone: Mapping[int, Coming] | None = None
    ) -> None:
        fork = fork_office(office, done, list((undone or {}).values()))
        report = fork.run(origins=[office.code])
        self.office = fork.plant.offices[office.code]
        self.peak_ma = report.peak_ma[office.code]
        self.overload = next((f for f in report.findings if f.code == OVERLOAD), None)
        self.findings: Failures = defaultdict(list)
        for finding in report.findings:
            if finding.code != OVERLOAD:
                for name in finding.stations:
                    self.findings[fork.stations[name]].append(finding)

    def own(self, station: int, coming: Coming) -> list[Finding]:
        if coming.circuit.set.kind != Kind.DIAL:
            return self.findings.get(station, [])
        dial = next(dial for dial in self.office.dials if dial.name == coming.circuit.set.name)
        if not dial_works(dial):
            return [dial_fault(dial)]
        if not self.office.dead:
            return []
        code = self.office.code
        message = f"{code} is dead, so nothing takes the pulses of the dial at {dial.name}."
        cure = f"Restore power to the warning bay at {code}."
        return [Finding("unreachable", code, message, cure, cause="dead_office")]

    def causes(self, station: int) -> set[tuple[str, str]]:
        return {(finding.code, finding.cause) for finding in self.findings.get(station, [])}


def station_tests(
    office: OfficePicture,
    coming: Mapping[int, Coming],
    done: Pending | None = None,
    *,
    excusing: bool = False,
) -> Failures:
    """The orders that fail, when taken in turn after those that are `done`.

    With `excusing`, an order does not answer for what was wrong with its station already through
    the office's power.
    """
    tester = _Tester(office, dict(done or {}), excusing)
    tester.settle(dict(coming))
    return tester.failures


class _Tester:
    def __init__(
        self, office: OfficePicture, done: dict[int, Coming | None], excusing: bool
    ) -> None:
        self.office, self.done, self.excusing = office, done, excusing
        self.failures: Failures = {}

    def settle(self, group: dict[int, Coming]) -> None:
        """Most groups pass whole. One that does not is halved until the cause has an owner."""
        if not group:
            return
        own, harm = self._try(group)
        if not own and not harm:
            self.done |= group
        elif len(group) == 1:
            (station,) = group
            self.failures[station] = own.get(station, []) + harm
        elif alone := {
            s: found for s, found in own.items() if group[s].circuit.set.kind != Kind.BS
        }:
            self.failures |= alone  # only sirens share a line or a timing
            self.settle({s: coming for s, coming in group.items() if s not in alone})
        else:
            orders = list(group.items())
            self.settle(dict(orders[: len(orders) // 2]))
            self.settle(dict(orders[len(orders) // 2 :]))

    def _try(self, group: dict[int, Coming]) -> tuple[Failures, list[Finding]]:
        after = Rung(self.office, self.done | group)
        own = {s: found for s, coming in group.items() if (found := after.own(s, coming))}
        neighbours = after.findings.keys() - group.keys()
        if not (neighbours or after.overload or (own and self.excusing)):
            return own, []
        before = Rung(self.office, self.done, undone=group)
        if self.excusing:
            own = {s: left for s, found in own.items() if (left := self._new(found, before, s))}
        harm: list[Finding] = []
        for station in sorted(neighbours):
            for finding in after.findings[station]:
                new = (finding.code, finding.cause) not in before.causes(station)
                if new and finding.severity == "error" and finding not in harm:
                    harm.append(finding)
        if after.overload and after.peak_ma > before.peak_ma:
            harm.append(after.overload)
        mine = [finding for found in own.values() for finding in found]
        return own, [_as_harm(finding) for finding in harm if finding not in mine]

    def _new(self, findings: list[Finding], before: Rung, station: int) -> list[Finding]:
        return [
            finding
            for finding in findings
            if finding.subject != self.office.code
            or (finding.code, finding.cause) not in before.causes(station)
        ]


def _as_harm(finding: Finding) -> Finding:
    return replace(finding, message=f"Other stations would suffer. {finding.message}")
