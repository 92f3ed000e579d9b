"""Coordinate systems. PROJ works from its own tables, and fetches nothing."""

import math
import re
from functools import lru_cache
from typing import Any

from carw.practice.errors import BadValue
from carw.tables.geography.layers import XY

WGS_84 = "EPSG:4326"
_PLAIN = re.compile(r"(?i)(.*:)?(4326|crs:?84)|wgs ?84")
_CODE = re.compile(r"(?i)(?:(epsg|esri)[: ]*)?([0-9]{4,6})")
_STATED_IN_FULL = re.compile(r"(?i)\s*((proj|geog|compd_?|compound|geod)cr?s\[|urn:|http)")
MARGIN = 3  # degrees by which a place may lie outside the area that a system is meant for


class System:
    """Turns east and north, in that order whatever the system's own, into WGS 84."""

    def __init__(self, text: str) -> None:
        self.name, self.is_projected = "WGS 84", False
        self._transformer: Any = None
        self._area: tuple[float, float, float, float] | None = None
        if not _PLAIN.fullmatch(text.strip()):
            self._look_up(text.strip())

    def _look_up(self, text: str) -> None:
        import pyproj  # slow to import

        unknown = f"“{text[:60]}” is no coordinate system that carw knows. Give a code: EPSG:25832."
        # A PROJ string, and a grid in WKT, can name other files.
        if code := _CODE.fullmatch(text):
            text = f"{code[1] or 'EPSG'}:{code[2]}"
        elif not _STATED_IN_FULL.match(text) or re.search(r"(?i)grids|parameterfile|init=", text):
            raise BadValue(unknown)
        pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
        try:
            system = pyproj.CRS.from_user_input(text)
            self._transformer = pyproj.Transformer.from_crs(system, WGS_84, always_xy=True)
        except (pyproj.exceptions.ProjError, UnicodeError):
            raise BadValue(unknown) from None
        if not system.is_projected and not system.is_geographic:
            raise BadValue(unknown)
        self.name, self.is_projected = system.name, system.is_projected
        self._area = system.area_of_use.bounds if system.area_of_use else None

    @property
    def is_plain(self) -> bool:
        return self._transformer is None

    def transform(self, x: Any, y: Any) -> tuple[Any, Any]:
        """Of numbers, or arrays of them."""
        return (x, y) if self.is_plain else self._transformer.transform(x, y)

    def to_degrees(self, place: XY) -> XY | None:
        """Longitude and latitude; None where that is no place on earth."""
        x, y = self.transform(*place)
        return (x, y) if math.isfinite(x + y) and abs(x) <= 180 and abs(y) <= 90 else None

    def covers(self, degrees: XY | None) -> bool:
        if not degrees or not self._area:
            return bool(degrees)
        west, south, east, north = self._area
        span = (east - west) % 360 or 360
        # A country's grid is often used far to the side of its own zone.
        is_abreast = (degrees[0] - west + 4 * MARGIN) % 360 <= span + 8 * MARGIN
        return is_abreast and south - MARGIN <= degrees[1] <= north + MARGIN


@lru_cache(maxsize=16)
def system_of(text: str) -> System:
    return System(text)
