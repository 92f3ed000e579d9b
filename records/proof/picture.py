"""The plant as it stands: records, posted wiring, marks, faults, work in force and sightings.

The assigner, the station test, the dry run, the desk and the trial of a change all ask this one
picture, or a fork of it. `reading` takes it from the records, and `forks` hands it to the
simulator. Nothing here needs Django.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from carw.practice.cables import CablePlant, PairKey
from carw.practice.equipment import Kind
from carw.practice.loads import side_loads
from carw.practice.makeup import loop_of, parse_makeup
from carw.practice.signals import Edition
from carw.practice.sirens import Timing, timing_of
from carw.practice.wording import listing, ohms
from carw.simulation.checks.field import PartReport, Reported, Sighting
from carw.simulation.faults import CABLE_CUT, LINE, LOOP, PAIRS, SET, amount
from carw.simulation.in_words import ALL_KINDS, fault_in_words
from carw.simulation.warning.snapshot import Link, Office, Set, Unit


class Seated(NamedTuple):
    """A station on its circuit, working or reserved."""

    station: int
    set: Set  # a dial or a direct line is on line 0
    home: str  # its unit or concentrator
    item: str
    timing: Timing | None = None  # as ordered
    straps: tuple[str, ...] = ()
    jumper: str = ""  # where it runs, if not to the set's line
    terminal: str = ""
    pairs: Sequence[int] = ()
    estimated: bool = False
    reserved: bool = False
    seat: int | None = None
    computed: float | None = None  # from its make-up, where that is far off the measured loop
    on_a_new_loop: bool = False  # of an order that takes its station off the loop that it has
    beyond: str = ""  # the make-up beyond its terminal
    measured: float | None = None

    @property
    def line(self) -> "LineKey":
        return LineKey(self.home, self.set.kind, self.set.line)


class Box(NamedTuple):
    """What a call box has besides its circuit."""

    number: int
    sends: int
    headquarters: str = ""


class LineKey(NamedTuple):
    home: str  # its unit or concentrator
    kind: str
    number: int


class StandingFault(NamedTuple):
    id: int
    kind: str
    subject: str
    value: str
    office: int
    part: str  # as Fault.lies_on
    station: int | None = None
    name: str = ""  # of its link, cable or concentrator; or the terminal of a former loop
    pairs: tuple[int, ...] = ()
    line: LineKey | None = None

    def __str__(self) -> str:
        return fault_in_words(self.kind, self.subject, self.value)

    @property
    def is_left_behind(self) -> bool:
        """On pairs that were never recorded, which their station has left."""
        return self.part == LOOP and not self.station


class WorkInForce(NamedTuple):
    """Authorized work. It is no fault, though it acts like one of this kind while it lasts."""

    id: int
    title: str
    acts_as: str
    subject: str  # an office or a unit, as a fault names it; a link's name; or blank for all

    def at(self, office: str) -> "WorkInForce":
        """Work on a whole network lies on each of its offices."""
        return self if self.subject else self._replace(subject=office)

    @property
    def is_a_patch(self) -> bool:
        return self.acts_as == "patch"


class Coming(NamedTuple):
    """A station as an order will leave it, and what the order's postings have done so far."""

    office: int
    circuit: Seated
    box: Box | None = None
    retime: Timing | None = None  # what its siren control circuit is yet to be strapped for
    stray: tuple[str, int] | None = None  # the unit and line that its jumper loads already
    retimed_from: tuple[Timing | None] | None = None  # the timing that its posting replaced


Pending = Mapping[int, Coming | None]  # by station; None where it is to be disconnected


@dataclass(frozen=True)
class OfficePicture:
    id: int
    spec: Office  # without units or dials
    edition: Edition
    temperature_f: float = 68
    on_network: bool = True  # it has a live link, or is the network's only office
    units: list[Unit] = field(default_factory=list)  # without sets
    circuits: list[Seated] = field(default_factory=list)  # of sets and dials
    # Where its sets are not read: those that may leave no pair for a dial that has none on record.
    beside_its_dials: list[Seated] = field(default_factory=list)
    boxes: list[tuple[Seated, Box]] = field(default_factory=list)
    defective_box_lines: set[tuple[str, int]] = field(default_factory=set)  # by concentrator
    strayed_box_lines: set[tuple[str, int]] = field(default_factory=set)  # with a further jumper
    cables: CablePlant = field(default_factory=CablePlant)
    faults: list[StandingFault] = field(default_factory=list)
    work: list[WorkInForce] = field(default_factory=list)
    sightings: dict[int, list[Sighting]] = field(default_factory=dict)  # by station
    part_reports: list[PartReport] = field(default_factory=list)  # of a link: at its source
    # Reserved on lines that are only on order. They join `circuits` when their unit is built.
    awaiting: list[Seated] = field(default_factory=list)
    any_plant_order: bool = False  # is open anywhere; if not, nobody need ask what is on order
    any_blocked_order: bool = False  # among its assigned service orders
    any_audit_differed: bool = False  # from its records, at the time
    # These three are empty but in a fork that has plant on order: see records.proof.on_order.
    ordered_lines: frozenset[LineKey] = frozenset()  # that the plant as it stands does not have
    closing: frozenset[LineKey] = frozenset()  # that an order is to take out
    recabled: frozenset[str] = frozenset()  # the terminals whose make-up is not that on record

    @property
    def code(self) -> str:
        return self.spec.code

    def every_circuit(self) -> list[Seated]:
        """All that hold pairs or lines here: of sets, dials and boxes, working or reserved."""
        return [*self.circuits, *self.awaiting, *(circuit for circuit, _ in self.boxes)]

    def on_its_cable(self, circuit: Seated) -> Seated:
        """With the loop that it has in this picture, where its terminal is on other cable."""
        if circuit.terminal not in self.recabled:
            return circuit
        sections = self.cables.terminals[circuit.terminal].sections + parse_makeup(circuit.beyond)
        loop = loop_of(sections, circuit.measured, self.temperature_f)
        set_ = circuit.set._replace(loop_ohms=loop.ohms, insulation=loop.insulation)
        return circuit._replace(set=set_)

    def without_faults(self) -> "OfficePicture":
        """And without work in force: only what the records say."""
        return replace(self, faults=[], work=[])

    def with_only(self, fault: int | None) -> "OfficePicture":
        """What the records say, and at most one fault."""
        return replace(self, faults=[each for each in self.faults if each.id == fault], work=[])

    def without_work(self, *, but_patches: bool = False) -> "OfficePicture":
        kept = [each for each in self.work if but_patches and each.is_a_patch]
        return replace(self, work=kept) if self.work else self

    def suffers(self, circuit: Seated, fault: StandingFault) -> bool:
        """Whether a station, on this circuit, uses the part that a fault lies on."""
        if fault.part == SET:
            return fault.station == circuit.station
        if fault.office != self.id:
            return False
        if fault.part == PAIRS:
            return self.cable_of(circuit) == fault.name and bool({*fault.pairs} & {*circuit.pairs})
        if fault.part == LOOP:
            return fault.station == circuit.station and not circuit.on_a_new_loop
        if fault.kind == "jumper":  # a line may carry several, each of its own station
            return fault.station == circuit.station and fault.line == circuit.line
        return fault.part == LINE and fault.line == circuit.line

    def faults_of(self, circuit: Seated) -> list[StandingFault]:
        return [fault for fault in self.faults if self.suffers(circuit, fault)]

    def reported(self, circuits: Sequence[Seated]) -> list[Reported]:
        """Each report of a part, with those of these circuits that the part serves."""
        return [
            Reported(report, self.code, [c.set.name for c in circuits if self._serves(report, c)])
            for report in self.part_reports
        ]

    def _serves(self, report: PartReport, circuit: Seated) -> bool:
        if circuit.set.kind == Kind.DIAL:  # it may share its name with the set beside it
            return False
        if report.part == "cable":
            return self.cable_of(circuit) == report.name
        return report.part == "office" or (report.part, report.name) == ("unit", circuit.home)

    def faulty_pairs(self) -> frozenset[PairKey]:
        return frozenset((fault.name, pair) for fault in self.faults for pair in fault.pairs)

    def faulty_lines(self) -> set[LineKey]:
        """Those with a fault, and those that a misplaced jumper runs to."""
        lines = set()
        for fault in self.faults:
            if fault.line:
                lines.add(fault.line)
            if fault.line and fault.kind == "jumper":
                lines.add(fault.line._replace(number=int(amount(fault.value))))
        return lines

    def flaw_of(self, circuit: Seated, pairs_needed: int = 1) -> str:
        """What the marks say is wrong with a circuit's pairs."""
        if not circuit.terminal:
            return ""
        is_dial = circuit.set.kind == Kind.DIAL
        return self.cables.flaw(circuit.terminal, circuit.pairs, pairs_needed, for_dial=is_dial)

    def cut_cables(self) -> dict[str, StandingFault]:
        cuts = (fault for fault in self.faults if fault.kind == CABLE_CUT)
        return {fault.name: fault for fault in cuts if fault.office == self.id}

    def cable_of(self, circuit: Seated) -> str:
        return self.cables.terminals[circuit.terminal].cable if circuit.terminal else ""

    def thin_records(self, circuit: Seated, any_cable_cut: bool) -> list[str]:
        """What cannot be proved of a station, though it may have a loop on record."""
        reasons = []
        if circuit.estimated:
            reasons.append("Its loop is an estimate, not a measurement.")
        if circuit.terminal and not circuit.pairs:
            reasons.append("Its pairs are not recorded, so their marks were not checked.")
        if any_cable_cut and not circuit.terminal:
            reasons.append("A cable of its office is cut, and no record says which one feeds it.")
        if circuit.terminal and self.faults:
            left = (fault.name for fault in self.faults if fault.is_left_behind)
            if circuit.terminal in left:
                reasons.append("A pair at its terminal has a fault, and no record says which.")
        return reasons

    def loads(self, pending: Pending | None = None) -> dict[str, tuple[int, int]]:
        """Odd and even, by unit. A station with two lines of a unit counts once, on its new one."""
        lines: dict[str, dict[int, tuple[int, str]]] = {unit.name: {} for unit in self.units}
        bell = Kind.BL
        for circuit in self.circuits:
            if circuit.set.kind != bell:
                continue
            counted = lines[circuit.home]
            leaving = pending and circuit.station in pending
            if circuit.reserved or not (leaving or circuit.station in counted):
                counted[circuit.station] = (circuit.set.line, circuit.set.extension)
        return {unit: side_loads(counted.values()) for unit, counted in lines.items()}


def doubts_on(circuits: Iterable[Seated]) -> list[str]:
    """A measurement may be older than the cable that it was taken on."""
    return [
        f"{each.set.name} ({ohms(each.set.loop_ohms or 0)} against {ohms(each.computed)})"
        for each in circuits
        if each.computed is not None
    ]


def loop_notices(doubted: Sequence[str]) -> list[str]:
    notice = (
        f"The measured loop was used, though it is over 5 % off the make-up: {listing(doubted)}."
    )
    return [notice] if doubted else []


class NetworkPicture(NamedTuple):
    name: str
    edition: Edition
    offices: Mapping[int, OfficePicture]
    links: tuple[Link, ...]

    @property
    def work(self) -> list[WorkInForce]:
        return [each for office in self.offices.values() for each in office.work]

    def without_work(self, *, but_patches: bool = False) -> "NetworkPicture":
        offices = {pk: o.without_work(but_patches=but_patches) for pk, o in self.offices.items()}
        return self._replace(offices=offices)

    def with_only(self, fault: int | None) -> "NetworkPicture":
        return self._replace(offices={pk: o.with_only(fault) for pk, o in self.offices.items()})


class BadNews(NamedTuple):
    """All that stood against the records at some moment."""

    faults: dict[int, list[StandingFault]]  # by office
    work: dict[int, list[WorkInForce]]  # by office
    sightings: dict[int, list[Sighting]]  # by station
    part_reports: dict[int, list[PartReport]]  # by office
    work_everywhere: list[WorkInForce]


class Supposed(NamedTuple):
    """How a picture is to differ from the plant as it stands."""

    news: BadNews | None  # in place of what stands now
    # Fields as they were before an order's postings: by station, and by office and unit.
    circuits: dict[int, dict[str, Any]] = {}
    units: dict[tuple[int, str], dict[str, Any]] = {}

    def of(self, office: OfficePicture) -> OfficePicture:
        if self.news:
            faults = [f for f in self.news.faults.get(office.id, []) if is_there(f, office)]
            work = [each for each in self.news.work.get(office.id, []) if is_there(each, office)]
            office = replace(
                office,
                faults=faults,
                work=work + [each.at(office.code) for each in self.news.work_everywhere],
                sightings=self.news.sightings,
                part_reports=self.news.part_reports.get(office.id, []),
            )
        if not (self.circuits or self.units):
            return office
        return replace(
            office,
            units=[self._unit(office.id, unit) for unit in office.units],
            circuits=list(map(self._circuit, office.circuits)),
            boxes=[(self._circuit(each), self._box(each, box)) for each, box in office.boxes],
        )

    def _unit(self, office: int, unit: Unit) -> Unit:
        was = self.units.get((office, unit.name))
        return unit._replace(timing=timing_of(was["siren_on"], was["siren_off"])) if was else unit

    def _circuit(self, circuit: Seated) -> Seated:
        was = {} if circuit.reserved else self.circuits.get(circuit.station, {})
        if "jumper" in was:
            set_ = circuit.set._replace(reversed=was["reversed"])
            circuit = circuit._replace(jumper=was["jumper"], set=set_)
        if "options" in was:
            circuit = circuit._replace(straps=tuple(was["options"].split()))
        return circuit

    def _box(self, circuit: Seated, box: Box) -> Box:
        sends = self.circuits.get(circuit.station, {}).get("cross_connected", box.sends)
        return box._replace(sends=box.number if sends is None else sends)


def is_there(news: StandingFault | WorkInForce, office: OfficePicture) -> bool:
    """Its office or unit may since have been renamed, or have lost the part that it lay on."""
    kind = news.kind if isinstance(news, StandingFault) else news.acts_as
    if ALL_KINDS[kind].subject not in ("office", "unit"):
        return True
    code, _, name = news.subject.partition("/")
    units = [unit for unit in office.units if name in ("", unit.name)]
    if kind == "timing":
        return code == office.code and any(unit.siren_lines for unit in units)
    return code == office.code and (bool(units) or not name)
