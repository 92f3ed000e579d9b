"""Every kind of table that holds the plant."""

from typing import Any

from records.callboxes.kinds.boxes import BOXES_KIND
from records.callboxes.kinds.concentrators import CONCENTRATORS, HEADQUARTERS, TRUNK_GROUPS
from records.kinds.lines import LINES
from records.kinds.links import LINKS
from records.kinds.offices import EXCHANGES, NETWORKS, OFFICES
from records.kinds.outside import CABLES, PAIRS, TERMINALS
from records.kinds.stations import STATIONS
from records.kinds.units import UNITS
from records.proof.kinds import FAULTS
from records.store.kinds import RecordKind

# Each depends only on those before it.
PLANT_KINDS: tuple[RecordKind[Any], ...] = (
    NETWORKS, EXCHANGES, OFFICES, UNITS, CABLES, TERMINALS, PAIRS, LINKS,
    HEADQUARTERS, CONCENTRATORS, TRUNK_GROUPS, LINES, STATIONS, BOXES_KIND, FAULTS,
)  # fmt: skip
