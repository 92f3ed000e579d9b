"""The cards of a control dial: GP-249, the code plate, and GP-250, the instructions."""

import math

from reportlab.lib import colors

from carw.practice.signals import DIGIT_OF, NAMES, STOP, Edition, pulses_of
from carw.printing import instructions
from carw.printing.lettering import BOLD, REGULAR, wrap
from carw.printing.page import INCH, Pen
from carw.printing.set_cards import Card

WIDTH, HEIGHT = 7 * INCH, 5.25 * INCH
PLATE = 4.25 * INCH / 2
WHEEL, HOLES, HOLE, DOT, HUB = 1.44 * INCH, 1.08 * INCH, 0.26 * INCH, 3 / 32 * INCH, 0.6 * INCH
PITCH = 27  # degrees between neighbouring digits of an ordinary dial
_FIELDS = {1: colors.gold, 2: colors.HexColor("#7fb2ff"), 3: colors.HexColor("#ff6b5e")}


def hole_angle(digit: int) -> float:
    """Anticlockwise from three o'clock; the finger stop lies past the hole of 0."""
    return 55 + PITCH * (pulses_of(digit) - 1)


def _at(radius: float, degrees: float) -> tuple[float, float]:
    return radius * math.cos(math.radians(degrees)), radius * math.sin(math.radians(degrees))


def draw_plate(pen: Pen, card: Card) -> None:
    """With the origin at the centre."""
    canvas = pen.canvas
    pen.cut_marks(-PLATE, -PLATE, 2 * PLATE, 2 * PLATE, top=False, bottom=True)
    canvas.circle(0, 0, PLATE, fill=1)
    holes = {STOP: ("STOP", 0)} | {
        d: (NAMES[card.edition][s].upper(), s) for s, d in DIGIT_OF.items()
    }
    for digit, (name, signal) in holes.items():
        angle, coloured = hole_angle(digit), card.edition == Edition.COLOUR
        canvas.setFillColor(_FIELDS.get(signal, colors.white) if coloured else colors.white)
        field = canvas.beginPath()
        for radius, start, extent in (
            (PLATE - 4, angle - PITCH + 2, 2 * PITCH - 4),
            (WHEEL, angle + PITCH - 2, 4 - 2 * PITCH),
        ):
            (field.arc if extent > 0 else field.arcTo)(
                -radius, -radius, radius, radius, start, extent
            )
        field.close()
        canvas.drawPath(field, stroke=0, fill=1)
        canvas.setFillColor(colors.white)
        canvas.setStrokeColor(colors.white)
        canvas.circle(*_at(HOLES, angle), HOLE)
        canvas.circle(*_at(HOLES, angle), DOT, stroke=0, fill=1)
        canvas.saveState()
        canvas.setFillColor(colors.black)
        canvas.translate(*_at((PLATE + WHEEL) / 2 - 4, angle))
        canvas.rotate(angle - 90 if angle < 180 else angle + 90)
        pen.centred(
            name if coloured or not signal else f"{signal} {name}", 0, 0, 76, 11, BOLD, height=30
        )
        canvas.restoreState()
    canvas.circle(0, 0, HUB, stroke=0, fill=1)
    pen.centred("GP-249", *_at((PLATE + WHEEL) / 2, 8), 40, 7)
    canvas.setFillColor(colors.black)
    canvas.setStrokeColor(colors.black)
    pen.centred("Cut out for the hub", 0, 0, 70, 6)


def draw_instructions(pen: Pen, card: Card) -> None:
    """With the origin at the lower left corner."""
    canvas = pen.canvas
    pen.outline(0, 0, WIDTH, HEIGHT)
    pen.cut_marks(0, 0, WIDTH, HEIGHT, top=True, bottom=True)
    title = f"BELL AND LIGHTS {'ALTERNATE ' * card.alternate}CONTROL STATION"
    pen.centred(title, WIDTH / 2, HEIGHT - 17, WIDTH - 24, 13, BOLD)
    canvas.lines([(12, y, WIDTH - 12, y) for y in (HEIGHT - 30, 56)])
    room = WIDTH / 2 - 22
    left = [("A REAL WARNING", []), *instructions.warnings(card.edition)]
    right = [
        ("TESTS", []),
        *instructions.tests(card.edition),
        *instructions.cautions(card.auto_stop),
    ]
    for x, sections in ((12, left), (WIDTH / 2 + 10, right)):
        y = HEIGHT - 44
        for heading, steps in sections:
            for font, size, text in [
                (BOLD, 8.4 if steps else 9.5, heading),
                *((REGULAR, 8.4, step) for step in steps),
            ]:
                canvas.setFont(font, size)
                for line in wrap(text, font, size, room):
                    canvas.drawString(x, y, line)
                    y -= 10.4
            y -= 4
    for x, label, value in (
        (WIDTH / 4, "Station No.", card.station),
        (WIDTH * 3 / 4, "TO REPORT TROUBLE, CALL", card.trouble_call),
    ):
        pen.centred(label, x, 48, room, 6.5)
        pen.centred(value or "_" * 28, x, 35, room, 11, BOLD, height=18)
    pen.centred(card.customer, WIDTH / 2, 16, WIDTH - 80, 8, height=18)
    canvas.setFont(REGULAR, 5)
    canvas.drawRightString(WIDTH - 5, 4, "GP-250")
