"""The lines of an office as the assigner would find them, added up. Nothing here needs Django.

The assigner's own state is made of every station's loop and straps, which is too much to read for
a list. A test holds these figures to what it really gives out.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from carw.practice.equipment import FIRST_GROUP, Kind, UnitType, rings_steadily
from carw.practice.loads import (
    EVEN,
    INDICATOR_MA,
    MOMENTS,
    ODD,
    Moment,
    capacity_load,
    lighter_side,
    side_loads,
    unit_capacity,
)
from carw.simulation.warning.snapshot import Unit
from records.capacity.results import Load, OfficeLoad

SIDES = (ODD, EVEN)


@dataclass
class Lines:
    """Those of one kind, on one unit."""

    size: int
    working: set[int] = field(default_factory=set)
    held: set[int] = field(default_factory=set)  # working or reserved
    unsound: set[int] = field(default_factory=set)

    @cached_property
    def empty(self) -> set[int]:
        """And sound."""
        return set(range(1, self.size + 1)) - self.held - self.unsound


class UnitStock:
    """Every circuit and mark is noted before any figure is asked for."""

    def __init__(self, pk: int, spec: Unit, edition: str) -> None:
        self.pk, self.spec, self.edition = pk, spec, edition
        self.bells, self.sirens = Lines(spec.lines), Lines(spec.siren_lines)
        self._draws: dict[int, int] = {}  # by BL line, in indicators
        self._stations: dict[int, tuple[int, str]] = {}  # the BL line and extension of each

    def lines(self, kind: str) -> Lines:
        return self.bells if kind == Kind.BL else self.sirens

    def note(self, kind: str, line: int, station: int, extension: str, *, wired: bool) -> None:
        """While a change is under way, a line draws the greater of old and new."""
        lines = self.lines(kind)
        lines.held.add(line)
        if wired:
            lines.working.add(line)
        if lines is self.bells:
            self._draws[line] = max(capacity_load(extension), self._draws.get(line, 0))
            if not wired or station not in self._stations:
                self._stations[station] = (line, extension)

    @cached_property
    def spare(self) -> int:
        room = unit_capacity(self.edition, self.spec.lines) - sum(self._draws.values())
        return max(min(len(self.bells.empty), room), 0)

    @property
    def restrictable(self) -> int:
        return min(self.spec.lines, FIRST_GROUP) if self.spec.type == UnitType.LARGE else 0

    @property
    def restrictable_spare(self) -> int:
        return min(sum(line <= self.restrictable for line in self.bells.empty), self.spare)

    @property
    def balance(self) -> dict[int, int]:
        return dict(zip(SIDES, side_loads(self._stations.values()), strict=True))

    def moments(self, side: int) -> Sequence[Moment]:
        """Those at which the lines of a side may be rung."""
        if rings_steadily(self.spec.type, self.spec.continuous_4, 4):
            return MOMENTS
        if self.spec.single_digit:
            return [moment for moment in MOMENTS if moment.single_digit == side]
        return [moment for moment in MOMENTS if moment.two_digit == side]

    @cached_property
    def drawn_ma(self) -> Counter[Moment]:
        by_side = [0, 0]
        for line, draw in self._draws.items():
            by_side[line % 2] += draw
        drawn: Counter[Moment] = Counter()
        for side in SIDES:
            drawn.update(dict.fromkeys(self.moments(side), by_side[side] * INDICATOR_MA))
        return drawn


@dataclass
class OfficeStock:
    pk: int
    supply_ma: float | None = None  # None where it is not on record, and so is no limit
    units: list[UnitStock] = field(default_factory=list)  # in the order that the assigner tries

    @cached_property
    def load(self) -> OfficeLoad:
        return {**load_of(self.units), "assignable": self._assignable()}

    def _assignable(self) -> int:
        """Stations without an extension, dealt out in rotation until the supply carries no more."""
        spare, drawn = sum(unit.spare for unit in self.units), _drawn_ma(self.units)
        supply = self.supply_ma
        if supply is None or max(drawn.values(), default=0) + spare * INDICATOR_MA <= supply:
            return spare
        return sum(_deal(unit, drawn, supply) for unit in self.units)

    def supply_room(self) -> int | None:
        """How many more stations the supply would carry, if there were lines for them."""
        if self.supply_ma is None or not self.units:
            return None
        if self.load["assignable"] < self.load["spare"]:
            return self.load["assignable"]
        drawn, rooms = _drawn_ma(self.units), [self.load["assignable"]]
        for unit in self.units:
            phases = {tuple(unit.moments(side)) for side in SIDES}  # one, if all ring at once
            rooms.append(sum(_headroom(phase, drawn, self.supply_ma) for phase in phases))
        return max(rooms)


def load_of(units: Sequence[UnitStock]) -> Load:
    lines = sum(unit.bells.size for unit in units)
    working = sum(len(unit.bells.working) for unit in units)
    held = sum(len(unit.bells.held) for unit in units)
    empty = sum(len(unit.bells.empty) for unit in units)
    spare = sum(unit.spare for unit in units)
    return {
        "lines": lines,
        "working": working,
        "reserved": held - working,
        "unusable": lines - held - empty,
        "taken_by_extensions": empty - spare,
        "spare": spare,
        "restrictable_spare": sum(unit.restrictable_spare for unit in units),
        "siren_lines": sum(unit.sirens.size for unit in units),
        "siren_spare": sum(len(unit.sirens.empty) for unit in units),
        "ringing_load_ma": max(_drawn_ma(units).values(), default=0),
    }


def _drawn_ma(units: Iterable[UnitStock]) -> Counter[Moment]:
    drawn: Counter[Moment] = Counter()
    for unit in units:
        drawn.update(unit.drawn_ma)
    return drawn


def _headroom(moments: Sequence[Moment], drawn: Counter[Moment], supply: float) -> int:
    return max(int((supply - max(drawn[moment] for moment in moments)) // INDICATOR_MA), 0)


def _deal(unit: UnitStock, drawn: Counter[Moment], supply: float) -> int:
    """How many stations one unit takes. Their load is added to `drawn`."""
    left, balance = Counter(line % 2 for line in unit.bells.empty), unit.balance
    moments = {side: unit.moments(side) for side in SIDES}
    for taken in range(unit.spare):
        sides = [side for side in SIDES if left[side] and _headroom(moments[side], drawn, supply)]
        if not sides:
            return taken
        lighter = lighter_side(balance[ODD], balance[EVEN])
        side = lighter if lighter in sides else sides[0]
        left[side] -= 1
        balance[side] += 1
        for moment in moments[side]:
            drawn[moment] += INDICATOR_MA
    return unit.spare
