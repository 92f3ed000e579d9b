"""What every geographic format is read into."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from carw.practice.errors import BadValue
from carw.tables.sheet import check_extent

Geometry = dict[str, Any]  # as GeoJSON has it
XY = tuple[float, float]  # east, then north
MOST_UNREAD_TOLD = 10


class Feature(NamedTuple):
    properties: dict[str, Any]
    geometry: Geometry | None


@dataclass
class Layer:
    name: str = ""
    system: str = ""  # its coordinate system, as PROJ reads it; blank if the file does not say
    features: list[Feature] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    source: str = ""  # the file or folder of a zip that it came from

    def add(self, properties: dict[str, Any], geometry: Geometry | None) -> None:
        self.features.append(Feature(properties, geometry))
        check_extent(len(self.features), len(properties), len(self.features) * len(properties))


def tell_of_unread(layers: list[Layer], unread: list[str]) -> list[Layer]:
    """Every layer tells what was left out of their file, since any one may be read alone."""
    unread = unread[:MOST_UNREAD_TOLD]
    if unread and not any(layer.features for layer in layers):
        raise BadValue(" ".join(unread))
    for layer in layers:
        layer.notices += unread
    return layers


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
