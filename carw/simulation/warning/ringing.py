"""A unit's code generator and siren control circuit, and the supply that an office rings from."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from itertools import cycle
from typing import NamedTuple

from carw.practice import sirens
from carw.practice.equipment import Kind, rings_steadily
from carw.practice.loads import EVEN, INDICATOR_MA, ODD, SIDE_NAMES, capacity_load
from carw.practice.signals import CADENCE, EVEN_DELAY, Edition
from carw.simulation.clock import Clock, Process, ms
from carw.simulation.warning.lines import connector_passes
from carw.simulation.warning.record import Spell
from carw.simulation.warning.snapshot import Unit

_SIDES = {name: side for side, name in SIDE_NAMES.items()}


class Lead(NamedTuple):
    """One side of a unit, with a signal on it."""

    unit: str
    side: int
    signal: int


def loads_of(unit: Unit) -> Counter[tuple[int, int]]:
    """Side and signal -> the milliamps that its lines draw."""
    bell = Kind.BL
    alike = Counter(
        [
            (set_.line % 2, connector_passes(unit, set_.line), set_.extension)
            for set_ in unit.jumpered()
            if set_.kind == bell
        ]
    )
    loads: Counter[tuple[int, int]] = Counter()
    for (side, passed, extension), lines in alike.items():
        for signal in passed:
            loads[side, signal] += lines * INDICATOR_MA * capacity_load(extension)
    return loads


class Supply:
    """Meters the current that the units of an office draw together.

    Single-digit units lead the others by however long the attendant takes over the second digit.
    So each sort is metered apart, and their peaks are taken to fall together.
    """

    def __init__(self, clock: Clock, capacity: float | None, blow_fuse: Callable[[], None]) -> None:
        self.clock, self.capacity, self.blow_fuse = clock, capacity, blow_fuse
        self._drawn = {False: 0, True: 0}
        self._peaks = {False: 0, True: 0}
        # Where other offices follow this one: what was live together, by sort of unit.
        self.moments: dict[bool, set[frozenset[Lead]]] | None = None
        self._live: dict[bool, set[Lead]] = {False: set(), True: set()}

    @property
    def peak(self) -> int:
        return sum(self._peaks.values())

    def draw(self, milliamps: int, single_digit: bool) -> None:
        self._drawn[single_digit] += milliamps
        if self._drawn[single_digit] > self._peaks[single_digit]:
            # One phase ends on the instant that the other begins: read after both have moved.
            self.clock.after(1, partial(self._read, single_digit))

    def note(self, unit: Unit, side: int, signal: int) -> None:
        """A side now has this signal on it; or, with 0, none."""
        if (moments := self.moments) is None:
            return
        live = self._live[unit.single_digit]
        live -= {lead for lead in live if lead[:2] == (unit.name, side)}
        live |= {Lead(unit.name, side, signal)} if signal else set()
        self.clock.after(1, lambda: moments[unit.single_digit].add(frozenset(live)))

    def peak_of(self, units: Sequence[Unit]) -> int:
        """What the units of another office would draw, if they rang just as this one's did."""
        assert self.moments is not None
        loads = {unit.name: loads_of(unit) for unit in units if unit.sets}
        if not loads:
            return 0

        def drawn(moment: frozenset[Lead]) -> int:
            return sum(loads[unit][side, signal] for unit, side, signal in moment if unit in loads)

        return sum(max(map(drawn, moments), default=0) for moments in self.moments.values())

    def _read(self, single_digit: bool) -> None:
        self._peaks[single_digit] = max(self._peaks[single_digit], self._drawn[single_digit])
        if self.capacity is not None and self.peak > self.capacity:
            self.blow_fuse()


class Ringer:
    """Rings the two sides of a unit and runs its sirens, for one spell at a time."""

    def __init__(
        self, clock: Clock, edition: Edition, unit: Unit, where: str, supply: Supply, watched: bool
    ) -> None:
        self.clock, self.edition, self.unit = clock, edition, unit
        self.where, self.supply, self.watched = where, supply, watched
        self._sirens_locked_out = False
        self._live: dict[str, int] = {}  # leads with current on them -> milliamps

    @cached_property
    def _loads(self) -> Counter[tuple[int, int]]:
        return loads_of(self.unit)

    def start(self, spell: Spell) -> None:
        for side in (ODD, EVEN):
            self.clock.env.process(self._phase(spell, side))
        if self.unit.siren_lines:
            spell.sound, self._sirens_locked_out = sirens.respond(
                self.edition, spell.signal, self._sirens_locked_out
            )
            if spell.sound:
                self.clock.env.process(self._sirens(spell))

    def stop(self) -> None:
        for lead in list(self._live):
            self._switch(lead, 0)

    def _switch(self, lead: str, signal: int, milliamps: int = 0) -> None:
        """Put a signal on a lead, or with 0 take it off."""
        self.supply.draw(milliamps - self._live.pop(lead, 0), self.unit.single_digit)
        if lead in _SIDES:
            self.supply.note(self.unit, _SIDES[lead], signal)
        if signal:
            self._live[lead] = milliamps
        if self.watched:
            self.clock.log(self.where, lead, signal)

    def _phase(self, spell: Spell, side: int) -> Process:
        unit, signal, lead = self.unit, spell.signal, SIDE_NAMES[side]
        steady = rings_steadily(unit.type, unit.continuous_4, signal)
        if side == EVEN and not steady:
            yield self.clock.env.timeout(ms(EVEN_DELAY[signal]))
        if spell.end is not None:
            return
        spell.sides.add(side)
        milliamps = self._loads[side, signal]
        if steady:
            self._switch(lead, signal, milliamps)
        else:
            yield from self._interrupt(spell, lead, CADENCE[signal], milliamps)

    def _sirens(self, spell: Spell) -> Process:
        if spell.sound == sirens.Sound.STEADY:
            self._switch("siren", spell.signal)
        else:
            yield from self._interrupt(spell, "siren", self.unit.timing or sirens.UNSTRAPPED, 0)

    def _interrupt(self, spell: Spell, lead: str, code: Sequence[float], milliamps: int) -> Process:
        """Put current on and off a lead in the given code until the spell ends."""
        edges = [self.clock.now]
        for step, seconds in enumerate(cycle(code) if self.watched else code):
            if step % 2:
                self._switch(lead, 0)
            else:
                self._switch(lead, spell.signal, milliamps)
            yield self.clock.env.timeout(ms(seconds))
            if spell.end is not None:
                return
            if lead == "siren" and step < 2:
                edges.append(self.clock.now)
                if step == 1:
                    on, off, again = edges
                    spell.warble = sirens.Timing((off - on) / 1000, (again - off) / 1000)
