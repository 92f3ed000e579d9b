"""From the picture to the simulator: the wiring on one side, what was ordered on the other.

A fork may take some orders as done. Nothing here needs Django.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from operator import attrgetter

from carw.practice.equipment import Apparatus, Kind, pairs_needed
from carw.practice.items import ALTERNATE_DIAL, parse_item
from carw.practice.signals import Edition
from carw.practice.sirens import Timing
from carw.simulation.checks.dryrun import dry_run
from carw.simulation.checks.field import (
    Reported,
    Sighting,
    field_finding,
    weigh_part_reports,
    weigh_sightings,
)
from carw.simulation.checks.findings import Ordered, Report, Unchecked
from carw.simulation.warning.routes import dial_works
from carw.simulation.warning.script import Script
from carw.simulation.warning.snapshot import Dial, Link, Office, Plant, Set, Unit
from records.proof.defects import links_as_they_stand, lost_loops, office_as_it_stands
from records.proof.picture import (
    Coming,
    NetworkPicture,
    OfficePicture,
    Pending,
    Seated,
    StandingFault,
    WorkInForce,
)

UNTIMED = "No timing is recorded for the siren, so its warble was not checked."
UNBUILT = "Its order was not taken as done, since the line that it waits for cannot be built."
UNCABLED = "A cable at one of its ends is cut, and no record says which pairs the link runs on."


@dataclass
class Fork:
    plant: Plant  # with posted wiring, marks, faults and work in force
    recorded: Plant  # without faults, and with each jumper on its own line
    ordered: dict[str, Ordered] = field(default_factory=dict)
    stations: dict[str, int] = field(default_factory=dict)  # the sets' names -> their ids
    loads: dict[tuple[str, str], tuple[int, int]] = field(default_factory=dict)
    unchecked: list[Unchecked] = field(default_factory=list)
    estimated: int = 0
    doubted: list[Seated] = field(default_factory=list)  # whose measured loop is off the make-up
    faults: list[StandingFault] = field(default_factory=list)  # that stand in it
    work: list[WorkInForce] = field(default_factory=list)
    dials: dict[str, int] = field(default_factory=dict)  # their names -> their ids
    sightings: dict[str, list[Sighting]] = field(default_factory=dict)  # by the set's name
    dial_sightings: dict[str, list[Sighting]] = field(default_factory=dict)
    reported: list[Reported] = field(default_factory=list)  # offices, units, links and cables

    def run(
        self,
        plant: Plant | None = None,
        *,
        script: Script | None = None,
        origins: Sequence[str] | None = None,
    ) -> Report:
        """A dry run; of `plant`, where that is this one with further faults."""
        plant = plant or self.plant
        report = dry_run(
            plant,
            self.ordered,
            script=script,
            origins=origins,
            recorded=self.recorded,
            loads=self.loads,
        )
        report.unchecked += self.unchecked
        weigh_part_reports(report, self.reported)
        weigh_sightings(report, self.sightings)
        for _, dial in plant.dials() if self.dial_sightings else ():
            if dial.name in report.origins and dial_works(dial):  # so nothing explains a report
                reports = self.dial_sightings.get(dial.name, [])
                report.findings[:0] = [field_finding(dial.name, s, is_dial=True) for s in reports]
        return report


def fork_network(picture: NetworkPicture, pending: Pending | None = None) -> Fork:
    unbuilt = [each for office in picture.offices.values() for each in office.awaiting]
    unbuilt = [each for each in unbuilt if each.station in (pending or {})]
    left_out = {each.station for each in unbuilt}
    pending = {
        station: each for station, each in (pending or {}).items() if station not in left_out
    }
    incoming = defaultdict(list)
    for coming in filter(None, pending.values()):
        incoming[coming.office].append(coming)
    bare = Plant(picture.name, picture.edition, {}, picture.links)
    fork = Fork(bare, bare)
    recorded, actual = {}, {}
    sightings: dict[int, list[Sighting]] = {}
    for pk, office in picture.offices.items():
        wiring = _OfficeWiring(fork, office, pending, incoming[pk])
        recorded[office.code], actual[office.code] = wiring.recorded, wiring.actual
        sightings |= office.sightings
        if office.part_reports:
            fork.reported += office.reported(wiring.circuits)
    fork.recorded = bare._replace(offices=recorded)
    fork.plant = bare._replace(offices=actual, links=links_as_they_stand(picture))
    fork.unchecked += _links_in_doubt(picture, bare.links)
    fork.unchecked += [Unchecked(subject=each.set.name, reason=UNBUILT) for each in unbuilt]
    for station in pending.keys() & sightings.keys():
        # Its order takes it off the fault that explains these, or else fails its test for that.
        sightings[station] = [each for each in sightings[station] if not each.ends_on_moving]
    if sightings:
        fork.sightings = _by_name(sightings, fork.stations)
        fork.dial_sightings = _by_name(sightings, fork.dials)
    return fork


def _by_name(
    sightings: Mapping[int, list[Sighting]], ids: Mapping[str, int]
) -> dict[str, list[Sighting]]:
    return {name: sightings[pk] for name, pk in ids.items() if pk in sightings}


def _links_in_doubt(picture: NetworkPicture, links: Iterable[Link]) -> list[Unchecked]:
    with_a_cut = {office.code for office in picture.offices.values() if office.cut_cables()}
    return [
        Unchecked(subject=link.name, reason=UNCABLED)
        for link in links
        if not link.standby and with_a_cut & {link.source, link.target} - {*link.cabled_at}
    ]


def fork_office(
    office: OfficePicture, pending: Pending | None = None, undone: Collection[Coming] = ()
) -> Fork:
    """One office alone. For the orders in `undone`, it is as if nothing had been posted."""
    pending = pending or {}
    bare = Plant(office.code, office.edition, {})
    fork = Fork(bare, bare)
    incoming = [coming for coming in pending.values() if coming and coming.office == office.id]
    wiring = _OfficeWiring(fork, office, pending, incoming, undone)
    fork.recorded = bare._replace(offices={office.code: wiring.recorded})
    fork.plant = bare._replace(offices={office.code: wiring.actual})
    return fork


def fault_notices(faults: Iterable[StandingFault], work: Iterable[WorkInForce] = ()) -> list[str]:
    standing = [f"Standing in the records: {fault}." for fault in sorted(set(faults))]
    titles = {each.id: each.title for each in work}  # that of a network lies on every office
    return standing + [f"In force under authorization {pk}: {each}." for pk, each in titles.items()]


@cache
def _ordered(item: str, edition: Edition, timing: Timing | None) -> Ordered:
    return Ordered(parse_item(item).signals(edition), timing)


class _OfficeWiring:
    """Wires one office, and adds to the fork what was ordered there."""

    def __init__(
        self,
        fork: Fork,
        office: OfficePicture,
        pending: Pending,
        incoming: Iterable[Coming],
        undone: Collection[Coming] = (),
    ) -> None:
        self.fork, self.office, self.undone = fork, office, undone
        self.incoming = [coming for coming in incoming if not coming.box]
        self.circuits: list[Seated] = []
        fork.faults += office.faults
        fork.work += office.work
        if not (office.circuits or office.faults or office.work or self.incoming or undone):
            # It only passes pulses on.
            self.recorded = self.actual = office.spec._replace(units=tuple(office.units))
            return
        self.cut = office.cut_cables()
        self.circuits = [
            each for each in office.circuits if not each.reserved and each.station not in pending
        ]
        self.circuits += [office.on_its_cable(coming.circuit) for coming in self.incoming]
        self.circuits.sort(key=attrgetter("set.kind", "set.line", "set.name"))
        self._note_orders()
        for unit, load in office.loads(pending).items():
            fork.loads[office.code, unit] = load
        self.short_of_pairs = self._terminals_short_of_pairs()
        self.recorded, self.actual = self._wire()
        if office.faults or office.work:
            self.actual = office_as_it_stands(office, self.actual, self.circuits, fork.ordered)
            fork.unchecked += lost_loops(office)

    def _note_orders(self) -> None:
        fork, edition, any_cut = self.fork, self.office.edition, bool(self.cut)
        relay, dial = Apparatus.RELAY, Kind.DIAL
        for circuit in self.circuits:
            set_ = circuit.set
            reasons = self.office.thin_records(circuit, any_cut)
            if set_.apparatus == relay and not circuit.timing:
                reasons.append(UNTIMED)
            for reason in reasons:
                whose = f"{reason} (This is the dial.)" if set_.kind == dial else reason
                fork.unchecked.append(Unchecked(subject=set_.name, reason=whose))
            if circuit.estimated:
                fork.estimated += 1
            if circuit.computed is not None:
                fork.doubted.append(circuit)
            if set_.kind != dial:
                fork.ordered[set_.name] = _ordered(circuit.item, edition, circuit.timing)
                fork.stations[set_.name] = circuit.station
            else:
                fork.dials[set_.name] = circuit.station

    def _wire(self) -> tuple[Office, Office]:
        by_unit = defaultdict(list)
        for circuit in self.circuits:
            by_unit[circuit.home].append(circuit)
        dials = tuple(self._dial(circuit) for circuit in by_unit[""])
        recorded, actual, bell = [], [], Kind.BL
        for spec in self.office.units:
            circuits = by_unit[spec.name]
            unit = self._strapped(spec)._replace(
                sets=tuple([circuit.set for circuit in circuits]),
                straps={c.set.line: c.straps for c in circuits if c.set.kind == bell},
            )
            recorded.append(unit)
            sets = tuple(
                [self._set(unit, c) if c.terminal or c.jumper else c.set for c in circuits]
            )
            actual.append(unit if sets == unit.sets else unit._replace(sets=sets))
        office = self.office.spec._replace(dials=dials)
        on_record = office._replace(units=tuple(recorded))
        return on_record, on_record if actual == recorded else office._replace(units=tuple(actual))

    def _strapped(self, unit: Unit) -> Unit:
        """With the timing and the stray jumpers that the orders leave it."""
        timing, strays = unit.timing, dict(unit.strays)
        for coming in self.undone:
            if coming.retimed_from and coming.circuit.home == unit.name:
                (timing,) = coming.retimed_from
        for coming in self.incoming:
            if coming.retime and coming.circuit.home == unit.name:
                timing = coming.retime
        for coming in (*self.incoming, *self.undone):
            if coming.stray and coming.stray[0] == unit.name:
                line = (coming.circuit.set.kind, coming.stray[1])
                strays[line] = max(strays.get(line, 0) - 1, 0)
        return unit._replace(timing=timing, strays=strays)

    def _set(self, unit: Unit, circuit: Seated) -> Set:
        set_ = circuit.set
        if circuit.terminal:
            needed = pairs_needed(set_.kind, unit.type)
            if flaw := self._flaw_of(circuit, needed):
                set_ = set_._replace(flaw=flaw)
            if self.cut and (cut := self.cut.get(self.office.cable_of(circuit))):
                set_ = set_._replace(defect="open", cut_cable=cut.subject)
        if not circuit.jumper:
            return set_
        lines = unit.lines if set_.kind == Kind.BL else unit.siren_lines
        if circuit.jumper.isdecimal() and 1 <= int(circuit.jumper) <= lines:
            return set_._replace(line=int(circuit.jumper))
        return set_._replace(jumper_off=True)

    def _flaw_of(self, circuit: Seated, pairs: int) -> str:
        shortage = "" if circuit.pairs else self.short_of_pairs.get(circuit.terminal, "")
        return self.office.flaw_of(circuit, pairs) or shortage

    def _dial(self, circuit: Seated) -> Dial:
        defect = ""
        if circuit.jumper:
            defect = "off"
        elif self.office.cable_of(circuit) in self.cut:
            defect = "open"
        alternate = circuit.item == ALTERNATE_DIAL
        flaw = self._flaw_of(circuit, 1)
        return Dial(circuit.set.name, circuit.set.loop_ohms, alternate, defect, flaw)

    def _terminals_short_of_pairs(self) -> dict[str, str]:
        """A station uses pairs of its terminal, recorded or not. Why there are too few, by name."""
        circuits = self.circuits + self.office.beside_its_dials
        unrecorded = [each for each in circuits if each.terminal and not each.pairs]
        if not unrecorded:
            return {}
        office, needed = self.office, Counter[str]()
        types = {unit.name: unit.type for unit in office.units}
        for circuit in unrecorded:
            needed[circuit.terminal] += pairs_needed(circuit.set.kind, types.get(circuit.home))
        taken = {(office.cable_of(each), pair) for each in circuits for pair in each.pairs}
        taken |= (office.cables.backbone - office.cables.only_reserved) | office.faulty_pairs()
        return {name: office.cables.shortage(name, n, taken) for name, n in needed.items()}
