"""Well-known text and binary (WKT and WKB). Shapely reads both, but none of their curves.

Heights and measures are left out. What is damaged or cut short raises ValueError.
"""

import io
import re
import struct
from collections import deque
from typing import Any

from carw.tables.geography.curves import arc_through
from carw.tables.geography.layers import XY, Geometry, collection

# By their codes in WKB.
_KINDS = {
    1: "point", 2: "linestring", 3: "polygon", 4: "multipoint", 5: "multilinestring",
    6: "multipolygon", 7: "geometrycollection", 8: "circularstring", 9: "compoundcurve",
    10: "curvepolygon", 11: "multicurve", 12: "multisurface", 15: "polyhedralsurface", 16: "tin",
    17: "triangle",
}  # fmt: skip
KIND_PATTERN = "|".join(_KINDS.values())
_OF_POINTS = ("point", "linestring", "circularstring")
_OF_RINGS = ("polygon", "curvepolygon", "triangle")
# WKT leaves out the kind of a part where it is the usual one. That is a line, but for these.
_USUAL_PART = {"multipoint": "point"} | dict.fromkeys(
    ("multipolygon", "multisurface", "polyhedralsurface", "tin"), "polygon"
)
_TAG = re.compile(rf"({KIND_PATTERN}) ?[zm]{{0,2}} ?(empty)?")
_HAS_HEIGHT, _HAS_MEASURE, _HAS_SYSTEM = 1 << 31, 1 << 30, 1 << 29  # PostGIS's flags
MOST_DEPTH = 10


def from_wkb(content: bytes) -> tuple[Geometry | None, int]:
    """The geometry, None if it is empty; and the EPSG code that PostGIS puts in, or 0."""
    reader = _Binary(content)
    try:
        return reader.geometry(0), reader.system
    except (ArithmeticError, LookupError, TypeError, struct.error):
        raise ValueError("a geometry is cut short, or of no known kind") from None


def from_wkt(text: str) -> Geometry | None:
    """None if it is empty."""
    pieces = (piece.strip() for piece in re.split(r"([(),])", text.lower()))
    tokens = deque(filter(None, pieces))
    try:
        geometry = _text_geometry(tokens, "", 0)
    except (ArithmeticError, LookupError, TypeError):
        raise ValueError("a geometry is cut short, or of no known kind") from None
    if tokens:
        raise ValueError("something follows a geometry")
    return geometry


class _Binary:
    def __init__(self, content: bytes) -> None:
        self.stream = io.BytesIO(content)
        self.order = "<"
        self.system = 0

    def _take(self, form: str) -> tuple[Any, ...]:
        return struct.unpack(self.order + form, self.stream.read(struct.calcsize(form)))

    def _count(self) -> range:
        return range(self._take("I")[0])

    def _line(self, kind: str, dimensions: int) -> Geometry | None:
        count = range(1) if kind == "point" else self._count()
        return _of_points(kind, [self._take(f"{dimensions}d")[:2] for _ in count])

    def geometry(self, depth: int) -> Geometry | None:
        _check_depth(depth)
        self.order = "<" if self.stream.read(1)[0] else ">"
        (code,) = self._take("I")
        if code & _HAS_SYSTEM:
            (self.system,) = self._take("i")
        thousands, number = divmod(code & 0xFFFF, 1000)
        flags = (code & _HAS_HEIGHT, code & _HAS_MEASURE)
        dimensions = (2, 3, 3, 4)[thousands] + sum(map(bool, flags))
        kind = _KINDS[number]
        if kind in _OF_POINTS:
            return self._line(kind, dimensions)
        if kind in ("polygon", "triangle"):
            return _of_parts(kind, [self._line("linestring", dimensions) for _ in self._count()])
        return _of_parts(kind, [self.geometry(depth + 1) for _ in self._count()])


def _text_geometry(tokens: deque[str], kind: str, depth: int) -> Geometry | None:
    """`kind` is what it is unless it says otherwise."""
    _check_depth(depth)
    token = tokens.popleft()
    if tag := _TAG.fullmatch(token):
        kind, token = tag[1], tag[2] or tokens.popleft()
    if token == "empty":
        return None
    if token != "(":
        if kind != "point" or not depth:
            raise ValueError("a geometry lacks its brackets")
        return _of_points(kind, [_text_point(token)])  # as in MULTIPOINT (1 2, 3 4)
    parts: list[Any] = []
    while token != ")":
        if kind in _OF_POINTS:
            parts.append(_text_point(tokens.popleft()))
        else:
            parts.append(_text_geometry(tokens, _USUAL_PART.get(kind, "linestring"), depth + 1))
        token = tokens.popleft()
        if token not in (",", ")"):
            raise ValueError("a geometry lacks a comma")
    return _of_points(kind, parts) if kind in _OF_POINTS else _of_parts(kind, parts)


def _text_point(text: str) -> XY:
    east, north, *_ = text.split()
    return float(east), float(north)


def _check_depth(depth: int) -> None:
    if depth > MOST_DEPTH:
        raise ValueError("a geometry is nested too deep")


def _of_points(kind: str, points: list[XY]) -> Geometry | None:
    if not points:
        return None
    if kind == "point":
        (only,) = points
        is_empty = only[0] != only[0]  # which WKB writes as NaN
        return None if is_empty else {"type": "Point", "coordinates": only}
    if kind == "circularstring":
        arcs, points = zip(points[::2], points[1::2], points[2::2], strict=False), points[:1]
        for start, middle, end in arcs:
            points += arc_through(start, middle, end)
    return {"type": "LineString", "coordinates": points}


def _of_parts(kind: str, parts: list[Geometry | None]) -> Geometry | None:
    filled = [part for part in parts if part]
    if not filled:
        return None
    if kind in _OF_RINGS:
        return {"type": "Polygon", "coordinates": [ring["coordinates"] for ring in filled]}
    if kind == "compoundcurve":
        points = [point for part in filled for point in part["coordinates"]]
        return {"type": "LineString", "coordinates": points}
    if kind == "geometrycollection":
        return collection(filled)
    coordinates = [part["coordinates"] for part in filled]
    return {"type": f"Multi{filled[0]['type']}", "coordinates": coordinates}
