"""One office: what its stations get when its units ring, and what that draws from the supply."""

from dataclasses import dataclass
from typing import NamedTuple

from tests.practice import tables as practice
from tests.proof.machine.judge.outside import is_cut, lacks_pairs, line_marks, loop_of
from tests.proof.machine.judge.tables import (
    denied,
    faults_on,
    figure,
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


class Bay:
    def __init__(self, tables, office):
        self.tables, self.code = tables, office["office"]
        self.edition = row_of(tables, "networks", network=office["network"])["edition"]
        faults = faults_on(tables, self.code)
        self.dead = "dead" in faults
        self.volts = float(faults.get("ac-volts", office["ac_volts"]))
        self.earth = float(office["earth_volts"])
        self.weak_dc = float(faults.get("dc-volts", office["dc_volts"])) < 45
        self.positive_battery = yes(office["positive_battery"]) and "no-battery" not in faults
        self.supply = figure(faults.get("supply", office["ringing_ma"]))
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
        self.timing = timing_of(row) or UNSTRAPPED
        self.silenced = False
        stations = rows_of(self.tables, "stations", office=bay.code, unit=row["unit"])
        self.sets = {name_of(station): self._set(station) for station in stations}
        self.straps = {
            int(station["line"]): station["options"].split()
            for station in stations
            if kind_of(station) == "BL"
        }
        for fault in self.tables["faults"]:
            if fault["subject"] in self.sets:
                self._station_fault(self.sets[fault["subject"]], fault["fault"], fault["value"])
            elif fault["subject"] in (bay.code, f"{bay.code}/{row['unit']}"):
                self._unit_fault(fault["fault"], fault["value"])

    def _set(self, station):
        kind, jumper = kind_of(station), station["jumper"] or station["line"]
        pairs = 2 if kind == "BL" and self.wires == 4 else 1
        is_open = is_cut(self.tables, station) or lacks_pairs(self.tables, station, pairs)
        ohms, insulation = loop_of(self.tables, station)
        equipped = int(self.row["lines" if kind == "BL" else "siren_lines"])
        line = int(jumper) if jumper != "off" and 1 <= int(jumper) <= equipped else None
        return Set(station, kind, line, ohms, insulation, yes(station["reversed"]), is_open)

    def _station_fault(self, set_, kind, value):
        if kind == "strap" and set_.kind == "BL":
            self.straps[set_.line or int(set_.row["line"])] = value.split()
        elif kind == "jumper":
            set_.line = int(value)
        elif kind == "reversed":
            set_.turned_over = True
        elif kind == "loop":
            set_.ohms = float(value)
        elif kind in DEFECTS:
            set_.is_open = True
            set_.shunts |= kind != "open"

    def _unit_fault(self, kind, value):
        if kind == "timing":
            self.timing = tuple(float(seconds) for seconds in value.split("/"))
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
            return Got(True, timing_of(set_.row) in (None, self.timing))
        ordered = SIGNALS - denied(set_.row["item"])
        shown = {signal: signal for signal in self._passed(set_.line)}
        if set_.row["item"].startswith("CARW BL REC"):
            shown = self._lamps(set_, shown.keys())
        right = all(signal == lamp for signal, lamp in shown.items())
        return Got(right and ordered <= shown.keys(), right and ordered == shown.keys())

    def _is_rung(self, set_):
        if set_.is_open or not set_.line:
            return False
        marks = line_marks(self.tables, self.bay.code, self.row["unit"], set_.kind, set_.line)
        line = (set_.kind, set_.line)
        bridged = [other for other in self.sets.values() if (other.kind, other.line) == line]
        if yes(marks["defective"]) or any(other.shunts for other in bridged):
            return False
        limit = self._limit(set_, len(bridged) + int(marks["stray_jumpers"] or 0))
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
        if bay.volts < 72 or sharing > 5:
            return 0
        dc_test = self.row["dc_test"]
        tested = yes(dc_test) or (dc_test != "no" and set_.line <= int(dc_test))
        return practice.SIRENS[tested][sharing - 1]

    def _passed(self, line):
        straps = self.straps.get(line, [])
        if self.wires == 4:
            return SIGNALS
        if line > 50:
            return SIGNALS if "W" in straps else {3, 4}
        return {3, 4} | {signal for signal, strap in ((1, "N"), (2, "Q")) if strap in straps}

    def _lamps(self, set_, signals):
        if self.bay.weak_dc:
            return {}
        if self.wires == 2 and not self.bay.positive_battery:
            signals = signals - {2, 4}
        return {signal: TURNED_OVER[signal] if set_.turned_over else signal for signal in signals}


def dial_works(tables, dial):
    faults = faults_on(tables, name_of(dial))
    if DEFECTS & faults.keys() or dial["jumper"] == "off":
        return False
    if is_cut(tables, dial) or lacks_pairs(tables, dial, 1):
        return False
    return float(faults.get("loop", loop_of(tables, dial)[0])) <= 1500
