"""Faults, and other departures from the records, applied to a snapshot."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from carw.practice.equipment import Kind
from carw.practice.errors import BadValue, did_you_mean
from carw.practice.numbers import parse_office_code, parse_station_number
from carw.practice.options import check_straps_exist, parse_straps
from carw.practice.quantities import readings
from carw.practice.sirens import SETTINGS, Timing
from carw.simulation.warning.snapshot import Dial, Link, Office, Plant, Set, Unit


class FaultKind(NamedTuple):
    subject: str
    meaning: str
    value: str = ""  # an example, where the fault takes one

    def naming(self, subject: str) -> str:
        """`SEA.MA/1` is `SEA.MA unit 1`; a link's `#1` goes without saying."""
        if self.subject in ("unit", "cable"):
            return subject.replace("/", f" {self.subject} ", 1)
        return subject.removesuffix("#1") if self.subject == "link" else subject


KINDS = {
    "strap": FaultKind("station", "wrong or missing strap", "N Q"),
    "reversed": FaultKind("station", "pair reversed"),
    "open": FaultKind("station", "pair open"),
    "short": FaultKind("station", "pair shorted"),
    "ground": FaultKind("station", "pair grounded"),
    "jumper": FaultKind("station", "jumper on the wrong line", "7"),
    "loop": FaultKind("station", "high loop resistance", "2500"),
    "ac-volts": FaultKind("office", "low ringing voltage", "60"),
    "dc-volts": FaultKind("office", "low superimposed d-c", "40"),
    "no-battery": FaultKind("office", "no positive battery"),
    "supply": FaultKind("office", "ringing supply too small", "100"),
    "dead": FaultKind("office", "office dead"),
    "timing": FaultKind("unit", "wrong siren timing", "6/4"),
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
_LINK_CHANGES: dict[str, Callable[[Link], Link]] = {
    "cut": lambda link: link._replace(cut=True),
    "lost-pulse": lambda link: link._replace(pulse_error=-1),
    "added-pulse": lambda link: link._replace(pulse_error=1),
    "patch": lambda link: link._replace(standby=False),
}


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


def inject(plant: Plant, faults: Iterable[Fault]) -> Plant:
    """A fork of the plant with the faults in it."""
    fork = _Fork(plant)
    fork.apply(faults)
    return fork.result


def inject_fitting(plant: Plant, groups: Iterable[Iterable[Fault]]) -> tuple[Plant, list[str]]:
    """As inject, leaving out any group that does not fit. Gives the reason for each; else ""."""
    fork, reasons = _Fork(plant), []
    for group in groups:
        before = dict(fork.offices), dict(fork.links)
        try:
            fork.apply(group)
            reasons.append("")
        except BadValue as error:
            fork.offices, fork.links = before
            reasons.append(str(error))
    return fork.result, reasons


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


class _Fork:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.offices = dict(plant.offices)
        self.links = {link.name: link for link in plant.links}

    @property
    def result(self) -> Plant:
        return self.plant._replace(offices=self.offices, links=tuple(self.links.values()))

    def apply(self, faults: Iterable[Fault]) -> None:
        appliers: dict[str, Callable[[Fault], None]] = {
            "station": self._station, "office": self._office,
            "unit": self._unit, "link": self._link,
        }  # fmt: skip
        for fault in faults:
            try:
                appliers[KINDS[fault.kind].subject](fault)
            except BadValue as error:
                raise BadValue(f"{fault}: {error}") from None

    def _link(self, fault: Fault) -> None:
        for link in find_links(self.plant, fault.subject):
            self.links[link.name] = _LINK_CHANGES[fault.kind](self.links[link.name])

    def _office(self, fault: Fault) -> None:
        office = self.offices[find_office(self.plant, fault.subject).code]
        self.offices[office.code] = self._faulty_office(fault, office)

    @staticmethod
    def _faulty_office(fault: Fault, office: Office) -> Office:
        if fault.kind == "ac-volts":
            return office._replace(ac_volts=amount(fault.value))
        if fault.kind == "dc-volts":
            return office._replace(dc_volts=amount(fault.value))
        if fault.kind == "supply":
            return office._replace(ringing_ma=amount(fault.value))
        if fault.kind == "dead":
            return office._replace(dead=True)
        return office._replace(positive_battery=False)

    def _unit(self, fault: Fault) -> None:
        code, _, name = fault.subject.partition("/")
        office = self.offices[find_office(self.plant, code).code]
        units = [unit for unit in office.units if name.strip() in ("", unit.name)]
        if not units:
            raise BadValue(f"{office.code} has no unit {name}".strip() + ".")
        for unit in units:
            if fault.kind != "timing":
                self._put(office.code, unit._replace(rco=True))
                continue
            if name.strip() and not unit.siren_lines:
                raise BadValue(f"Unit {unit.name} has no siren control circuit.")
            seconds = re.findall(r"[0-9]{1,3}", fault.value)
            if len(seconds) != 2 or (timing := Timing(*map(int, seconds))) not in SETTINGS:
                raise BadValue("Give a timing that can be strapped, on then off, such as 6/4.")
            self._put(office.code, unit._replace(timing=timing))

    def _put(self, code: str, unit: Unit) -> None:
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
        dials = tuple(self._faulty_dial(fault, d) if d.name == name else d for d in office.dials)
        self.offices[office.code] = office._replace(dials=dials)

    @staticmethod
    def _faulty_dial(fault: Fault, dial: Dial) -> Dial:
        if fault.kind == "loop":
            return dial._replace(loop_ohms=amount(fault.value))
        return dial._replace(defect=fault.kind)

    def _set(self, fault: Fault, office: Office, name: str) -> None:
        unit, set_ = next((u, s) for u in office.units for s in u.sets if s.name == name)
        if fault.kind == "strap":
            straps = parse_straps(fault.value)
            check_straps_exist(set_.kind, unit.type, set_.line, straps)
            if set_.kind == Kind.BL:
                unit = unit._replace(straps={**unit.straps, set_.line: straps})
        else:
            faulty = self._faulty_set(fault, unit, set_)
            unit = unit._replace(sets=tuple(faulty if s is set_ else s for s in unit.sets))
        self._put(office.code, unit)

    @staticmethod
    def _faulty_set(fault: Fault, unit: Unit, set_: Set) -> Set:
        if fault.kind == "reversed":
            return set_._replace(reversed=True)
        if fault.kind == "loop":
            return set_._replace(loop_ohms=amount(fault.value))
        if fault.kind == "open" and set_.defect in ("short", "ground"):
            return set_  # it still takes the ringing from its whole line
        if fault.kind != "jumper":
            return set_._replace(defect=fault.kind, cut_cable=fault.value)
        most = unit.lines if set_.kind == Kind.BL else unit.siren_lines
        if (line := amount(fault.value)) not in range(1, most + 1):
            raise BadValue(f"Unit {unit.name} has {set_.kind} lines 1 to {most}.")
        return set_._replace(line=int(line), jumper_off=False)
