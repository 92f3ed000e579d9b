"""How a concentrator is proved: from the records to its simulator."""

from collections.abc import Mapping
from datetime import datetime

from django.db.models import Q

from carw.practice.concentrators import (
    LONG_LINE,
    Service,
)
from carw.practice.equipment import Kind
from carw.practice.wording import listing
from carw.simulation.concentrator import faults as box_faults
from carw.simulation.concentrator.snapshot import Line, Wiring
from carw.simulation.concentrator.validation import Listed, validate
from carw.simulation.faults import Fault as Simulated
from carw.simulation.faults import parse_fault
from carw.tables.problems import Refusal, refusing
from records.callboxes.models import Concentrator
from records.callboxes.queries import bare_wiring
from records.models import Circuit
from records.proof.models import FAULT_RELATED, Fault
from records.proof.picture import as_simulated
from records.proof.subjects import Answer, Prover, Question
from records.queries.circuits import Pending


def concentrator_snapshot(
    concentrator: Concentrator, pending: Pending | None = None
) -> tuple[Wiring, dict[str, Listed]]:
    """How it is wired, and what the directory says of each box."""
    pending = pending or {}
    circuits = Circuit.objects.filter(line__concentrator=concentrator).select_related(
        "line", "office", "terminal", "station__headquarters"
    )
    lines, listed = [], {}
    for circuit in circuits.order_by("line__number"):
        if (circuit.station_id in pending) == (circuit.state == Circuit.RESERVED):
            assert circuit.line
            terms = pending.get(circuit.station_id) or circuit.station
            box = f"{terms.number:04d}"
            sends = terms.number if circuit.cross_connected is None else circuit.cross_connected
            long_line = LONG_LINE in circuit.straps
            lines.append(Line(box, circuit.line.number, sends, circuit.loop.ohms, long_line))
            listed[box] = Listed(terms.number, str(terms.headquarters or ""), terms.address)
    return bare_wiring(concentrator)._replace(lines=tuple(lines)), listed


def concentrator_faults(
    concentrator: Concentrator, wiring: Wiring, pending: Pending | None = None
) -> list[Simulated]:
    standing = Fault.objects.filter(
        Q(concentrator=concentrator)
        | Q(station__concentrator=concentrator)
        | Q(cable__office=concentrator.office_id)
    ).select_related(*FAULT_RELATED)
    own = {concentrator.name, *(f"Box {line.box} {concentrator}" for line in wiring.lines)}
    simulated = as_simulated(standing, kinds=[Kind.BOX], pending=pending)
    return [fault for fault in simulated if fault.subject in own]


class CallBoxProver(Prover):
    model = Concentrator
    nouns = ("box", "boxes")

    def describe(self, question: Question) -> str:
        return "A call from every box"

    def signal_names(self, edition: str | None) -> Mapping[str, str]:
        return {service.value: service.capitalize() for service in Service}

    def ask(
        self, subject: Concentrator, question: Question, now: datetime, pending: Pending | None
    ) -> Answer:
        self.check_wording(subject, question)
        wiring, listed = concentrator_snapshot(subject, pending)
        standing = concentrator_faults(subject, wiring, pending)
        with refusing("faults"):
            injected = [parse_fault(text, box_faults.KINDS) for text in question.faults]
            report = validate(box_faults.inject(wiring, standing + injected), listed, start=now)
        report.notices += [f"Standing in the records: {fault}." for fault in standing]
        return Answer(subject, question, report)

    def check_wording(self, subject: Concentrator, question: Question) -> None:
        names = ("dial", "drill", "origin", "cuts", "resilience")
        if unused := [name for name in names if getattr(question, name)]:
            raise Refusal(f"A concentrator's dry run takes no {listing(unused, last='or')}.")

    def check_fault(self, subject: Concentrator, fault: Fault) -> None:
        box_faults.inject(concentrator_snapshot(subject)[0], as_simulated([fault]))


CALL_BOXES = CallBoxProver()
