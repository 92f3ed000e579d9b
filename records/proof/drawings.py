"""What the drawings of a station's apparatus show: the dial and the sets of GD 3.01–3.09."""

import math
from functools import cache
from typing import NamedTuple

from carw.practice.equipment import UnitType
from carw.practice.signals import DIGIT_OF, NAMES, SIGNALS, STOP, Edition, lamp_mark, pulses_of
from carw.printing.set_cards import bell_code, system_of
from carw.simulation.warning.network import PULSE_MS
from records.models import Station
from records.queries.awaited import line_as_assigned

# Angles are degrees clockwise from twelve o'clock; lengths are in the drawing's own units.
PITCH = 28  # between the holes of neighbouring digits, on a wheel that has all ten
FINGER_STOP = 110  # where a hole comes to rest against it
RUN_OUT = 24  # that the wheel turns after its last pulse
WHEEL, HOLES, HOLE, PLATE = 87, 61, 21, 129  # radii
FIELD = 26  # half the width of a hole's field on the number plate
DEGREES_A_SECOND = PITCH * 1000 / PULSE_MS


class Hole(NamedTuple):
    digit: int
    mark: str
    name: str
    colour: str
    turn: int  # to the finger stop
    x: float
    y: float
    field: str  # these three are SVG paths
    mark_line: str
    name_line: str

    @property
    def name_size(self) -> float:
        return round(min(12, 128 / len(self.name)), 1)


class DialFace(NamedTuple):
    holes: list[Hole]
    wheel: str  # an SVG path, with its holes
    speed: float = DEGREES_A_SECOND


class Lamp(NamedTuple):
    signal: int
    x: int
    mark: str
    name: str
    bell: str


class Face(NamedTuple):
    """One station's apparatus, with its own cards."""

    station: Station
    apparatus: str
    system: str
    lamps: list[Lamp]
    dial: DialFace


def face_of(station: Station) -> Face:
    edition = Edition(station.office.network.edition)
    circuit = station.wired or station.reserved
    line = line_as_assigned(circuit) if circuit else None
    unit = line.unit if line else None
    coded = not unit or unit.type != UnitType.FIVE
    lamps = [
        Lamp(s, 60 * s, lamp_mark(edition, s), NAMES[edition][s], bell_code(s, coded=coded))
        for s in SIGNALS
    ]
    return Face(station, station.ordered.apparatus, system_of(edition), lamps, dial_face(edition))


@cache
def dial_face(edition: Edition) -> DialFace:
    holes = [_hole(STOP, "", "Stop", "stop")]
    for signal, digit in DIGIT_OF.items():
        name = NAMES[edition][signal]
        colour = name.lower() if edition == Edition.COLOUR else "plain"
        holes.append(_hole(digit, lamp_mark(edition, signal), name, colour))
    circles = [_circle(0, 0, WHEEL), *(_circle(hole.x, hole.y, HOLE) for hole in holes)]
    return DialFace(holes, " ".join(circles))


def _hole(digit: int, mark: str, name: str, colour: str) -> Hole:
    turn = PITCH * pulses_of(digit) + RUN_OUT
    at = FINGER_STOP - turn
    first, last = at - FIELD, at + FIELD
    field = f"M{_arc(PLATE - 3, first, last)} L{_arc(WHEEL + 3, last, first)}Z"
    if math.cos(math.radians(at)) > 0:
        lines = _arc(111, first, last), _arc(97 if mark else 104, first, last)
    else:  # lettered the other way round, so as not to stand on its head
        lines = _arc(106, last, first), _arc(120, last, first)
    x, y = _point(HOLES, at)
    return Hole(digit, mark, name, colour, turn, x, y, field, f"M{lines[0]}", f"M{lines[1]}")


def _point(radius: float, degrees: float) -> tuple[float, float]:
    angle = math.radians(degrees)
    return round(radius * math.sin(angle), 1), round(-radius * math.cos(angle), 1)


def _arc(radius: float, start: float, end: float) -> str:
    (x1, y1), (x2, y2) = _point(radius, start), _point(radius, end)
    return f"{x1} {y1} A{radius} {radius} 0 0 {int(end > start)} {x2} {y2}"


def _circle(x: float, y: float, radius: float) -> str:
    half = f"a{radius} {radius} 0 1 0"
    return f"M{x - radius:g} {y} {half} {2 * radius} 0 {half} {-2 * radius} 0Z"
