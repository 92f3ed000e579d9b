"""The two-out-of-five pulse code by which a number travels from sender to receiver."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

WEIGHTS = (0, 1, 2, 4, 7)
# Milliseconds. The practice gives only the total, about 1.7 s for five digits.
LONG, SHORT, BETWEEN_PULSES, BETWEEN_DIGITS = 70, 30, 15, 50
FAILURE_PATTERN = "⊘00⊘"

# The practice fixes 1 and 9, and leaves the other class digits to local choice.
CLASS_LETTERS = {1: "E", 2: "P", 3: "R", 9: "T"}
EMERGENCY, PATROLMAN, ROUTINE, TROUBLE = CLASS_LETTERS

_LONG_PULSES = {sum(pair) % 11: pair for pair in combinations(WEIGHTS, 2)}  # 4 + 7 is 0


class Pulse(NamedTuple):
    length: int
    pause: int


@lru_cache(maxsize=1024)
def send(class_digit: int, number: int) -> tuple[Pulse, ...]:
    return tuple(
        Pulse(
            LONG if weight in _LONG_PULSES[int(digit)] else SHORT,
            BETWEEN_DIGITS if weight == WEIGHTS[-1] else BETWEEN_PULSES,
        )
        for digit in f"{class_digit}{number:04d}"
        for weight in WEIGHTS
    )


def receive(pulses: Sequence[Pulse]) -> tuple[int, int] | None:
    """The class digit and number, judged from timing alone; None unless the code is perfect."""
    digits, lengths = [], []
    for length, pause in pulses:
        lengths.append(length > (LONG + SHORT) / 2)
        if pause > (BETWEEN_PULSES + BETWEEN_DIGITS) / 2:
            if len(lengths) != len(WEIGHTS) or sum(lengths) != 2:
                return None
            total = sum(weight for weight, long in zip(WEIGHTS, lengths, strict=True) if long)
            digits.append(0 if total == 4 + 7 else total)
            lengths = []
    if lengths or len(digits) != 5:
        return None
    return digits[0], int("".join(map(str, digits[1:])))
