"""The geometries and coordinate systems of Esri's JSON."""

from typing import Any, NamedTuple

from carw.practice.errors import BadValue
from carw.tables.geography.curves import arc_around, arc_through, bezier
from carw.tables.geography.layers import XY, Geometry, line_or_outline, point

Json = dict[str, Any]
_DAMAGE = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)
# Which way the rows of a grid run, by the corner where it begins.
_NORTHWARD = {"upperleft": -1, "topleft": -1, "lowerleft": 1, "bottomleft": 1}


class Grid(NamedTuple):
    """A reply's `transform`. Its coordinates then count the cells of this grid."""

    origin: XY
    cell: XY  # its height is under 0 where the rows run south

    def place(self, steps: list[XY]) -> list[XY]:
        """The first is counted from the origin, and each other from the one before."""
        points, column, row = [], 0.0, 0.0
        for across, along in steps:
            column, row = column + across, row + along
            points.append(
                (self.origin[0] + column * self.cell[0], self.origin[1] + row * self.cell[1])
            )
        return points


def grid_of(transform: Any) -> Grid | None:
    if not transform:
        return None
    try:
        northward = _NORTHWARD[transform.get("originPosition", "upperLeft").lower()]
        width, height = _xy(transform["scale"])
        return Grid(_xy(transform["translate"]), (width, northward * height))
    except _DAMAGE:
        raise BadValue(
            "Its “transform” cannot be read, and its coordinates mean nothing without it. Ask the"
            " server again without quantizationParameters."
        ) from None


def esri_system(reference: Any) -> str:
    if not isinstance(reference, dict):
        return ""
    code = reference.get("latestWkid") or reference.get("wkid")
    if isinstance(code, int):
        return {102100: "EPSG:3857"}.get(code, f"{'ESRI' if code > 32767 else 'EPSG'}:{code}")
    return str(reference.get("wkt") or "")


def esri_geometry(shape: Json, grid: Grid | None = None) -> Geometry | None:
    """None where there is none, or none that can be read."""
    import shapefile  # its rings wind as a shapefile's do

    try:
        if "x" in shape:
            return point(*_path([[shape["x"], shape["y"]]], grid)[0])
        if "xmin" in shape:
            west, south, east, north = (shape[key] for key in ("xmin", "ymin", "xmax", "ymax"))
            corners = [(west, south), (west, north), (east, north), (east, south), (west, south)]
            return line_or_outline([_path([corner], grid)[0] for corner in corners])
        if points := shape.get("points"):
            return {"type": "MultiPoint", "coordinates": _path(points, grid)}
        if paths := shape.get("curvePaths") or shape.get("paths"):
            return {"type": "MultiLineString", "coordinates": [_path(each, grid) for each in paths]}
        if rings := shape.get("curveRings") or shape.get("rings"):
            outlines = shapefile.organize_polygon_rings([_path(each, grid) for each in rings])
            return {"type": "MultiPolygon", "coordinates": outlines}
    except (*_DAMAGE, shapefile.RingSamplingError):
        pass
    return None


def _xy(position: Any) -> XY:
    """Without the height and the measure, either of which may be null."""
    return float(position[0]), float(position[1])


def _path(steps: list[Any], grid: Grid | None) -> list[XY]:
    if grid:
        return grid.place([_xy(step) for step in steps])  # a server sends no curves on a grid
    points: list[XY] = []
    for step in steps:
        points += _curve(points[-1], step) if isinstance(step, dict) else [_xy(step)]
    return points


def _curve(start: XY, curve: Json) -> list[XY]:
    if "c" in curve:
        end, middle = curve["c"]
        return arc_through(start, _xy(middle), _xy(end))
    if "b" in curve:
        end, first, second = curve["b"]
        return bezier(start, _xy(first), _xy(second), _xy(end))
    end, centre, _, clockwise, *ellipse = curve["a"]
    rotation, _, ratio = ellipse or (0, 0, 1)
    return arc_around(
        start, _xy(centre), _xy(end), clockwise=bool(clockwise), rotation=rotation, ratio=ratio
    )
