"""What `carw capacity --json` prints."""

from datetime import date
from typing import TypedDict

from records.capacity.results import Load, OfficeLoad


class UnitCapacity(Load):
    unit: str


class OfficeCapacity(OfficeLoad):
    office: str
    ringing_ma: float | None  # its supply, where that is on record
    units: list[UnitCapacity]


class Filling(TypedDict):
    """One thing that can run out."""

    what: str  # lines, restrictable, sirens, supply or pairs
    office: str
    where: str  # its office, unit or terminal
    url: str
    size: float  # in lines or pairs; of a supply, in mA
    used: float  # all that is not spare, in the same measure
    spare: int  # in lines or pairs; of a supply, in stations
    orders: int  # the completed ones that the trend rests on
    net_per_year: float | None  # in the measure of `spare`; None where they are too few to tell
    full_by: date | None
    outlook: str  # in words


class Capacity(TypedDict):
    network: str
    as_of: date
    method: str
    offices: list[OfficeCapacity]
    fills_first: list[Filling]  # in that order
