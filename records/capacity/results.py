"""How full an office or a unit is. Each type is also the JSON of a command and a route."""

from typing import TypedDict


class Load(TypedDict):
    """Its BL lines, which are the sum of the five figures that follow them; and its other stock."""

    lines: int
    working: int
    reserved: int  # for an assigned order, and not working as well
    unusable: int  # empty, but defective, or with a standing fault or a stray jumper
    taken_by_extensions: int  # empty, but extensions have their capacity (1959 only)
    spare: int
    restrictable_spare: int  # of the spare: among lines 1 to 50 of a 200-line unit
    siren_lines: int
    siren_spare: int
    ringing_load_ma: int  # at the heaviest moment, with the reserved lines working


class OfficeLoad(Load):
    assignable: int  # of the spare: as many as the ringing supply would carry


class OfLoad(TypedDict):
    capacity: Load


class OfOfficeLoad(TypedDict):
    capacity: OfficeLoad
