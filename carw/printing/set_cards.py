"""The cards of a receiving station: GP-251, GP-252 and GP-253."""

import zlib
from collections.abc import Callable
from typing import NamedTuple

from carw.practice.equipment import Kind
from carw.practice.numbers import as_printed
from carw.practice.signals import NAMES, SIGNALS, Edition, lamp_mark
from carw.printing.design import USUAL_SIZES, Design, Size, form_number
from carw.printing.lettering import width, wrap
from carw.printing.page import Pen
from carw.printing.typefaces import PERIOD, PERIOD_BOLD, TYPED, TYPED_BOLD

BELL_CODES = {1: "2 rings", 2: "3 rings", 3: "short rings", 4: "long ring"}
BORDER = 4  # from a card's edge to its rule
SPACING = 0.2  # between the letters of a designation, as a share of their size


class Card(NamedTuple):
    """What is printed for one station."""

    station: str
    kind: str
    edition: Edition
    customer: str
    trouble_call: str
    coded_bell: bool = True
    alternate: bool = False
    auto_stop: bool = False
    design: Design = Design()
    exchange: str = ""
    only: tuple[int, ...] = ()  # the numbers of the forms that are wanted, if not all

    def wants(self, form: int) -> bool:
        return not self.only or form in self.only


def system_of(edition: str) -> str:
    return "CIVIL DEFENSE WARNING" if edition == Edition.CDW else "CIVIL AIR RAID WARNING"


def bell_code(signal: int, *, coded: bool) -> str:
    return BELL_CODES[signal] if coded else "steady bell"


def _forms(card: Card) -> tuple[int, ...]:
    """From the foot upward."""
    return tuple(filter(card.wants, (253, 252, 251) if card.kind == Kind.BL else (253,)))


def size_of(card: Card) -> Size:
    """Of its cards together, one above the other."""
    sizes = [card.design.size_of(form) for form in _forms(card)]
    return max(wide for wide, _ in sizes), sum(high for _, high in sizes)


def draw_set(pen: Pen, card: Card) -> None:
    """With the origin at the lower left corner. What every such set has is drawn only once."""
    canvas = pen.canvas
    design = zlib.crc32(repr((card.design.company, card.design.sizes, _forms(card))).encode())
    name = f"{card.kind}{card.edition}{int(card.coded_bell)}{design}"
    if not canvas.hasForm(name):
        wide, high = size_of(card)
        canvas.beginForm(name, -20, -20, wide + 20, high + 20)
        _printed_matter(pen, card)
        canvas.endForm()
    canvas.doForm(name)
    if not card.wants(253):
        return
    with pen.card(0, 0, card.design.size_of(253), USUAL_SIZES[253]) as (wide, high):
        middle, room = wide / 2 + 15, wide - 72
        pen.centred(as_printed(card.station), middle, high * 0.70, room, 16, TYPED_BOLD)
        pen.centred(card.customer, wide / 2, high * 0.545, wide - 28, 9, TYPED, height=20)
        pen.centred(card.trouble_call, middle, high * 0.265, room, 11, TYPED_BOLD, height=19)


def _printed_matter(pen: Pen, card: Card) -> None:
    y = 0.0
    for form in _forms(card):
        size = card.design.size_of(form)
        pen.cut_marks(0, y, *size, top=False, bottom=False)
        with pen.card(0, y, size, USUAL_SIZES[form]) as (wide, high):
            _FORMS[form](pen, card, wide, high)
        y += size[1]


def small_print(pen: Pen, text: str, right: float, y: float, size: float = 5) -> None:
    pen.write(text, right - width(text, PERIOD, size), y, PERIOD, size)


def blank_line(pen: Pen, label: str, left: float, right: float, y: float, size: float) -> None:
    """A label, and the rule on which its value is typed."""
    pen.write(label, left, y, PERIOD_BOLD, size)
    pen.canvas.setLineWidth(0.5)
    pen.canvas.line(left + width(label, PERIOD_BOLD, size) + 4, y - 2, right, y - 2)


def double_rule(pen: Pen, wide: float, high: float) -> None:
    for inset, weight in ((BORDER, 1.4), (BORDER + 2.6, 0.4)):
        pen.canvas.setLineWidth(weight)
        pen.canvas.rect(inset, inset, wide - 2 * inset, high - 2 * inset)


def _number_card(pen: Pen, card: Card, wide: float, high: float) -> None:
    double_rule(pen, wide, high)
    title = f"THIS IS {system_of(card.edition)} STATION"
    pen.centred(title, wide / 2, high * 0.86, wide - 26, 11, PERIOD_BOLD)
    blank_line(pen, "No.", 18, wide - 18, high * 0.65, 12)
    pen.centred("FOR SERVICE ON THIS STATION", wide / 2, high * 0.40, wide, 10, PERIOD_BOLD)
    blank_line(pen, "CALL", 18, wide - 18, high * 0.21, 11)
    company = card.design.company_in(card.edition)
    pen.centred(company, wide / 2, 18, wide - 110, 7, PERIOD, height=14)
    small_print(pen, form_number(253, card.edition), wide - 10, 10)


def _cells(pen: Pen, card: Card, form: int, wide: float, high: float) -> dict[int, float]:
    """Rules a strip into four. Gives the middle of each signal's cell."""
    foot, cell = 7.5, wide / len(SIGNALS)
    pen.canvas.setLineWidth(0.9)
    pen.canvas.rect(BORDER / 2, foot, wide - BORDER, high - foot - BORDER / 2)
    pen.canvas.lines([(cell * n, foot, cell * n, high - BORDER / 2) for n in (1, 2, 3)])
    small_print(pen, form_number(form, card.edition), wide - BORDER, 2.4, 4.2)
    return {signal: cell * (signal - 0.5) for signal in SIGNALS}


def _number_strip(pen: Pen, card: Card, wide: float, high: float) -> None:
    for signal, x in _cells(pen, card, 251, wide, high).items():
        pen.centred(lamp_mark(card.edition, signal), x, high / 2 + 3.4, wide / 4, 23, PERIOD_BOLD)


def _designations(pen: Pen, card: Card, wide: float, high: float) -> None:
    size, room = 8.5, (wide / 4 - 6) / (1 + SPACING * 1.6)
    for signal, x in _cells(pen, card, 252, wide, high).items():
        name, _, remark = NAMES[card.edition][signal].upper().partition(" (")
        lines = wrap(name, PERIOD_BOLD, size, room * 1.12)
        top = high / 2 + 4 + (len(lines) - 1) * 5.2
        with pen.reading(name):
            for number, line in enumerate(lines):
                own = min(size, size * room / width(line, PERIOD_BOLD, size))
                pen.spaced(line, x, top - number * 10.4, PERIOD_BOLD, own, SPACING)
        bell = bell_code(signal, coded=card.coded_bell)
        below = f"{remark.lower().removesuffix(')')}; {bell}" if remark else bell
        pen.centred(below, x, 14, wide / 4 - 6, 6.5, PERIOD)


_FORMS: dict[int, Callable[[Pen, Card, float, float], None]] = {
    251: _number_strip,
    252: _designations,
    253: _number_card,
}
