"""What a 520C system takes, at its office and at each headquarters (520C part 7)."""

import math
from collections.abc import Sequence

from carw.practice.concentrators import GROUP, GROUPS_PER_FRAME, Switch, TrunkSet
from carw.practice.installation import Part


def at_the_office(switch: str, sets: Sequence[TrunkSet], long_lines: int) -> list[Part]:
    groups = sum(len(each.groups) for each in sets)
    trunks = {trunk for each in sets for trunk in each.trunks}
    to_a_unit = 2 if switch == Switch.SPLIT else 1
    parts = [
        Part(1, "Test frame, with trouble indicator, registers and handset"),
        Part(1, "Controller frame, with its sender"),
        Part(
            math.ceil(groups / GROUPS_PER_FRAME[Switch(switch)]),
            f"Line and switch frame, {switch} switch type",
        ),
        Part(math.ceil(groups / to_a_unit), f"Line and switch unit, for {to_a_unit * GROUP} lines"),
        Part(len(trunks), "Outgoing trunk relay equipment"),
        Part(len({trunk.headquarters for trunk in trunks}), "Headquarters relay unit"),
        Part(len(sets), "Test line circuit"),
        Part(long_lines, "Long line circuit"),
    ]
    return [part for part in parts if part.quantity]


def at_headquarters(trunks: int, switchboard: int | None, direct_lines: int) -> list[Part]:
    size = f", {switchboard} lines" if switchboard else ""
    parts = [
        Part(1, "Incoming trunk frame"),
        Part(trunks, "Incoming trunk circuit"),
        Part(1, "Call recorder frame"),
        Part(1, "Display and recorder control frame"),
        Part(1, "Central office trunk and common equipment frame"),
        Part(min(direct_lines, 1), "Station line frame"),
        Part(direct_lines, "Station line relay equipment"),
        Part(1, f"Switchboard{size}"),
        Part(1, "Ticket printer"),
    ]
    return [part for part in parts if part.quantity]


OFFICE_NEEDS = (
    "Frames are 11 ft 6 in high, take 2 by 23 in plates, and must stand next to one another. They "
    "need −48 V, +130 V, 115 V a-c and ringing, and should have fuses of their own."
)
HEADQUARTERS_NEEDS = (
    "Frames are 7 ft high. They need −48 V and +130 V with stand-by batteries, and ringing; the "
    "switchboard has a hand generator in reserve. Its other concentrators share these frames."
)
