"""A call as it passes through the concentrator, and the text that asks for some."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from carw.practice.concentrators import Trunk
from carw.practice.errors import BadValue
from carw.simulation.concentrator.code import EMERGENCY
from carw.simulation.concentrator.snapshot import Line

MOST_CALLS = 5000
LONGEST_SECONDS = 24 * 3600
AT_THE_CONTROLLER = ("make-busy", "restore")  # these name no box
ACTIONS = (
    "lift", "lift-police", "hang-up", "flash", "answer", "hold", "release", "patch",
    *AT_THE_CONTROLLER,
)  # fmt: skip


class Move(NamedTuple):
    """At `at` seconds, the caller at `box`, its attendant or a craftsman does `action`."""

    at: float
    action: str
    box: str = ""


@dataclass(eq=False)
class Call:
    """Times are in milliseconds."""

    line: Line
    police: bool
    lifted: int
    class_digit: int = EMERGENCY
    talk: int | None = None  # how long an automatic attendant keeps it
    tested: bool = False  # from here on the call is locked in, even if the caller hangs up
    overflowed: bool = False
    failed_trunks: set[Trunk] = field(default_factory=set)
    trials: int = 0
    trunk: Trunk | None = None
    connected: int | None = None
    answered: int | None = None
    released: int | None = None
    patched: bool = False  # by hand, past the controller and its crosspoints
    on_hold: bool = False
    display: str = ""
    displays: int = 0  # how often its number was asked for and shown
    tickets: list[str] = field(default_factory=list)
    failure: str = ""


def parse_offhook(text: str) -> list[Move]:
    """`1024@0 2468p@0.2`: box, `p` for the police key, and the second at which it is lifted."""
    moves = []
    for word in filter(
        None, re.split(r"[\s;]+|,\s+", re.sub(" ?@ ?", "@", " ".join(text.split())))
    ):
        match = re.fullmatch(r"(?i)([0-9]{1,4})(p?)(?:@([0-9]{1,9}(?:[.,][0-9]{1,9})?)s?)?", word)
        if not match:
            raise BadValue(f"Cannot read “{word}”. Give box@second, as in 1024@0 2468p@0.2.")
        if (at := float((match[3] or "0").replace(",", "."))) > LONGEST_SECONDS:
            raise BadValue(f"“{word}” is too late: calls may span {LONGEST_SECONDS:,} s.")
        moves.append(Move(at, "lift-police" if match[2] else "lift", match[1].zfill(4)))
    if not 0 < len(moves) <= MOST_CALLS:
        raise BadValue(f"Give 1 to {MOST_CALLS:,} calls, as in 1024@0 2468p@0.2.")
    return moves
