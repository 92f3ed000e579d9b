"""What is printed at its true size to be cut out or measured against."""

from collections.abc import Sequence
from typing import Any

from carw.printing.design import INCH, USUAL_SIZES, Design
from carw.printing.sketch import Sketch
from carw.printing.typefaces import PERIOD_BOLD, REGULAR, TYPED_BOLD

WIDE = 7 * INCH
MM = INCH / 25.4
JACKS_TO_A_STRIP, JACK = 10, 0.7 * INCH


def rulers() -> Any:
    sketch = Sketch(WIDE, 64)
    for base, step, ticks, to_a_figure, unit in (
        (36, INCH / 8, 48, 8, "in"),
        (2, MM, 150, 10, "cm"),
    ):
        sketch.line(4, base, 4 + ticks * step, base, weight=0.5)
        for tick in range(ticks + 1):
            x, is_whole = 4 + tick * step, not tick % to_a_figure
            high = 14 if is_whole else 9 if not tick % (to_a_figure // 2) else 5
            sketch.line(x, base, x, base + high, weight=0.4)
            if is_whole:
                sketch.text(x, base + 17, str(tick // to_a_figure))
        sketch.text(16 + ticks * step, base + 17, unit, anchor=0)
    return sketch.drawing


def outline(design: Design, form: int) -> Any:
    wide, high = design.size_of(form)
    sketch = Sketch(wide, high)
    if form == 249:
        sketch.ring(wide / 2, high / 2, wide / 2)
    else:
        sketch.box(0, 0, wide, high)
    sides = (wide,) if form == 249 else (wide, high)
    inches = " × ".join(f"{round(side / INCH, 2):g}" for side in sides)
    millimetres = " × ".join(f"{side / MM:.0f}" for side in sides)
    name = f"GP-{form}: {inches} in, {millimetres} mm"
    sketch.text(wide / 2, high / 2 - 3, name, 8, REGULAR, wide - 6, lines=1)
    return sketch.drawing


def outlines(design: Design) -> list[Any]:
    return [outline(design, form) for form in reversed(list(USUAL_SIZES))]


def cover_stencil(system: str, number: str) -> Any:
    """PP 5.06 asks for toll control's number and a warning; the words are ours."""
    sketch = Sketch(WIDE, 250)
    sketch.box(1, 1, WIDE - 2, 248)
    for y, text, size in (
        (196, system, 34),
        (150, "DO NOT WORK ON OR CLEAN THIS BAY", 24),
        (118, "WITHOUT AUTHORIZATION", 24),
        (74, "CALL TOLL CONTROL", 24),
        (26, number or "_" * 24, 36),
    ):
        sketch.text(WIDE / 2, y, text, size, PERIOD_BOLD, WIDE - 30, lines=1)
    return sketch.drawing


def jack_strip(jacks: Sequence[tuple[int, str]]) -> Any:
    """The designations of a row of bridging jacks: each one's line, and the station on it."""
    sketch = Sketch(WIDE, 34)
    for place, (line, station) in enumerate(jacks):
        sketch.box(place * JACK, 1, JACK, 32)
        sketch.text((place + 0.5) * JACK, 17, str(line), 14, PERIOD_BOLD)
        sketch.text((place + 0.5) * JACK, 6, station, 8, TYPED_BOLD, JACK - 4, lines=1)
    return sketch.drawing
