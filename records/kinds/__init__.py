"""The kinds of table that hold the plant."""

from typing import Any

from records.kinds.base import RecordKind
from records.kinds.boxes import BOXES_KIND
from records.kinds.concentrators import CONCENTRATORS, HEADQUARTERS, TRUNK_GROUPS
from records.kinds.faults import FAULTS
from records.kinds.lines import LINES
from records.kinds.links import LINKS
from records.kinds.offices import EXCHANGES, NETWORKS, OFFICES
from records.kinds.outside import CABLES, PAIRS, TERMINALS
from records.kinds.stations import STATIONS
from records.kinds.units import UNITS

__all__ = [
    "BOXES_KIND",
    "CABLES",
    "CONCENTRATORS",
    "EXCHANGES",
    "FAULTS",
    "HEADQUARTERS",
    "LINES",
    "LINKS",
    "NETWORKS",
    "OFFICES",
    "PAIRS",
    "PLANT_KINDS",
    "STATIONS",
    "TERMINALS",
    "TRUNK_GROUPS",
    "UNITS",
]

# Each depends only on those before it.
PLANT_KINDS: tuple[RecordKind[Any], ...] = (
    NETWORKS, EXCHANGES, OFFICES, UNITS, LINKS, CABLES, TERMINALS, PAIRS,
    HEADQUARTERS, CONCENTRATORS, TRUNK_GROUPS, LINES, STATIONS, BOXES_KIND, FAULTS,
)  # fmt: skip
