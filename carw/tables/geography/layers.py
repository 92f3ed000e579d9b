"""What every geographic format is read into."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from carw.practice.errors import BadValue
from carw.tables.apart import is_for_lack_of_memory
from carw.tables.sheet import check_extent

Geometry = dict[str, Any]  # as GeoJSON has it
XY = tuple[float, float]  # east, then north


class Feature(NamedTuple):
    properties: dict[str, Any]
    geometry: Geometry | None


@dataclass
class Layer:
    name: str = ""
    system: str = ""  # its coordinate system, as PROJ reads it; blank if the file does not say
    features: list[Feature] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def add(self, properties: dict[str, Any], geometry: Geometry | None) -> None:
        self.features.append(Feature(properties, geometry))
        check_extent(len(self.features), len(properties), len(self.features) * len(properties))


def point(x: Any, y: Any) -> Geometry | None:
    try:
        return {"type": "Point", "coordinates": [float(x), float(y)]}
    except (TypeError, ValueError, OverflowError):
        return None


def line_or_outline(points: list[XY]) -> Geometry | None:
    if len(points) > 3 and points[0] == points[-1]:
        return {"type": "Polygon", "coordinates": [points]}
    return {"type": "LineString", "coordinates": points} if len(points) > 1 else None


def collection(parts: list[Geometry]) -> Geometry | None:
    if len(parts) > 1:
        return {"type": "GeometryCollection", "geometries": parts}
    return parts[0] if parts else None


def shape_of(geometry: Geometry) -> Any:
    """As Shapely has it."""
    import shapely.errors  # slow to import, and a list of points does without
    import shapely.geometry

    try:
        return shapely.force_2d(shapely.geometry.shape(geometry))
    except (
        shapely.errors.ShapelyError,
        ArithmeticError,
        AttributeError,
        LookupError,
        TypeError,
        ValueError,
    ) as error:
        if is_for_lack_of_memory(error):
            raise MemoryError from None  # or the place would pass for one without a position
        raise BadValue("Its geometry is not a point, a line or an outline.") from None


def centre(geometry: Geometry | None) -> XY | None:
    """None where there is no geometry, or none that can be read."""
    if not geometry:
        return None
    place = geometry.get("coordinates")
    if isinstance(place, list | tuple) and len(place) > 1 and _are_numbers(place[:2]):
        return float(place[0]), float(place[1])
    try:
        middle = shape_of(geometry).centroid
    except BadValue:
        return None
    return (
        None if middle.is_empty or not _are_numbers([middle.x, middle.y]) else (middle.x, middle.y)
    )


def _are_numbers(values: Any) -> bool:
    return all(isinstance(value, int | float) and abs(value) < 1e9 for value in values)
