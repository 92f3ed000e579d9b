"""Sheets of paper, and what printing gives back."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from reportlab import rl_config
from reportlab.lib import pagesizes

from carw.practice.errors import BadValue
from carw.printing.design import INCH, Size
from carw.printing.lettering import LEADING, REGULAR, Lettering, fit, is_plain, runs, width

rl_config.useA85 = 0  # a quarter smaller, and much quicker

__all__ = ["INCH", "PAPERS", "Pen", "Printed", "Size", "paper_size"]

PAPERS = {"letter": pagesizes.LETTER, "a4": pagesizes.A4}


def paper_size(name: str) -> tuple[float, float]:
    if (name := name.strip().lower() or "letter") not in PAPERS:
        raise BadValue(f"The paper is letter or a4, not “{name}”.")
    width, height = PAPERS[name]
    return width, height


class Printed(NamedTuple):
    pdf: bytes
    pages: int
    notices: list[str]
    lacking_a_number: Sequence[str] = ()  # exchanges whose cards have a blank trouble number
    of: Sequence[str] = ()  # the records that were asked for, to name a download by


class Pen:
    """A canvas, with text that shrinks and wraps to fit its box."""

    def __init__(self, canvas: Any, lettering: Lettering) -> None:
        self.canvas, self.lettering = canvas, lettering

    @contextmanager
    def reading(self, text: str) -> Iterator[None]:
        """What is drawn within is searched, copied and read aloud as this."""
        self.canvas.addLiteral(f"/Span <</ActualText <FEFF{text.encode('utf-16-be').hex()}>>> BDC")
        yield
        self.canvas.addLiteral("EMC")

    def write(self, line: str, x: float, y: float, font: str, size: float) -> None:
        """One line of printable text, from its left end."""
        if is_plain(line, font):
            self.canvas.setFont(font, size)
            self.canvas.drawString(x, y, line)
            return
        with self.reading(line):
            for run in runs(line, font):
                self.canvas.setFont(run.face, size)
                self.canvas.drawString(x, y, run.glyphs)
                x += run.width * size

    def spaced(self, line: str, x: float, y: float, font: str, size: float, gap: float) -> None:
        """One line of our own, letter-spaced by `gap` times its size, about its middle."""
        whole = width(line, font, size) + gap * size * (len(line) - 1)
        self.canvas.setFont(font, size)
        self.canvas.drawString(x - whole / 2, y, line, charSpace=gap * size)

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
        top = y + (len(lines) - 1) * size * LEADING / 2 - size * 0.36
        for number, line in enumerate(lines):
            left = x - width(line, font, size) / 2
            self.write(line, left, top - number * size * LEADING, font, size)

    def outline(self, x: float, y: float, wide: float, high: float) -> None:
        """A card's edge, faint enough not to show once it is cut."""
        self.canvas.saveState()
        self.canvas.setStrokeGray(0.75)
        self.canvas.setLineWidth(0.25)
        self.canvas.rect(x, y, wide, high)
        self.canvas.restoreState()

    def cut_marks(
        self, x: float, y: float, wide: float, high: float, *, top: bool, bottom: bool
    ) -> None:
        """Ticks outside a card, in line with its edges."""
        ticks = [
            (a, edge, b, edge)
            for edge in (y, y + high)
            for a, b in ((x - 11, x - 3), (x + wide + 3, x + wide + 11))
        ]
        for wanted, a, b in ((top, y + high + 3, y + high + 11), (bottom, y - 11, y - 3)):
            ticks += [(edge, a, edge, b) for edge in (x, x + wide) if wanted]
        self.canvas.setLineWidth(0.4)
        self.canvas.lines(ticks)

    @contextmanager
    def card(self, x: float, y: float, size: Size, usual: Size) -> Iterator[Size]:
        """A card of any size is laid out as one no smaller than usual, and then scaled."""
        self.outline(x, y, *size)
        scale = min(size[0] / usual[0], size[1] / usual[1])
        self.canvas.saveState()
        self.canvas.translate(x, y)
        self.canvas.scale(scale, scale)
        yield size[0] / scale, size[1] / scale
        self.canvas.restoreState()
