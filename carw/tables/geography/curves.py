"""Curves as short straight lines, since Shapely knows no others.

Each function gives the points that follow the curve's start, up to and with its end.
"""

import cmath
import math

from carw.tables.geography.layers import XY

STEP = math.radians(5)  # of an arc; its chords then stray by a thousandth of the radius
BEZIER_STEPS = 24


def arc_through(start: XY, middle: XY, end: XY) -> list[XY]:
    """Of a circle. If it ends where it starts, `middle` lies across from there."""
    if start == end:
        centre = ((start[0] + middle[0]) / 2, (start[1] + middle[1]) / 2)
        return arc_around(start, centre, end, clockwise=False)
    # Measured from the start, so that large coordinates lose no digits.
    one, other = complex(*middle) - complex(*start), complex(*end) - complex(*start)
    turn = (one.conjugate() * other).imag
    if abs(turn) <= 1e-6 * abs(one) * abs(other):
        return [middle, end]  # the three lie in a line
    offset = (abs(one) ** 2 * other - abs(other) ** 2 * one) / (2j * turn)
    centre = (start[0] + offset.real, start[1] + offset.imag)
    return arc_around(start, centre, end, clockwise=turn < 0)


def arc_around(
    start: XY, centre: XY, end: XY, *, clockwise: bool, rotation: float = 0, ratio: float = 1
) -> list[XY]:
    """Of an ellipse, whose long axis is turned by `rotation` and whose short one is `ratio` of it.

    If it ends where it starts, it goes all the way round.
    """
    axis = cmath.rect(1, rotation)

    def on_the_circle(point: XY) -> complex:
        turned = (complex(*point) - complex(*centre)) / axis
        return complex(turned.real, turned.imag / ratio)

    first, direction = on_the_circle(start), -1 if clockwise else 1
    between = cmath.phase(on_the_circle(end)) - cmath.phase(first)
    sweep = (direction * between) % math.tau or math.tau
    steps = math.ceil(sweep / STEP)
    points = []
    for step in range(1, steps):
        turned = first * cmath.rect(1, direction * sweep * step / steps)
        point = complex(*centre) + complex(turned.real, turned.imag * ratio) * axis
        points.append((point.real, point.imag))
    return [*points, end]


def bezier(start: XY, first_control: XY, second_control: XY, end: XY) -> list[XY]:
    a, b, c, d = (complex(*point) for point in (start, first_control, second_control, end))
    points = []
    for step in range(1, BEZIER_STEPS):
        gone = step / BEZIER_STEPS
        left = 1 - gone
        point = left**3 * a + 3 * left**2 * gone * b + 3 * left * gone**2 * c + gone**3 * d
        points.append((point.real, point.imag))
    return [*points, end]
