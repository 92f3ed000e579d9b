"""Distances on the WGS 84 ellipsoid."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from geographiclib.geodesic import Geodesic

METRES_PER_MILE = 1609.344


class Point(NamedTuple):
    latitude: float
    longitude: float


def point_of(latitude: float | None, longitude: float | None) -> Point | None:
    return None if latitude is None or longitude is None else Point(latitude, longitude)


def miles(one: Point, other: Point) -> float:
    metres: float = Geodesic.WGS84.Inverse(*one, *other, Geodesic.DISTANCE)["s12"]
    return metres / METRES_PER_MILE


def chord_miles(rows: Sequence[Point], columns: Sequence[Point]) -> Any:
    """A matrix of straight-line distances, for searching: within 0.01 % up to 190 miles."""
    import numpy as np  # slow to import

    def in_space(points: Sequence[Point]) -> Any:
        latitude, longitude = np.radians(np.array(points, dtype=float).reshape(-1, 2)).T
        squared = Geodesic.WGS84.f * (2 - Geodesic.WGS84.f)
        radius = Geodesic.WGS84.a / METRES_PER_MILE / np.sqrt(1 - squared * np.sin(latitude) ** 2)
        across = radius * np.cos(latitude)
        up = radius * (1 - squared) * np.sin(latitude)
        return np.stack([across * np.cos(longitude), across * np.sin(longitude), up], axis=1)

    one, other = in_space(rows), in_space(columns)
    return np.sqrt(sum((one[:, [axis]] - other[:, axis]) ** 2 for axis in range(3)))
