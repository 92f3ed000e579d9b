"""Where a geometry lies and how large it is, also where it crosses the 180th meridian."""

import math
from typing import Any, NamedTuple

from carw.practice.errors import BadValue
from carw.tables.apart import is_for_lack_of_memory
from carw.tables.geography.layers import XY, Geometry
from carw.tables.geography.systems import System

MILES_PER_DEGREE = 69.1
METRES_PER_MILE = 1609.344
# Once round the earth: in degrees, and in the metres of a map of the world such as Web Mercator.
ROUND_IN_DEGREES, ROUND_IN_METRES = 360.0, 2 * math.pi * 6_378_137
FAR_APART = 0.3  # miles between the parts of one geometry


class Extent(NamedTuple):
    is_line: bool  # with two ends; else it is an outline
    miles: float  # from corner to corner; 0 for points
    is_scattered: bool = False  # it has further parts, which lie far off and do not count


class Measured(NamedTuple):
    centre: XY
    extent: Extent | None = None  # a lone point has none


def shape_of(geometry: Geometry) -> Any:
    """As Shapely has it."""
    import shapely.errors  # slow to import, and a list of points does without
    import shapely.geometry

    try:
        return shapely.geometry.shape(_flat_geometry(geometry))
    except (
        shapely.errors.ShapelyError,
        ArithmeticError,
        AttributeError,
        LookupError,
        RecursionError,
        TypeError,
        ValueError,
    ) as error:
        if is_for_lack_of_memory(error):
            raise MemoryError from None  # or the place would pass for one without a position
        raise BadValue("Its geometry is not a point, a line or an outline.") from None


def _flat_geometry(geometry: Geometry) -> Geometry:
    """Without heights and measures, which may be null, or stand in some positions only."""
    if "geometries" in geometry:
        return geometry | {"geometries": [_flat_geometry(g) for g in geometry["geometries"]]}
    return geometry | {"coordinates": _flat(geometry["coordinates"])}


def _flat(coordinates: Any) -> Any:
    if coordinates and isinstance(coordinates[0], list | tuple):
        return [_flat(part) for part in coordinates]
    return coordinates and coordinates[:2]


def measure(geometry: Geometry | None, system: System | None = None) -> Measured | None:
    """None where there is no geometry, or none that can be read."""
    if not geometry:
        return None
    place = geometry.get("coordinates")
    if isinstance(place, list | tuple) and len(place) > 1 and _are_numbers(place[:2]):
        return Measured((float(place[0]), float(place[1])))
    try:
        shape = shape_of(geometry)
    except BadValue:
        return None
    if shape.is_empty or not _are_numbers([*shape.bounds, *shape.centroid.bounds]):
        return None
    is_degrees = not system.is_projected if system else _are_degrees(shape.bounds)
    way_round = ROUND_IN_DEGREES if is_degrees else ROUND_IN_METRES
    shape = _in_one_piece(shape, way_round)
    shape, is_scattered = _main_part(shape, _miles_across(shape, system))
    middle = shape.centroid
    if middle.is_empty or not _are_numbers([middle.x, middle.y]):
        return None
    west, _, east, _ = shape.bounds
    is_across = min(abs(west), abs(east)) <= way_round / 2 < max(abs(west), abs(east))
    x = math.remainder(middle.x, way_round) if is_across else middle.x
    extent = _extent(shape, system)._replace(is_scattered=is_scattered)
    return Measured((x, middle.y), extent if extent.miles or is_scattered else None)


def _main_part(shape: Any, miles: float) -> tuple[Any, bool]:
    """Its points if it has any, without what lies far off; and whether anything does.

    The centre of parts that lie far apart is at none of them. `miles` is how large it is.
    """
    import shapely

    parts = shapely.get_parts(shape)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    parts = parts[~shapely.is_empty(parts)]
    west, south, east, north = shape.bounds
    # In the shape's own units. A small shape needs none, as no part of it can lie far off.
    gap = math.hypot(east - west, north - south) * FAR_APART / miles if miles > FAR_APART else 0
    near = _main_group(parts, gap)
    points = _points_among(near)
    # An outline round two points does not bring them any nearer to each other.
    main = _main_group(points, gap) if len(points) else near
    is_scattered = len(near) < len(parts) or len(main) < len(points)
    return shapely.geometrycollections(main), is_scattered


def _points_among(parts: Any) -> Any:
    import shapely

    return parts[shapely.get_dimensions(parts) == 0]


def _main_group(parts: Any, gap: float) -> Any:
    """The parts that are linked, by steps under `gap`, to the first point or else the largest."""
    import shapely

    if len(parts) < 2 or not gap:
        return parts
    points = _points_among(parts)
    chief = points[0] if len(points) else max(parts, key=lambda part: (part.area, part.length))
    west, south, east, north = shapely.bounds(parts).T
    boxes = shapely.box(west - gap / 2, south - gap / 2, east + gap / 2, north + gap / 2)
    groups = shapely.get_parts(shapely.union_all(boxes))
    group = groups[shapely.distance(groups, chief.centroid).argmin()]
    return parts[shapely.intersects(group, shapely.centroid(parts))]


def _in_one_piece(shape: Any, way_round: float) -> Any:
    """What lies at both edges of the map is joined, by moving its western part past the eastern."""
    import shapely

    west, _, east, _ = shape.bounds
    if east - west <= way_round / 2 or max(-west, east) > way_round / 2 * 1.001:
        return shape

    def onward(points: Any) -> Any:
        points[points[:, 0] < 0, 0] += way_round
        return points

    moved = shapely.transform(shape, onward)
    # One that is still this wide is a continent, or a frame round the world.
    west, _, east, _ = moved.bounds
    return moved if east - west < way_round / 4 else shape


def cut_at_180(shape: Any) -> Any:
    """Of a shape in degrees. Uncut, one that crosses that meridian is drawn right round the map."""
    import shapely.affinity

    if shape.is_empty or not _are_degrees(shape.bounds):
        return shape
    whole = _in_one_piece(shape, ROUND_IN_DEGREES)
    west, _, east, _ = whole.bounds
    if not west < 180 < east:
        return shape
    whole = shapely.make_valid(whole)
    near, far = (whole.intersection(shapely.box(at, -90, at + 360, 90)) for at in (-180, 180))
    return near.union(shapely.affinity.translate(far, -360))


def _extent(shape: Any, system: System | None) -> Extent:
    import shapely

    dimensions = shapely.get_dimensions(shape)
    is_line = dimensions == 1 and not shapely.is_closed(shapely.get_parts(shape)).all()
    return Extent(bool(is_line), _miles_across(shape, system) if dimensions else 0)


def _miles_across(shape: Any, system: System | None) -> float:
    west, south, east, north = shape.bounds
    if system and system.is_projected:
        (west, east), (south, north) = system.transform([west, east], [south, north])
    if not _are_degrees((west, south, east, north)):
        west, south, east, north = shape.bounds
        return math.hypot(east - west, north - south) / METRES_PER_MILE
    across = math.remainder(east - west, 360) * math.cos(math.radians((south + north) / 2))
    return math.hypot(across, north - south) * MILES_PER_DEGREE


def _are_degrees(bounds: tuple[float, float, float, float]) -> bool:
    west, south, east, north = bounds
    return all(abs(x) <= 360 for x in (west, east)) and all(abs(y) <= 90 for y in (south, north))


def _are_numbers(values: Any) -> bool:
    return all(isinstance(value, int | float) and abs(value) < 1e9 for value in values)
