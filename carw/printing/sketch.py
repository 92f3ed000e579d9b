"""Lines, boxes and labels: what every drawing is made of."""

from collections.abc import Sequence
from typing import Any

from reportlab.graphics import shapes
from reportlab.lib import colors

from carw.printing.lettering import Lettering, fit, runs, width
from carw.printing.typefaces import REGULAR

DASHED = (4, 3)


def label(
    x: float,
    y: float,
    text: str,
    size: float = 7,
    font: str = REGULAR,
    room: float = 1000,
    *,
    anchor: float = 0.5,
    lines: int = 2,
) -> Any:
    """`anchor` is how much of it lies left of `x`. It shrinks to keep to so many lines."""
    text = Lettering().printable(text)
    one_word = " " not in text  # such as an office's code, which is made smaller and never broken
    rows, size = fit(text, font, size, room, size * 1.2 * (1 if one_word else lines))
    top, group = y + (len(rows) - 1) * size * 0.55, shapes.Group()
    for number, row in enumerate(rows):
        left, base = x - width(row, font, size) * anchor, top - number * size * 1.1
        for run in runs(row, font):
            group.add(shapes.String(left, base, run.glyphs, fontName=run.face, fontSize=size))
            left += run.width * size
    return group


class Sketch:
    def __init__(self, wide: float, high: float) -> None:
        self.drawing = shapes.Drawing(wide, high, initialFontName=REGULAR)
        Lettering()  # registers the fonts

    def text(self, x: float, y: float, text: str, *more: Any, **options: Any) -> None:
        self.drawing.add(label(x, y, text, *more, **options))

    def line(self, *points: float, weight: float = 1, dashes: Sequence[float] = ()) -> None:
        dashed = list(dashes) or None
        self.drawing.add(shapes.PolyLine(list(points), strokeWidth=weight, strokeDashArray=dashed))

    def box(
        self, x: float, y: float, wide: float, high: float, dashes: Sequence[float] = ()
    ) -> None:
        dashed = list(dashes) or None
        self.drawing.add(
            shapes.Rect(x, y, wide, high, fillColor=colors.white, strokeDashArray=dashed)
        )

    def dot(self, x: float, y: float) -> None:
        """Wires are joined only where there is one."""
        self.drawing.add(shapes.Circle(x, y, 2.3, fillColor=colors.black))

    def ring(self, x: float, y: float, radius: float = 2.8) -> None:
        self.drawing.add(shapes.Circle(x, y, radius, fillColor=colors.white, strokeWidth=0.9))

    def polygon(self, *points: float) -> None:
        self.drawing.add(shapes.Polygon(list(points), fillColor=colors.white, strokeWidth=0.9))
