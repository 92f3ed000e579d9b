"""Receiving units, their sizes and options, and the apparatus at the far end of a line."""

from collections.abc import Iterator
from enum import StrEnum
from functools import cache

from carw.practice.signals import Edition
from carw.practice.sirens import SETTINGS, Timing, nearest_settings
from carw.practice.wording import listing


class UnitType(StrEnum):
    LARGE = "200"
    EIGHT = "8"
    FIVE = "5"


class Kind(StrEnum):
    """What a station is connected to."""

    BL = "BL"
    BS = "BS"
    DIAL = "dial"
    BOX = "box"
    DIRECT = "direct"


SETS = (Kind.BL, Kind.BS)
WARNING_KINDS = (*SETS, Kind.DIAL)
BOXES = (Kind.BOX, Kind.DIRECT)


class Apparatus(StrEnum):
    INDICATOR = "indicator"
    BELL = "bell"
    RELAY = "relay"
    DIAL = "dial"
    TELEPHONE = "telephone"


class Extension(StrEnum):
    NONE = "none"
    INDICATOR = "indicator"
    RINGER = "ringer"
    TWO_RINGERS = "two-ringers"


SIZES = {
    UnitType.LARGE: (50, 100, 150, 200),
    UnitType.EIGHT: (4, 8),
    UnitType.FIVE: (1, 2, 3, 4, 5),
}
SIREN_SIZES = (5, 10, 15, 20, 25, 30)
FIRST_GROUP = 50
DC_TEST_GROUP = 3
TIMEOUTS = range(16, 49)
AUTO_STOP_SECONDS = 180
MIN_DC_VOLTS = 45
MAX_DC_VOLTS = 52  # the loop tables say nothing beyond this (CDW 2.21)

# The longest loop that a unit's receiving relay follows, by its wiring option.
RELAY_OHMS = {"S": 2000, "T": 1200}

FOUR_WIRE_DESIGNATIONS = ("T", "R", "G", "G")


def wires(unit_type: str) -> int:
    return 2 if unit_type == UnitType.LARGE else 4


def has_lamps(apparatus: str, extension: str) -> bool:
    """An extension indicator has lamps of its own, whatever the main set is."""
    return apparatus == Apparatus.INDICATOR or extension == Extension.INDICATOR


@cache
def pairs_needed(kind: str, unit_type: str | None) -> int:
    return wires(unit_type) // 2 if kind == Kind.BL and unit_type else 1


def rings_steadily(unit_type: str, continuous_4: bool, signal: int) -> bool:
    """Whether every line rings at once without a code, instead of in two coded phases."""
    return unit_type == UnitType.FIVE or (continuous_4 and signal == 4)


def takes_sirens(edition: str, unit_type: str) -> bool:
    return not (edition == Edition.PACIFIC_1959 and unit_type == UnitType.FIVE)


def replaces_its_lines(old_type: str, new_type: str) -> bool:
    """A change between two wires and four replaces every BL line circuit."""
    return new_type != old_type and UnitType.LARGE in (old_type, new_type)


def unit_objections(
    *,
    edition: str,
    unit_type: UnitType,
    lines: int,
    siren_lines: int,
    timing: Timing | None,
    continuous_4: bool,
    auto_stop: bool,
) -> Iterator[tuple[str, str]]:
    """Why no such unit was ever built, as (field, reason)."""
    if lines not in SIZES[unit_type]:
        sizes = listing(SIZES[unit_type], last="or")
        yield "lines", f"A type {unit_type} unit has {sizes} lines."
    if siren_lines and siren_lines not in SIREN_SIZES:
        yield "siren_lines", "A siren control circuit has 5 to 30 lines, in steps of 5."
    if siren_lines and not takes_sirens(edition, unit_type):
        yield "siren_lines", "In the 1959 edition a type 5 unit drives no sirens."
    if timing and not siren_lines:
        yield "siren_on", "A timing needs a siren control circuit: give it BS lines (siren_lines)."
    elif timing and timing not in SETTINGS:
        nearest = "; ".join(map(str, nearest_settings(timing)))
        yield "siren_on", f"No strapping gives {timing}. The nearest settings: {nearest}."
    if continuous_4 and unit_type == UnitType.FIVE:
        yield "continuous_4", "A type 5 unit rings every signal continuously; it has no option."
    if auto_stop and edition != Edition.CDW:
        yield "auto_stop", "Only the cdw edition has automatic stop."
