"""The faults of single stations. Each is tried on the one or two lines that it touches."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from carw.practice.equipment import Kind
from carw.simulation.checks.fewest.case import Answer, Case
from carw.simulation.checks.sights import signals_rung
from carw.simulation.checks.suspects import faults_at_station
from carw.simulation.faults import Fault
from carw.simulation.warning.lines import connector_passes
from carw.simulation.warning.routes import Hop
from carw.simulation.warning.snapshot import Office, Set, Unit

MOST_AT_A_STATION = 4
# Each of these leaves a station dark by itself, so no other fault there could show.
_SILENCING = ("open", "short", "ground", "loop")
# Beside another fault, one of these is of use only where a station saw one of those.
_SIGNS = {"ringer": {"lamp"}, "tube": {"bell", "lamp"}, "no-ground": {"bell", "lamp"}}

Line = tuple[str, int]  # its kind and number


class Option(NamedTuple):
    """Faults that make some reports come true, and no other report false."""

    answer: Answer
    explains: frozenset[str]


class UnitLines:
    """One unit of an office. `wrong` names the stations whose reports are yet to be explained."""

    def __init__(
        self, case: Case, office: Office, unit: Unit, hop: Hop | None, wrong: frozenset[str]
    ) -> None:
        self.case, self.office, self.unit, self.hop, self.wrong = case, office, unit, hop, wrong
        self.sets = {set_.name: set_ for set_ in unit.sets}
        self.on_line: dict[Line, list[Set]] = defaultdict(list)
        for set_ in unit.sets:
            self.on_line[set_.kind, set_.line].append(set_)

    def options(self, name: str, *, with_jumpers: bool) -> list[Option]:
        """The ways to explain one station that take the fewest faults."""
        seen = self.case.reports[name]
        if self._is_beyond_its_own_faults(name):
            return []
        faults = [f for f in self.faults_for(name) if with_jumpers or f.kind != "jumper"]
        if found := self._that_explain(name, ((fault,) for fault in faults)):
            return found
        own = [
            fault
            for fault in faults
            if fault.subject == name and fault.kind not in _SILENCING
            if fault.kind not in _SIGNS or not _SIGNS[fault.kind].isdisjoint(seen.values())
        ]
        placings = [fault for fault in own if fault.kind in ("strap", "jumper")]
        others = [fault for fault in own if fault not in placings]
        for size in range(2, MOST_AT_A_STATION + 1):
            together = list(combinations(others, size))
            together += [
                (one, *more) for one in placings for more in combinations(others, size - 1)
            ]
            if found := self._that_explain(name, together):
                return found
        return []

    def faults_for(self, name: str, *, every_stranger: bool = False) -> Iterator[Fault]:
        """Its own faults, those of the others on its line, and jumpers that stray onto that line.

        Where such a jumper would explain this station alone, an open pair does as well. So it is
        given only with `every_stranger`.
        """
        set_ = self.sets[name]
        line = (set_.kind, set_.line)
        targets = [number for kind, number in self._targets if kind == set_.kind]
        yield from faults_at_station(self.unit, set_, targets)
        for other in self.on_line[line]:
            if other is not set_:
                yield from (Fault(kind, other.name) for kind in ("short", "ground"))
        darkened = self._darkened_on(line)
        if name in darkened and (every_stranger or len(darkened) > 1):
            for other in self.unit.sets:
                if other.kind == set_.kind and other.line != set_.line:
                    yield Fault("jumper", other.name, str(set_.line))

    def explained_by(self, faults: Sequence[Fault]) -> frozenset[str]:
        """Nobody, if the faults would make another report false."""
        lines = set()
        for fault in faults:
            set_ = self.sets[fault.subject]
            lines.add((set_.kind, set_.line))
            if fault.kind == "jumper":
                lines.add((set_.kind, int(fault.value)))
        sets = tuple(set_ for line in lines for set_ in self.on_line[line])
        part = self.case.faulty(self._with(self.unit._replace(sets=sets)), faults)
        still_wrong = self.case.wrong(part, self.hop)
        if not still_wrong <= self.wrong:
            return frozenset()
        return self.wrong.intersection(set_.name for set_ in sets) - still_wrong

    def _that_explain(self, name: str, choices: Iterable[Sequence[Fault]]) -> list[Option]:
        """The best for each group of stations that can be explained along with this one."""
        best: dict[tuple[frozenset[str], str], Option] = {}
        for faults in choices:
            if self.case.is_out_of_time():
                break
            explains = self.explained_by(faults)
            if name in explains:
                option, key = (
                    Option(self.case.answer(faults), explains),
                    (explains, faults[0].subject),
                )
                if key not in best or option.answer < best[key].answer:
                    best[key] = option
        return list(best.values())

    def _is_beyond_its_own_faults(self, name: str) -> bool:
        seen = self.case.reports[name]
        rung = signals_rung(self.case.whole.edition, self._with(self.unit), self.hop)
        if any(saw != "nothing" and signal not in rung for signal, saw in seen.items()):
            return True
        return "cadence" in seen.values() and not self.unit.wrong_cadence

    def _with(self, unit: Unit) -> Office:
        return self.office._replace(units=(unit,))

    @cached_property
    def _wrong_if_crowded(self) -> frozenset[str]:
        """With one more set on every line, which shortens the longest loop that works there."""
        strays = {line: self.unit.strays.get(line, 0) + 1 for line in self.on_line}
        return self.case.wrong(self._with(self.unit._replace(strays=strays)), self.hop)

    def _darkened_on(self, line: Line) -> frozenset[str]:
        """Those whom a stray jumper on their line would explain."""
        names = (set_.name for set_ in self.on_line.get(line, ()))
        return self.wrong.intersection(names) - self._wrong_if_crowded

    @cached_property
    def _targets(self) -> list[Line]:
        """Where a jumper may run: each line where it would explain somebody, and two of each sort.

        Two, since one of them may be the station's own.
        """
        unit = self.unit
        lines: list[Line] = [(Kind.BL, n) for n in range(1, unit.lines + 1)]
        lines += [(Kind.BS, n) for n in range(1, unit.siren_lines + 1)]
        contradicted = self._wrong_if_crowded - self.wrong
        alike = defaultdict(list)
        for line in lines:
            kind, number = line
            names = [set_.name for set_ in self.on_line.get(line, ())]
            if not contradicted.isdisjoint(names):
                continue
            is_special = (
                kind == Kind.BS
                or line in unit.defective
                or line in unit.strays
                or self._darkened_on(line)
                or any(set_.defect for set_ in self.on_line.get(line, ()))
            )
            sort = (connector_passes(unit, number), len(names), self.wrong.isdisjoint(names))
            alike[line if is_special else sort].append(line)
        return [line for each in alike.values() for line in each[:2]]
