"""A frozen picture of a network as it is wired. Fork one with `_replace`."""

from collections.abc import Mapping
from typing import NamedTuple

from carw.practice.equipment import has_lamps
from carw.practice.signals import Edition
from carw.practice.sirens import Timing


class Damage(NamedTuple):
    """What is wrong inside a set (GD 3.04)."""

    dead_tubes: frozenset[int] = frozenset()
    open_ringer: bool = False
    no_ground: bool = False


class Set(NamedTuple):
    """The apparatus at a station, its loop, and the line circuit that its jumper runs to."""

    name: str
    kind: str
    line: int
    apparatus: str = "indicator"
    extension: str = "none"
    loop_ohms: float | None = None
    insulation: int = 15
    reversed: bool = False
    defect: str = ""  # open, short or ground
    cut_cable: str = ""  # where the defect is a whole cable's
    flaw: str = ""  # what the records' marks say is wrong with its pairs
    jumper_off: bool = False  # it is on no line: it gets nothing, loads nothing, shorts nothing
    damage: Damage = Damage()

    @property
    def has_lamps(self) -> bool:
        return has_lamps(self.apparatus, self.extension)


class Unit(NamedTuple):
    name: str
    type: str
    lines: int
    sets: tuple[Set, ...] = ()
    straps: Mapping[int, tuple[str, ...]] = {}  # by BL line; a line left out has none
    siren_lines: int = 0
    timing: Timing | None = None
    dc_test_lines: int = 0
    timeout: int = 16
    single_digit: bool = False
    continuous_4: bool = False
    auto_stop: bool = False
    relay_option: str = "S"
    rco: bool = False
    wrong_cadence: bool = False  # its code generator is out of order
    defective: frozenset[tuple[str, int]] = frozenset()  # lines, by kind and number
    strays: Mapping[tuple[str, int], int] = {}  # by line: jumpers that lead to no working station
    # Where a fault gives `timing`: what the record, or an earlier fault, gives instead.
    disputed_timings: tuple[Timing, ...] = ()

    def jumpered(self) -> list[Set]:
        return [set_ for set_ in self.sets if not set_.jumper_off]


class Dial(NamedTuple):
    name: str
    loop_ohms: float | None = None
    alternate: bool = False
    defect: str = ""
    flaw: str = ""


class Office(NamedTuple):
    code: str
    ac_volts: float
    earth_volts: float = 0
    units: tuple[Unit, ...] = ()
    dials: tuple[Dial, ...] = ()
    ringing_ma: float | None = None
    dc_volts: float = 48
    positive_battery: bool = True
    dead: bool = False


class Link(NamedTuple):
    name: str
    source: str
    target: str
    two_way: bool = True
    facility: str = "pair"
    ohms: float | None = None
    miles: float | None = None
    standby: bool = False
    cut: bool = False
    pulse_error: int = 0  # pulses added to each digit, or lost from it
    flaw: str = ""  # what is wrong with its cable pairs, where that is why it is cut
    cabled_at: tuple[str, ...] = ()  # those of its offices where its pairs are on record


class Plant(NamedTuple):
    name: str
    edition: Edition
    offices: Mapping[str, Office]
    links: tuple[Link, ...] = ()

    def dials(self) -> list[tuple[Office, Dial]]:
        """Every control point, the primary ones first."""
        found = [(office, dial) for office in self.offices.values() for dial in office.dials]
        return sorted(found, key=lambda entry: (entry[1].alternate, entry[1].name))
