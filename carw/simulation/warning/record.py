"""What a unit did during a run."""

from dataclasses import dataclass, field

from carw.practice.sirens import Sound, Timing


@dataclass
class Spell:
    """One signal at one unit, from its start to its end."""

    signal: int
    start: int
    end: int | None = None
    sides: set[int] = field(default_factory=set)  # the sides, odd or even, that were rung
    sound: Sound | None = None
    warble: Timing | None = None  # as timed, once a whole cycle has passed
    stopped_by_itself: bool = False


@dataclass
class UnitRecord:
    digits: list[int | None] = field(default_factory=list)
    spells: list[Spell] = field(default_factory=list)
    lamps: set[str] = field(default_factory=set)  # PD, WD and TST, as they stand at the end
