"""The kinds of table that hold the warning plant."""

from typing import TYPE_CHECKING, Any

from carw.moved import moved_from
from records.kinds.lines import LINES
from records.kinds.links import LINKS
from records.kinds.offices import EXCHANGES, NETWORKS, OFFICES
from records.kinds.outside import CABLES, PAIRS, TERMINALS
from records.kinds.stations import STATIONS
from records.kinds.units import UNITS
from records.store.kinds import RecordKind

__all__ = [
    "CABLES", "EXCHANGES", "LINES", "LINKS", "NETWORKS", "OFFICES", "PAIRS", "STATIONS",
    "TERMINALS", "UNITS", "WARNING_TABLES",
]  # fmt: skip

WARNING_TABLES: tuple[RecordKind[Any], ...] = (
    NETWORKS, EXCHANGES, OFFICES, UNITS, LINKS, CABLES, TERMINALS, PAIRS, LINES, STATIONS,
)  # fmt: skip

if not TYPE_CHECKING:
    __getattr__ = moved_from(__name__)
