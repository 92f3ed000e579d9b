"""The work of a circuit order. Only its last step touches the working backbone."""

from enum import StrEnum


class LinkAction(StrEnum):
    ADD = "add"
    CHANGE = "change"
    REMOVE = "remove"


JUMPER, LINE_UP, TEST, COMPLETE = STEPS = ("jumper", "line-up", "test", "complete")
_BUILDING = {
    JUMPER: "Run the jumpers at both ends, and mark them as special service",
    LINE_UP: "Line up the repeaters",
    TEST: "Make the pulsing test",
}
WORK = {
    LinkAction.ADD: _BUILDING | {COMPLETE: "Put the link into service"},
    LinkAction.CHANGE: _BUILDING | {COMPLETE: "Cut over to the new circuit"},
    LinkAction.REMOVE: {
        TEST: "Check that every station is reached without it",
        COMPLETE: "Take the link out, and its jumpers off",
    },
}
