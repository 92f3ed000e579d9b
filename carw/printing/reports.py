"""Printing forms and reports."""

import io
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from typing import Any

from reportlab import platypus
from reportlab.pdfgen.canvas import Canvas

from carw.printing import cards
from carw.printing.blocks import Setter
from carw.printing.document import Form
from carw.printing.lettering import Lettering, fit
from carw.printing.page import INCH, Pen, Printed, paper_size
from carw.printing.typefaces import BOLD, PERIOD_BOLD, REGULAR

MARGIN = 0.6 * INCH


def print_forms(
    forms: Sequence[Form], at: datetime, paper: str = "letter", *, wide: bool = False
) -> Printed:
    size = paper_size(paper)[::-1] if wide else paper_size(paper)
    out, setter, room = io.BytesIO(), Setter(Lettering()), size[0] - 2 * MARGIN
    frame = platypus.Frame(MARGIN, MARGIN + 16, room, size[1] - 2 * MARGIN - 52, 0, 0, 0, 0)
    templates, story = [], list[Any]()
    for number, form in enumerate(forms):
        dress = partial(_dress, form, at.astimezone(form.zone or at.tzinfo), setter.lettering)
        templates.append(platypus.PageTemplate(str(number), [frame], onPage=dress))
        story += [platypus.NextPageTemplate(str(number)), platypus.PageBreak()] * bool(number)
        story += [flowable for block in form.blocks for flowable in setter.set(block, room)]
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
    lacking = cards.lacking_a_number(card for form in forms for card in form.cards)
    return Printed(out.getvalue(), document.page, setter.lettering.notices, lacking)


class _Sheet(platypus.Flowable):  # type: ignore[misc]
    """Draws on the whole sheet, wherever the frame would have put it."""

    def __init__(self, draw: Callable[[Pen], None], lettering: Lettering) -> None:
        super().__init__()
        self._draw, self._lettering = draw, lettering

    def drawOn(self, canvas: Canvas, *_: Any, **__: Any) -> None:
        self._draw(Pen(canvas, self._lettering))


def _dress(form: Form, at: datetime, lettering: Lettering, canvas: Canvas, document: Any) -> None:
    """What stands on each sheet of a form."""
    pen, (wide, high) = Pen(canvas, lettering), document.pagesize
    top, right, room = high - MARGIN, wide - MARGIN, wide - 2 * MARGIN
    canvas.setViewerPreference("PrintScaling", "None")
    for text, face, largest, y in (
        (form.title, PERIOD_BOLD, 17, top - 8),
        (form.subject, REGULAR, 9, top - 22),
    ):
        lines, size = fit(lettering.printable(text), face, largest, room - 130, largest * 1.2)
        for number, line in enumerate(lines):
            pen.write(line, MARGIN, y + (len(lines) - 1 - number) * size, face, size)
    canvas.setFont(REGULAR, 7)
    canvas.drawRightString(right, top - 8, f"Sheet {document.page}")
    canvas.drawRightString(right, top - 22, f"{at:%Y-%m-%d %H:%M %Z}")
    canvas.line(MARGIN, top - 28, right, top - 28)
    pen.centred(form.footer, wide / 2, MARGIN, room, 8, BOLD, height=20)
