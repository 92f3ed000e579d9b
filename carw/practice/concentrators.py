"""The 520C concentrator: its switches, limits, box numbers and choice of line."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

from carw.practice.errors import BadValue


class Switch(StrEnum):
    FULL = "full"
    SPLIT = "split"


class Service(StrEnum):
    FIRE = "fire"
    POLICE = "police"


GROUP = 10
MOST_GROUPS = 20
MOST_TRUNKS = 20
LEAST_TRUNKS_PER_LINE = 2
MOST_HEADQUARTERS = 3  # of each service
LINE_OHMS = 1800
TRUNK_OHMS = 2000
LONG_LINE = "LL"
SWITCHBOARDS = (40, 100, 400)
TRUNK_VERTICALS = {Switch.FULL: 9, Switch.SPLIT: 4}
GROUPS_PER_FRAME = {Switch.FULL: 5, Switch.SPLIT: 8}


class TrunkSet(NamedTuple):
    """Line groups whose verticals are multipled to the same trunks.

    Sets that name the same headquarters share its trunk group, each from trunk 0 up.
    """

    groups: tuple[int, ...]
    fire_trunks: int
    police_trunks: int = 0
    fire: str = "Fire headquarters"
    police: str = "Police headquarters"
    trunk_ohms: float | None = None
    test_number: int | None = None
    test_line: int | None = None

    @property
    def lines(self) -> list[int]:
        return [group * GROUP + level for group in self.groups for level in range(GROUP)]

    @property
    def trunks(self) -> list["Trunk"]:
        """In the order of their verticals: fire first."""
        return [Trunk(Service.FIRE, self.fire, n) for n in range(self.fire_trunks)] + [
            Trunk(Service.POLICE, self.police, n) for n in range(self.police_trunks)
        ]

    @property
    def headquarters(self) -> set[str]:
        return {trunk.headquarters for trunk in self.trunks}


class Trunk(NamedTuple):
    service: Service
    headquarters: str
    number: int

    def __str__(self) -> str:
        return f"{self.headquarters} trunk {self.number}"


class Place(NamedTuple):
    """Where a line group stands on the frames."""

    frame: int
    switch: int
    first_vertical: int
    test_vertical: int


def place_of(switch: str, group: int) -> Place:
    frame = group // GROUPS_PER_FRAME[Switch(switch)]
    if switch == Switch.FULL:
        return Place(frame, group, 0, 9)
    return Place(frame, group // 2, 5 * (group % 2), 5 * (group % 2) + 4)


def verticals(switch: str, group: int, trunks: TrunkSet) -> dict[int, Trunk]:
    return dict(enumerate(trunks.trunks, place_of(switch, group).first_vertical))


def trunking_objections(switch: str, sets: Sequence[TrunkSet]) -> Iterator[tuple[str, str]]:
    """Why a concentrator cannot be trunked so, as (field, reason)."""
    most = TRUNK_VERTICALS[Switch(switch)]
    for trunks in sets:
        if len(trunks.trunks) < LEAST_TRUNKS_PER_LINE:
            yield "fire_trunks", f"Every line must reach at least {LEAST_TRUNKS_PER_LINE} trunks."
        if len(trunks.trunks) > most:
            yield "fire_trunks", f"A {switch} switch gives a line {most} trunks, fire and police."
        if (trunks.trunk_ohms or 0) > TRUNK_OHMS:
            yield "trunk_ohms", f"A trunk takes {TRUNK_OHMS} Ω; beyond that numbers are not sent."
        if len(sets) > 1 and trunks.test_number is None:
            yield (
                "test_number",
                "With several headquarters, each set of switches needs a test line.",
            )
    every = {trunk for trunks in sets for trunk in trunks.trunks}
    if len(every) > MOST_TRUNKS:
        yield "fire_trunks", f"That makes {len(every)} trunks; a concentrator takes {MOST_TRUNKS}."
    for service in Service:
        if len({t.headquarters for t in every if t.service == service}) > MOST_HEADQUARTERS:
            reason = f"A concentrator serves at most {MOST_HEADQUARTERS} {service} headquarters."
            yield f"{service}_headquarters", reason


def spread(spare: Iterable[int], taken: Iterable[int]) -> int | None:
    """The lowest spare line of the emptiest group, so that one switch's failure costs least."""
    load = Counter(line // GROUP for line in taken)
    return min(spare, key=lambda line: (load[line // GROUP], line), default=None)


def needs_long_line(loop_ohms: float | None) -> bool:
    return (loop_ohms or 0) > LINE_OHMS


def parse_box_number(text: str) -> int:
    match = re.fullmatch(r"(?i)(?:box|no\.?)?[ #-]*([0-9][,. ][0-9]{3}|[0-9]{1,4})(?:[.,]0)?", text)
    if not match:
        raise BadValue("Expected a box number of four digits, such as 1024.")
    return int(re.sub(r"\D", "", match[1]))


def box_name(number: int, home: str) -> str:
    """`home` is the concentrator, or the headquarters of a direct line."""
    return f"Box {number:04d} {home}"
