"""The cards of a receiving station: GP-251, GP-252 and GP-253."""

from collections.abc import Callable
from typing import NamedTuple

from carw.practice.equipment import Kind
from carw.practice.signals import NAMES, SIGNALS, Edition
from carw.printing.lettering import BOLD, REGULAR
from carw.printing.page import INCH, Pen

WIDTH = 3.5 * INCH
STRIP, DESIGNATIONS, NUMBER_CARD = 0.5 * INCH, 0.75 * INCH, 2 * INCH
BELL_CODES = {1: "2 rings", 2: "3 rings", 3: "short rings", 4: "long ring"}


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


def system_of(edition: Edition) -> str:
    return "CIVIL DEFENSE WARNING" if edition == Edition.CDW else "CIVIL AIR RAID WARNING"


def lamp_mark(edition: Edition, signal: int) -> str:
    return NAMES[edition][signal][0] if edition == Edition.COLOUR else str(signal)


def bell_code(signal: int, *, coded: bool) -> str:
    return BELL_CODES[signal] if coded else "steady bell"


def height_of(card: Card) -> float:
    return NUMBER_CARD + (STRIP + DESIGNATIONS) * (card.kind == Kind.BL)


def draw_set(pen: Pen, card: Card) -> None:
    """With the origin at the lower left corner. What every such set has is drawn only once."""
    canvas = pen.canvas
    name = f"{card.kind}{card.edition}{int(card.coded_bell)}"
    if not canvas.hasForm(name):
        canvas.beginForm(name, -20, -20, WIDTH + 20, height_of(card) + 20)
        _blank_number_card(pen, card.edition)
        if card.kind == Kind.BL:
            _strip(pen, NUMBER_CARD + DESIGNATIONS, STRIP, "GP-251", _lamp_number(pen, card))
            _strip(pen, NUMBER_CARD, DESIGNATIONS, "GP-252", _designation(pen, card))
        canvas.endForm()
    canvas.doForm(name)
    middle, room = WIDTH / 2, WIDTH - 20
    pen.centred(card.station, middle, 101, room, 17, BOLD)
    pen.centred(card.customer, middle, 73, room, 9, height=30)
    pen.centred(card.trouble_call or "_" * 28, middle, 29, room, 11, BOLD, height=24)


def _form_number(pen: Pen, number: str, y: float) -> None:
    pen.canvas.setFont(REGULAR, 4.5)
    pen.canvas.drawRightString(WIDTH - 4, y + 3, number)


def _blank_number_card(pen: Pen, edition: Edition) -> None:
    pen.outline(0, 0, WIDTH, NUMBER_CARD)
    pen.cut_marks(0, 0, WIDTH, NUMBER_CARD, top=False, bottom=False)
    pen.centred(f"{system_of(edition)} STATION", WIDTH / 2, 130, WIDTH - 20, 9.5, BOLD)
    pen.centred("Station No.", WIDTH / 2, 117, WIDTH, 6.5)
    pen.canvas.line(10, 55, WIDTH - 10, 55)
    pen.centred("TO REPORT TROUBLE, CALL", WIDTH / 2, 46, WIDTH, 7.5)
    _form_number(pen, "GP-253", 0)


def _strip(
    pen: Pen, y: float, height: float, number: str, cell: Callable[[int, float, float], None]
) -> None:
    pen.outline(0, y, WIDTH, height)
    pen.cut_marks(0, y, WIDTH, height, top=False, bottom=False)
    for signal in SIGNALS:
        cell(signal, WIDTH / 4 * (signal - 0.5), y + height / 2)
        if signal > 1:
            pen.canvas.line(
                WIDTH / 4 * (signal - 1), y + 7, WIDTH / 4 * (signal - 1), y + height - 5
            )
    _form_number(pen, number, y)


def _lamp_number(pen: Pen, card: Card) -> Callable[[int, float, float], None]:
    def cell(signal: int, x: float, y: float) -> None:
        pen.centred(lamp_mark(card.edition, signal), x, y + 1, WIDTH / 4, 20, BOLD)

    return cell


def _designation(pen: Pen, card: Card) -> Callable[[int, float, float], None]:
    def cell(signal: int, x: float, y: float) -> None:
        pen.centred(
            NAMES[card.edition][signal].upper(), x, y + 6, WIDTH / 4 - 6, 8, BOLD, height=30
        )
        pen.centred(bell_code(signal, coded=card.coded_bell), x, y - 14, WIDTH / 4, 6)

    return cell
