"""A town's own list of places: names and coordinates under whatever headers it has."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from carw.practice.errors import BadValue, did_you_mean
from carw.practice.quantities import readings
from carw.tables.columns import Column, Layout
from carw.tables.problems import Problem, Refusal
from carw.tables.rows import Hints, Row, header_of, read_table
from carw.tables.sheet import Sheet
from carw.tables.values import Style, Text, Value, as_text, squash

_DEGREES = re.compile(
    r"(?i)([NSEW])? ?([-+−]?[0-9.,]+) ?[°º]?(?: ?([0-9.,]+) ?['′](?: ?([0-9.,]+) ?(?:[\"″]|''))?)?"
    r" ?([NSEW])?"
)


class _Degrees(Value):
    """Any number, so that a projected one can be told for what it is."""

    def parse(self, text: str, cell: Any, style: Style) -> float:
        if not (match := _DEGREES.fullmatch(text[:60])):
            raise BadValue("Expected degrees, such as 47.6062 or 47°36'22\" N.")
        degrees, minutes, seconds = (
            min(readings(n or "0").values(), key=abs) for n in match.groups()[1:4]
        )
        negative = match[2][0] in "-−" or (match[1] or match[5] or "").upper() in ("S", "W")
        return (abs(degrees) + minutes / 60 + seconds / 3600) * (-1 if negative else 1)


class _Position(Value):
    """Latitude, then longitude, in one cell; WKT and GeoJSON have them the other way round."""

    def parse(self, text: str, cell: Any, style: Style) -> tuple[float, float]:
        if re.match(r"(?i)(srid=\d+;)?(multi)?point|\{", text):
            parts = re.findall(r"-?[0-9]+(?:\.[0-9]+)?", re.sub(r"(?i)srid=\d+;", "", text))[1::-1]
        else:
            inner = text.strip("()[] ")
            splits = (
                re.split(mark, inner) for mark in (r" ?; ?", r", ", r",", r"(?<=[NSns]) ", r" ")
            )
            parts = next((parts for parts in splits if len(parts) == 2), [])
        if len(parts) != 2:
            raise BadValue("Expected latitude and longitude, such as 47.6062, -122.3321.")
        return _Degrees().read(parts[0]), _Degrees().read(parts[1])


COLUMNS = (
    Column(
        "customer",
        Text(),
        aliases="name, site, site name, place, facility, facility name, title, label, school, "
        "hospital, nombre, nom, nome, naam, bezeichnung",
    ),
    Column(
        "address", Text(), aliases="street, street address, addr, direccion, adresse, indirizzo"
    ),
    Column("latitude", _Degrees(), aliases="lat, latitud, breite, lat dd"),
    Column("longitude", _Degrees(), aliases="lon, lng, long, longitud, länge, lon dd"),
    Column(
        "coordinates",
        _Position(),
        aliases="geo point 2d, geo point, geopoint, coords, lat lon, lat lng, lat long, position, "
        "point, wkt, geometry, the geom, geolocation, coordenadas",
    ),
    Column("x", _Degrees(), aliases="easting, point x"),
    Column("y", _Degrees(), aliases="northing, point y"),
)
_SOURCES = (("latitude", "longitude"), ("coordinates",), ("y", "x"))


@dataclass
class Place:
    row: int
    customer: str
    position: tuple[float, float] | None = None
    problem: str = ""
    details: dict[str, Any] = field(default_factory=dict)  # any columns of an order that it has


def has_coordinates(sheet: Sheet) -> bool:
    present = header_of(sheet, Layout("places", COLUMNS), Hints()).keys()
    return any(present >= set(names) for names in _SOURCES)


def read_places(
    sheet: Sheet, order_columns: Sequence[Column], hints: Hints, chosen: Mapping[str, str]
) -> tuple[list[Place], list[str]]:
    """A place for every row, good or bad, and notices. `chosen` maps our columns to the list's."""
    layout = Layout("places", [*COLUMNS, *order_columns])
    headers = [as_text(cell) for _, cells in sheet.rows[:30] for cell in cells]
    for name, header in chosen.items():
        if name not in layout.by_name:
            known = did_you_mean(name, layout.by_name) or f" Use {', '.join(layout.by_name)}."
            raise Refusal(f"A place has no “{name}”.{known}", column="column")
        if squash(header) not in map(squash, headers):
            hint = did_you_mean(header, headers)
            raise Refusal([Problem(f"There is no column “{header}”.{hint}", file=sheet.file)])
    by_hand = {header: name for name, header in chosen.items()}
    table = read_table(sheet, layout, hints._replace(columns=by_hand), partial=True)
    if not table.rows:
        raise Refusal(table.problems or [Problem("The list has no rows.", file=sheet.file)])
    present = table.rows[0].places.keys()
    source = next((names for names in _SOURCES if present >= set(names)), None)
    if not source:
        message = (
            "No coordinates were found. Name the columns of latitude and longitude (--column "
            "latitude=NAME --column longitude=NAME), or the one that holds both (--column "
            "coordinates=NAME)."
        )
        raise Refusal([Problem(message, file=sheet.file)])
    unused = {name for names in _SOURCES if names != source for name in names}
    problems = {p.row: f"{p.column}: {p.message}" for p in table.problems if p.column not in unused}
    places = [
        _place(n, row, source, problems.get(row.number, "")) for n, row in enumerate(table.rows, 1)
    ]
    _find_swapped(places)
    notices = [*sheet.notices]
    if "customer" not in present:
        notices.append(
            "No column of names was found, so places are numbered. Say which it is "
            "(--column customer=NAME)."
        )
    if table.unknown:
        notices.append(f"Columns not used: {', '.join(table.unknown)}.")
    return places, notices


def _place(number: int, row: Row, source: tuple[str, ...], problem: str) -> Place:
    values = {name: value for name, value in row.values.items() if value is not None}
    place = Place(row.number or number, values.get("customer", f"Site {number}"), problem=problem)
    place.details = {
        n: v for n, v in values.items() if n == "address" or n not in {c.name for c in COLUMNS}
    }
    position: Any = (
        values.get(source[0]) if len(source) == 1 else tuple(values.get(n) for n in source)
    )
    if problem:
        return place
    if not position or None in position or position == (0, 0):
        place.problem = "It has no coordinates."
    elif max(map(abs, position)) > 180 or min(map(abs, position)) > 90:
        place.problem = (
            f"{position[0]:.10g}, {position[1]:.10g} are not degrees; they look projected (UTM or a"
            " state plane). Convert them to latitude and longitude."
        )
    elif abs(position[0]) > 90:
        place.problem = f"Latitude and longitude look swapped: no latitude is {position[0]:g}."
    else:
        place.position = position
    return place


def _find_swapped(places: list[Place]) -> None:
    """A place far from the others, which would be among them the other way round."""
    good = sorted(place.position for place in places if place.position)
    if len(good) < 3:
        return
    middle = good[len(good) // 2]

    def apart(latitude: float, longitude: float) -> float:
        return max(abs(latitude - middle[0]), abs(longitude - middle[1]))

    for place in places:
        if place.position and apart(*place.position) > 5 > 2 * apart(*place.position[::-1]):
            place.position = None
            place.problem = (
                "Latitude and longitude look swapped: the other way round it is among the rest."
            )
