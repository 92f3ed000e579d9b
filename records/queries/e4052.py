"""Form E-4052: every line circuit of an office, spare or not."""

from collections import defaultdict
from typing import Any, NamedTuple, TypedDict

from carw.practice.concentrators import LINE_OHMS
from carw.practice.equipment import FOUR_WIRE_DESIGNATIONS, Kind, wires
from carw.practice.limits import DIAL_OHMS, siren_limit, station_limit
from carw.practice.loads import balanced, bay_indicator_line, side_loads
from carw.practice.options import Strapping, strapping_of
from carw.practice.sirens import timing_of
from carw.practice.wording import figure, numbered
from carw.tables.writing import Grid
from records.models import Circuit, LineCircuit, Office, Station, Unit
from records.queries.awaited import line_as_assigned

REMINDER = (
    "Once the last working station here is disconnected, ask at once for the central office "
    "equipment to be removed (M24.52.1)."
)


class Entry(NamedTuple):
    line: int
    state: str  # working, reserved, spare, defective, or bay indicator
    station: Station | None = None
    extension: str = ""
    options: str = ""
    loop_ohms: float | None = None
    estimated: bool = False
    limit_ohms: int | None = None
    wires: str = ""
    strapping: Strapping | None = None  # of a BL line

    @property
    def work(self) -> str:
        """Its options so that they cannot be misread, or its timing."""
        return self.strapping.work if self.strapping else self.options

    @property
    def receives(self) -> str:
        return " ".join(map(str, self.strapping.receives)) if self.strapping else ""

    @property
    def over(self) -> bool:
        return self.station is not None and (self.loop_ohms or 0) > (self.limit_ohms or -1)

    @property
    def loop(self) -> str:
        return "" if self.loop_ohms is None else figure(self.loop_ohms) + " est." * self.estimated


class Sheet(NamedTuple):
    unit: Unit
    kind: str
    entries: list[Entry]
    odd: int
    even: int

    @property
    def balanced(self) -> bool:
        return balanced(self.odd, self.even)

    @property
    def spare(self) -> int:
        return sum(entry.state in ("spare", "bay indicator") for entry in self.entries)

    @property
    def title(self) -> str:
        unit = self.unit
        what = (
            f"type {unit.type}, {wires(unit.type)}-wire"
            if self.kind == Kind.BL
            else unit.timing or "no timing strapped"
        )
        return f"Unit {unit.name}, {self.kind} line circuits ({what})"


def limit_of(circuit: Circuit, office: Office, sharing: int = 1) -> int | None:
    """The limit that a circuit on record is held to; None where there is none to meet."""
    line = line_as_assigned(circuit)
    unit = line.unit if line else None
    if circuit.awaited_line and not unit:
        return None
    if not unit or not line:
        return DIAL_OHMS if circuit.kind == Kind.DIAL else None if circuit.options else LINE_OHMS
    if circuit.kind == Kind.BS:
        tested = line.number <= unit.dc_test_lines
        return siren_limit(volts=office.ac_volts, stations=sharing, dc_test=tested)
    limit = station_limit(
        edition=office.network.edition,
        wires=wires(unit.type),
        volts=office.ac_volts,
        earth=office.earth_volts,
        insulation=circuit.loop_at(office).insulation,
        extension=circuit.extension,
    )
    return limit.ohms if limit else None


def wire_designations(circuit: Circuit | None, four_wire: bool) -> str:
    pairs = circuit.pairs if circuit else []
    cable = (
        f"cable {circuit.terminal.cable.name}, " if circuit and circuit.terminal and pairs else ""
    )
    if not four_wire:
        return f"{cable}pair {pairs[0]}" if pairs else ""
    first, second = (
        [f"pair {pair}" for pair in pairs] if len(pairs) == 2 else ("1st pair", "2nd pair")
    )
    tip, ring, *doubled = FOUR_WIRE_DESIGNATIONS
    return f"{cable}{first}: {tip}, {ring}; {second}: {', '.join(doubled)}"


def sheets(office: Office) -> list[Sheet]:
    """One for the BL lines of each unit, and one for its BS lines."""
    on_line = defaultdict(list)
    circuits = office.circuits.filter(line__unit__isnull=False).select_related(
        "station", "terminal__cable"
    )
    for circuit in circuits.order_by("seat", "-state"):
        on_line[circuit.line_id].append(circuit)
    lines = defaultdict(list)
    for line in LineCircuit.objects.filter(unit__office=office):
        lines[line.unit_id, line.kind].append(line)
    return [
        _sheet(office, unit, kind, lines[unit.pk, kind], on_line)
        for unit in office.units.order_by("sort_key")
        for kind in (Kind.BL, Kind.BS)
        if lines[unit.pk, kind]
    ]


def _sheet(
    office: Office,
    unit: Unit,
    kind: str,
    lines: list[LineCircuit],
    on_line: dict[Any, list[Circuit]],
) -> Sheet:
    four_wire = kind == Kind.BL and wires(unit.type) == 4
    spare = [line.number for line in lines if not on_line[line.pk] and not line.defective]
    indicator = bay_indicator_line(spare) if kind == Kind.BL else None
    entries, counted = [], {}
    for line in lines:
        line.unit, circuits = unit, on_line[line.pk]
        if not circuits:
            state = (
                "defective"
                if line.defective
                else "bay indicator"
                if line.number == indicator
                else "spare"
            )
            entries.append(Entry(line.number, state, wires=wire_designations(None, four_wire)))
        for circuit in circuits:
            circuit.line = line
            # A station with two lines counts once, on its new one; a shared siren line counts once.
            key = circuit.station_id if kind == Kind.BL else line.number
            if circuit.state == Circuit.RESERVED or key not in counted:
                counted[key] = (line.number, circuit.extension)
            if circuit.station.office_id == office.pk:
                circuit.station.office = office
            timing = timing_of(circuit.siren_on, circuit.siren_off) or unit.timing or ""
            entries.append(
                Entry(
                    line.number,
                    "working" if circuit.state == Circuit.WIRED else "reserved",
                    circuit.station,
                    "" if circuit.extension == "none" else circuit.extension,
                    str(timing) if kind == Kind.BS else circuit.options or "none" * (not four_wire),
                    circuit.loop_at(office).ohms,
                    circuit.is_estimate,
                    limit_of(circuit, office, len({each.station_id for each in circuits})),
                    wire_designations(circuit, four_wire),
                    strapping_of(unit.type, line.number, circuit.straps)
                    if kind == Kind.BL
                    else None,
                )
            )
    return Sheet(unit, kind, entries, *side_loads(counted.values()))


class LineRecord(TypedDict):
    """One line circuit of an office, spare or not."""

    office: str
    unit: str
    kind: str
    line: int
    state: str
    station: str
    customer: str
    extension: str
    options: str
    loop_ohms: float | None
    limit_ohms: int | None
    wires: str
    estimated: bool
    strapping: str
    receives: str


def line_records(office: Office) -> list[LineRecord]:
    return [
        {
            "office": office.code,
            "unit": sheet.unit.name,
            "kind": sheet.kind,
            "line": entry.line,
            "state": entry.state,
            "station": str(entry.station or ""),
            "customer": entry.station.customer if entry.station else "",
            "extension": entry.extension,
            "options": entry.options,
            "loop_ohms": entry.loop_ohms,
            "limit_ohms": entry.limit_ohms,
            "wires": entry.wires,
            "estimated": entry.estimated,
            "strapping": entry.strapping.work if entry.strapping else "",
            "receives": numbered("signal", entry.strapping.receives) if entry.strapping else "",
        }
        for sheet in sheets(office)
        for entry in sheet.entries
    ]


def as_grid(office: Office) -> Grid:
    rows = [list(record.values()) for record in line_records(office)]
    return Grid("E-4052", list(LineRecord.__annotations__), rows)
