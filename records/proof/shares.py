"""The standard dry run of a large network, a share of its offices at a time.

Each share is simulated on the whole backbone, with the sets of its own offices only. Where every
dial reaches an office soundly, no other office's sets bear on its findings. So the first share
takes all the offices that are not so reached, with the dials, and alone reports on the backbone.
"""

from collections.abc import Collection, Iterable
from dataclasses import asdict
from functools import cache
from typing import Any, NamedTuple

from carw.practice.equipment import Kind
from carw.practice.wording import count
from carw.simulation.checks.dryrun import notices_on
from carw.simulation.checks.field import FAILED_IN_FIELD
from carw.simulation.checks.findings import Finding, Outcome, Report
from carw.simulation.warning.routes import soundly_reached
from carw.simulation.warning.snapshot import Plant
from records.models import Circuit, Network
from records.proof.forks import Fork, fault_notices, fork_network
from records.proof.picture import doubts_on, loop_notices
from records.proof.reading import read_network
from records.store.reading import chunks

OFFICES = 600  # of one share, which then takes about 200 MB
# Findings that name no station, and that only an office's own sets can give.
_OF_ONE_UNIT = ("unbalanced", "over_capacity", "signals_alike")
_UNSTORED = ("dialled", "shortfalls")  # of a report: no stored run has these


class Remarks(NamedTuple):
    """What the picture itself adds to a run's notices."""

    faults: list[str]
    doubted: list[str]  # measured loops
    estimated: int

    @classmethod
    def of(cls, fork: Fork) -> "Remarks":
        return cls(fault_notices(fork.faults, fork.work), doubts_on(fork.doubted), fork.estimated)

    @property
    def notices(self) -> list[str]:
        loops = f"The loops of {count(self.estimated, 'station')} are estimates, not measurements."
        return self.faults + loop_notices(self.doubted) + [loops] * bool(self.estimated)


class Share(NamedTuple):
    report: Report
    remarks: Remarks

    def as_json(self) -> dict[str, Any]:
        """For a worker to hand on."""
        findings = [asdict(finding) for finding in self.report.findings]
        report = {name: each for name, each in vars(self.report).items() if name not in _UNSTORED}
        return {"report": report | {"findings": findings}, "remarks": self.remarks}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Share":
        report, same = Report(**stored["report"]), cache(lambda value: value)
        report.findings = [Finding(**finding) for finding in stored["report"]["findings"]]
        report.stations = [
            Outcome(name, *map(same, (kind, office, unit, line, tuple(due), tuple(got))))
            for name, kind, office, unit, line, due, got in stored["report"]["stations"]
        ]
        return cls(report, Remarks(*stored["remarks"]))


def divide(network: Network) -> list[list[int]]:
    """The offices of each share. There is just one, unless the network is large."""
    offices = list(network.offices.values_list("pk", flat=True))
    if len(offices) <= OFFICES:
        return [offices]
    picture = read_network(network, ())
    sound = soundly_reached(fork_network(picture).plant)
    first = {pk for pk, o in picture.offices.items() if o.circuits or o.code not in sound}
    # Whether a dial needs an indicator beside it depends on there being any BL station.
    lit = Circuit.objects.filter(office__network=network, kind=Kind.BL, state=Circuit.WIRED)
    first |= set(lit.values_list("office", flat=True)[:1])
    in_turn = sorted(offices, key=lambda pk: pk not in first)
    ahead = max(len(first), OFFICES)
    return [in_turn[:ahead], *map(list, chunks(in_turn[ahead:], OFFICES))]


def run_share(network: Network, offices: Collection[int], *, first: bool) -> Share:
    picture = read_network(network, offices := set(offices))
    for pk, office in picture.offices.items():
        if pk not in offices:  # it has only dials, which the first share remarks on
            office.circuits[:] = [
                c._replace(estimated=False, computed=None) for c in office.circuits
            ]
    fork = fork_network(picture)
    report = fork.run()
    if not first:
        report.findings = [f for f in report.findings if f.stations or f.code in _OF_ONE_UNIT]
    return Share(report, Remarks.of(fork))


def put_together(network: Network, shares: Iterable[Share]) -> tuple[Report, Plant]:
    """The report of the whole; and the plant, without its sets."""
    plant = fork_network(read_network(network, ())).plant
    whole, faults, doubted, estimated = Report([], [], [], {}), list[str](), list[str](), 0
    for report, remarks in shares:
        whole.stations += report.stations
        whole.findings += report.findings
        whole.unchecked += report.unchecked
        for code, standing in report.offices.items():
            known = whole.offices.get(code, {})
            whole.offices[code] = {k: sorted({*v, *known.get(k, ())}) for k, v in standing.items()}
        for code, peak in report.peak_ma.items():
            whole.peak_ma[code] = max(peak, whole.peak_ma.get(code, 0))
        faults += remarks.faults
        doubted += remarks.doubted
        estimated += remarks.estimated
    places = {code: place for place, code in enumerate(plant.offices)}
    whole.stations.sort(key=lambda outcome: places[outcome.office])
    # The first share tells of every reported part, though another may have that part's stations.
    told = {f.message for f in whole.findings if f.stations and f.code == FAILED_IN_FIELD}
    whole.findings = [f for f in whole.findings if f.stations or f.message not in told]
    whole.findings.sort(key=lambda finding: (finding.severity, -len(finding.stations)))
    whole.unchecked = list({(u["subject"], u["reason"]): u for u in whole.unchecked}.values())
    remarks = Remarks(list(dict.fromkeys(faults)), doubted, estimated)
    whole.notices = notices_on(plant, whole) + remarks.notices
    return whole, plant
