"""A layer as a table: each feature's properties, and its centre."""

import re
from dataclasses import dataclass, field
from typing import Any

from carw.practice.errors import BadValue
from carw.tables.geography.layers import Layer
from carw.tables.geography.shapes import Extent, measure
from carw.tables.geography.systems import WGS_84, System, system_of
from carw.tables.jsonfiles import sheet_of
from carw.tables.sheet import Sheet

_OWN_DEGREES = {
    "latitude": re.compile(r"(?i)lat(itude?)?"),
    "longitude": re.compile(r"(?i)(lo?ng?|longitude?)"),
}


@dataclass
class MapSheet(Sheet):
    extents: dict[int, Extent] = field(default_factory=dict)  # of lines and outlines, by row


def stated_system(layer: Layer, notices: list[str]) -> System | None:
    try:
        return system_of(layer.system) if layer.system else None
    except BadValue:
        notices.append("The file states a coordinate system that carw does not know.")
        return None


def as_sheet(layer: Layer, file: str) -> Sheet:
    """A centre is given as latitude and longitude; or, where its system is unknown, as x and y."""
    notices = [*layer.notices]
    system = stated_system(layer, notices)
    measured = [measure(feature.geometry, system) for feature in layer.features]
    centres = [each.centre if each else None for each in measured]
    in_degrees = [each and (system or system_of(WGS_84)).to_degrees(each) for each in centres]
    is_placed = 2 * sum(map(bool, in_degrees)) >= sum(map(bool, centres)) > 0
    rows = []
    for number, feature in enumerate(layer.features):
        row: dict[str, Any] = {"feature": number + 1} | feature.properties
        if is_placed:
            row = _in_degrees(row, in_degrees[number] or centres[number])
        elif any(centres):
            row = {key: value for key, value in row.items() if key.lower() not in ("x", "y")}
            row["x"], row["y"] = centres[number] or ("", "")
        rows.append(row)
    return MapSheet(
        file,
        layer.name,
        sheet_of(file, layer.name, rows).rows,
        keyed=True,
        placed=is_placed,
        system=system.name if system and is_placed else "",
        notices=notices,
        extents={row: each.extent for row, each in enumerate(measured, 1) if each and each.extent},
    )


def _in_degrees(row: dict[str, Any], place: tuple[float, float] | None) -> dict[str, Any]:
    """A feature's own columns of degrees count only where it has no geometry."""
    for at, (axis, spelling) in enumerate(reversed(_OWN_DEGREES.items())):
        own = [row.pop(key) for key in list(row) if spelling.fullmatch(key)]
        row[axis] = place[at] if place else next(iter(own), "")
    return row
