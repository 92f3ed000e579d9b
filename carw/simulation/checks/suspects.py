"""The faults that a diagnosis tries, and the test that tells each from its look-alikes."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from carw.practice.equipment import FIRST_GROUP, MIN_DC_VOLTS, Apparatus, Kind, UnitType
from carw.practice.limits import VOLTAGE_STEPS
from carw.practice.signals import SIGNALS
from carw.practice.sirens import SETTINGS
from carw.simulation.faults import CABLE_CUT, KINDS, OF_A_CABLE, Fault
from carw.simulation.warning.snapshot import Office, Plant, Set, Unit

# Among faults of the same reach, those that stand earlier here are the commoner.
TESTS = {
    "reversed": "Ring key 1 from the bay: lamp 3 lights.",
    "open": "Test the pair from the frame: it tests open, with no set at its end.",
    "short": "Ring the line: its resistance lamp lights, and tip tests short to ring.",
    "ground": "Ring the line: its resistance lamp lights, and one side tests to ground.",
    "strap": "Look at the straps of the line circuit.",
    "jumper": "Ring from the line's bridging jack: nothing happens at the station.",
    "loop": "Short the pair at the station and measure it: the loop is over its limit.",
    "tube": "Ring each key: the bell rings on all, and one lamp stays dark. Try a new tube.",
    "no-ground": "Ring the line: the bell rings and no lamp lights. Measure the set's ground.",
    "ringer": "Ring the line: the lamps light and the bell is silent. Try the cut-off key first.",
    CABLE_CUT: "Test a spare pair of the same cable: it is open too.",
    "timing": "Look at the straps of the siren control circuit.",
    "cadence": "Ring the bay's own indicator, and time its bell against the code.",
    "rco": "Look at the bay: its CO lamp is lit, and the unit counts digits but rings nothing.",
    "no-battery": "Measure the positive battery: it is absent.",
    "dc-volts": f"Measure the superimposed d-c: it is under {MIN_DC_VOLTS} V.",
    "ac-volts": "Measure the ringing supply under load.",
    "cut": "Look for a line alarm at the far office; test 9 lights no lamp there.",
    "lost-pulse": "Make a pulsing test of the link: the far end counts a pulse too few.",
    "added-pulse": "Make a pulsing test of the link: the far end counts a pulse too many.",
    "dead": "Call the switch room: the bay's fuse alarm is in.",
}
# Where a line cannot be rung from the bay, these take their place.
_WITHOUT_RINGING = {
    "reversed": "Trace tip and ring from the frame to the set: they change places.",
    "short": "Test the pair on M.D.F. shoes, without ringing it: tip tests short to ring.",
    "ground": "Test the pair on M.D.F. shoes, without ringing it: one side tests to ground.",
    "tube": "Put a new tube in the dark lamp's place, and have the signal sent again.",
    "ringer": "At the set, try the cut-off key, then test the ringer's coils: they are open.",
    "jumper": "Trace the jumper at the frame: it runs to another line circuit.",
}


class Reach(NamedTuple):
    """How much of the plant a fault could affect."""

    lines: int = 0  # line circuits; none for the fault of one station
    offices: int = 0  # those that have a unit
    reports: int = 0  # unexplained ones, from those offices
    reporting_offices: int = 0

    def plus(self, other: "Reach") -> "Reach":
        return Reach(*(ours + theirs for ours, theirs in zip(self, other, strict=True)))


class Suspect(NamedTuple):
    fault: Fault
    explains: frozenset[str]  # the stations whose reports it matches
    reach: Reach
    at_the_bay: bool = True  # whether its subject's line can be rung from the bay's test panel

    @property
    def test(self) -> str:
        return (TESTS if self.at_the_bay else TESTS | _WITHOUT_RINGING)[self.fault.kind]

    @property
    def wording(self) -> str:
        label = {"strap": "wired:", "tube": "lamp"}.get(self.fault.kind)
        found = f" ({label} {self.fault.value})" if label else ""
        kind = KINDS.get(self.fault.kind, OF_A_CABLE)
        return f"{kind.naming(self.fault.subject)}: {kind.meaning}{found}"


def faults_at_station(unit: Unit, set_: Set, lines: Iterable[int] | None = None) -> Iterator[Fault]:
    """Its jumper is tried on `lines`; by default, on one line of each sort."""
    if set_.apparatus != Apparatus.RELAY:
        yield Fault("ringer", set_.name)
    if set_.has_lamps:
        yield from (Fault("tube", set_.name, str(lamp)) for lamp in SIGNALS)
    if set_.has_lamps and unit.type == UnitType.LARGE:
        yield Fault("no-ground", set_.name)
    for kind in ("reversed", "open", "short", "ground"):
        yield Fault(kind, set_.name)
    yield Fault("loop", set_.name, "9999")
    if set_.kind == Kind.BL and unit.type == UnitType.LARGE:
        for straps in ("none", "N", "Q", "N Q") if set_.line <= FIRST_GROUP else ("V", "W"):
            yield Fault("strap", set_.name, straps)
    for line in _lines_of_each_sort(unit, set_) if lines is None else lines:
        if line != set_.line:
            yield Fault("jumper", set_.name, str(line))


def _lines_of_each_sort(unit: Unit, set_: Set) -> Iterable[int]:
    if set_.kind == Kind.BS:
        return range(1, unit.siren_lines + 1)
    if unit.type != UnitType.LARGE:
        return ()
    others = [line for line in range(unit.lines, 0, -1) if line != set_.line]
    return {unit.straps.get(line, ()): line for line in others}.values()


def link_subjects(plant: Plant) -> dict[str, str]:
    """By a link's name: how a fault names it. Without a number, it means all parallel links."""
    between = Counter(frozenset((link.source, link.target)) for link in plant.links)
    subjects = {}
    for link in plant.links:
        needs_number = between[frozenset((link.source, link.target))] > 1 and "#" not in link.name
        subjects[link.name] = f"{link.name}#1" if needs_number else link.name
    return subjects


def lines_behind(office: Office, fault: Fault) -> int:
    """How many a fault of the office, or of one of its units, could affect."""
    unit_name = fault.subject.partition("/")[2]
    return sum(unit.lines for unit in office.units if unit_name in ("", unit.name))


def faults_at_office(office: Office) -> Iterator[Fault]:
    yield Fault("no-battery", office.code)
    yield Fault("dc-volts", office.code, str(MIN_DC_VOLTS - 1))
    for step in reversed(VOLTAGE_STEPS):
        if step <= office.ac_volts:
            yield Fault("ac-volts", office.code, str(step - 1))
    for unit in office.units:
        where = f"{office.code}/{unit.name}"
        yield Fault("rco", where)
        yield Fault("cadence", where)
        if unit.siren_lines:
            wrong = SETTINGS[-1] if unit.timing != SETTINGS[-1] else SETTINGS[0]
            yield Fault("timing", where, f"{wrong.on}/{wrong.off}")
