"""Every kind of fault, of both plants; and faults and digits as a person would say them."""

from typing import NamedTuple

from carw.practice.equipment import MAX_DC_VOLTS
from carw.practice.errors import BadValue
from carw.practice.limits import MAX_VOLTS
from carw.practice.signals import STOP
from carw.practice.sirens import SETTINGS
from carw.practice.wording import figure, listing
from carw.simulation import faults
from carw.simulation.concentrator import faults as box_faults
from carw.simulation.warning.script import parse_script

ALL_KINDS = faults.KINDS | {faults.CABLE_CUT: faults.OF_A_CABLE} | box_faults.OWN_KINDS


class Measure(NamedTuple):
    """What the value of a fault is."""

    label: str
    unit: str = ""
    usual: tuple[str, ...] = ()


MEASURES = {
    "strap": Measure("Straps that are in", usual=("N Q", "N", "Q", "W", "V", "none")),
    "jumper": Measure("Line that it runs to"),
    "loop": Measure("Loop", "Ω"),
    "tube": Measure("Lamp that stays dark", usual=("1", "2", "3", "4")),
    "ac-volts": Measure("Ringing volts", "V"),
    "dc-volts": Measure("Superimposed d-c", "V"),
    "supply": Measure("Ringing supply", "mA"),
    "timing": Measure("Seconds on / off", usual=tuple(f"{t.on:g}/{t.off:g}" for t in SETTINGS)),
    "cross-connection": Measure("Number that it sends"),
    "crosspoint": Measure("Vertical"),
    "trunk": Measure("Trunk", usual=("fire 0", "fire 1", "police 0", "police 1")),
    "sender": Measure("Dead, or loses a pulse", usual=("dead", "pulse")),
}
_MOST = {"ac-volts": MAX_VOLTS, "dc-volts": MAX_DC_VOLTS}


def fault_in_words(kind: str, subject: str, value: str = "") -> str:
    words = f"{ALL_KINDS[kind].naming(subject)}: {ALL_KINDS[kind].meaning}"
    if not value or kind not in MEASURES:
        return words
    if kind in _MOST and float(value if value.replace(".", "", 1).isdecimal() else 0) > _MOST[kind]:
        words = words.replace(": low ", ": high ")
    if kind == "tube":
        return f"{words} (lamp {value})"
    unit = MEASURES[kind].unit
    amount = f"{value} {unit}" if unit and value[-1].isdigit() else value
    return f"{words} ({amount})"


def written_fault_in_words(text: str) -> str:
    """One that cannot be read is left as it was written."""
    try:
        return fault_in_words(*faults.parse_fault(text, ALL_KINDS))
    except BadValue:
        return text


def digits_in_words(text: str) -> str:
    try:
        steps = parse_script(text)
    except BadValue:
        return text
    said = []
    for step in steps:
        digit = "Stop" if step.value == STOP else step.value
        elsewhere = f" from {step.target}" if step.target else ""
        said.append(f"{digit} at {figure(step.at)} s{elsewhere}")
    return listing(said, most=24)
