"""What a line adds to its unit and to the ringing supply, and which line is taken next."""

from collections.abc import Iterable

from carw.practice.equipment import Extension

INDICATOR_MA = 10
ODD, EVEN = 1, 0
SIDE_NAMES = {ODD: "odd", EVEN: "even"}


def balance_load(extension: str) -> int:
    """A line's weight in the count of odd against even."""
    return 1 if extension == Extension.NONE else 2


def capacity_load(extension: str) -> int:
    """How many of a unit's lines this one uses up; also its draw, counted in indicators."""
    return 2 if extension in (Extension.INDICATOR, Extension.TWO_RINGERS) else 1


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
