"""From the picture of an office to the simulator of one of its concentrators."""

from collections.abc import Mapping
from datetime import datetime

from carw.practice.concentrators import LONG_LINE
from carw.practice.errors import BadValue
from carw.practice.steps import JUMPER_OFF
from carw.simulation.checks.field import Sighting, weigh_part_reports, weigh_sightings
from carw.simulation.checks.findings import Finding, Report, Unchecked
from carw.simulation.checks.service import EVERY_DIAL, Shortfall
from carw.simulation.checks.unchecked import NO_LOOP, SECOND_JUMPER
from carw.simulation.concentrator import faults as box_faults
from carw.simulation.concentrator.snapshot import Line, Wiring
from carw.simulation.concentrator.validation import Listed, validate
from carw.simulation.faults import Dormant, Fault
from records.proof.defects import lost_loops, unfitting
from records.proof.picture import Box, OfficePicture, Pending, Seated, StandingFault

NO_TRUNK_OHMS = "No trunk loop is recorded (trunk_ohms), so the trunks were not checked."


def flaw_of(office: OfficePicture, circuit: Seated) -> Finding | None:
    """What the marks and the posted wiring say keeps a box from its line."""
    name, line = circuit.set.name, circuit.set.line
    flaw = office.flaw_of(circuit)
    if (circuit.home, line) in office.defective_box_lines:
        flaw = f"line {line} of {circuit.home} is marked defective"
    if flaw:
        code, message = "defective_plant", f"{name} cannot be relied on: {flaw}."
        cure = "Mend the plant and take the mark off, or move the box to sound plant."
    elif circuit.jumper == JUMPER_OFF:
        code, message = "line_fault", f"The jumper of {name} is off."
        cure = "Complete its disconnect order, or run the jumper again."
    elif circuit.jumper:
        code, message = "line_fault", f"The jumper of {name} runs to line {circuit.jumper}."
        cure = f"Move it to line {line}."
    else:
        return None
    return Finding(code, name, message, cure, path=[name, f"line {line}"], stations=[name])


class BoxFork:
    """With `only_pending`, it has only the boxes that the orders bring."""

    def __init__(
        self, bare: Wiring, office: OfficePicture, pending: Pending, *, only_pending: bool = False
    ) -> None:
        self.office = office
        boxes = [
            (circuit, box)
            for circuit, box in office.boxes
            if not (only_pending or circuit.reserved or circuit.station in pending)
        ]
        boxes += [(each.circuit, each.box) for each in pending.values() if each and each.box]
        self.boxes = sorted(
            ((circuit, box) for circuit, box in boxes if circuit.home == bare.name),
            key=lambda each: each[0].set.line,
        )
        self.stations = {circuit.set.name: circuit.station for circuit, _ in self.boxes}
        self.flaws = {
            circuit.set.name: flaw
            for circuit, _ in self.boxes
            if (flaw := flaw_of(office, circuit))
        }
        self.faults: list[StandingFault] = list(office.cut_cables().values())
        self.unfit: list[Finding] = []
        lines = tuple(self._line(circuit, box) for circuit, box in self.boxes)
        self.wiring = self._with_faults(bare._replace(lines=lines))

    def _line(self, circuit: Seated, box: Box) -> Line:
        cut = self.office.cable_of(circuit) in self.office.cut_cables()
        return Line(
            f"{box.number:04d}",
            circuit.set.line,
            box.sends,
            circuit.set.loop_ohms,
            LONG_LINE in circuit.straps,
            "open" if cut or circuit.set.name in self.flaws else "",
        )

    def _with_faults(self, wiring: Wiring) -> Wiring:
        for fault in self.office.faults:
            subjects = [c.set.name for c, _ in self.boxes if self.office.suffers(c, fault)]
            if fault.part == "concentrator" and fault.name == wiring.name:
                subjects = [wiring.name]
            for subject in subjects:
                self.faults.append(fault)
                try:
                    wiring = box_faults.inject(wiring, [Fault(fault.kind, subject, fault.value)])
                except Dormant:
                    continue
                except BadValue:
                    self.unfit.append(self._distrusted(subject, fault))
        return wiring

    def _distrusted(self, subject: str, fault: StandingFault) -> Finding:
        return Finding(
            "defective_plant",
            subject,
            f"{subject} cannot be relied on: {unfitting(fault)}.",
            "Repair the fault, or correct its record.",
            path=[subject],
            stations=[subject] if subject in self.stations else list(self.stations),
        )

    def run(
        self, now: datetime, wiring: Wiring | None = None, doubled: Mapping[int, str] | None = None
    ) -> Report:
        """`doubled` gives, by station, another box that shows its number at one headquarters."""
        listed = {
            f"{box.number:04d}": Listed(box.number, box.headquarters) for _, box in self.boxes
        }
        report = validate(wiring or self.wiring, listed, start=now)
        report.findings = [
            *self.flaws.values(),
            *self.unfit,
            *(finding for finding in report.findings if finding.subject not in self.flaws),
        ]
        for name, station in self.stations.items():
            if twin := (doubled or {}).get(station):
                message = f"{name} shows the same number at headquarters as {twin}."
                cure = "Have the municipality give one of them another number."
                report.findings.append(
                    Finding("doubled_number", name, message, cure, stations=[name])
                )
        report.unchecked += self._unchecked()
        report.shortfalls = _shortfalls(report)
        reported = self.office.reported([circuit for circuit, _ in self.boxes])
        weigh_part_reports(report, [r for r in reported if r.report.part == "cable" and r.stations])
        weigh_sightings(report, self.sightings)
        return report

    @property
    def sightings(self) -> dict[str, list[Sighting]]:
        by_id = self.office.sightings
        return {name: by_id[pk] for name, pk in self.stations.items() if pk in by_id}

    def _unchecked(self) -> list[Unchecked]:
        unchecked, any_cut = lost_loops(self.office), bool(self.office.cut_cables())
        if self.boxes and any(trunks.trunk_ohms is None for trunks in self.wiring.trunk_sets):
            unchecked.append(Unchecked(subject=self.wiring.name, reason=NO_TRUNK_OHMS))
        bridged = {
            (each.home, int(each.jumper)) for each, _ in self.boxes if each.jumper.isdecimal()
        }
        bridged |= self.office.strayed_box_lines
        for circuit, _ in self.boxes:
            reasons = self.office.thin_records(circuit, any_cut)
            if (circuit.home, circuit.set.line) in bridged:
                reasons.append(SECOND_JUMPER)
            if circuit.set.loop_ohms is None:
                reasons.append(NO_LOOP)
            unchecked += [Unchecked(subject=circuit.set.name, reason=why) for why in reasons]
        return unchecked


def _shortfalls(report: Report) -> dict[str, dict[str, Shortfall]]:
    """A box that an error names is flawed in whatever calls of it still get through."""
    failing = report.failing()
    return {
        each.station: {
            EVERY_DIAL: Shortfall(
                missed=frozenset(each.expected) - set(each.received),
                flawed=frozenset(each.expected),
            )
        }
        for each in report.stations
        if each.station in failing
    }
