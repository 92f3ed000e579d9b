"""A line as it was found, beside the line on record. Nothing here needs Django."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from carw.practice.equipment import Kind
from carw.practice.numbers import parse_station_number, station_name
from carw.simulation.faults import amount
from orders.field.audits.found import Found
from orders.field.audits.results import NO_STRAPS, OPTIONS, PAIRS, SPARE, STATION, WORKING
from records.proof.picture import LineKey, OfficePicture, Seated


class Both(NamedTuple):
    """The two sides of a difference, in words."""

    recorded: str
    found: str


@dataclass
class Line:
    """Who has to do with one line on record. Each is by the station's number."""

    holders: dict[int, Seated] = field(default_factory=dict)
    reserved: dict[int, Seated] = field(default_factory=dict)
    visitors: dict[int, Seated] = field(default_factory=dict)  # whose jumper is misplaced onto it
    strays: int = 0


class Book:
    """An office's record book. It allows whatever the records say may be there."""

    def __init__(
        self, picture: OfficePicture, jumpered: Mapping[int, datetime], loose_ends: Collection[int]
    ) -> None:
        """`jumpered`: by the id of a station, when the jumper of its open order was posted.

        `loose_ends`: the numbers of stations with a jumper that is yet to be taken off.
        """
        self.picture = picture
        self.units = {unit.name: unit for unit in picture.units}
        self.lines: dict[LineKey, Line] = defaultdict(Line)
        self.working: dict[int, Seated] = {}
        self.astray: set[int] = set()  # whose jumper is on record as off, or as misplaced
        self._jumpered: dict[int, tuple[Seated, datetime]] = {}
        for circuit in picture.circuits:
            if circuit.set.kind != Kind.DIAL:
                self._enter(circuit, jumpered.get(circuit.station))
        for unit in picture.units:
            for (kind, number), jumpers in unit.strays.items():
                self.lines[LineKey(unit.name, kind, number)].strays = jumpers
        self.loose_ends = set(loose_ends) - self.working.keys()

    def _enter(self, circuit: Seated, jumpered: datetime | None) -> None:
        number = parse_station_number(circuit.set.name).number
        if circuit.reserved:
            self.lines[circuit.line].reserved[number] = circuit
            if jumpered:
                self._jumpered[number] = (circuit, jumpered)
            return
        self.working[number] = self.lines[circuit.line].holders[number] = circuit
        faults = [each for each in self.picture.faults_of(circuit) if each.kind == "jumper"]
        jumper = str(int(amount(faults[0].value))) if faults else circuit.jumper
        if jumper:
            self.astray.add(number)
        if jumper.isdecimal():
            self.lines[circuit.line._replace(number=int(jumper))].visitors[number] = circuit

    def every_line(self) -> list[LineKey]:
        """In the order of the bay."""
        return [
            LineKey(unit.name, kind, number)
            for unit in self.picture.units
            for kind, size in ((Kind.BL, unit.lines), (Kind.BS, unit.siren_lines))
            for number in range(1, size + 1)
        ]

    def name(self, number: int) -> str:
        circuit = self.working.get(number)
        return circuit.set.name if circuit else station_name(number, self.picture.code)

    def _under_way(self, number: int, seen: Found) -> Seated | None:
        """The circuit that an open order had jumpered a station to, by the time of an audit."""
        circuit, posted = self._jumpered.get(number, (None, seen.at))
        return circuit if posted <= seen.at else None

    def missing(self, key: LineKey, found: Mapping[LineKey, Found]) -> set[int]:
        """The stations that must be on a line, and were not."""
        line, seen = self.lines[key], found[key]
        if not (seen.state == SPARE or seen.stations):
            return set()
        due = line.holders.keys() - self.astray
        for number in line.holders:
            new = self._under_way(number, seen)
            if new and new.line != key:
                due.discard(number)
        # A misplaced jumper may be written on either line, since the jack's mark stays at home.
        for number, visitor in line.visitors.items():
            at_home = found.get(visitor.line)
            if at_home and at_home.state == SPARE:
                due.add(number)
        return due - seen.rewired - set(seen.stations)

    def unexpected(self, key: LineKey, seen: Found) -> list[int]:
        """The stations that were found on a line, and that nothing on record accounts for."""
        line = self.lines[key]
        allowed = line.holders.keys() | line.visitors.keys() | self.loose_ends
        allowed |= {number for number in line.reserved if not self._is_in_place(number, seen)}
        others = [number for number in seen.stations if number not in allowed]
        strays = [number for number in others if not self._is_in_place(number, seen)][: line.strays]
        return [number for number in others if number not in strays]

    def _is_in_place(self, number: int, seen: Found) -> bool:
        return number in self.working and not self._under_way(number, seen)

    def has_unknown_jumper(self, key: LineKey, seen: Found) -> bool:
        """It is working with no mark on its jack, and is spare on record."""
        line = self.lines[key]
        is_in_use = line.holders or line.reserved or line.visitors or line.strays
        return seen.state == WORKING and not seen.stations and not is_in_use

    def pairs_found(self, key: LineKey, seen: Found) -> dict[int, tuple[int, ...]]:
        """By station, where they are not those on record. Pairs are counted at a terminal."""
        line = self.lines[key]
        there = seen.stations or (*line.holders, *line.visitors, *line.reserved)
        left, unmatched = list(seen.pairs), []
        for number in dict.fromkeys(there):
            circuits = (self.working.get(number), self._under_way(number, seen))
            if number not in self.working:
                circuits = (line.reserved.get(number), None)
            known = [set(each.pairs) for each in circuits if each and each.pairs]
            if match := next((pairs for pairs in known if pairs <= set(left)), None):
                left = [pair for pair in left if pair not in match]
            elif number in self.working and self.working[number].terminal:
                unmatched.append(number)
        if len(set(there)) == 1 and there[0] in self.working and (left or unmatched):
            has_them = seen.pairs and self.working[there[0]].terminal
            return {there[0]: seen.pairs} if has_them else {}
        return {number: (pair,) for number, pair in zip(unmatched, left, strict=False)}

    def differences(self, key: LineKey, found: Mapping[LineKey, Found]) -> dict[str, Both]:
        """By fact."""
        line, seen = self.lines[key], found[key]
        differing = {}
        unexpected = self.unexpected(key, seen)
        if unexpected or self.missing(key, found) or self.has_unknown_jumper(key, seen):
            recorded = self._names([*line.holders, *line.visitors]) or SPARE
            differing[STATION] = Both(recorded, self._names(seen.stations) or seen.state)
        holder = next(iter(line.holders.values()), None)
        if holder and seen.options not in (None, " ".join(holder.straps)):
            differing[OPTIONS] = Both(
                " ".join(holder.straps) or NO_STRAPS, seen.options or NO_STRAPS
            )
        if not unexpected and (pairs := self.pairs_found(key, seen)):
            differing[PAIRS] = Both(
                _figures(pair for number in pairs for pair in self.working[number].pairs),
                _figures(pair for some in pairs.values() for pair in some),
            )
        return differing

    def _names(self, numbers: Iterable[int]) -> str:
        return "; ".join(map(self.name, numbers))


def _figures(pairs: Iterable[int]) -> str:
    return ", ".join(map(str, pairs)) or "not recorded"
