"""What the assigner knows of an office, and what an order asks of it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from carw.practice.cables import CablePlant, PairKey, TerminalState
from carw.practice.delays import Cause
from carw.practice.equipment import Kind, has_lamps, rings_steadily
from carw.practice.items import Item
from carw.practice.loads import (
    EVEN,
    INDICATOR_MA,
    MOMENTS,
    ODD,
    Moment,
    balance_load,
    capacity_load,
    unit_capacity,
)
from carw.practice.makeup import Loop, Makeup, loop_of
from carw.practice.signals import Edition
from carw.practice.sirens import Timing
from carw.practice.steps import leaves_its_loop
from carw.simulation.concentrator.snapshot import Wiring
from carw.simulation.warning import snapshot

# By whether the unit is a single-digit one, and by side.
_RUNG_AT = {
    (single, side): [m for m in MOMENTS if (m.single_digit if single else m.two_digit) == side]
    for single in (False, True)
    for side in (ODD, EVEN)
}


class Occupant(NamedTuple):
    """A station on a line, working or reserved."""

    station: int
    set: snapshot.Set
    straps: tuple[str, ...] = ()
    denied: tuple[int, ...] = ()
    timing: Timing | None = None
    reserved: bool = False
    seat: int | None = 1
    on_order: bool = False
    bound_for: int | None = None  # the line that a change order, not yet assigned, asks for


@dataclass
class UnitState:
    spec: snapshot.Unit
    defective: frozenset[tuple[str, int]] = frozenset()
    # With a standing fault or a stray jumper. A station may stay on one, but none is put on it.
    faulty: frozenset[tuple[str, int]] = frozenset()
    lines: dict[tuple[str, int], tuple[Occupant, ...]] = field(default_factory=dict)
    load: Counter[tuple[str, int]] = field(default_factory=Counter)  # by kind and side
    draw: Counter[int] = field(default_factory=Counter)  # in indicators, by side
    ordered: frozenset[tuple[str, int]] = frozenset()  # lines that are not built yet
    promised_timing: Timing | None = None  # by an assigned order
    counted: dict[int, Occupant] = field(default_factory=dict)  # by station: its BL line in `load`

    @property
    def name(self) -> str:
        return self.spec.name

    @property
    def timing(self) -> Timing | None:
        return self.promised_timing or self.spec.timing

    @property
    def sirens_idle(self) -> bool:
        return not self.load[Kind.BS, ODD] and not self.load[Kind.BS, EVEN]

    def sides(self, kind: str) -> tuple[int, int]:
        return self.load[kind, ODD], self.load[kind, EVEN]

    def size(self, kind: str) -> int:
        return self.spec.lines if kind == Kind.BL else self.spec.siren_lines

    def is_sound(self, kind: str, line: int) -> bool:
        return (kind, line) not in self.defective and (kind, line) not in self.faulty

    def spare(self, kind: str) -> list[int]:
        return [
            line
            for line in range(1, self.size(kind) + 1)
            if (kind, line) not in self.lines and self.is_sound(kind, line)
        ]

    def built_first(self, kind: str, lines: Sequence[int]) -> list[int]:
        """Nobody waits for a line that is on order while a built one would do."""
        if not self.ordered:
            return list(lines)
        return sorted(lines, key=lambda line: (kind, line) in self.ordered)

    def has_only_ordered_lines(self, kind: str) -> bool:
        return bool(self.ordered) and all((kind, n) in self.ordered for n in self.spare(kind))

    def occupants(self) -> Iterator[Occupant]:
        return (occupant for line in self.lines.values() for occupant in line)

    def weights(self, kind: str, line: int) -> tuple[int, int]:
        """A line's load and draw. While a change is under way, the greater of old and new."""
        extensions = [occupant.set.extension for occupant in self.lines.get((kind, line), ())]
        draw = max(map(capacity_load, extensions), default=0) if kind == Kind.BL else 0
        return max(map(balance_load, extensions), default=0), draw

    def add(self, occupant: Occupant) -> None:
        kind, line = key = occupant.set.kind, occupant.set.line
        load, draw = self.weights(kind, line) if key in self.lines else (0, 0)
        self.lines[key] = (*self.lines.get(key, ()), occupant)
        if kind == Kind.BL:
            self._count(occupant)
            self.draw[line % 2] += max(capacity_load(occupant.set.extension) - draw, 0)
        else:
            self.load[kind, line % 2] += max(balance_load(occupant.set.extension) - load, 0)
        if occupant.reserved and occupant.timing:
            self.promised_timing = occupant.timing

    def _count(self, occupant: Occupant) -> None:
        """A station with two lines of the unit counts once, on its new one."""
        if earlier := self.counted.get(occupant.station):
            if not occupant.reserved:
                return
            self.load[Kind.BL, earlier.set.line % 2] -= balance_load(earlier.set.extension)
        self.counted[occupant.station] = occupant
        self.load[Kind.BL, occupant.set.line % 2] += balance_load(occupant.set.extension)

    def moments(self, line: int) -> Sequence[Moment]:
        """Those at which a line may be rung."""
        if rings_steadily(self.spec.type, self.spec.continuous_4, 4):
            return MOMENTS
        return _RUNG_AT[self.spec.single_digit, line % 2]

    def draw_of(self, station: int, moment: Moment) -> int:
        occupant = self.counted.get(station)
        if occupant and moment in self.moments(occupant.set.line % 2):
            return capacity_load(occupant.set.extension)
        return 0

    def copy(self) -> "UnitState":
        return replace(
            self,
            lines=dict(self.lines),
            load=self.load.copy(),
            draw=self.draw.copy(),
            counted=dict(self.counted),
        )


@dataclass
class ConcentratorState:
    wiring: Wiring  # without its boxes
    taken: dict[int, int] = field(default_factory=dict)  # line -> station
    defective: frozenset[int] = frozenset()


@dataclass
class OfficeState:
    spec: snapshot.Office
    edition: Edition
    temperature_f: float = 68
    on_network: bool = True  # it has a live link, or is the network's only office
    in_service: bool = True  # it has, or has had reported, a first station
    units: list[UnitState] = field(default_factory=list)
    units_on_order: frozenset[str] = frozenset()  # their names, even of one that is to go
    terminals: dict[str, TerminalState] = field(default_factory=dict)
    held_pairs: dict[PairKey, int] = field(default_factory=dict)  # -> station; 0 for a link
    defective_pairs: frozenset[PairKey] = frozenset()
    cleared_pairs: dict[PairKey, str] = field(default_factory=dict)  # -> its one terminal
    faulty_pairs: frozenset[PairKey] = frozenset()  # on which a standing fault lies
    suspect_pairs: frozenset[PairKey] = frozenset()  # it lies on one of these; no record says which
    # By terminal, then by station: how many pairs it uses there, that are not recorded.
    unrecorded: dict[str, dict[int, int]] = field(default_factory=dict)
    # Faults on loops whose pairs are not recorded, each with the station that is on it, or None.
    loop_faults: tuple[tuple[int | None, str], ...] = ()
    named_pairs: frozenset[PairKey] = frozenset()  # by orders that wait for assignment
    # Read only where an order names a pair. By station: its name; by pair: the order to free it.
    pair_holders: dict[int, str] = field(default_factory=dict)
    freed_by: dict[PairKey, str] = field(default_factory=dict)
    concentrators: dict[str, ConcentratorState] = field(default_factory=dict)
    switchboard_room: dict[str, int] = field(default_factory=dict)

    @property
    def code(self) -> str:
        return self.spec.code

    def unit(self, name: str) -> UnitState:
        return next(unit for unit in self.units if unit.name == name)

    @property
    def cables(self) -> CablePlant:
        return CablePlant(self.terminals, self.defective_pairs, self.cleared_pairs)

    def room_in(self, unit: UnitState) -> int:
        return unit_capacity(self.edition, unit.spec.lines) - unit.draw.total()

    def drawn_ma(self, moment: Moment) -> int:
        on_every_line = sum(
            unit.draw[side]
            for unit in self.units
            for side in (ODD, EVEN)
            if moment in unit.moments(side)
        )
        # A station on its way from one unit to another has a line on both, but only one set.
        twice = sum(
            min(one.draw_of(station, moment), other.draw_of(station, moment))
            for one, other in combinations(self.units, 2)
            for station in one.counted.keys() & other.counted.keys()
        )
        return INDICATOR_MA * (on_every_line - twice)

    def further_draw(self, station: int, unit: UnitState, draw: int, moment: Moment) -> int:
        """What a line of this unit would add, given the one that the station is leaving."""
        elsewhere = (each.draw_of(station, moment) for each in self.units if each is not unit)
        return max(draw - max(elsewhere, default=0), 0)

    @property
    def peak_ma(self) -> int:
        return max(map(self.drawn_ma, MOMENTS))

    def copy(self) -> "OfficeState":
        return replace(
            self,
            units=[unit.copy() for unit in self.units],
            held_pairs=dict(self.held_pairs),
            pair_holders=dict(self.pair_holders),
            concentrators={
                name: replace(each, taken=dict(each.taken))
                for name, each in self.concentrators.items()
            },
            switchboard_room=dict(self.switchboard_room),
        )


class Present(NamedTuple):
    """Where a working station is now, if that is in the order's office."""

    unit: str = ""
    kind: str = ""
    line: int | None = None
    terminal: str = ""
    pairs: tuple[int, ...] = ()
    cable: str = ""
    pairs_needed: int = 1  # by the line that it is on


@dataclass(frozen=True)
class Request:
    order: str
    station: int
    name: str
    office: str
    item: Item
    action: str = "new"
    extension: str = "none"
    timing: Timing | None = None
    share: bool = False
    terminal: str = ""
    sections: Makeup = ()  # the whole loop, from the office
    beyond: str = ""  # the make-up beyond its terminal
    measured: float | None = None
    temperature_f: float = 68
    unit: str = ""  # chosen by hand
    line: int | None = None
    pairs: tuple[int, ...] = ()  # named by hand, at its terminal
    present: Present = field(default_factory=Present)
    concentrator: str = ""
    headquarters: str = ""
    number: int = 0
    call_number: bool = True
    missing: tuple[str, ...] = ()  # details that the order must state
    reported_first: bool = False  # it carries its office's first-in-area report

    @property
    def kind(self) -> Kind:
        return self.item.kind

    @property
    def leaves_its_loop(self) -> bool:
        return leaves_its_loop(self.action, self.present.terminal in ("", self.terminal))

    @property
    def needs_a_code(self) -> bool:
        """Without lamps, only the bell's cadence tells one signal from another."""
        return self.kind == Kind.BL and not has_lamps(self.item.apparatus, self.extension)

    @cached_property
    def loop(self) -> Loop:
        return loop_of(self.sections, self.measured, self.temperature_f)

    @property
    def ohms(self) -> float:
        return self.loop.ohms or 0

    def own_line(self, home: str) -> int | None:
        """The line that the station already has on this unit or concentrator."""
        here = (self.present.unit, self.present.kind) == (home, self.kind)
        return self.present.line if here else None


class Obstacle(NamedTuple):
    cause: str
    message: str
    limit: int | None = None


class Choice(NamedTuple):
    unit: str = ""  # or the concentrator
    line: int | None = None
    pairs: tuple[int, ...] = ()


@dataclass
class Fit:
    """What one unit or concentrator offers an order: lines, best first; or why there are none."""

    home: str
    lines: list[int | None] = field(default_factory=list)
    pairs_needed: int = 0
    obstacles: list[Obstacle] = field(default_factory=list)


@dataclass
class Placement:
    choice: Choice
    straps: tuple[str, ...] = ()
    seat: int | None = None
    limit: int | None = None
    unit_type: str | None = None
    restrap: bool = False  # the siren control circuit must be strapped for the order's timing
    loads: dict[str, list[int]] = field(default_factory=dict)  # odd and even, before and after
    reasons: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def no_line(home: str, message: str) -> Fit:
    return Fit(home, obstacles=[Obstacle(Cause.NO_LINE, message)])


Offers = Iterator[tuple[Fit, str | None]]  # each with the type of its unit, if it is of one


def must_state(item: Item) -> dict[str, str]:
    """What an order is held for the lack of, besides its telephone: field -> the words for it."""
    return {"customer": "the name on the account", **item.details}
