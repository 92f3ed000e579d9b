"""One office: what its stations get when its units ring, and what that draws from the supply."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from tests.practice import tables as practice
from tests.proof.machine.judge.outside import (
    faults_of,
    is_cut,
    lacks_pairs,
    line_marks,
    longest_loop,
    loop_of,
)
from tests.proof.machine.judge.tables import (
    denied,
    faults_on,
    figures_of,
    kind_of,
    name_of,
    row_of,
    rows_of,
    timing_of,
    yes,
)

SIGNALS = {1, 2, 3, 4}
TURNED_OVER = {1: 3, 2: 4, 3: 1, 4: 2}
UNSTRAPPED = (2.0, 2.0)
DEFECTS = {"open", "short", "ground"}


class Got(NamedTuple):
    """`warned`: no signal is missed or shown as another. `as_ordered` asks for all the rest too."""

    warned: bool
    as_ordered: bool


NOTHING = Got(False, False)


@dataclass
class Set:
    row: dict
    kind: str
    line: int | None  # that its jumper runs to
    ohms: float
    insulation: int
    turned_over: bool
    is_open: bool
    shunts: bool = False
    dead_tubes: set = field(default_factory=set)
    rings: bool = True
    is_grounded: bool = True  # locally, as lamps on two wires need


class Bay:
    def __init__(self, tables, office):
        self.tables, self.code = tables, office["office"]
        self.edition = row_of(tables, "networks", network=office["network"])["edition"]
        faults = faults_on(tables, self.code)
        self.dead = "dead" in faults
        volts = figures_of(tables, self.code, "ac-volts", office["ac_volts"])
        self.volts = max(volts) if max(volts) > 90 else min(volts)
        self.earth = float(office["earth_volts"])
        self.weak_dc = min(figures_of(tables, self.code, "dc-volts", office["dc_volts"])) < 45
        self.positive_battery = yes(office["positive_battery"]) and "no-battery" not in faults
        self.supply = min(
            figures_of(tables, self.code, "supply", office["ringing_ma"]), default=None
        )
        self.units = [Unit(self, row) for row in rows_of(tables, "units", office=self.code)]

    def peak(self, units):
        """Milliamps. Single-digit units start two seconds before the others, so peaks may meet."""
        total = 0
        for single_digit in ("yes", "no"):
            in_step = [unit for unit in units if unit.row["single_digit"] == single_digit]
            total += max(sum(unit.draw(side) for unit in in_step) for side in (0, 1))
        return total

    def overloaded(self, units):
        return self.supply is not None and self.peak(units) > self.supply

    def in_service(self):
        return [unit for unit in self.units if not self.dead and not unit.silenced]


class Unit:
    def __init__(self, bay, row):
        self.bay, self.row, self.tables = bay, row, bay.tables
        self.wires = 2 if row["type"] == "200" else 4
        self.timings = {timing_of(row) or UNSTRAPPED}  # on record, and as faults have found it
        self.silenced = self.wrong_cadence = False
        self.found_straps = []  # each a line, and the straps that a fault has found on it
        self.left_jumpers = []  # each the kind and number of the line that it runs to
        stations = rows_of(self.tables, "stations", office=bay.code, unit=row["unit"])
        self.sets = {name_of(station): self._set(station) for station in stations}
        self.straps = {
            int(station["line"]): station["options"].split()
            for station in stations
            if kind_of(station) == "BL"
        }
        for set_ in self.sets.values():
            for fault in faults_of(self.tables, set_.row):
                self._station_fault(set_, fault["fault"], fault["value"])
        name = f"{bay.code}/{row['unit']}"
        for fault in self.tables["faults"]:
            if fault["subject"] in (bay.code, name):
                self._unit_fault(fault["fault"], fault["value"])
            elif line := re.fullmatch(rf"{re.escape(name)} (BL|BS) line (\d+)", fault["subject"]):
                self._line_fault(line[1], int(line[2]), fault["fault"], fault["value"])

    def _set(self, station):
        kind, jumper = kind_of(station), station["jumper"] or station["line"]
        is_open = is_cut(self.tables, station) or lacks_pairs(self.tables, station)
        ohms, insulation = loop_of(self.tables, station)
        equipped = int(self.row["lines" if kind == "BL" else "siren_lines"])
        line = int(jumper) if jumper != "off" and 1 <= int(jumper) <= equipped else None
        return Set(station, kind, line, ohms, insulation, yes(station["reversed"]), is_open)

    def _station_fault(self, set_, kind, value):
        if kind == "strap" and set_.kind == "BL":
            self.found_straps.append((int(set_.row["line"]), value.split()))
        elif kind == "jumper":
            # The worse counts: one that is off, or on record as misplaced, is not put right.
            if set_.line and value != set_.row["line"]:
                set_.line = int(value)
        elif kind == "tube":
            set_.dead_tubes.add(int(value))
        elif kind == "ringer":
            set_.rings = False
        elif kind == "no-ground":
            set_.is_grounded = False
        elif kind == "reversed":
            set_.turned_over = True
        elif kind == "loop":
            set_.ohms = max(set_.ohms, float(value))
        elif kind == "leak":  # found by a call box, on a pair that this set has since been put on
            set_.is_open = True
        elif kind in DEFECTS:
            set_.is_open = True
            set_.shunts |= kind != "open"

    def _line_fault(self, line_kind, line, kind, value):
        """The station that it was found at has left the line."""
        if kind == "strap":
            self.found_straps.append((line, value.split()))
        elif kind == "jumper" and int(value) != line:
            self.left_jumpers.append((line_kind, int(value)))

    def _unit_fault(self, kind, value):
        if kind == "timing":
            self.timings.add(tuple(float(seconds) for seconds in value.split("/")))
        elif kind == "cadence":
            self.wrong_cadence = True
        elif kind in ("rco", "out-of-service"):
            self.silenced = True

    def draw(self, side):
        """Milliamps while the odd lines ring, or the even, on the signal that draws most."""
        together = self.row["type"] == "5" or yes(self.row["continuous_4"])
        return sum(
            20 if set_.row["extension"] in ("indicator", "two-ringers") else 10
            for set_ in self.sets.values()
            if set_.kind == "BL" and set_.line
            if together or set_.line % 2 == side
        )

    def ring(self):
        """By station id: what each set gets when the unit rings every signal."""
        return {set_.row["id"]: self._got(set_) for set_ in self.sets.values()}

    def _got(self, set_):
        if not self._is_rung(set_):
            return NOTHING
        if set_.kind == "BS":
            timing = timing_of(set_.row)
            return Got(set_.rings, set_.rings and (not timing or self.timings == {timing}))
        ordered = SIGNALS - denied(set_.row["item"])
        has_lamps = (
            set_.row["item"].startswith("CARW BL REC") or set_.row["extension"] == "indicator"
        )
        if not set_.rings or (self.wrong_cadence and not has_lamps):
            return NOTHING
        warned, as_ordered = True, not self.wrong_cadence
        found = [straps for line, straps in self.found_straps if line == set_.line]
        for straps in [self.straps.get(set_.line, []), *found]:  # it must do with each
            shown = {signal: signal for signal in self._passed(set_.line, straps)}
            if has_lamps:
                shown = self._lamps(set_, shown.keys())
            warned &= all(shown.get(signal) == signal for signal in ordered)
            as_ordered &= ordered == shown.keys()
        return Got(warned, warned and as_ordered)

    def _is_rung(self, set_):
        if set_.is_open or not set_.line:
            return False
        marks = line_marks(self.tables, self.bay.code, self.row["unit"], set_.kind, set_.line)
        line = (set_.kind, set_.line)
        bridged = [other for other in self.sets.values() if (other.kind, other.line) == line]
        if yes(marks["defective"]) or any(other.shunts for other in bridged):
            return False
        strays = int(marks["stray_jumpers"] or 0) + self.left_jumpers.count(line)
        limit = self._limit(set_, len(bridged) + strays)
        return limit > 0 and set_.ohms <= limit

    def _limit(self, set_, sharing):
        bay = self.bay
        if set_.kind == "BL":
            # A second set on the line is taken for an extension indicator.
            extensions = [set_.row["extension"]] + ["indicator"] * (sharing > 1)
            return min(
                practice.limit(bay.edition, self.wires, bay.volts, bay.earth, set_.insulation, each)
                for each in extensions
            )
        if not 72 <= bay.volts <= 90 or sharing > 5:
            return 0
        dc_test = self.row["dc_test"]
        tested = yes(dc_test) or (dc_test != "no" and set_.line <= int(dc_test))
        return practice.SIRENS[tested][sharing - 1]

    def _passed(self, line, straps):
        if self.wires == 4:
            return SIGNALS
        if line > 50:
            return SIGNALS if "W" in straps else {3, 4}
        return {3, 4} | {signal for signal, strap in ((1, "N"), (2, "Q")) if strap in straps}

    def _lamps(self, set_, signals):
        if self.bay.weak_dc or (self.wires == 2 and not set_.is_grounded):
            return {}
        if self.wires == 2 and not self.bay.positive_battery:
            signals = signals - {2, 4}
        lamps = {signal: TURNED_OVER[signal] if set_.turned_over else signal for signal in signals}
        return {signal: lamp for signal, lamp in lamps.items() if lamp not in set_.dead_tubes}


def dial_works(tables, dial):
    faults = faults_of(tables, dial)
    if any(fault["fault"] != "loop" for fault in faults) or dial["jumper"] == "off":
        return False
    if is_cut(tables, dial) or lacks_pairs(tables, dial):
        return False
    return longest_loop(tables, dial) <= 1500
