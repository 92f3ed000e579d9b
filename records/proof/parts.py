"""The part that the fault of a station or box lies on: finding it, and telling who is on it."""

import re

from carw.practice.concentrators import parse_box_number
from carw.practice.equipment import Kind
from carw.practice.errors import BadValue
from carw.practice.numbers import parse_office_code
from carw.practice.options import check_straps_exist, parse_straps
from carw.practice.pairs import parse_pairs
from carw.simulation.concentrator.faults import KINDS as OF_A_BOX
from carw.simulation.faults import KINDS as OF_A_STATION
from carw.simulation.faults import LINE, LOOP, amount
from carw.simulation.in_words import ALL_KINDS
from records.kinds.offices import OFFICES
from records.kinds.outside import CABLES, TERMINALS
from records.kinds.units import UNITS
from records.models import Cable, Circuit, LineCircuit, Office, Station
from records.proof.models import Fault
from records.store.batch import Batch, Key
from records.store.kinds import Values, kind_named

_RELATIONS = ("office", "station", "unit", "link", "cable", "concentrator", "line", "terminal")
NOWHERE: Values = dict.fromkeys(_RELATIONS) | {"pairs": [], "former": ""}
_ONE_OF_SEVERAL = ("trunk", "crosspoint", "tube")  # the value of these tells which part it is
_OF_A_DIAL = ("open", "short", "ground", "loop")

# As Fault.part_name writes them.
_PAIRS = re.compile(r"([^/]+)/(.+) (pairs? [-0-9, ]+)", re.I)
_UNIT_LINE = re.compile(r"([^/]+)/(.+) (BL|BS) line ([0-9]{1,3})", re.I)
_BOX_LINE = re.compile(r"(.+) line ([0-9]{1,3})", re.I)
_FORMER_LOOP = re.compile(r"(\S+) former loop of (.{1,30}?)(?: at terminal (.+))?", re.I)


def identity_of(fault: Fault) -> Key:
    """Two faults with the same identity are one."""
    ids = {name: getattr(fault, f"{name}_id") for name in _RELATIONS}
    is_a_jumper = fault.kind == "jumper"
    if fault.pairs or (fault.line_id and not is_a_jumper):
        ids["station"] = None  # it is the same fault, whoever is on the part
    is_a_stray = is_a_jumper and not fault.station_id
    which = fault.value if is_a_stray or fault.kind in _ONE_OF_SEVERAL else ""
    return (fault.kind, *ids.values(), tuple(fault.pairs), fault.former, which)


def part_used_by(circuit: Circuit, kind: str) -> Values:
    """Where a fault of this kind lies, when it is found at the station that has this circuit."""
    part = {"office": circuit.office, "station": circuit.station}
    if ALL_KINDS[kind].part == LINE:
        return part | {"line": circuit.line}
    if ALL_KINDS[kind].part == LOOP and circuit.terminal and circuit.pairs:
        return part | {"cable": circuit.terminal.cable, "pairs": sorted(circuit.pairs)}
    return part


def part_named(batch: Batch, kind: str, text: str) -> Values | None:
    """None where the text names no part, and so may name a station."""
    lies_on = ALL_KINDS[kind].part
    if lies_on == LOOP and (match := _PAIRS.fullmatch(text)):
        office = _office(batch, match[1])
        cable = batch.find(CABLES, "subject", match[2], office)
        pairs = sorted(parse_pairs(match[3]))
        if len(pairs) > 2:
            raise BadValue("Name one pair, or the two of a 4-wire line.")
        station = station_on_pairs(cable, pairs, kind)
        return {"office": office, "cable": cable, "pairs": pairs, "station": station}
    if lies_on == LOOP and (match := _FORMER_LOOP.fullmatch(text)):
        office = _office(batch, match[1])
        terminal = batch.find(TERMINALS, "subject", match[3], office) if match[3] else None
        return {"office": office, "former": match[2], "terminal": terminal}
    if lies_on == LINE and (line := _line_named(batch, kind, text)):
        home = line.unit or line.concentrator
        assert home
        station = None if kind == "jumper" else station_on_line(line)
        return {"office": home.office, "line": line, "station": station}
    return None


def _office(batch: Batch, code: str) -> Office:
    return batch.find(OFFICES, "subject", parse_office_code(code))


def _line_named(batch: Batch, kind: str, text: str) -> LineCircuit | None:
    if kind in OF_A_STATION and (match := _UNIT_LINE.fullmatch(text)):
        unit = batch.find(UNITS, "subject", match[2], _office(batch, match[1]))
        lines = unit.line_circuits.filter(kind=match[3].upper(), number=match[4])
    elif kind in OF_A_BOX and (match := _BOX_LINE.fullmatch(text)):
        concentrator = batch.find(kind_named("concentrators"), "subject", match[1])
        lines = concentrator.line_circuits.filter(number=match[2])
    else:
        return None
    if not (line := lines.first()):
        raise BadValue(f"There is no line circuit {text}.")
    return line


def station_on_pairs(cable: Cable, pairs: list[int], kind: str) -> Station | None:
    """The one that works on just these pairs, if the fault can be told as a fault of it."""
    holders = cable.pairs.filter(number__in=pairs).values("station")
    wired = Circuit.objects.filter(state=Circuit.WIRED, station__in=holders, terminal__cable=cable)
    for circuit in wired.select_related("station"):
        if sorted(circuit.pairs) == pairs and can_be_of(circuit.kind, kind):
            return circuit.station
    return None


def can_be_of(station_kind: str, kind: str) -> bool:
    if station_kind == Kind.DIAL:
        return kind in _OF_A_DIAL
    if station_kind == Kind.DIRECT:
        return False
    return kind in (OF_A_BOX if station_kind == Kind.BOX else OF_A_STATION)


def station_on_line(line: LineCircuit) -> Station | None:
    circuit = line.circuits.filter(state=Circuit.WIRED).order_by("seat").first()
    return circuit.station if circuit else None


def check_on_spare_plant(fault: Fault) -> None:
    """Where no station is there to be simulated, only the value can be checked."""
    line = fault.line
    if fault.kind == "strap" and line and line.unit:
        check_straps_exist(line.kind, line.unit.type, line.number, parse_straps(fault.value))
    elif fault.kind == "jumper" and line and line.unit:
        lines = line.unit.lines if line.kind == Kind.BL else line.unit.siren_lines
        if amount(fault.value) not in range(1, lines + 1):
            raise BadValue(f"{line.unit} has no {line.kind} line {fault.value}.")
    elif fault.kind == "cross-connection":
        parse_box_number(fault.value)
    elif fault.value:
        amount(fault.value)
