"""Setting the blocks of a form."""

from collections.abc import Iterator, Sequence
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus
from reportlab.lib import colors
from reportlab.lib.styles import ParagraphStyle

from carw.practice.wording import figure
from carw.printing.document import (
    Beside,
    Block,
    Box,
    Boxes,
    Caution,
    Facts,
    Heading,
    Note,
    Picture,
    Steps,
    Table,
)
from carw.printing.lettering import Lettering, is_plain, width, wrap
from carw.printing.page import Pen
from carw.printing.typefaces import BOLD, PERIOD_BOLD, REGULAR, TYPED_BOLD

SIZE = 8
BODY = ParagraphStyle("body", fontName=REGULAR, fontSize=SIZE, leading=10.5)
STRONG = ParagraphStyle("strong", BODY, fontName=BOLD)
HEADING = ParagraphStyle(
    "heading", fontName=PERIOD_BOLD, fontSize=12, leading=14, spaceBefore=7, spaceAfter=4
)
STEP = ParagraphStyle("step", BODY, fontSize=8.5, leading=11)
ALARM = ParagraphStyle("alarm", STRONG, fontSize=9, leading=11.5)
LABEL = ParagraphStyle("label", fontName=PERIOD_BOLD, fontSize=7, leading=7.5)
TYPEWRITTEN = ParagraphStyle("typewritten", fontName=TYPED_BOLD, fontSize=9.5, leading=10.5)
ROWS_AT_ONCE = 500  # ReportLab's time to split a table grows with the square of its length
QR_SIDE = 72
_ALL = ((0, 0), (-1, -1))
_SHADE = colors.Color(0.92, 0.92, 0.92)


def _padding(above_and_below: float, at_the_sides: float) -> list[tuple[Any, ...]]:
    sides = {"TOP": above_and_below, "BOTTOM": above_and_below}
    sides |= {"LEFT": at_the_sides, "RIGHT": at_the_sides}
    paddings = [(f"{side}PADDING", *_ALL, points) for side, points in sides.items()]
    return [("VALIGN", *_ALL, "TOP"), ("FONT", *_ALL, REGULAR, SIZE, 10.5), *paddings]


_CELLS = [*_padding(2, 4), ("GRID", *_ALL, 0.3, colors.grey)]


def text_of(value: Any) -> str:
    return "" if value is None else figure(value) if isinstance(value, float) else str(value)


class _Lines(platypus.Flowable):  # type: ignore[misc]
    """A paragraph that needs other faces, or runs from right to left."""

    def __init__(self, text: str, style: ParagraphStyle, lettering: Lettering) -> None:
        super().__init__()
        self.text, self.style, self.lettering = text, style, lettering
        self.lines: list[str] = []

    def wrap(self, room: float, _: float) -> tuple[float, float]:
        face, size = self.style.fontName, self.style.fontSize
        self.lines = [
            line for part in self.text.split("\n") for line in wrap(part, face, size, room)
        ]
        self.width, self.height = room, len(self.lines) * self.style.leading
        return self.width, self.height

    def split(self, room: float, high: float) -> list["_Lines"]:
        self.wrap(room, high)
        first = int(high // self.style.leading)
        parts = (self.lines[:first], self.lines[first:]) if first else ()
        return [_Lines("\n".join(part), self.style, self.lettering) for part in parts if part]

    def draw(self) -> None:
        pen, style = Pen(self.canv, self.lettering), self.style
        for number, line in enumerate(self.lines):
            y = self.height - style.fontSize - number * style.leading
            pen.write(line, 0, y, style.fontName, style.fontSize)


class Setter:
    def __init__(self, lettering: Lettering) -> None:
        self.lettering = lettering

    def paragraph(self, value: Any, style: ParagraphStyle = BODY) -> Any:
        """A Paragraph reads markup, and would open a file for an <img>; so all text is escaped."""
        text = self.lettering.printable(text_of(value))
        if not is_plain(text, style.fontName):
            return _Lines(text, style, self.lettering)
        return platypus.Paragraph(escape(text).replace("\n", "<br/>"), style)

    def set(self, block: Block, room: float) -> Iterator[Any]:
        match block:
            case Heading():
                yield platypus.CondPageBreak(60)
                yield self.paragraph(block.text, HEADING)
                return
            case Note():
                yield self.paragraph(block.text, STRONG if block.strong else BODY)
            case Picture():
                block.drawing.renderScale = min(1, room / block.drawing.width)
                yield block.drawing
            case Caution():
                yield self._caution(block, room)
            case Steps():
                yield self._steps(block, room)
            case Facts():
                yield self._facts(block, room)
            case Boxes():
                yield self._boxes(block, room)
            case Beside():
                yield self._beside(block, room)
            case Table():
                yield from self._table(block, room)
        yield platypus.Spacer(0, 6)

    def _caution(self, block: Caution, room: float) -> Any:
        style = [*_padding(4, 6), ("BOX", *_ALL, 1.8, colors.black), ("VALIGN", *_ALL, "MIDDLE")]
        row = [self.paragraph("CAUTION", HEADING), self.paragraph(block.text, ALARM)]
        return platypus.Table([row], [68, room - 68], style=style)

    def _steps(self, block: Steps, room: float) -> Any:
        rows = [
            [f"☐ {number}.", self.paragraph(step, STEP)]
            for number, step in enumerate(block.steps, 1)
        ]
        return platypus.Table(rows, [28, room - 28], style=_padding(1.5, 0))

    def _facts(self, block: Facts, room: float) -> Any:
        rows = [
            [self.paragraph(k, STRONG), self.paragraph(v)] for k, v in block.pairs if text_of(v)
        ]
        style = [*_CELLS, ("BACKGROUND", (0, 0), (0, -1), _SHADE)]
        return platypus.Table(rows, [130, room - 130], style=style, splitInRow=1)

    def _row_of(self, boxes: Sequence[Box], room: float) -> Any:
        cells = [
            [self.paragraph(box.label, LABEL), self.paragraph(text_of(box.value), TYPEWRITTEN)]
            for box in boxes
        ]
        widths = _widths([box.share for box in boxes], room)
        style = [*_padding(2.5, 4), ("GRID", *_ALL, 0.6, colors.black)]
        return platypus.Table([cells], widths, style=style, minRowHeights=[23])

    def _boxes(self, block: Boxes, room: float) -> Any:
        beside = QR_SIDE + 8 if block.link else 0
        cells: list[Any] = [[self._row_of(row, room - beside) for row in block.rows]]
        if block.link:
            cells.append(
                [_qr_code(block.link), self.paragraph("Scan to post the next step", LABEL)]
            )
        style = [*_padding(0, 0), ("LEFTPADDING", (1, 0), (-1, -1), 8)]
        return platypus.Table([cells], [room - beside, beside][: len(cells)], style=style)

    def _beside(self, block: Beside, room: float) -> Any:
        gutter = 14
        widths = _widths([block.share, 1 - block.share], room - gutter)
        left, right = (
            [
                each
                for part in column
                for each in self.set(part, wide)
                if not isinstance(each, platypus.CondPageBreak)
            ]
            for column, wide in zip((block.left, block.right), widths, strict=True)
        )
        columns = [widths[0], gutter, widths[1]]
        return platypus.Table([[left, "", right]], columns, style=_padding(0, 0))

    def _cell(self, value: Any, room: float) -> Any:
        text = self.lettering.printable(text_of(value))
        is_simple = "\n" not in text and is_plain(text, REGULAR)
        return (
            text if is_simple and width(text, REGULAR, SIZE) <= room - 8 else self.paragraph(value)
        )

    def _table(self, block: Table, room: float) -> Iterator[Any]:
        widths = _widths(block.widths, room)
        style = [*_CELLS, ("BACKGROUND", (0, 0), (-1, 0), _SHADE)]
        for start in range(0, max(len(block.rows), 1), ROWS_AT_ONCE):
            some = block.rows[start : start + ROWS_AT_ONCE]
            rows = [[self.paragraph(title, STRONG) for title in block.header]]
            rows += [list(map(self._cell, row, widths)) for row in some]
            tall = any(len(text_of(cell)) > 600 for row in some for cell in row)
            yield platypus.Table(rows, widths, style=style, repeatRows=1, splitInRow=tall)
        if not block.rows:
            yield platypus.Spacer(0, 4)
            yield self.paragraph("No entries.")


def _widths(shares: Sequence[float], room: float) -> list[float]:
    return [room * share / sum(shares) for share in shares]


def _qr_code(link: str) -> Any:
    from reportlab.graphics.barcode import qr  # slow to import

    return qr.QrCode(link, width=QR_SIDE, height=QR_SIDE, qrLevel="M", qrBorder=2)
