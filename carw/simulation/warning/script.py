"""What is done to the network during a run, and the text that spells it."""

import re
from typing import NamedTuple

from carw.practice.errors import BadValue
from carw.practice.procedures import Procedure
from carw.practice.signals import DIGIT_OF, STOP

LONGEST_SECONDS = 24 * 3600
MOST_STEPS = 1000
BETWEEN_DIGITS = 2


class Step(NamedTuple):
    """At `at` seconds, do `action` to `target`.

    `dial`: the digit `value`, from the dial named `target`, or by hand test set at that office.
    `cut`, `mend`: a link. `release`: the lamps and alarms of an office.
    `rco`: operate (1) or restore (0) the RCO keys of an office.
    """

    at: float
    action: str
    target: str = ""
    value: int = 0


Script = tuple[Step, ...]


def parse_script(text: str) -> Script:
    """`6@0 6@2 2@180`. A digit may name its own office, as in `8@0.1/TAC.MA`."""
    words = re.split(r"[\s;]+|,\s+|,(?=[0-9]@)", re.sub(" ?@ ?", "@", " ".join(text.split())))
    steps = []
    for word in filter(None, words):
        match = re.fullmatch(
            r"([0-9]|stop)@([0-9]{1,9}(?:[.,][0-9]{1,9})?)s?(?:/(.+))?", word, re.I
        )
        if not match:
            raise BadValue(f"Cannot read “{word}”. Give digit@second, as in 6@0 6@2 2@180.")
        at = float(match[2].replace(",", "."))
        if at > LONGEST_SECONDS:
            raise BadValue(f"“{word}” is too late: a script lasts up to {LONGEST_SECONDS:,} s.")
        digit = int(match[1]) if match[1].isdigit() else STOP
        steps.append(Step(at, "dial", match[3] or "", digit))
    if not 0 < len(steps) <= MOST_STEPS:
        raise BadValue(f"Give 1 to {MOST_STEPS:,} digits, as in 6@0 6@2 2@180.")
    return tuple(sorted(steps, key=lambda step: step.at))


def script_of(procedure: Procedure) -> Script:
    """The digits by which an attendant carries out a procedure."""
    steps, at = [], 0
    for signal, seconds, pause in procedure:
        steps.append(Step(at, "dial", value=DIGIT_OF[signal]))
        steps.append(Step(at + BETWEEN_DIGITS, "dial", value=DIGIT_OF[signal]))
        at += BETWEEN_DIGITS + 1 + seconds
        steps.append(Step(at, "dial", value=STOP))
        at += max(pause, BETWEEN_DIGITS)
    return tuple(steps)


def dialled_from(script: Script, origin: str) -> Script:
    """The script with `origin` on every digit that names no dial of its own."""
    return tuple(step._replace(target=step.target or origin) for step in script)
