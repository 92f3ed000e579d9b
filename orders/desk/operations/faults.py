"""A fault stays on its part through every change, and goes only when that part is taken out."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

from django.db.models import QuerySet

from carw.practice.equipment import Kind
from carw.practice.maintenance import DISCONNECTED, PARTS, PLANT_CHANGED
from carw.practice.steps import leaves_its_loop
from carw.simulation.concentrator.faults import trunks_named
from carw.simulation.faults import LINE, LOOP, PAIRS, SET, amount, set_can_have
from orders.desk.models import Authorization, LogEntry, Observation, Occasion, Trouble
from orders.desk.operations.authorizations import subject_of
from orders.desk.operations.log import record
from orders.desk.operations.part_troubles import release_parts
from orders.desk.operations.plant_log import SERVICE_BACK, SILENCED
from orders.desk.operations.troubles import end_reports, release_reports, weigh_reports
from orders.models import Order
from records.callboxes.models import Concentrator, TrunkGroup
from records.callboxes.queries import bare_wiring
from records.models import Cable, Circuit, LineCircuit, Link, Network, Office, Station, Unit
from records.models.stations import CIRCUIT_RELATED
from records.proof.models import FAULT_RELATED, Fault
from records.proof.parts import identity_of, part_used_by, station_on_line, station_on_pairs
from records.store import bulk
from records.store.compiled import Compiled, Slot
from records.store.ledger import Ledger, Touch
from records.store.models import Record
from records.store.reading import among

# By the model of a part: the paths from a fault that lies on it, or on something in it.
_ON = {
    Office: ["office"],
    Unit: ["unit", "line__unit"],
    Link: ["link"],
    Cable: ["cable"],
    Concentrator: ["concentrator", "line__concentrator"],
    LineCircuit: ["line"],
}


def _faults() -> QuerySet[Fault]:
    return Fault.objects.select_related("office__network", *FAULT_RELATED)


@Compiled
def _faults_in(offices: Slot) -> QuerySet[Fault]:
    return _faults().filter(office__in=offices)


@Compiled
def _faults_of(kinds: Slot) -> QuerySet[Fault]:
    return _faults().filter(kind__in=kinds)


def _changed(touched: Sequence[Touch], model: type, *fields: str) -> list[int]:
    return [
        t.record.pk for t in touched if isinstance(t.record, model) and t.before.keys() & fields
    ]


def take_out(ledger: Ledger, parts: Sequence[Record]) -> None:
    """For parts of one kind that are about to be removed. The setting CARW_TAKING_OUT names it."""
    first, ids = parts[0], [part.pk for part in parts]
    if isinstance(first, Network):
        _take_log_along(ledger, first)
    if isinstance(first, Station):
        for fault in among(_faults(), "station", ids):
            _lose_its_station(ledger, fault, first.wired)
    for path in _ON.get(type(first), ()):
        for fault in among(_faults(), path, ids):
            _end(ledger, fault, PLANT_CHANGED, "The part that it lies on is taken out.")
    field = str(first._meta.model_name)
    if field in PARTS:
        release_parts(ledger, field, ids)
    if isinstance(first, Station | Unit):
        _let_audits_go(ledger, field, ids)
    if isinstance(first, Unit | Link):
        # The work stays in force, with nothing to act on, until whoever did it reports back.
        works = among(Authorization.objects.all(), field, ids)
        ledger.update((work, {field: None}) for work in works)


def _let_audits_go(ledger: Ledger, field: str, ids: Sequence[int]) -> None:
    """An audit keeps nothing on record. It is of a line, so it outlives only the station."""
    audits = among(Observation.objects.filter(occasion=Occasion.AUDIT), field, ids)
    if field == "station":
        ledger.update((audit, {"station": None}) for audit in audits)
        reports = Trouble.objects.filter(found_by=Occasion.AUDIT, fault=None, parts=None)
        ledger.remove(among(reports, "station", ids))
    else:
        ledger.remove(audits)


def _take_log_along(ledger: Ledger, network: Network) -> None:
    """A log that tells only of faults and marks does not keep a network. Any other entry does."""
    entries: list[Any] = list(network.log_entries.all())
    if entries and all(entry.kind in ("fault", SILENCED, SERVICE_BACK) for entry in entries):
        ledger.note_removal(entries)
        bulk.delete(LogEntry, [entry.pk for entry in entries])


def follow_parts(ledger: Ledger, touched: Sequence[Touch]) -> None:
    """Keep each fault and authorization true to its part, after a write."""
    corrected = [t.record.pk for t in touched if isinstance(t.record, Fault) and t.before]
    for fault in among(_faults().filter(troubles__stands=True).distinct(), "pk", corrected):
        weigh_reports(ledger, fault)
    _follow_stations(ledger, touched)
    turned = _changed(touched, Link, "source")
    for records in (_faults(), Trouble.objects.all()):
        on_them: list[Any] = among(records, "link", turned)
        ledger.update((each, {"office": each.link.source}) for each in on_them)
    if any(isinstance(touch.record, Unit | Concentrator | TrunkGroup) for touch in touched):
        end_faults_of_what_has_gone(ledger)
    renamed = _changed(touched, Office, "code") + _changed(touched, Unit, "name")
    renamed += _changed(touched, Network, "name")
    if renamed or _changed(touched, Link, "source", "target", "type", "circuit"):
        _rename_work(ledger)


def end_faults_of_what_has_gone(ledger: Ledger) -> None:
    """A siren control circuit and a trunk have no record of their own to be removed."""
    for fault in _faults_of(["timing", "trunk"]):
        if fault.unit and not fault.unit.siren_lines:
            _end(ledger, fault, PLANT_CHANGED, f"{fault.unit} has no siren control circuit now.")
        elif fault.concentrator and not trunks_named(bare_wiring(fault.concentrator), fault.value):
            _end(ledger, fault, PLANT_CHANGED, "That trunk is given up.")


def _rename_work(ledger: Ledger) -> None:
    every = Authorization.objects.select_related("office", "unit", "link__source", "link__target")
    for work in every.filter(state__in=Authorization.OPEN):
        if work.network:
            ledger.update([(work, {"subject": work.network.name})])
        elif work.office and not work.part_has_gone:
            office = work.link.source if work.link else work.office
            named = {"office": office, "subject": subject_of(office, work.unit, work.link)}
            ledger.update([(work, named)])


def _follow_stations(ledger: Ledger, touched: Sequence[Touch]) -> None:
    """Stations have come onto some parts, and left others."""
    offices, gone, completed = set(), {}, {}
    for touch in touched:
        each = touch.record
        if isinstance(each, Circuit) and each.state == Circuit.WIRED:
            offices |= {each.office_id, touch.was("office").pk if touch.before else each.office_id}
            if touch.action == "removed":
                gone[each.station_id] = each
        elif isinstance(each, Order) and "status" in touch.before and each.status == "completed":
            completed[each.station_id] = each
    faults = [f for f in _faults_in(offices) if f.lies_on in (PAIRS, LOOP, LINE, SET)]
    wired = Circuit.objects.filter(state=Circuit.WIRED).select_related("station", *CIRCUIT_RELATED)
    stations = [fault.station_id for fault in faults if fault.station_id]
    now = {circuit.station_id: circuit for circuit in among(wired, "station", stations)}
    for fault in faults:
        station = fault.station_id or 0
        circuit, old, order = now.get(station), gone.get(station), completed.get(station)
        if fault.lies_on == LOOP and old and order and _leaves(order, old):
            circuit = None
        if station and not circuit:
            _lose_its_station(ledger, fault, old)
        if fault.lies_on in (PAIRS, LINE):
            ledger.update([(fault, {"station": _station_on(fault, circuit)})])
        elif circuit:
            _stay_with_station(ledger, fault, circuit)
        if station in now and fault.station_id != station:
            release_reports(ledger, fault, station)


def _leaves(order: Order, old: Circuit) -> bool:
    same_terminal = old.terminal_id in (None, order.terminal_id)
    return leaves_its_loop(order.action, same_terminal) or old.office_id != order.office_id


def _station_on(fault: Fault, its_circuit: Circuit | None) -> Station | None:
    if fault.cable:
        return station_on_pairs(fault.cable, fault.pairs, fault.kind)
    if its_circuit and its_circuit.line_id == fault.line_id:
        return fault.station
    assert fault.line
    # Whoever comes onto the line next has a jumper of its own.
    return None if fault.kind == "jumper" else station_on_line(fault.line)


def _stay_with_station(ledger: Ledger, fault: Fault, circuit: Circuit) -> None:
    """Its set, or its loop, whose pairs may have come to be recorded."""
    is_its_set = fault.lies_on == SET
    if is_its_set and not set_can_have(
        fault.kind, circuit.kind, circuit.apparatus, circuit.extension
    ):
        _end(ledger, fault, PLANT_CHANGED, "The faulty apparatus is replaced by another sort.")
        return
    _place(ledger, fault, part_used_by(circuit, fault.kind))


def _lose_its_station(ledger: Ledger, fault: Fault, old: Circuit | None) -> None:
    if fault.lies_on == SET:
        _end(ledger, fault, DISCONNECTED, "The set is taken out.")
    elif fault.lies_on != LOOP:
        _place(ledger, fault, {"station": None})
    else:
        assert fault.station
        prefix = "Box " if fault.station.kind == Kind.BOX else "BL-"
        former = _unused(f"{prefix}{fault.station.number:04d}", fault)
        terminal = old.terminal if old else None
        ledger.update([(fault, {"station": None, "former": former, "terminal": terminal})])


def _unused(name: str, fault: Fault) -> str:
    """A number may have left several faulty loops behind, over the years."""
    others = Fault.objects.filter(office=fault.office_id, kind=fault.kind)
    taken = set(others.values_list("former", flat=True))
    names = (name if n == 1 else f"{name} ({n})" for n in count(1))
    return next(each for each in names if each not in taken)


def _place(ledger: Ledger, fault: Fault, part: Mapping[str, object]) -> None:
    """Where the same fault is known there already, the two are one, with the worse figure."""
    before = identity_of(fault)
    ledger.update([(fault, part)])
    if identity_of(fault) == before:
        return
    alike = _faults().filter(office=fault.office_id, kind=fault.kind).exclude(pk=fault.pk)
    for twin in alike:
        if identity_of(twin) == identity_of(fault):
            ledger.update((trouble, {"fault": fault}) for trouble in twin.troubles.all())
            remarks = "\n".join(dict.fromkeys(filter(None, [twin.remarks, fault.remarks])))
            value = (
                max(twin.value, fault.value, key=amount) if fault.kind == "loop" else fault.value
            )
            ledger.update([(fault, {"remarks": remarks, "value": value})])
            ledger.remove([twin])


def _end(ledger: Ledger, fault: Fault, cause: str, why: str) -> None:
    record(ledger.by, fault.office.network, "fault", f"The fault “{fault}” has ended. {why}")
    ledger.ended.append(str(fault))
    end_reports(ledger, fault, cause)
    ledger.remove([fault])
