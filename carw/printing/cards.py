"""Laying station cards out on sheets."""

import io
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from reportlab.pdfgen.canvas import Canvas

from carw.practice.equipment import Kind
from carw.printing import dial_cards, set_cards
from carw.printing.lettering import REGULAR, Lettering
from carw.printing.page import INCH, Pen, Printed, paper_size
from carw.printing.set_cards import WIDTH, Card
from carw.progress import Progress, silent

GUTTER = 0.4 * INCH
# The same on Letter and A4, so that a printer's margins never cut a card.
COLUMN_HEIGHT = 9.75 * INCH

Size = tuple[float, float]


def sheets(cards: Iterable[Card], size: Size) -> Iterator[Callable[[Pen], None]]:
    """What draws each sheet. A dial has one of its own; a set's cards stay together."""
    columns: list[list[Card]] = [[]]
    used = 0.0
    for card in cards:
        if card.kind == Kind.DIAL:
            yield partial(_dial_sheet, card, size)
            continue
        if used + set_cards.height_of(card) > COLUMN_HEIGHT:
            if len(columns) == 2:
                yield partial(_set_sheet, columns, size)
                columns = []
            columns.append([])
            used = 0
        columns[-1].append(card)
        used += set_cards.height_of(card)
    if columns[0]:
        yield partial(_set_sheet, columns, size)


def _placed(pen: Pen, x: float, y: float, draw: Callable[[Pen, Card], None], card: Card) -> None:
    pen.canvas.saveState()
    pen.canvas.translate(x, y)
    draw(pen, card)
    pen.canvas.restoreState()


def _set_sheet(columns: list[list[Card]], size: Size, pen: Pen) -> None:
    top = (size[1] + COLUMN_HEIGHT) / 2
    for x, column in zip(
        (size[0] / 2 - GUTTER / 2 - WIDTH, size[0] / 2 + GUTTER / 2), columns, strict=False
    ):
        y = top
        for card in column:
            y -= set_cards.height_of(card)
            _placed(pen, x, y, set_cards.draw_set, card)
        pen.cut_marks(x, y, WIDTH, top - y, top=True, bottom=True)


def _dial_sheet(card: Card, size: Size, pen: Pen) -> None:
    foot = (size[1] + COLUMN_HEIGHT) / 2 - dial_cards.HEIGHT
    _placed(pen, (size[0] - dial_cards.WIDTH) / 2, foot, dial_cards.draw_instructions, card)
    _placed(pen, size[0] / 2, foot - 0.25 * INCH - dial_cards.PLATE, dial_cards.draw_plate, card)


def print_cards(cards: list[Card], paper: str = "letter", progress: Progress = silent) -> Printed:
    out, lettering = io.BytesIO(), Lettering()
    canvas = Canvas(out, pagesize=paper_size(paper), initialFontName=REGULAR)
    canvas.setTitle("Station cards")
    canvas.setViewerPreference("PrintScaling", "None")
    pages = list(sheets(cards, paper_size(paper)))
    for number, draw in enumerate(pages):
        if not number % 100:
            progress("Printing", number, len(pages))
        draw(Pen(canvas, lettering))
        canvas.showPage()
    canvas.save()
    return Printed(out.getvalue(), len(pages), lettering.notices)
