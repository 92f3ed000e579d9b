"""Editions, and the four signals: their digits, names and bell codes."""

from enum import StrEnum


class Edition(StrEnum):
    COLOUR = "colour"
    PACIFIC_1959 = "1959"
    CDW = "cdw"


SIGNALS = (1, 2, 3, 4)
DIGIT_OF = {1: 4, 2: 6, 3: 8, 4: 0}
SIGNAL_OF = {digit: signal for signal, digit in DIGIT_OF.items()}
STOP = 2
NETWORK_TEST = 9

NAMES = {
    Edition.COLOUR: {1: "Yellow", 2: "Blue", 3: "Red", 4: "White"},
    Edition.PACIFIC_1959: {1: "Test", 2: "Alert", 3: "Take Cover", 4: "Listen to Radio"},
    Edition.CDW: {1: "Test", 2: "Local Alert", 3: "Attack Warning", 4: "Local Alert (optional)"},
}

# Seconds on, off, on, off... in one cycle of the bell.
CADENCE: dict[int, tuple[float, ...]] = {
    1: (0.5, 0.5, 0.5, 2.5),
    2: (0.5, 0.5, 0.5, 0.5, 0.5, 1.5),
    3: (0.5, 0.5),
    4: (16, 16),
}

# Seconds by which even lines follow odd ones. Half a cycle would overlap on signal 2.
EVEN_DELAY = {1: 0.5, 2: 0.5, 3: 0.5, 4: 16}


def pulses_of(digit: int) -> int:
    return digit or 10


def lamp_mark(edition: Edition, signal: int) -> str:
    """Y, B, R and W in the colour edition (GD 3.05); numbers in the others."""
    return NAMES[edition][signal][0] if edition == Edition.COLOUR else str(signal)
