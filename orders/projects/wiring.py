"""An office's picture after one step of a service order, wired as assigned.

These follow orders.operations.wiring and `_finish` of orders.operations.work.
"""

from dataclasses import replace

from carw.practice.equipment import Kind
from carw.simulation.faults import SET
from carw.simulation.warning.snapshot import Unit
from records.proof.picture import Coming, OfficePicture, Seated


def rewired(
    office: OfficePicture, station: int, *, jumper: str, turned: bool | None = None
) -> OfficePicture:
    """The jumper of a working circuit. With None, its pair stays turned over or not."""

    def changed(circuit: Seated) -> Seated:
        if circuit.station != station or circuit.reserved:
            return circuit
        set_ = circuit.set if turned is None else circuit.set._replace(reversed=turned)
        return circuit._replace(jumper=jumper, set=set_)

    boxes = [(changed(circuit), box) for circuit, box in office.boxes]
    return replace(office, circuits=[changed(each) for each in office.circuits], boxes=boxes)


def restrapped(office: OfficePicture, coming: Coming) -> OfficePicture:
    """The straps of a working circuit, and the number that a box's line sends."""

    def is_its(circuit: Seated) -> bool:
        return circuit.station == coming.circuit.station and not circuit.reserved

    def changed(circuit: Seated) -> Seated:
        return circuit._replace(straps=coming.circuit.straps) if is_its(circuit) else circuit

    boxes = [(changed(c), (coming.box or box) if is_its(c) else box) for c, box in office.boxes]
    return replace(office, circuits=[changed(each) for each in office.circuits], boxes=boxes)


def bridged(office: OfficePicture, coming: Coming) -> tuple[OfficePicture, Coming]:
    """A new jumper loads a siren line, before its station is in service there."""
    home, kind, line = coming.circuit.line
    if kind != Kind.BS or coming.stray == (home, line):
        return office, coming
    return _with_stray(office, coming, line, +1), coming._replace(stray=(home, line))


def retimed(office: OfficePicture, coming: Coming) -> tuple[OfficePicture, Coming]:
    if not coming.retime:
        return office, coming
    unit, later = _unit_of(office, coming), coming._replace(retime=None)
    if unit.timing != coming.retime:
        later = later._replace(retimed_from=coming.retimed_from or (unit.timing,))
    return _with_unit(office, unit._replace(timing=coming.retime)), later


def reserved(
    office: OfficePicture, coming: Coming, seat: int | None, *, is_awaited: bool
) -> OfficePicture:
    circuit = coming.circuit._replace(reserved=True, seat=seat)
    if coming.box:
        return replace(office, boxes=[*office.boxes, (circuit, coming.box)])
    if is_awaited:
        return replace(office, awaiting=[*office.awaiting, circuit])
    return replace(office, circuits=[*office.circuits, circuit])


def with_its_bad_news(office: OfficePicture, old: OfficePicture, station: int) -> OfficePicture:
    """A set takes its faults, and what was reported of it, from the office that it leaves."""
    faults = [fault for fault in old.faults if fault.part == SET and fault.station == station]
    sightings = {station: old.sightings[station]} if station in old.sightings else {}
    return replace(
        office,
        faults=office.faults + [fault for fault in faults if fault not in office.faults],
        sightings=office.sightings | sightings,
    )


def completed(office: OfficePicture, station: int, coming: Coming | None) -> OfficePicture:
    """The old service comes off, and the new goes on if it is in this office."""
    seats = [each.seat for each in office.circuits if each.station == station and each.seat]
    circuits = [each for each in office.circuits if each.station != station]
    boxes = [(circuit, box) for circuit, box in office.boxes if circuit.station != station]
    sightings = dict(office.sightings)
    reports = sightings.pop(station, [])
    if not coming:
        return replace(office, circuits=circuits, boxes=boxes, sightings=sightings)
    if standing := [each for each in reports if not each.ends_on_moving]:
        sightings[station] = standing
    circuit = office.on_its_cable(coming.circuit)._replace(seat=seats[-1] if seats else None)
    if coming.box:
        boxes.append((circuit, coming.box))
    else:
        circuits.append(circuit)
    office = replace(office, circuits=circuits, boxes=boxes, sightings=sightings)
    if coming.stray and coming.stray[0] == circuit.home:
        office = _with_stray(office, coming, coming.stray[1], -1)
    return office if coming.box else retimed(office, coming)[0]


def _unit_of(office: OfficePicture, coming: Coming) -> Unit:
    return next(unit for unit in office.units if unit.name == coming.circuit.home)


def _with_unit(office: OfficePicture, changed: Unit) -> OfficePicture:
    units = [changed if unit.name == changed.name else unit for unit in office.units]
    return replace(office, units=units)


def _with_stray(office: OfficePicture, coming: Coming, line: int, more: int) -> OfficePicture:
    unit, key = _unit_of(office, coming), (coming.circuit.set.kind, line)
    strays = {**unit.strays, key: unit.strays.get(key, 0) + more}
    return _with_unit(office, unit._replace(strays={k: n for k, n in strays.items() if n > 0}))
