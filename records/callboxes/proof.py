"""How a concentrator is proved: from the picture of its office to its simulator."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from carw.practice.concentrators import LONG_LINE, Service, needs_long_line
from carw.practice.equipment import BOXES, Kind
from carw.practice.wording import listing
from carw.simulation.checks.field import explained_by_fault
from carw.simulation.checks.findings import Finding, Unchecked
from carw.simulation.concentrator import faults as box_faults
from carw.simulation.concentrator.snapshot import Wiring
from carw.simulation.faults import Fault as Simulated
from carw.simulation.faults import parse_fault
from carw.tables.problems import Refusal, refusing
from records.callboxes.forks import BoxFork, flaw_of
from records.callboxes.models import Concentrator
from records.callboxes.queries import bare_wiring, doubled_numbers, every_concentrator
from records.models import Circuit
from records.models.stations import NAMED_BY
from records.outages.models import Loss, bits_of
from records.outages.overlay import Condition
from records.proof.conditions import Culprits
from records.proof.defects import unfitting
from records.proof.forks import fault_notices
from records.proof.models import Failing, Fault
from records.proof.on_order import OnOrder
from records.proof.picture import (
    Coming,
    OfficePicture,
    Pending,
    doubts_on,
    loop_notices,
)
from records.proof.reading import read_boxes
from records.proof.station_test import Failures
from records.proof.subjects import Answer, Prover, Question, Scope, Verdicts
from records.store.reading import among


def fork_of(
    concentrator: Concentrator, pending: Pending | None = None, on_order: Sequence[OnOrder] = ()
) -> BoxFork:
    office = read_boxes([concentrator.office_id])[concentrator.office_id]
    for each in on_order:
        if office.id in each.offices:
            office = each.built_in(office)
    return BoxFork(bare_wiring(concentrator), office, pending or {})


def as_it_stands(concentrator: Concentrator, further: Sequence[str] = ()) -> Wiring:
    return _with_faults(fork_of(concentrator).wiring, further)


def _with_faults(wiring: Wiring, faults: Iterable[str]) -> Wiring:
    with refusing("faults"):
        return box_faults.inject(wiring, [parse_fault(text, box_faults.KINDS) for text in faults])


def _refuse_dialling(question: Question) -> None:
    names = ("dial", "drill", "origin", "jack", "cuts", "resilience")
    if unused := [name for name in names if getattr(question, name)]:
        raise Refusal(f"A concentrator's dry run takes no {listing(unused, last='or')}.")


class CallBoxProver(Prover):
    model = Concentrator
    kinds = BOXES
    listed = (Kind.BOX,)
    nouns = ("box", "boxes")
    signals = tuple(service.value for service in Service)

    def describe(self, question: Question) -> str:
        return "A call from every box"

    def signal_names(self, edition: str | None) -> Mapping[str, str]:
        return {service.value: service.capitalize() for service in Service}

    def ask(
        self,
        subject: Concentrator,
        question: Question,
        now: datetime,
        pending: Pending | None,
        on_order: Sequence[OnOrder],
    ) -> Answer:
        _refuse_dialling(question)
        fork = fork_of(subject, pending, on_order)
        report = fork.run(now, _with_faults(fork.wiring, question.faults), doubled_numbers())
        report.notices += fault_notices(fork.faults)
        report.notices += loop_notices(doubts_on(circuit for circuit, _ in fork.boxes))
        report.unchecked += _direct_lines(fork.wiring)
        return Answer(subject, question, report)

    def check_wording(self, subject: Concentrator, question: Question) -> None:
        _refuse_dialling(question)
        if question.faults and not question.pending:
            as_it_stands(subject, question.faults)

    def check_fault(self, subject: Concentrator, fault: Fault) -> None:
        simulated = Simulated(fault.kind, fault.subject, fault.value)
        box_faults.inject(fork_of(subject).wiring, [simulated])

    def test(
        self,
        office: OfficePicture,
        coming: Mapping[int, Coming],
        done: Pending,
        now: datetime,
        *,
        excusing: bool = False,
    ) -> Failures:
        """Boxes share nothing that one could take from another, so each is called alone."""
        failures: Failures = {}
        office = replace(office, sightings={}, part_reports=[])  # a trouble report blocks no order
        homes = {each.circuit.home for each in coming.values()} - {""}
        for concentrator in every_concentrator().filter(name__in=homes) if homes else ():
            fork = BoxFork(bare_wiring(concentrator), office, coming, only_pending=True)
            for finding in fork.run(now).errors:
                for name in finding.stations:
                    failures.setdefault(fork.stations[name], []).append(finding)
        for station, each in coming.items():
            if not each.circuit.home and (wrong := _test_direct_line(office, each)):
                failures[station] = [wrong]
        return failures

    def explained_by(self, fault: Fault, offices: set[int], now: datetime) -> set[int]:
        explained, pictures = set(), read_boxes(offices)
        for concentrator in among(every_concentrator(), "office", offices):
            bare, office = bare_wiring(concentrator), pictures[concentrator.office_id]
            faulty = BoxFork(bare, office.with_only(fault.pk), {})
            sound = BoxFork(bare, office.with_only(None), {})
            explained |= explained_by_fault(faulty.sightings, faulty.run(now), sound.run(now))
        return explained

    def verdicts(self, scope: Scope, now: datetime) -> Verdicts:
        verdicts = Verdicts()
        if not (scope.boxes or scope.every_box):
            return verdicts
        if scope.every_box:
            concentrators = list(every_concentrator())
        else:
            # A doubled number is mended from either of its two offices.
            twins = Failing.objects.filter(code="doubled_number").values_list("office", flat=True)
            concentrators = among(every_concentrator(), "office", {*scope.boxes, *twins})
        verdicts.offices = {each.office_id for each in concentrators} | scope.emptied
        if not concentrators:
            return verdicts
        offices, doubled = read_boxes(verdicts.offices), doubled_numbers()
        for concentrator in concentrators:
            office = offices[concentrator.office_id]
            office = scope.supposed.of(office) if scope.supposed else office
            self._judge(concentrator, office, doubled, now, verdicts)
        return verdicts

    def alone(self, office: OfficePicture, now: datetime) -> Verdicts:
        verdicts, doubled = Verdicts(), doubled_numbers()
        for concentrator in every_concentrator().filter(office=office.id):
            self._judge(concentrator, office, doubled, now, verdicts)
        return verdicts

    def _judge(
        self,
        concentrator: Concentrator,
        office: OfficePicture,
        doubled: Mapping[int, str],
        now: datetime,
        verdicts: Verdicts,
    ) -> None:
        fork = BoxFork(bare_wiring(concentrator), office, {})
        report = fork.run(now, doubled=doubled)
        homes = {outcome.office: concentrator.office_id for outcome in report.stations}
        verdicts.take(report, fork.stations, homes, self.signals, {})
        verdicts.conditions |= _conditions(fork, verdicts)


def _conditions(fork: BoxFork, verdicts: Verdicts) -> dict[int, Condition]:
    """A box that fails in any way cannot be relied on for a call."""
    code, found = fork.office.code, {}
    faults = [fault._replace(office=fork.office.id) for fault in fork.faults]
    culprits = Culprits(faults, (), {fork.office.id: code})
    for station in verdicts.failing.keys() & fork.stations.values():
        row, errors = verdicts.failing[station], verdicts.errors[station]
        fault = culprits.fault(errors[0], station, code) if errors else None
        signals = bits_of(row.signals)
        found[station] = Condition(Loss.TOTAL.value, False, signals, row.code, row.cause, fault)
    return found


def _test_direct_line(office: OfficePicture, coming: Coming) -> Finding | None:
    """A direct line has no switch to simulate, so only its loop is tested."""
    circuit, name = coming.circuit, coming.circuit.set.name
    if finding := flaw_of(office, circuit):
        return finding
    if cut := office.cut_cables().get(office.cable_of(circuit)):
        return Finding("line_fault", name, f"Cable {cut.subject} is cut.", "Splice the cable.")
    for fault in office.faults_of(circuit):
        message = f"{name} cannot be relied on: {unfitting(fault)}."
        return Finding("defective_plant", name, message, "Repair the fault.")
    if needs_long_line(circuit.set.loop_ohms) and LONG_LINE not in circuit.straps:
        return Finding(
            "over_limit", name, f"{name} is out of range.", "Give it a long line circuit."
        )
    return None


def _direct_lines(wiring: Wiring) -> list[Unchecked]:
    direct = Circuit.objects.filter(
        kind=Kind.DIRECT,
        state=Circuit.WIRED,
        station__headquarters__name__in={trunk.headquarters for trunk in wiring.trunks},
    ).select_related(*(f"station__{path}" for path in NAMED_BY))
    reason = "It is on a direct line to the same headquarters, and those are not simulated."
    return [
        Unchecked(subject=str(circuit.station), reason=reason)
        for circuit in direct.order_by("station__number", "station__headquarters__name")
    ]


CALL_BOXES = CallBoxProver()
