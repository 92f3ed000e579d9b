"""The work of a plant order. Only its last step touches what is in service."""

from enum import StrEnum
from typing import NamedTuple


class PlantAction(StrEnum):
    ADD = "add"
    CHANGE = "change"
    REMOVE = "remove"


class Part(StrEnum):
    """What a plant order is for. One for a link is a circuit order."""

    LINK = "link"
    UNIT = "unit"
    SUPPLY = "supply"
    TERMINAL = "terminal"
    PAIR = "pair"


class Task(NamedTuple):
    work: str
    who: str  # whose queue it is in


JUMPER, LINE_UP, TEST, COMPLETE = LINK_STEPS = ("jumper", "line-up", "test", "complete")
INSTALL, SPLICE = "install", "splice"
EQUIPMENT_STEPS = (INSTALL, SPLICE, TEST, COMPLETE)
STEPS = (JUMPER, LINE_UP, INSTALL, SPLICE, TEST, COMPLETE)
FRAME, SWITCHMAN, SPLICER = CRAFTS = "Frame", "Switchman", "Splicer"

_LINK = {
    JUMPER: Task("Run the jumpers at both ends, and mark them as special service", FRAME),
    LINE_UP: Task("Line up the repeaters", SWITCHMAN),
    TEST: Task("Make the pulsing test", SWITCHMAN),
}
_UNIT_TEST = Task("Dial each signal into the unit, with its new lines off the network", SWITCHMAN)
_CABLE_TEST = Task("Test the pairs from the frame", SWITCHMAN)

TASKS: dict[tuple[Part, PlantAction], dict[str, Task]] = {
    (Part.LINK, PlantAction.ADD): _LINK | {COMPLETE: Task("Put the link into service", SWITCHMAN)},
    (Part.LINK, PlantAction.CHANGE): _LINK
    | {COMPLETE: Task("Cut over to the new circuit", SWITCHMAN)},
    (Part.LINK, PlantAction.REMOVE): {
        TEST: Task("Check that every station is reached without it", SWITCHMAN),
        COMPLETE: Task("Take the link out, and its jumpers off", SWITCHMAN),
    },
    (Part.UNIT, PlantAction.ADD): {
        INSTALL: Task("Mount the unit, and wire it to the frame", SWITCHMAN),
        TEST: _UNIT_TEST,
        COMPLETE: Task("Put the unit into service", SWITCHMAN),
    },
    (Part.UNIT, PlantAction.CHANGE): {
        INSTALL: Task("Mount and wire what is new, without connecting it", SWITCHMAN),
        TEST: _UNIT_TEST,
        COMPLETE: Task("Connect it, and put the changed unit into service", SWITCHMAN),
    },
    (Part.UNIT, PlantAction.REMOVE): {
        TEST: Task("Check that no station is left on it", SWITCHMAN),
        COMPLETE: Task("Take the unit out", SWITCHMAN),
    },
    (Part.SUPPLY, PlantAction.CHANGE): {
        INSTALL: Task("Set up the new supply beside the working one", SWITCHMAN),
        TEST: Task("Measure its volts under load", SWITCHMAN),
        COMPLETE: Task("Change the bay over to it", SWITCHMAN),
    },
    (Part.TERMINAL, PlantAction.ADD): {
        SPLICE: Task("Place the terminal, and splice it in", SPLICER),
        TEST: _CABLE_TEST,
        COMPLETE: Task("Put the terminal into service", SPLICER),
    },
    (Part.TERMINAL, PlantAction.CHANGE): {
        SPLICE: Task("Splice in the new cable, beside the working pairs", SPLICER),
        TEST: _CABLE_TEST,
        COMPLETE: Task("Cut over to it", SPLICER),
    },
    (Part.PAIR, PlantAction.CHANGE): {
        SPLICE: Task("Find the defect or the taps, and make the splice ready", SPLICER),
        TEST: _CABLE_TEST,
        COMPLETE: Task("Close the splice, and give the pair back", SPLICER),
    },
}

# What is left to do when an order is cancelled after its first step.
PUTTING_BACK = {
    JUMPER: Task("Take off the jumpers that were run for it", FRAME),
    INSTALL: Task("Take out what was mounted and wired for it", SWITCHMAN),
    SPLICE: Task("Put the cable back as it was", SPLICER),
}
