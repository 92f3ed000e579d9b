"""Whether a loop's readings are rising toward its limit. No practice gives a method."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from statistics import linear_regression
from typing import NamedTuple

REPAIR = 0.05  # a greater fall from one reading to the next
LEAST_RISE = 0.02  # less is within the error of a meter
HORIZON_YEARS = 5
_DAY, _YEAR = timedelta(days=1), timedelta(days=365.25)

METHOD = (
    "The method is ours: a least-squares line through the readings since the station last moved, "
    "or its loop last fell by over 5 %. A loop is creeping if it has risen by over 2 % in a day or "
    "more, and at that rate would go from its last reading to its limit within five years. "
    "Cable also rises 0.22 % for each °F, so compare like seasons."
)

Point = tuple[datetime, float]


class Rise(NamedTuple):
    readings: int
    last: Point
    ohms_a_year: float

    def reaches(self, limit: float) -> datetime | None:
        """None where that is beyond the horizon, or the loop is over its limit already."""
        at, ohms = self.last
        years = (limit - ohms) / self.ohms_a_year
        return at + years * _YEAR if 0 <= years <= HORIZON_YEARS else None


def rise_of(readings: Iterable[Point]) -> Rise | None:
    points: list[Point] = []
    for at, ohms in sorted(set(readings)):
        if points and ohms < points[-1][1] * (1 - REPAIR):
            points = []
        points.append((at, ohms))
    if not points:
        return None
    (began, first), (ended, last) = points[0], points[-1]
    if ended - began < _DAY or last <= first * (1 + LEAST_RISE):
        return None
    years = [(at - began) / _YEAR for at, _ in points]
    slope = linear_regression(years, [ohms for _, ohms in points]).slope
    return Rise(len(points), points[-1], slope) if slope > 0 else None
