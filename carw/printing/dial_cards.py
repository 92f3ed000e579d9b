"""The cards of a control dial: GP-249, the code plate, and GP-250, the instructions."""

import math
from collections.abc import Sequence

from reportlab.lib import colors

from carw.practice.numbers import as_printed
from carw.practice.signals import DIGIT_OF, NAMES, STOP, Edition, lamp_mark, pulses_of
from carw.printing import instructions
from carw.printing.design import INCH, USUAL_SIZES, Section, form_number, instructions_number
from carw.printing.lettering import width, wrap
from carw.printing.page import Pen
from carw.printing.set_cards import Card, blank_line, double_rule, small_print
from carw.printing.typefaces import PERIOD, PERIOD_BOLD, TYPED, TYPED_BOLD

PLATE = USUAL_SIZES[249][0] / 2
WHEEL, HOLES, HOLE, DOT, HUB = 1.44 * INCH, 1.08 * INCH, 0.26 * INCH, 3 / 32 * INCH, 0.6 * INCH
PITCH = 27  # degrees between neighbouring digits of an ordinary dial
LETTERS = (PLATE + WHEEL) / 2 - 2  # the radius that the lettering follows
FIELD_ROOM = 84  # for one line of it, before the letters are spaced
_FIELDS = {1: colors.gold, 2: colors.HexColor("#7fb2ff"), 3: colors.HexColor("#ff6b5e")}
MARGIN, LEADING = 16, 1.16
Line = tuple[str, str, float, float]  # its text and face, its indent, and the drop to its base


def hole_angle(digit: int) -> float:
    """Anticlockwise from three o'clock; the finger stop lies past the hole of 0."""
    return 55 + PITCH * (pulses_of(digit) - 1)


def hole_lettering(edition: Edition, signal: int) -> str:
    """Names in 1959 (PP 2.03), initials in colour (GD 3.01), numbers in cdw (CDW 3.01)."""
    is_named = edition == Edition.PACIFIC_1959
    return NAMES[edition][signal].upper() if is_named else lamp_mark(edition, signal)


def _at(radius: float, degrees: float) -> tuple[float, float]:
    return radius * math.cos(math.radians(degrees)), radius * math.sin(math.radians(degrees))


def draw_plate(pen: Pen, card: Card) -> None:
    """With the origin at the lower left corner of the square round it."""
    canvas, size = pen.canvas, card.design.size_of(249)
    pen.cut_marks(0, 0, *size, top=False, bottom=True)
    with pen.card(0, 0, size, USUAL_SIZES[249]):
        canvas.translate(PLATE, PLATE)
        canvas.circle(0, 0, PLATE, fill=1)
        _field(pen, hole_angle(STOP), colors.white)
        _round_the_dial(pen, "STOP", hole_angle(STOP))
        for signal, digit in DIGIT_OF.items():
            angle, is_coloured = hole_angle(digit), card.edition == Edition.COLOUR
            _field(pen, angle, _FIELDS.get(signal, colors.white) if is_coloured else colors.white)
            if len(text := hole_lettering(card.edition, signal)) > 1:
                _round_the_dial(pen, text, angle)
                continue
            pen.centred(text, *_at(LETTERS, angle), 40, 26, PERIOD_BOLD)
            if card.edition == Edition.CDW:
                canvas.setLineWidth(1.6)
                canvas.circle(*_at(LETTERS, angle), 16)
        canvas.setFillColor(colors.white)
        canvas.circle(0, 0, HUB, stroke=0, fill=1)
        pen.centred(form_number(249, card.edition), *_at(LETTERS, -22), 48, 6, PERIOD)
        canvas.setFillColor(colors.black)
        pen.centred("Cut out for the hub", 0, 0, 70, 7, PERIOD)


def _field(pen: Pen, angle: float, colour: object) -> None:
    """The ground of one designation, and the place of its finger hole."""
    canvas = pen.canvas
    canvas.saveState()
    canvas.setFillColor(colour)
    outer, field = PLATE - 4, canvas.beginPath()
    field.arc(-outer, -outer, outer, outer, angle - PITCH + 2, 2 * PITCH - 4)
    field.arcTo(-WHEEL, -WHEEL, WHEEL, WHEEL, angle + PITCH - 2, 4 - 2 * PITCH)
    field.close()
    canvas.drawPath(field, stroke=0, fill=1)
    canvas.setFillColor(colors.white)
    canvas.setStrokeColor(colors.white)
    canvas.setLineWidth(0.5)
    canvas.circle(*_at(HOLES, angle), HOLE)
    canvas.circle(*_at(HOLES, angle), DOT, stroke=0, fill=1)
    canvas.restoreState()


def _round_the_dial(pen: Pen, text: str, angle: float) -> None:
    """Letter by letter along the rim; below the middle, turned so as to read upright."""
    canvas, way = pen.canvas, 1 if angle < 200 else -1
    size = 18 if width(text, PERIOD_BOLD, 18) <= FIELD_ROOM else 15
    lines = wrap(text, PERIOD_BOLD, size, FIELD_ROOM)
    with pen.reading(text):
        for number, line in enumerate(lines):
            radius = LETTERS + way * ((len(lines) - 1) / 2 - number) * size * 1.1
            widths = [width(letter, PERIOD_BOLD, size) + size * 0.07 for letter in line]
            along = -sum(widths) / 2
            for letter, wide in zip(line, widths, strict=True):
                at = angle - way * math.degrees((along + wide / 2) / radius)
                canvas.saveState()
                canvas.translate(*_at(radius, at))
                canvas.rotate(at - way * 90)
                canvas.setFont(PERIOD_BOLD, size)
                canvas.drawCentredString(0, -size * 0.33, letter)
                canvas.restoreState()
                along += wide


def draw_instructions(pen: Pen, card: Card) -> None:
    """With the origin at the lower left corner."""
    size = card.design.size_of(250)
    wording = instructions.wording(card.edition, card.design.wording, auto_stop=card.auto_stop)
    pen.cut_marks(0, 0, *size, top=True, bottom=True)
    with pen.card(0, 0, size, USUAL_SIZES[250]) as (wide, high):
        double_rule(pen, wide, high)
        room = wide - 2 * MARGIN
        title = f"BELL AND LIGHTS {'ALTERNATE ' * card.alternate}CONTROL STATION (DIAL)"
        pen.centred(title, wide / 2, high - 23, room, 16, PERIOD_BOLD)
        pen.centred(_joined(wording["caution"]), wide / 2, high - 40, room, 10, PERIOD_BOLD, 17)
        _body(pen, wording, wide, high - 51, 64)
        _foot(pen, card, wide, _joined(wording["foot"]))


def _joined(sections: Sequence[Section]) -> str:
    return " ".join(text for heading, lines in sections for text in (heading, *lines) if text)


def _set(pen: Pen, sections: Sequence[Section], size: float, room: float) -> list[Line]:
    lines: list[Line] = []
    for heading, steps in sections:
        gap = size * 0.45
        for face, text in [(PERIOD_BOLD, heading), *((PERIOD, step) for step in steps)]:
            indent = size * 0.9 if heading and face == PERIOD else 0
            for line in wrap(pen.lettering.printable(text), face, size, room - indent):
                if line:
                    lines.append((line, face, indent, size * LEADING + gap))
                    gap = 0
    return lines


def _height(lines: Sequence[Line]) -> float:
    return sum(drop for *_, drop in lines)


def _body(
    pen: Pen, wording: dict[str, list[Section]], wide: float, top: float, foot: float
) -> None:
    """Two columns, and the rules across the card under them; in the largest type that fits."""
    room, head, size = wide / 2 - MARGIN - 8, 18, 11.0
    while True:
        columns = [_set(pen, wording[part], size, room) for part in ("warnings", "tests")]
        rules = _set(pen, wording["rules"], size * 0.92, wide - 2 * MARGIN)
        if head + max(map(_height, columns)) + _height(rules) + 14 <= top - foot:
            break
        size *= 0.97
    between = foot + _height(rules) + 7
    pen.canvas.setLineWidth(0.8)
    pen.canvas.lines([(MARGIN, y, wide - MARGIN, y) for y in (top, between, foot)])
    pen.canvas.line(wide / 2, top, wide / 2, between)
    titles = ("ACTUAL WARNING", "TEST SIGNALS")
    for left, title, lines in zip((MARGIN, wide / 2 + 8), titles, columns, strict=True):
        with pen.reading(title):
            pen.spaced(title, left + room / 2, top - 14, PERIOD_BOLD, 11, 0.2)
        _write(pen, lines, left, top - head, size)
    _write(pen, rules, MARGIN, between, size * 0.92)


def _write(pen: Pen, lines: Sequence[Line], x: float, y: float, size: float) -> None:
    for text, face, indent, drop in lines:
        y -= drop
        pen.write(text, x + indent, y, face, size)


def _foot(pen: Pen, card: Card, wide: float, own: str) -> None:
    split = wide * 0.43
    for label, left, right, value in (
        ("THIS IS STATION NO.", MARGIN, split - 8, as_printed(card.station)),
        ("REPORT ANY SERVICE TROUBLE TO", split, wide - MARGIN, card.trouble_call),
    ):
        blank_line(pen, label, left, right, 44, 7.5)
        start = left + width(label, PERIOD_BOLD, 7.5) + 6
        pen.centred(value, (start + right) / 2, 52, right - start, 10, TYPED_BOLD, height=20)
    pen.centred(card.customer, wide / 2, 32, wide - 2 * MARGIN, 8.5, TYPED, height=14)
    imprint = "     ".join(filter(None, [card.design.company_in(card.edition), own]))
    pen.centred(imprint, wide / 2, 17, wide - 260, 8, PERIOD, height=15)
    small_print(pen, instructions_number(card.edition, card.design.wording), wide - 12, 12, 6)
