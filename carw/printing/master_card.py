"""A backbone, drawn with the symbols of PP's typical network."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from carw.practice.backbone import SD_NUMBERS, End
from carw.practice.wording import count
from carw.printing.sketch import DASHED, Sketch
from carw.printing.typefaces import BOLD, REGULAR

COLUMN, ROW, BOX = 135, 44, 66
DOTTED = (1.2, 2.2)
HALF = 4.5  # of a symbol


class Wire(NamedTuple):
    source: str
    target: str
    ends: tuple[End | None, End | None]  # at its source and its target
    standby: bool
    toll: bool
    composited: bool
    label: str
    faulty: bool  # it does not pass pulses as they were dialled


class Stop(NamedTuple):
    column: int
    row: int
    dial: str  # P, A or nothing
    sirens: bool
    stations: int  # working
    note: str  # where else it is drawn


def _sending(sketch: Sketch, x: float, y: float, way: int = 1) -> None:
    back = x - HALF * way
    sketch.polygon(back, y + HALF, x + HALF * way, y, back, y - HALF)


def _receiving(sketch: Sketch, x: float, y: float) -> None:
    _sending(sketch, x, y, -1)


def _cross(sketch: Sketch, x: float, y: float, arm: float) -> None:
    sketch.line(x - arm, y - arm, x + arm, y + arm, weight=0.7)
    sketch.line(x - arm, y + arm, x + arm, y - arm, weight=0.7)


def _plus(sketch: Sketch, x: float, y: float) -> None:
    sketch.line(x - HALF, y, x + HALF, y, weight=0.7)
    sketch.line(x, y - HALF, x, y + HALF, weight=0.7)


def _balanced(sketch: Sketch, x: float, y: float) -> None:
    sketch.ring(x, y, HALF)
    _cross(sketch, x, y, HALF * 0.7)


def _open_and_closed(sketch: Sketch, x: float, y: float) -> None:
    sketch.box(x - HALF, y - HALF, 2 * HALF, 2 * HALF)
    _cross(sketch, x, y, HALF)


def _sirens(sketch: Sketch, x: float, y: float) -> None:
    sketch.ring(x, y, HALF)
    _plus(sketch, x, y)


def _patching(sketch: Sketch, x: float, y: float) -> None:
    _cross(sketch, x, y, HALF * 0.7)
    _plus(sketch, x, y)


def _composite(sketch: Sketch, x: float, y: float) -> None:
    sketch.box(x - 12, y - 4, 24, 8)
    sketch.text(x, y - 2, "CX NET", 5.5)


def _fault(sketch: Sketch, x: float, y: float) -> None:
    """It is laid over the line, and so breaks it."""
    sketch.box(x - 13, y - 4.5, 26, 9)
    sketch.text(x, y - 2.2, "FAULT", 6.5, BOLD)


def _dial(sketch: Sketch, x: float, y: float, letter: str) -> None:
    sketch.ring(x, y, 6)
    sketch.text(x, y - 2.5, letter, 7, BOLD)


_SYMBOLS: dict[End, Callable[[Sketch, float, float], None]] = {
    End.SENDING: _sending,
    End.BALANCED: _balanced,
    End.OPEN_AND_CLOSED: _open_and_closed,
}


def backbone(parts: Sequence[Mapping[str, Stop]], wires: Sequence[Wire]) -> Any:
    """The parts of the tree that share a sheet. A standby is drawn only within one part."""
    every = [stop for stops in parts for stop in stops.values()]
    columns, rows = max(stop.column for stop in every) + 1, max(stop.row for stop in every) + 1
    sketch = Sketch(COLUMN * columns, ROW * rows + 8)
    for stops in parts:
        at = {
            code: (COLUMN * stop.column + BOX / 2 + 8, ROW * (rows - stop.row - 0.5))
            for code, stop in stops.items()
        }
        for wire in wires:
            if wire.source in at and wire.target in at:
                _link(sketch, wire, at[wire.source], at[wire.target])
        for code, stop in stops.items():
            _office(sketch, code, stop, *at[code])
    return sketch.drawing


def _link(sketch: Sketch, wire: Wire, *ends: tuple[float, float]) -> None:
    (x1, y1), (x2, y2) = sorted(ends)
    dashes = DASHED if wire.standby else DOTTED if wire.toll else ()
    if wire.standby or x2 - x1 != COLUMN:
        lane, below = x1 + BOX / 2 + 3, y2 - ROW / 2 + 3  # between the boxes
        corners = (x1, y1 - 9, lane, y1 - 9, lane, below, x2 + 20, below, x2 + 20, y2)
        sketch.line(*corners, weight=0.7, dashes=dashes)
        if wire.standby:
            _patching(sketch, x2 + 8, below)
        if wire.faulty:
            _fault(sketch, max(x2 - 14, lane), below)
        return
    sketch.line(x1, y1, x1, y2, x2, y2, dashes=dashes)
    sketch.text(x2 - COLUMN / 2, y2 + 7, wire.label, 5.5, REGULAR, COLUMN - BOX - 4, lines=1)
    if wire.faulty:
        _fault(sketch, x2 - COLUMN / 2, y2)
    if wire.composited:
        _composite(sketch, x2 - COLUMN / 2, y2 - 10 if wire.faulty else y2)
    way = 1 if ends[0][0] < ends[1][0] else -1
    places = (x1 + BOX / 2 + 10, x2 - BOX / 2 - 8)[::way]
    for end, x in zip(wire.ends, places, strict=True):
        if end == End.SENDING:
            _sending(sketch, x, y2, way)
        elif end:
            _SYMBOLS[end](sketch, x, y2)


def _office(sketch: Sketch, code: str, stop: Stop, x: float, y: float) -> None:
    sketch.box(x - BOX / 2, y - 12, BOX, 24)
    sketch.text(x, y + 1, code, 7.5, BOLD, BOX - 4)
    sketch.text(x - 4 * stop.sirens, y - 9, count(stop.stations, "station"), 6)
    if stop.sirens:
        _sirens(sketch, x + BOX / 2 - 7, y - 6)
    if stop.dial:
        left = x - BOX / 2
        sketch.line(left, y + 19, left + 18, y + 19, left + 18, y + 12, weight=0.7)
        _dial(sketch, left, y + 19, stop.dial)
        _receiving(sketch, left + 12, y + 19)
    if stop.note:
        sketch.text(x + 12, y + 15, stop.note, 6, BOLD, BOX - 22)


def legend() -> Any:
    sketch = Sketch(700, 68)
    entries: list[tuple[Callable[[Sketch, float, float], None], str]] = [
        *((draw, f"{end.capitalize()}, {SD_NUMBERS[end]}") for end, draw in _SYMBOLS.items()),
        (_receiving, f"One-way receiving circuit, {SD_NUMBERS[End.RECEIVING]}"),
        (_composite, f"Net for CX lines, {SD_NUMBERS[End.COMPOSITE]}"),
        (_sirens, "BS (siren) control"),
        (lambda s, x, y: s.line(x - 12, y, x + 12, y, dashes=DOTTED), "Toll facility"),
        (lambda s, x, y: s.line(x - 12, y, x + 12, y, dashes=DASHED), "Standby, to be patched"),
        (_patching, "Patching jacks"),
        (lambda s, x, y: s.box(x - 10, y - 5, 20, 10), "Receiving unit, with its working stations"),
        (lambda s, x, y: _dial(s, x, y, "P"), "Control dial"),
        (lambda s, x, y: _dial(s, x, y, "A"), "Alternate dial"),
        (_fault, "Link that is not sound now"),
    ]
    for number, (draw, name) in enumerate(entries):
        column, row = divmod(number, 4)
        x, y = 14 + 186 * column, 58 - 16 * row
        draw(sketch, x, y)
        sketch.text(x + 17, y - 2.5, name, 6.5, anchor=0)
    return sketch.drawing
