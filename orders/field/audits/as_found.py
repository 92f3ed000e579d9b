"""The bay as it was found: what its records would say, and what its stations would get.

The corrections and the simulation take the same circuits, so that they cannot disagree.
"""

from collections.abc import Mapping
from dataclasses import replace

from carw.practice.equipment import Kind
from carw.practice.errors import BadValue
from carw.practice.options import Straps, check_straps_exist
from carw.practice.steps import JUMPER_OFF
from carw.simulation import faults
from carw.simulation.checks.sights import seen_from_primary
from carw.simulation.warning.snapshot import Dial
from orders.field.audits.comparing import Book
from orders.field.audits.found import Found
from orders.field.audits.results import WORKING
from records.proof.forks import fork_office
from records.proof.picture import LineKey, OfficePicture, Seated

Sights = dict[int, dict[str, str]]  # by the station's id, then by signal


class AsFound:
    def __init__(self, book: Book, found: Mapping[LineKey, Found]) -> None:
        self.book, self.found = book, found
        self.circuits = dict(book.working)  # by number
        self._places = self._other_places()
        self._follow_jumpers()
        self._make_room()
        self._follow_straps_and_pairs()

    def changed(self) -> dict[int, Seated]:
        """The circuits that are not as on record."""
        return {n: each for n, each in self.circuits.items() if each != self.book.working[n]}

    def strangers(self, key: LineKey) -> list[int]:
        """The numbers on a line's jack that no correction of a station would account for."""
        unexpected = self.book.unexpected(key, self.found[key])
        return [number for number in unexpected if self._places.get(number) != key]

    def _other_places(self) -> dict[int, LineKey]:
        """Where a station is marked on two lines, the newer audit counts, and then the record."""
        places = {}
        for key, seen in sorted(self.found.items(), key=lambda entry: entry[1].at):
            for number in self.book.unexpected(key, seen):
                circuit = self.book.working.get(number)
                if not circuit or circuit.set.kind != key.kind:
                    continue
                home = self.found.get(circuit.line)
                if not (home and number in home.stations and home.at >= seen.at):
                    places[number] = key
        return places

    def _follow_jumpers(self) -> None:
        for key in self.found:
            for number in self.book.missing(key, self.found):
                self.circuits[number] = self.circuits[number]._replace(jumper=JUMPER_OFF)
        for number, key in self._places.items():
            circuit, seen = self.book.working[number], self.found[key]
            holder_is_there = self.book.lines[key].holders.keys() & {*seen.stations, *seen.rewired}
            if holder_is_there and key.kind == Kind.BL and key.home == circuit.home:
                self.circuits[number] = circuit._replace(jumper=str(key.number))
            else:
                self.circuits[number] = self._on(key, circuit._replace(jumper=""))

    def _make_room(self) -> None:
        """A record must name a line. So one whose line another station has is given a spare one."""
        for number, circuit in list(self.circuits.items()):
            seen = self.found.get(circuit.line)
            if circuit.jumper and seen and number not in seen.stations:
                is_taken = bool(self.book.unexpected(circuit.line, seen))
                if is_taken and (spare := self._spare_line(circuit)):
                    self.circuits[number] = self._on(spare, circuit)

    def _spare_line(self, circuit: Seated) -> LineKey | None:
        """Of its own unit; by choice one that a station has just been found to have left."""
        book = self.book
        taken = {each.line for each in self.circuits.values()}
        taken |= {key for key, seen in self.found.items() if seen.state == WORKING}
        spare = [
            key
            for key in book.every_line()
            if key[:2] == circuit.line[:2]
            and key not in taken
            and not (book.lines[key].reserved or book.lines[key].visitors)
            and key[1:] not in book.units[key.home].defective
        ]
        return min(spare, key=lambda key: not book.lines[key].holders, default=None)

    def _on(self, key: LineKey, circuit: Seated) -> Seated:
        """Straps belong to the line. Those of a spare one are not on record."""
        holder = next(iter(self.book.lines[key].holders.values()), circuit)
        straps = holder.straps if self._can_have(key, holder.straps) else ()
        return circuit._replace(
            home=key.home, set=circuit.set._replace(line=key.number), straps=straps
        )

    def _can_have(self, key: LineKey, straps: Straps) -> bool:
        try:
            check_straps_exist(key.kind, self.book.units[key.home].type, key.number, straps)
        except BadValue:
            return False
        return True

    def _follow_straps_and_pairs(self) -> None:
        for number, circuit in self.circuits.items():
            seen = self.found.get(circuit.line)
            if seen and seen.options is not None:
                self.circuits[number] = circuit._replace(straps=tuple(seen.options.split()))
        for key, seen in self.found.items():
            strangers = self.strangers(key)
            for number, pairs in self.book.pairs_found(key, seen).items():
                if number not in strangers:
                    self.circuits[number] = self.circuits[number]._replace(pairs=pairs)

    def picture(self) -> OfficePicture:
        """A jumper that leads to no known station loads its line, as a stray one does."""
        units = dict(self.book.units)
        for key, seen in self.found.items():
            if jumpers := len(self.strangers(key)) or int(self.book.has_unknown_jumper(key, seen)):
                unit, line = units[key.home], (key.kind, key.number)
                strays = {**unit.strays, line: unit.strays.get(line, 0) + jumpers}
                units[key.home] = unit._replace(strays=strays)
        return replace(
            self.book.picture, units=list(units.values()), circuits=list(self.circuits.values())
        )


def sights_in(picture: OfficePicture) -> Sights:
    """What each station would see, were every signal to reach the office.

    Faults of pairs and lines count, since a station may be found on one. No other does: a dead
    supply or a cut link must not hide what a difference costs.
    """
    on_parts = [each for each in picture.faults if each.part in (faults.PAIRS, faults.LINE)]
    fork = fork_office(replace(picture, faults=on_parts, work=[]))
    office = fork.plant.offices[picture.code]._replace(dials=(Dial("audit"),))
    seen = seen_from_primary(fork.plant._replace(offices={picture.code: office}), fork.ordered)
    return {
        fork.stations[name]: {str(signal): saw for signal, saw in sights.items()}
        for name, sights in seen.items()
    }
