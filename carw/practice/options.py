"""Restriction options: the straps that an assignment calls for on a line circuit.

The simulator has its own account of what each strap passes, so a mistake here is caught there.
"""

import re
from typing import NamedTuple

from carw.practice.equipment import FIRST_GROUP, Kind, UnitType
from carw.practice.errors import BadValue
from carw.practice.signals import SIGNALS
from carw.practice.wording import listing, numbered

Straps = tuple[str, ...]

# Signals denied -> straps to wire. A restriction that is absent cannot be wired.
FIRST_GROUP_OPTIONS: dict[tuple[int, ...], Straps] = {
    (): ("N", "Q"),
    (1,): ("Q",),
    (2,): ("N",),
    (1, 2): (),
}
LATER_GROUP_OPTIONS: dict[tuple[int, ...], Straps] = {(): ("W",), (1, 2): ("V",)}


def straps_for(unit_type: str, line: int, denied: tuple[int, ...]) -> Straps | None:
    """The straps that withhold `denied` on this BL line, or None where none can."""
    if unit_type != UnitType.LARGE:
        return None if denied else ()
    return (FIRST_GROUP_OPTIONS if line <= FIRST_GROUP else LATER_GROUP_OPTIONS).get(denied)


class Strapping(NamedTuple):
    """What is in and out on one line, and what it passes with that."""

    wire: Straps
    omit: Straps
    receives: tuple[int, ...]

    @property
    def work(self) -> str:
        """`wire Q, omit N`."""
        parts = {"wire": self.wire, "omit": self.omit}
        told = [f"{verb} {listing(straps)}" for verb, straps in parts.items() if straps]
        return ", ".join(told) or "no straps to wire"

    def __str__(self) -> str:
        return f"{self.work}; it then receives {numbered('signal', self.receives)}"


def strapping_of(unit_type: str, line: int, straps: Straps) -> Strapping:
    """Of a BL line."""
    if unit_type != UnitType.LARGE:
        return Strapping((), (), SIGNALS)
    options = FIRST_GROUP_OPTIONS if line <= FIRST_GROUP else LATER_GROUP_OPTIONS
    denied = next((signals for signals, wired in options.items() if wired == straps), (1, 2))
    others = sorted({strap for wired in options.values() for strap in wired} - set(straps))
    return Strapping(straps, tuple(others), tuple(s for s in SIGNALS if s not in denied))


def parse_straps(text: str) -> Straps:
    letters = re.sub(r"\bAND\b|[\s,;+&/-]", "", text.upper())
    if letters in ("NONE", "NEITHER"):
        return ()
    if set(letters) - set("NQVW"):
        raise BadValue("Expected the straps that are wired, from N, Q, V and W, or “none”.")
    return tuple(sorted(set(letters)))


def check_straps_exist(kind: str, unit_type: str, line: int, straps: Straps) -> None:
    """Refuse straps for which the line has no terminals. Wrong but possible ones pass."""
    if not straps:
        return
    if kind != Kind.BL or unit_type != UnitType.LARGE:
        raise BadValue("Only the BL lines of a type 200 unit have restriction straps.")
    if line <= FIRST_GROUP and not set(straps) <= {"N", "Q"}:
        raise BadValue(f"Line {line} takes straps N and Q only; V and W are on lines 51–200.")
    if line > FIRST_GROUP and straps not in (("V",), ("W",)):
        raise BadValue(f"Line {line} takes either V or W; N and Q are on lines 1–50.")
