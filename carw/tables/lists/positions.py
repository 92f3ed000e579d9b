"""Both coordinates in one cell."""

import json
import re
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

from carw.practice.errors import BadValue
from carw.tables.degrees import LATITUDES, LONGITUDES, Angle, parse_angle
from carw.tables.geography.esri import esri_geometry, esri_system
from carw.tables.geography.shapes import Extent, measure
from carw.tables.geography.well_known import KIND_PATTERN, from_wkb, from_wkt
from carw.tables.lists.vocabulary import axis_of
from carw.tables.values import narrowed

EXPECTED = "Expected latitude and longitude, such as 47.6062, -122.3321."
_WKT = re.compile(
    rf"(?is)(?:srid=(?P<srid>[0-9]{{1,6}});)? ?(?P<shape>\b(?:{KIND_PATTERN}) ?[zm]{{0,2}}"
    r" ?\(.*\))$"
)
_WKB = re.compile(r"(?i)0[01](?:[0-9a-f]{2}){20,}")
_DECIMALS = r"(-?[0-9]{1,3}\.[0-9]+), ?(-?[0-9]{1,3}\.[0-9]+)"
_AFTER_AN_ADDRESS = re.compile(rf"\({_DECIMALS}\)$")
_DEGREES = r"(-?[0-9]{1,3}\.[0-9]+)"
# A link's pin comes before the middle of its view.
_IN_A_LINK = (
    re.compile(rf"!3d{_DEGREES}!4d{_DEGREES}"),
    re.compile(rf"[?&]mlat={_DEGREES}&mlon={_DEGREES}"),
    re.compile(rf"(?:^geo:|[?&](?:q|ll|query)=){_DEGREES}(?:, ?|%2C){_DEGREES}"),
    re.compile(rf"(?:/@|#map=[0-9]+/){_DEGREES}[,/]{_DEGREES}"),
)
_LABELLED = re.compile(r"(?i)\b(lat|latitude|lon|long|lng|longitude|x|y)\b['\"]? ?[:=] ?")
_PARTINGS = (r" ?[;/|] ?", r", ", r",", r"(?<=[NSEW]) ?(?=[-0-9])", r" ?(?=[NSEW] ?[0-9])", r" ")


class Position(NamedTuple):
    """`order` is stated where the cell itself tells which is which; else it is as is usual."""

    east: float
    north: float
    order: Literal["stated", "text", "array"] = "stated"
    system: str = ""
    extent: Extent | None = None  # of a line or an outline, whose centre this is


def parse_position(text: str) -> Position:
    text = " ".join(narrowed(text).split())
    if text.startswith(("{", "[")) and (found := _from_json(text)):
        return found
    if match := _WKT.search(text):
        return _from_shape(match["shape"], match["srid"] or "")
    if _WKB.fullmatch(text):
        return _from_shape(text, "")
    if match := next(filter(None, (form.search(text) for form in _IN_A_LINK)), None):
        return Position(float(match[2]), float(match[1]))
    if match := _AFTER_AN_ADDRESS.search(text):
        return Position(float(match[2]), float(match[1]), "text")
    if len(parts := _LABELLED.split(text)) == 5:
        values = (value.strip(" ,;'\"}") for value in parts[2::2])
        if found := _by_keys(dict(zip(parts[1::2], values, strict=True))):
            return found
    for one, other in _halves(text[:100].strip("()[] ")):
        try:
            return of_angles(parse_angle(one), parse_angle(other), "text")
        except BadValue:
            continue
    raise BadValue(EXPECTED)


def is_position(text: str) -> bool:
    """Beyond doubt: not so two plain whole numbers."""
    try:
        found = parse_position(text)
    except BadValue:
        return False
    is_fine = len(re.findall(r"[0-9][.,][0-9]{2}|[°度]", narrowed(text))) > 1
    is_degrees = max(abs(found.east), abs(found.north)) <= LONGITUDES.most
    return (found.order == "stated" and len(text) > 12) or (is_fine and is_degrees)


def without_position(text: str) -> str:
    """An address that a portal has given its coordinates."""
    lines = (" ".join(line.split()) for line in text.splitlines())
    rest = (_WKT.sub("", _AFTER_AN_ADDRESS.sub("", line)).strip() for line in lines)
    return ", ".join(filter(None, rest))


def of_angles(north: Angle, east: Angle, order: Any = "stated") -> Position:
    """Compass letters decide over the order."""
    if north.axis and north.axis == east.axis:
        raise BadValue(f"Both coordinates are marked as a {north.axis.name}.")
    if north.axis == LONGITUDES or east.axis == LATITUDES:
        north, east = east, north
    return Position(east.value, north.value, "stated" if north.axis or east.axis else order)


def _halves(text: str) -> Iterator[list[str]]:
    if re.fullmatch(r"-?[0-9]+,[0-9]+", text):
        return  # one number, with a decimal comma
    for parting in _PARTINGS:
        parts = [part for part in re.split(parting, text) if part]
        if len(parts) == 2 or (
            len(parts) == 3 and re.fullmatch(r"[-0-9.]+", parts[2]) and "." in parts[0]
        ):
            yield parts[:2]  # the third is a height
    if match := re.fullmatch(r"(-?[0-9]+,[0-9]+),(-?[0-9]+,[0-9]+)", text):
        yield [match[1], match[2]]
    if match := re.fullmatch(r"(.*°.*[^0-9]) (-?[0-9]+°.*)", text):
        yield [match[1], match[2]]


def _from_json(text: str) -> Position | None:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        return None
    if isinstance(value, list):
        if len(value) not in (2, 3):
            return None
        return of_angles(parse_angle(str(value[1])), parse_angle(str(value[0])), "array")
    system = esri_system(value.get("spatialReference"))
    if found := _by_keys(value):
        return found._replace(system=system)
    geometry = value if value.keys() & {"coordinates", "geometries"} else esri_geometry(value)
    geometry = value["geometry"] if isinstance(value.get("geometry"), dict) else geometry
    if not (found_at := measure(geometry)):
        raise BadValue(EXPECTED)
    is_geojson = geometry and "type" in geometry
    return Position(*found_at.centre, "stated" if is_geojson else "array", system, found_at.extent)


def _by_keys(values: dict[str, Any]) -> Position | None:
    by_axis = {axis_of(key): str(value) for key, value in reversed(values.items())}
    for north, east in (("latitude", "longitude"), ("y", "x")):
        if north in by_axis and east in by_axis:
            return of_angles(parse_angle(by_axis[north]), parse_angle(by_axis[east]))
    return None


def _from_shape(text: str, srid: str) -> Position:
    """WKT, or WKB in hexadecimal."""
    try:
        is_binary = _WKB.fullmatch(text)
        geometry, code = from_wkb(bytes.fromhex(text)) if is_binary else (from_wkt(text), srid)
    except ValueError:
        geometry = None
    if not (measured := measure(geometry)):
        raise BadValue("This geometry cannot be read. It may have been cut short.")
    return Position(*measured.centre, "stated", f"EPSG:{code}" if code else "", measured.extent)
