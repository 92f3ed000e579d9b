"""Station numbers and office codes."""

import re
from collections.abc import Container
from enum import StrEnum
from typing import NamedTuple

from carw.practice.errors import BadValue


class Sector(StrEnum):
    COMMERCIAL = "commercial"
    STATE = "state"
    LOCAL = "local"
    FEDERAL = "federal"


GENERAL = range(1, 5000)
FEDERAL = range(8000, 9000)
OFFICE_CODE_LENGTH = 24

_NUMBER = re.compile(
    r"(?:(?P<four>4[ -]?)?B[ .-]?[LS][ .#-]*|NO\.? ?|#)?"
    r"(?P<digits>[0-9][,. ][0-9]{3}|[0-9]{1,4})(?:[.,]00?)?"
    r"(?:[, ]+(?P<office>\w.*)|(?P<joined>[A-Z]{2}.*)|\.)?"
)


class StationNumber(NamedTuple):
    number: int
    office: str | None = None
    interexchange: bool = False

    def __str__(self) -> str:
        return station_name(self.number, self.office or "", self.interexchange).strip()


def parse_office_code(text: str) -> str:
    """`Sea. Ma.` and `SEA MA` are both SEA.MA."""
    code = ".".join(part for part in re.split(r"[\s.,]+", text.upper()) if part)
    if not re.fullmatch(r"\w[\w.-]*", code) or len(code) > OFFICE_CODE_LENGTH:
        raise BadValue(
            f"Expected an office code such as SEA.MA: up to {OFFICE_CODE_LENGTH} letters, digits, "
            "dots and hyphens."
        )
    return code


def parse_station_number(text: str) -> StationNumber:
    match = _NUMBER.fullmatch(re.sub(r"[‐-―−]", "-", " ".join(text.upper().split())))
    if not match:
        raise BadValue("Expected a station number such as BL-3220 SEA.MA, BL-3220 or 3220.")
    number = int(re.sub(r"\D", "", match["digits"]))
    if number not in GENERAL and number not in FEDERAL:
        raise BadValue(
            f"There is no number {number:04d}: stations take 0001–4999, or 8000–8999 if federal."
        )
    office = match["office"] or match["joined"]
    return StationNumber(number, parse_office_code(office) if office else None, bool(match["four"]))


def station_name(number: int, office: str, interexchange: bool = False) -> str:
    return f"{'4' * interexchange}BL-{number:04d} {office}"


def as_printed(station: str) -> str:
    """On a card each part of the office is an abbreviation: `BL-3220 SEA. MA.` (PP 3.02)."""
    number, _, office = station.partition(" ")
    return " ".join([number, *(f"{part}." for part in office.split(".") if part)])


def block_of(sector: str) -> range:
    return FEDERAL if sector == Sector.FEDERAL else GENERAL


def sector_for(number: int | None, stated: str | None) -> str:
    """The stated sector if the number allows it; else the one that the number implies."""
    if not stated:
        return Sector.FEDERAL if number in FEDERAL else Sector.COMMERCIAL
    block = block_of(stated)
    if number is not None and number not in block:
        raise BadValue(
            f"A {stated} station takes a number from {block[0]:04d} to {block[-1]}, "
            f"not {number:04d}."
        )
    return stated


def next_free(sector: str, taken: Container[int], start: int = 0) -> int:
    block = block_of(sector)
    for number in range(max(start, block.start), block.stop):
        if number not in taken:
            return number
    raise BadValue(
        f"Every number from {block[0]:04d} to {block[-1]} is in use in this numbering area. "
        "Put the office in a new numbering area."
    )
