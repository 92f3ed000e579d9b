"""Printing forms and reports."""

import io
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from functools import partial
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus
from reportlab.lib import colors
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas

from carw.practice.wording import figure
from carw.printing import cards
from carw.printing.document import Facts, Form, Heading, Note, Picture, Table
from carw.printing.lettering import BOLD, REGULAR, Lettering, fit, width
from carw.printing.page import INCH, Pen, Printed, paper_size

MARGIN = 0.6 * INCH
SIZE = 8
BODY = ParagraphStyle("body", fontName=REGULAR, fontSize=SIZE, leading=10.5)
STRONG = ParagraphStyle("strong", BODY, fontName=BOLD)
HEADING = ParagraphStyle("heading", STRONG, fontSize=10, leading=13, spaceBefore=9, spaceAfter=4)
ROWS_AT_ONCE = 500  # ReportLab's time to split a table grows with the square of its length
_CELLS = [
    ("FONT", (0, 0), (-1, -1), REGULAR, SIZE, 10.5),
    ("VALIGN", (0, 0), (-1, -1), "TOP"),
    *((f"{side}PADDING", (0, 0), (-1, -1), 2) for side in ("TOP", "BOTTOM")),
    *((f"{side}PADDING", (0, 0), (-1, -1), 4) for side in ("LEFT", "RIGHT")),
    ("GRID", (0, 0), (-1, -1), 0.3, colors.grey),
]
_SHADE = colors.Color(0.92, 0.92, 0.92)


def text_of(value: Any) -> str:
    return "" if value is None else figure(value) if isinstance(value, float) else str(value)


def print_forms(
    forms: Sequence[Form], at: datetime, paper: str = "letter", *, wide: bool = False
) -> Printed:
    size = paper_size(paper)[::-1] if wide else paper_size(paper)
    out, setter = io.BytesIO(), _Setter(size, at)
    frame = platypus.Frame(MARGIN, MARGIN + 16, setter.room, size[1] - 2 * MARGIN - 52, 0, 0, 0, 0)
    templates, story = [], list[Any]()
    for number, form in enumerate(forms):
        templates.append(
            platypus.PageTemplate(str(number), [frame], onPage=partial(setter.dress, form))
        )
        story += [platypus.NextPageTemplate(str(number)), platypus.PageBreak()] * bool(number)
        story += [flowable for block in form.blocks for flowable in setter.set(block)]
        for draw in cards.sheets(form.cards, size):
            story += [
                platypus.NextPageTemplate("cards"),
                platypus.PageBreak(),
                _Sheet(draw, setter.lettering),
            ]
    templates.append(platypus.PageTemplate("cards", [frame]))
    document = platypus.BaseDocTemplate(
        out,
        pagesize=size,
        pageTemplates=templates,
        title=forms[0].title,
        author="carw",
        initialFontName=REGULAR,
    )
    document.build(story)
    return Printed(out.getvalue(), document.page, setter.lettering.notices)


class _Sheet(platypus.Flowable):  # type: ignore[misc]
    """Draws on the whole sheet, wherever the frame would have put it."""

    def __init__(self, draw: Callable[[Pen], None], lettering: Lettering) -> None:
        super().__init__()
        self._draw, self._lettering = draw, lettering

    def drawOn(self, canvas: Canvas, *_: Any, **__: Any) -> None:
        self._draw(Pen(canvas, self._lettering))


class _Setter:
    def __init__(self, size: tuple[float, float], at: datetime) -> None:
        self.size, self.at, self.lettering = size, at, Lettering()
        self.room = size[0] - 2 * MARGIN

    def dress(self, form: Form, canvas: Canvas, document: Any) -> None:
        top = self.size[1] - MARGIN
        for text, font, largest, y in (
            (form.title, BOLD, 13, top - 8),
            (form.subject, REGULAR, 9, top - 22),
        ):
            lines, size = fit(
                self.lettering.printable(text), font, largest, self.room - 130, largest * 1.2
            )
            canvas.setFont(font, size)
            for number, line in enumerate(lines):
                canvas.drawString(MARGIN, y + (len(lines) - 1 - number) * size, line)
        canvas.setFont(REGULAR, 7)
        canvas.drawRightString(MARGIN + self.room, top - 8, f"Sheet {document.page}")
        canvas.drawRightString(MARGIN + self.room, top - 22, f"{self.at:%Y-%m-%d %H:%M %Z}")
        canvas.line(MARGIN, top - 28, MARGIN + self.room, top - 28)
        Pen(canvas, self.lettering).centred(
            form.footer, self.size[0] / 2, MARGIN, self.room, 8, BOLD, height=20
        )

    def paragraph(self, value: Any, style: ParagraphStyle = BODY) -> Any:
        """A Paragraph reads markup, and would open a file for an <img>; so all text is escaped."""
        text = escape(self.lettering.printable(text_of(value)))
        return platypus.Paragraph(text.replace("\n", "<br/>"), style)

    def _cell(self, value: Any, room: float) -> Any:
        text = self.lettering.printable(text_of(value))
        return (
            text
            if "\n" not in text and width(text, REGULAR, SIZE) <= room - 8
            else self.paragraph(value)
        )

    def set(self, block: Heading | Note | Facts | Table | Picture) -> Iterator[Any]:
        if isinstance(block, Heading):
            yield platypus.CondPageBreak(60)
            yield self.paragraph(block.text, HEADING)
            return
        if isinstance(block, Note):
            yield self.paragraph(block.text, STRONG if block.strong else BODY)
        elif isinstance(block, Picture):
            block.drawing.renderScale = min(1, self.room / block.drawing.width)
            yield block.drawing
        elif isinstance(block, Facts):
            rows = [
                [self.paragraph(k, STRONG), self.paragraph(v)] for k, v in block.pairs if text_of(v)
            ]
            style = [*_CELLS, ("BACKGROUND", (0, 0), (0, -1), _SHADE)]
            yield platypus.Table(rows, [130, self.room - 130], style=style, splitInRow=1)
        else:
            widths = [self.room * share / sum(block.widths) for share in block.widths]
            for start in range(0, max(len(block.rows), 1), ROWS_AT_ONCE):
                rows = [[self.paragraph(title, STRONG) for title in block.header]]
                rows += [
                    list(map(self._cell, row, widths))
                    for row in block.rows[start : start + ROWS_AT_ONCE]
                ]
                style = [*_CELLS, ("BACKGROUND", (0, 0), (-1, 0), _SHADE)]
                tall = any(
                    len(text_of(cell)) > 600
                    for row in block.rows[start : start + ROWS_AT_ONCE]
                    for cell in row
                )
                yield platypus.Table(rows, widths, style=style, repeatRows=1, splitInRow=tall)
            if not block.rows:
                yield platypus.Spacer(0, 4)
                yield self.paragraph("No entries.")
        yield platypus.Spacer(0, 6)
