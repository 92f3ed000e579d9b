"""Sheets of paper, and what printing gives back."""

from typing import Any, NamedTuple

from reportlab import rl_config
from reportlab.lib import pagesizes

from carw.practice.errors import BadValue
from carw.printing.lettering import REGULAR, Lettering, fit

rl_config.useA85 = 0  # a quarter smaller, and much quicker

PAPERS = {"letter": pagesizes.LETTER, "a4": pagesizes.A4}
INCH = 72


def paper_size(name: str) -> tuple[float, float]:
    if (name := name.strip().lower() or "letter") not in PAPERS:
        raise BadValue(f"The paper is letter or a4, not “{name}”.")
    width, height = PAPERS[name]
    return width, height


class Printed(NamedTuple):
    pdf: bytes
    pages: int
    notices: list[str]


class Pen:
    """A canvas, with text that shrinks and wraps to fit its box."""

    def __init__(self, canvas: Any, lettering: Lettering) -> None:
        self.canvas, self.lettering = canvas, lettering

    def centred(
        self,
        text: str,
        x: float,
        y: float,
        room: float,
        size: float,
        font: str = REGULAR,
        height: float = 0,
    ) -> None:
        """`x`, `y` is the middle of the box."""
        lines, size = fit(self.lettering.printable(text), font, size, room, height or size * 1.2)
        self.canvas.setFont(font, size)
        top = y + (len(lines) - 1) * size * 1.15 / 2 - size * 0.36
        for number, line in enumerate(lines):
            self.canvas.drawCentredString(x, top - number * size * 1.15, line)

    def outline(self, x: float, y: float, width: float, height: float) -> None:
        """A card's edge, faint enough not to show once it is cut."""
        self.canvas.saveState()
        self.canvas.setStrokeGray(0.75)
        self.canvas.setLineWidth(0.25)
        self.canvas.rect(x, y, width, height)
        self.canvas.restoreState()

    def cut_marks(
        self, x: float, y: float, width: float, height: float, *, top: bool, bottom: bool
    ) -> None:
        """Ticks outside a card, in line with its edges."""
        ticks = [
            (a, edge, b, edge)
            for edge in (y, y + height)
            for a, b in ((x - 11, x - 3), (x + width + 3, x + width + 11))
        ]
        for wanted, a, b in ((top, y + height + 3, y + height + 11), (bottom, y - 11, y - 3)):
            ticks += [(edge, a, edge, b) for edge in (x, x + width) if wanted]
        self.canvas.setLineWidth(0.4)
        self.canvas.lines(ticks)
