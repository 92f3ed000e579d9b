"""What a line adds to its unit and to the ringing supply, and which line is taken next."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from carw.practice.equipment import Extension
from carw.practice.signals import Edition

INDICATOR_MA = 10
ODD, EVEN = 1, 0
SIDE_NAMES = {ODD: "odd", EVEN: "even"}


@cache
def balance_load(extension: str) -> int:
    """A line's weight in the count of odd against even."""
    return 1 if extension == Extension.NONE else 2


@cache
def capacity_load(extension: str) -> int:
    """A line's draw, counted in indicators."""
    return 2 if extension in (Extension.INDICATOR, Extension.TWO_RINGERS) else 1


def unit_capacity(edition: str, lines: int) -> int:
    """The draw that a unit may serve. Only 1959 has an extension take the place of a line.

    Elsewhere it counts against the ringing supply alone (CDW Table A note 1, GD 4.32).
    """
    heaviest = capacity_load(Extension.INDICATOR)
    return lines if edition == Edition.PACIFIC_1959 else lines * heaviest


def side_loads(lines: Iterable[tuple[int, str]]) -> tuple[int, int]:
    """Odd and even, for the line and extension of each BL station of a unit."""
    load = {ODD: 0, EVEN: 0}
    for line, extension in lines:
        load[line % 2] += balance_load(extension)
    return load[ODD], load[EVEN]


def lighter_side(odd: int, even: int) -> int:
    return ODD if odd <= even else EVEN


def balanced(odd: int, even: int) -> bool:
    return abs(odd - even) <= 1


def in_rotation(lines: Iterable[int], odd: int, even: int) -> list[int]:
    """Lines in order of preference: the lighter side first, lowest first on each side."""
    side = lighter_side(odd, even)
    return sorted(lines, key=lambda line: (line % 2 != side, line))


def bay_indicator_line(spare: Iterable[int]) -> int | None:
    """Where the bay's own indicator is patched: an odd line, and the last to be assigned."""
    return max(spare, key=lambda line: (line % 2, line), default=None)


class Moment(NamedTuple):
    """The sides that are being rung at some moment of a signal.

    A single-digit unit starts a digit before the others, so the two sorts are in no fixed step.
    """

    single_digit: int
    two_digit: int


MOMENTS = tuple(Moment(one, other) for one in (ODD, EVEN) for other in (ODD, EVEN))
