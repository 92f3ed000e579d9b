"""What stands against one part of the plant, for its own page."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.db.models import Q
from django.utils import timezone

from carw.practice.equipment import SETS, Kind
from carw.simulation.checks.unchecked import unchecked
from carw.simulation.faults import CABLE_CUT, KINDS, LOOP
from records.models import Cable, Circuit, LineCircuit, Link, Office, Pair, Station, Terminal, Unit
from records.proof.advice import Advised, advise
from records.proof.causes import (
    ORDER,
    REPORT,
    REQUEST,
    Cause,
    of_defective,
    of_fault,
    without_repeats,
)
from records.proof.forks import fork_office
from records.proof.models import Failing
from records.proof.on_record import OnRecord, every_fault
from records.proof.reading import read_offices
from records.proof.subjects import Scope, prover_of
from records.store.models import Named
from records.store.reading import consistent_read

_OF_A_UNIT = [kind for kind, about in KINDS.items() if about.subject == "unit"]


def _faults(which: Q) -> list[Cause]:
    return [of_fault(fault) for fault in every_fault().filter(which)]


def faults_in_office(office: Office) -> list[Cause]:
    """Among them the loops that were left behind at no known terminal, which have no other page."""
    return _faults(Q(office=office))


def faults_on_unit(unit: Unit) -> list[Cause]:
    of_every_unit = Q(office=unit.office_id, unit=None, kind__in=_OF_A_UNIT)
    return _faults(Q(unit=unit) | Q(line__unit=unit) | of_every_unit)


def faults_on_concentrator(concentrator: Named) -> list[Cause]:
    return _faults(Q(concentrator=concentrator) | Q(line__concentrator=concentrator))


def faults_in_cable(cable: Cable) -> list[Cause]:
    return _faults(Q(cable=cable) | Q(terminal__cable=cable))


def faults_at_terminal(terminal: Terminal) -> list[Cause]:
    """On its pairs, and on the loops that end there, or did, whose pairs are not recorded."""
    served = Circuit.objects.filter(terminal=terminal, state=Circuit.WIRED).values("station")
    near = _faults(Q(cable=terminal.cable_id) | Q(terminal=terminal) | Q(station__in=served))
    return [
        cause
        for cause in near
        if cause.record.lies_on == LOOP or _is_on_pairs(cause, terminal.pair_numbers)
    ]


def _is_on_pairs(cause: Cause, numbers: Sequence[int]) -> bool:
    return cause.acts_as == CABLE_CUT or any(number in numbers for number in cause.record.pairs)


def on_pair(pair: Pair) -> list[Cause]:
    found = [each for each in _faults(Q(cable=pair.cable_id)) if _is_on_pairs(each, [pair.number])]
    return [*found, of_defective(pair)] if pair.defective else found


def on_line(line: LineCircuit) -> list[Cause]:
    home = line.unit or line.concentrator
    assert home
    return without_repeats(OnRecord([home.office_id]).at_line(line))


def on_link(link: Link) -> list[Cause]:
    """Its page tells of its circuit orders in any case."""
    found = OnRecord([link.source_id, link.target_id]).at_link(link)
    return without_repeats([cause for cause in found if cause.acts_as not in (ORDER, "patch")])


def at_station(station: Station, *, is_failing: bool) -> tuple[list[Advised], list[Cause]]:
    """The findings that name it now; and what else lies on the parts that it uses."""
    if is_failing:
        findings = _findings_now(station)
        return findings, _not_among(findings, _faults(Q(station=station)))
    if station.kind == Kind.DIAL and station.status == "working":
        # No verdict is kept of a dial, so it may have marks though it is not among the failing.
        found = OnRecord([station.office_id], [station]).at_station(station)
        return [], without_repeats([c for c in found if c.acts_as not in (ORDER, REPORT)])
    return [], _faults(Q(station=station))


def besides_trouble(trouble: Any) -> list[Cause]:
    """What would still stand at its station if the trouble were cleared."""
    ending = (trouble, trouble.fault) if trouble.fault_id else (trouble,)
    return [cause for cause in _bearing_on(trouble.station) if cause.record not in ending]


def unchecked_at(station: Station) -> list[str]:
    """What a dry run cannot prove of a working set, or of its office."""
    if station.status != "working" or station.kind not in SETS:
        return []
    fork = fork_office(read_offices([station.office_id])[station.office_id])
    every = [*unchecked(fork.plant), *fork.unchecked]
    subjects = (str(station), station.office.code)
    return [f"{each['subject']}: {each['reason']}" for each in every if each["subject"] in subjects]


def after_clearing(station: Station) -> tuple[list[Advised], list[Cause]]:
    is_failing = Failing.objects.filter(station=station.pk).exists()
    findings = _findings_now(station) if is_failing else []
    return findings, _not_among(findings, _bearing_on(station))


def against_order(order: Any) -> list[Cause]:
    """What may keep an assigned order from passing its test."""
    circuit = order.station.reserved
    if not circuit:
        return []
    on_record = OnRecord([circuit.office_id], [order.station])
    found = on_record.at_reserved(circuit) + _on_its_equipment(on_record, circuit)
    return without_repeats([cause for cause in found if cause.record != order])


def _bearing_on(station: Station) -> list[Cause]:
    if station.status != "working":
        return []
    on_record = OnRecord([station.office_id], [station])
    found = [cause for cause in on_record.at_station(station) if cause.acts_as != ORDER]
    if circuit := on_record.circuit_of(station):
        found += _on_its_equipment(on_record, circuit)
    return without_repeats(found)


def _on_its_equipment(on_record: OnRecord, circuit: Circuit) -> list[Cause]:
    """Its concentrator; or its office's bay and its unit. A direct line uses none of them."""
    line = circuit.line
    if line and line.concentrator_id:
        return on_record.at_concentrator(line.concentrator_id)
    if circuit.kind == Kind.DIRECT:
        return []
    units = [line.unit_id] if line and line.unit_id else []
    found = on_record.at_office(circuit.office_id, units)
    return [cause for cause in found if cause.acts_as != REQUEST]


def _findings_now(station: Station) -> list[Advised]:
    """The kept verdict holds no findings, so its office is simulated, as after a write."""
    plant = station.concentrator or station.office.network
    office = {station.office_id}
    scope = Scope(boxes=office) if station.concentrator else Scope(sets=office)
    with consistent_read():
        errors = prover_of(plant).verdicts(scope, timezone.now()).errors.get(station.pk, [])
    findings = []
    for error in errors:
        # The rest of a message counts stations, and only those of one office were simulated.
        alone = replace(error, message=error.gist, stations=[str(station)])
        findings.append(alone.as_json())
    return advise(plant, findings)


def _not_among(findings: Sequence[Advised], causes: Sequence[Cause]) -> list[Cause]:
    told = {cause.identity for finding in findings for cause in finding.causes}
    return [cause for cause in causes if cause.identity not in told]
