"""Faults, and other departures from the records, applied to a snapshot.

Where a fault and the record give different figures, the worse one counts. So no fault can hide
what is wrong on the record, nor an earlier fault.
"""

import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple, Protocol

from carw.practice.equipment import FIRST_GROUP, MIN_DC_VOLTS, Apparatus, Kind, UnitType, has_lamps
from carw.practice.errors import BadValue, did_you_mean
from carw.practice.limits import MAX_VOLTS
from carw.practice.numbers import parse_office_code, parse_station_number
from carw.practice.options import check_straps_exist, parse_straps
from carw.practice.quantities import readings
from carw.practice.signals import SIGNALS
from carw.practice.sirens import SETTINGS, UNSTRAPPED, Timing
from carw.simulation.warning.lines import connector_passes
from carw.simulation.warning.snapshot import Damage, Dial, Link, Office, Plant, Set, Unit

# The parts that the fault of a station or box can lie on. A loop's pairs may not be on record.
LOOP, PAIRS, LINE, SET = "loop", "pairs", "line", "set"


class Due(Protocol):
    """What a station was ordered to receive."""

    @property
    def signals(self) -> tuple[int, ...]: ...


class Dormant(BadValue):
    """The plant can have this fault, but nothing uses the faulty part at present."""


class FaultKind(NamedTuple):
    subject: str
    meaning: str
    value: str = ""  # an example, where the fault takes one
    part: str = ""  # of a station's or box's fault: LOOP, LINE or SET, whichever it lies on

    def naming(self, subject: str) -> str:
        """`SEA.MA/1` is `SEA.MA unit 1`; a link's `#1` goes without saying."""
        if self.subject in ("unit", "cable"):
            return subject.replace("/", f" {self.subject} ", 1)
        return subject.removesuffix("#1") if self.subject == "link" else subject


KINDS = {
    "strap": FaultKind("station", "wrong or missing strap", "N Q", LINE),
    "reversed": FaultKind("station", "pair reversed", part=LOOP),
    "open": FaultKind("station", "pair open", part=LOOP),
    "short": FaultKind("station", "pair shorted", part=LOOP),
    "ground": FaultKind("station", "pair grounded", part=LOOP),
    "jumper": FaultKind("station", "jumper on the wrong line", "7", LINE),
    "loop": FaultKind("station", "high loop resistance", "2500", LOOP),
    "tube": FaultKind("station", "dead tube", "3", SET),
    "ringer": FaultKind("station", "ringer open, or cut-off key stuck", part=SET),
    "no-ground": FaultKind("station", "no local ground", part=SET),
    "ac-volts": FaultKind("office", "low ringing voltage", "60"),
    "dc-volts": FaultKind("office", "low superimposed d-c", "40"),
    "no-battery": FaultKind("office", "no positive battery"),
    "supply": FaultKind("office", "ringing supply too small", "100"),
    "dead": FaultKind("office", "office dead"),
    "timing": FaultKind("unit", "wrong siren timing", "6/4"),
    "cadence": FaultKind("unit", "bells ring in the wrong cadence"),
    "rco": FaultKind("unit", "RCO key operated"),
    "out-of-service": FaultKind("unit", "unit out of service"),
    "cut": FaultKind("link", "link cut"),
    "lost-pulse": FaultKind("link", "link loses a pulse"),
    "added-pulse": FaultKind("link", "link adds a pulse"),
    "patch": FaultKind("link", "standby link patched in"),
}
# Not a fault of the snapshot, which knows no cables: it stands for an open on each of its pairs,
# with the cable's name as the value.
CABLE_CUT = "cable-cut"
OF_A_CABLE = FaultKind("cable", "cable cut")
_DEFECTS = ("open", "short", "ground")


class Fault(NamedTuple):
    kind: str
    subject: str
    value: str = ""

    def __str__(self) -> str:
        return f"{self.kind}:{self.subject}" + (f"={self.value}" if self.value else "")

    @property
    def wording(self) -> str:
        value = f" ({self.value})" if self.value else ""
        return f"{self.subject}: {KINDS[self.kind].meaning}{value}"


def parse_fault(text: str, kinds: Mapping[str, FaultKind] = KINDS) -> Fault:
    """`open:BL-3220`, `ac-volts:SEA.MA=60`, `timing:SEA.MA/1=6/4`, `cut:SEA.PA:KEN.UL`."""
    kind, _, rest = text.partition(":")
    subject, _, value = rest.partition("=")
    kind = re.sub(r"[\s_]+", "-", kind.strip().lower())
    if kind not in kinds:
        hint = did_you_mean(kind, kinds) or f" The kinds are {', '.join(kinds)}."
        raise BadValue(f"“{kind}” is not a kind of fault.{hint}")
    about = kinds[kind]
    if not subject.strip() or bool(value.strip()) != bool(about.value):
        form = Fault(kind, about.subject.upper(), about.value)
        raise BadValue(f"Write this fault as {form}.")
    return Fault(kind, subject.strip(), value.strip())


def inject(
    plant: Plant, faults: Iterable[Fault], ordered: Mapping[str, Due] | None = None
) -> Plant:
    """A fork of the plant with the faults in it. `ordered` tells which straps are the worse."""
    fork = FaultyPlant(plant, ordered or {})
    for fault in faults:
        fork.apply(fault)
    return fork.result


def faulty_link(link: Link, kind: str) -> Link:
    if kind == "cut":
        return link._replace(cut=True)
    if kind == "patch":
        return link._replace(standby=False)
    return link._replace(pulse_error=link.pulse_error or (-1 if kind == "lost-pulse" else 1))


def find_office(plant: Plant, text: str) -> Office:
    code = parse_office_code(text)
    if code not in plant.offices:
        raise BadValue(f"{plant.name} has no office {code}.{did_you_mean(code, plant.offices)}")
    return plant.offices[code]


def find_links(plant: Plant, text: str) -> list[Link]:
    """`A:B`, either way round, is every link between the two; `A:B#2` is one of them."""
    match = re.fullmatch(r"([^:#]+):([^:#]+)(?:#([0-9]{1,4}))?", text.strip())
    if not match:
        raise BadValue("Name a link by its two offices, as in SEA.MA:SEA.PA.")
    ends = [find_office(plant, end).code for end in (match[1], match[2])]
    links = [link for link in plant.links if {link.source, link.target} == set(ends)]
    if match[3]:
        links = [link for link in links if (link.name.partition("#")[2] or "1") == match[3]]
        links = [link for link in links if link.source == ends[0]] or links
    if not links:
        hint = did_you_mean(text, [link.name for link in plant.links])
        raise BadValue(f"{plant.name} has no link {text.strip()}.{hint}")
    return links


def amount(text: str) -> float:
    """`2,500` and `2.500` are both thousands: no fault is stated to a thousandth."""
    if (value := max(readings(text).values())) < 0:
        raise BadValue("The value cannot be negative.")
    return value


class FaultyPlant:
    """Takes faults one at a time. One that the plant cannot have raises BadValue."""

    def __init__(self, plant: Plant, ordered: Mapping[str, Due]) -> None:
        self.plant, self.ordered = plant, ordered
        self.offices = dict(plant.offices)
        self.links = {link.name: link for link in plant.links}

    @property
    def result(self) -> Plant:
        return self.plant._replace(offices=self.offices, links=tuple(self.links.values()))

    def apply(self, fault: Fault) -> None:
        appliers = {
            "station": self._station, "office": self._office,
            "unit": self._unit, "link": self._link,
        }  # fmt: skip
        try:
            appliers[KINDS[fault.kind].subject](fault)
        except BadValue as error:
            raise type(error)(f"{fault}: {error}") from None

    def distrust(self, code: str, name: str, flaw: str, *, is_dial: bool) -> None:
        """Take a set or dial to pass nothing, for a reason that cannot be simulated."""
        office = self.offices[code]
        if is_dial:
            dials = (d._replace(flaw=flaw) if d.name == name else d for d in office.dials)
            self.offices[code] = office._replace(dials=tuple(dials))
            return
        for unit in office.units:
            sets = (s._replace(flaw=flaw) if s.name == name else s for s in unit.sets)
            self.put(code, unit._replace(sets=tuple(sets)))

    def _link(self, fault: Fault) -> None:
        for link in find_links(self.plant, fault.subject):
            self.links[link.name] = faulty_link(self.links[link.name], fault.kind)

    def _office(self, fault: Fault) -> None:
        office = self.offices[find_office(self.plant, fault.subject).code]
        self.offices[office.code] = _faulty_office(fault, office)

    def _unit(self, fault: Fault) -> None:
        code, _, name = fault.subject.partition("/")
        office = self.offices[find_office(self.plant, code).code]
        units = [unit for unit in office.units if name.strip() in ("", unit.name)]
        if not units:
            raise BadValue(f"{office.code} has no unit {name}".strip() + ".")
        for unit in units:
            if fault.kind == "cadence":
                self.put(office.code, unit._replace(wrong_cadence=True))
                continue
            if fault.kind != "timing":
                self.put(office.code, unit._replace(rco=True))
                continue
            if name.strip() and not unit.siren_lines:
                raise BadValue(f"Unit {unit.name} has no siren control circuit.")
            seconds = re.findall(r"[0-9]{1,3}", fault.value)
            if len(seconds) != 2 or (timing := Timing(*map(int, seconds))) not in SETTINGS:
                raise BadValue("Give a timing that can be strapped, on then off, such as 6/4.")
            disputed = (*unit.disputed_timings, unit.timing or UNSTRAPPED)
            self.put(office.code, unit._replace(timing=timing, disputed_timings=disputed))

    def put(self, code: str, unit: Unit) -> None:
        office = self.offices[code]
        units = tuple(unit if other.name == unit.name else other for other in office.units)
        self.offices[code] = office._replace(units=units)

    @cached_property
    def _by_number(self) -> dict[tuple[str, bool], list[tuple[str, str]]]:
        """(four digits, is a dial) -> the offices and full names of such stations."""
        index: dict[tuple[str, bool], list[tuple[str, str]]] = {}
        for office in self.plant.offices.values():
            names = [(set_.name, False) for unit in office.units for set_ in unit.sets]
            for name, is_dial in names + [(dial.name, True) for dial in office.dials]:
                index.setdefault((name.partition("-")[2][:4], is_dial), []).append(
                    (office.code, name)
                )
        return index

    def _station(self, fault: Fault) -> None:
        text, only_dial = re.subn(r"\s+dial$", "", fault.subject, flags=re.I)
        number, where, _ = parse_station_number(text)
        for is_dial in (True,) if only_dial else (False, True):
            found = self._by_number.get((f"{number:04d}", is_dial), [])
            found = [(code, name) for code, name in found if where in (None, code)]
            if len(found) > 1:
                raise BadValue(f"Add the office: there are {found[0][1]} and {found[1][1]}.")
            if found:
                code, name = found[0]
                (self._dial if is_dial else self._set)(fault, self.offices[code], name)
                return
        raise BadValue(f"{self.plant.name} has no working station {text}.")

    def _dial(self, fault: Fault, office: Office, name: str) -> None:
        if fault.kind not in (*_DEFECTS, "loop"):
            raise BadValue("A dial's loop can be open, shorted, grounded or too long; no more.")
        dials = tuple(_faulty_dial(fault, d) if d.name == name else d for d in office.dials)
        self.offices[office.code] = office._replace(dials=dials)

    def _set(self, fault: Fault, office: Office, name: str) -> None:
        unit, set_ = next((u, s) for u in office.units for s in u.sets if s.name == name)
        if fault.kind == "strap":
            straps = parse_straps(fault.value)
            check_straps_exist(set_.kind, unit.type, set_.line, straps)
            if set_.kind == Kind.BL:
                if ordered := self.ordered.get(name):
                    straps = _worse_straps(unit, set_.line, straps, ordered.signals)
                unit = unit._replace(straps={**unit.straps, set_.line: straps})
        else:
            faulty = _faulty_set(fault, unit, set_)
            unit = unit._replace(sets=tuple(faulty if s is set_ else s for s in unit.sets))
        self.put(office.code, unit)


def _faulty_office(fault: Fault, office: Office) -> Office:
    if fault.kind == "dead":
        return office._replace(dead=True)
    if fault.kind == "no-battery":
        return office._replace(positive_battery=False)
    found = amount(fault.value)
    if fault.kind == "supply":
        recorded = found if office.ringing_ma is None else office.ringing_ma
        return office._replace(ringing_ma=min(recorded, found))
    if fault.kind == "ac-volts":
        low, high = sorted((office.ac_volts, found))
        return office._replace(ac_volts=high if high > MAX_VOLTS else low)
    low, high = sorted((office.dc_volts, found))
    return office._replace(dc_volts=low if low < MIN_DC_VOLTS else high)


def is_worse(kind: str, earlier: str, later: str) -> bool:
    """Whether a later figure of one fault leaves nothing of the earlier one's harm undone."""
    if kind == "loop":
        return amount(later) >= amount(earlier)
    if kind in ("ac-volts", "dc-volts", "supply"):
        too_high = kind == "ac-volts" and amount(earlier) > MAX_VOLTS
        return amount(later) <= amount(earlier) and not too_high
    return False


def longer_loop(recorded: float | None, fault: Fault) -> float:
    return max(recorded or 0, amount(fault.value))


def _faulty_dial(fault: Fault, dial: Dial) -> Dial:
    if fault.kind == "loop":
        return dial._replace(loop_ohms=longer_loop(dial.loop_ohms, fault))
    return dial._replace(defect=fault.kind)


def _worse_straps(
    unit: Unit, line: int, found: tuple[str, ...], ordered: tuple[int, ...]
) -> tuple[str, ...]:
    """Straps that are wrong for each signal for which those on record, or those found, are."""
    on_record = connector_passes(unit, line)
    as_found = connector_passes(unit._replace(straps={line: found}), line)

    def passes(signal: int) -> bool:
        if signal in ordered:
            return signal in on_record and signal in as_found
        return signal in on_record or signal in as_found

    worse = tuple(filter(passes, SIGNALS))
    if worse == as_found:
        return found
    if line <= FIRST_GROUP:
        return tuple(strap for signal, strap in ((1, "N"), (2, "Q")) if signal in worse)
    return ("W",) if worse == SIGNALS else ("V",)  # one strap serves both signals


def _faulty_set(fault: Fault, unit: Unit, set_: Set) -> Set:
    if KINDS[fault.kind].part == SET:
        return set_._replace(damage=_damage(fault, unit, set_))
    if fault.kind == "reversed":
        return set_._replace(reversed=True)
    if fault.kind == "loop":
        return set_._replace(loop_ohms=longer_loop(set_.loop_ohms, fault))
    if fault.kind == "open" and set_.defect in ("short", "ground"):
        return set_  # it still takes the ringing from its whole line
    if fault.kind != "jumper":
        return set_._replace(defect=fault.kind, cut_cable=fault.value)
    most = unit.lines if set_.kind == Kind.BL else unit.siren_lines
    if (line := amount(fault.value)) not in range(1, most + 1):
        raise BadValue(f"Unit {unit.name} has {set_.kind} lines 1 to {most}.")
    return set_._replace(line=int(line))


def set_can_have(kind: str, line_kind: str, apparatus: str, extension: str) -> bool:
    """Whether a station's set has the part that this kind of fault lies on."""
    if kind == "tube":
        return has_lamps(apparatus, extension)
    if kind == "ringer":
        return apparatus in (Apparatus.INDICATOR, Apparatus.BELL)
    return line_kind == Kind.BL


def _damage(fault: Fault, unit: Unit, set_: Set) -> Damage:
    if not set_can_have(fault.kind, set_.kind, set_.apparatus, set_.extension):
        lacking = {"tube": "lamps", "ringer": "ringer", "no-ground": "local ground"}[fault.kind]
        raise BadValue(f"The set at {set_.name} has no {lacking}.")
    if fault.kind == "ringer":
        return set_.damage._replace(open_ringer=True)
    if fault.kind == "no-ground":
        if unit.type != UnitType.LARGE or not set_.has_lamps:
            raise Dormant(f"Only lamps on two wires need a ground, and {set_.name} has none.")
        return set_.damage._replace(no_ground=True)
    if fault.value not in map(str, SIGNALS):
        raise BadValue("Give the number of its lamp, 1 to 4.")
    return set_.damage._replace(dead_tubes=set_.damage.dead_tubes | {int(fault.value)})
