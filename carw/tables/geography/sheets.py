"""A layer as a table: each feature's properties, and its centre."""

import re
from typing import Any

from carw.practice.errors import BadValue
from carw.tables.geography.layers import Layer, centre
from carw.tables.geography.systems import WGS_84, System, system_of
from carw.tables.jsonfiles import sheet_of
from carw.tables.sheet import Sheet

_OWN_DEGREES = {
    "latitude": re.compile(r"(?i)lat(itude?)?"),
    "longitude": re.compile(r"(?i)(lo?ng?|longitude?)"),
}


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
    centres = [centre(feature.geometry) for feature in layer.features]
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
    sheet = sheet_of(file, layer.name, rows)
    sheet.notices = notices
    sheet.system = system.name if system and is_placed else ""
    sheet.placed = is_placed
    return sheet


def _in_degrees(row: dict[str, Any], place: tuple[float, float] | None) -> dict[str, Any]:
    """A feature's own columns of degrees count only where it has no geometry."""
    for at, (axis, spelling) in enumerate(reversed(_OWN_DEGREES.items())):
        own = [row.pop(key) for key in list(row) if spelling.fullmatch(key)]
        row[axis] = place[at] if place else next(iter(own), "")
    return row
