"""Laying station cards out on sheets."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from reportlab.pdfgen.canvas import Canvas

from carw.practice.equipment import Kind
from carw.printing import dial_cards, set_cards
from carw.printing.lettering import REGULAR, Lettering
from carw.printing.page import INCH, Pen, Printed, Size, paper_size
from carw.printing.set_cards import Card
from carw.progress import Progress, silent

GUTTER, GAP = 0.4 * INCH, 0.25 * INCH
# The same on Letter and A4, so that a printer's margins never cut a card.
ROOM = (7.4 * INCH, 9.75 * INCH)

Draw = Callable[[Pen, Card], None]


def sheets(cards: Iterable[Card], size: Size) -> Iterator[Callable[[Pen], None]]:
    """What draws each sheet. A dial has one of its own; a set's cards stay together."""
    columns: list[list[Card]] = []
    used = column_width = 0.0
    for card in cards:
        if card.kind == Kind.DIAL:
            yield from _dial_sheets(card, size)
            continue
        wide, high = set_cards.size_of(card)
        if wide != column_width or round(used + high) > ROOM[1]:
            most = round(ROOM[0] + GUTTER) // round(wide + GUTTER)
            if columns and (wide != column_width or len(columns) >= most):
                yield partial(_set_sheet, columns, size)
                columns = []
            columns.append([])
            used, column_width = 0, wide
        columns[-1].append(card)
        used += high
    if columns:
        yield partial(_set_sheet, columns, size)


def _placed(pen: Pen, x: float, y: float, draw: Draw, card: Card) -> None:
    pen.canvas.saveState()
    pen.canvas.translate(x, y)
    draw(pen, card)
    pen.canvas.restoreState()


def _set_sheet(columns: list[list[Card]], size: Size, pen: Pen) -> None:
    x, top = (size[0] - ROOM[0]) / 2, (size[1] + ROOM[1]) / 2
    for column in columns:
        y = top
        for card in column:
            wide, high = set_cards.size_of(card)
            y -= high
            _placed(pen, x, y, set_cards.draw_set, card)
        pen.cut_marks(x, y, wide, top - y, top=True, bottom=True)
        x += wide + GUTTER


def _parts(card: Card) -> list[tuple[Draw, Size]]:
    if card.kind != Kind.DIAL:
        return [(set_cards.draw_set, set_cards.size_of(card))]
    forms = {250: dial_cards.draw_instructions, 249: dial_cards.draw_plate}
    return [(draw, card.design.size_of(form)) for form, draw in forms.items() if card.wants(form)]


def _stacked(card: Card, parts: Sequence[tuple[Draw, Size]], at: Size, pen: Pen) -> None:
    """One under the other, from `at`, which is the middle of the top edge."""
    middle, y = at
    for draw, (wide, high) in parts:
        _placed(pen, middle - wide / 2, y - high, draw, card)
        y -= high + GAP


def _height(parts: Sequence[tuple[Draw, Size]]) -> float:
    return sum(high + GAP for _, (_, high) in parts) - GAP


def _dial_sheets(card: Card, size: Size) -> Iterator[Callable[[Pen], None]]:
    parts, at = _parts(card), (size[0] / 2, (size[1] + ROOM[1]) / 2)
    fits = len(parts) == 1 or round(_height(parts)) <= ROOM[1]
    for some in [parts] if fits else [parts[:1], parts[1:]]:
        yield partial(_stacked, card, some, at)


def lacking_a_number(cards: Iterable[Card]) -> list[str]:
    """The exchanges of the cards that would say nothing of whom to call."""
    return list(dict.fromkeys(card.exchange for card in cards if not card.trouble_call))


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
    return Printed(out.getvalue(), len(pages), lettering.notices, lacking_a_number(cards))


def specimen(card: Card) -> bytes:
    """A PDF of one station's cards, on a sheet just large enough."""
    out, lettering, parts = io.BytesIO(), Lettering(), _parts(card)
    size = max(wide for _, (wide, _) in parts) + 2 * GAP, _height(parts) + 2 * GAP
    canvas = Canvas(out, pagesize=size, initialFontName=REGULAR)
    _stacked(card, parts, (size[0] / 2, size[1] - GAP), Pen(canvas, lettering))
    canvas.save()
    return out.getvalue()
