"""The life of an order: its actions and work steps, and when it is in jeopardy."""

import re
from datetime import date
from enum import StrEnum

from carw.practice.errors import BadValue


class Action(StrEnum):
    NEW = "new"
    CHANGE = "change"
    MOVE = "move"
    DISCONNECT = "disconnect"


class Step(StrEnum):
    JUMPER = "jumper"
    OPTIONS = "options"
    RECORD_BOOK = "record-book"
    TEST = "test"
    COMPLETE = "complete"


STEPS = {
    Step.JUMPER: "Jumper",
    Step.OPTIONS: "Options wired",
    Step.RECORD_BOOK: "Record book",
    Step.TEST: "Station test",
    Step.COMPLETE: "Completion",
}
_OF_A_DISCONNECT = {Step.JUMPER: "Jumper removed"}
_WORK = {
    Step.JUMPER: "Run jumper",
    Step.OPTIONS: "Wire options",
    Step.RECORD_BOOK: "Enter in record book",
    Step.TEST: "Test station",
    Step.COMPLETE: "Complete order",
}
_OTHER_WORK = {
    (Step.JUMPER, Action.CHANGE): "Change jumper",
    (Step.JUMPER, Action.MOVE): "Move jumper",
    (Step.JUMPER, Action.DISCONNECT): "Remove jumper",
    (Step.OPTIONS, Action.CHANGE): "Rewire options",
    (Step.RECORD_BOOK, Action.CHANGE): "Correct record book",
    (Step.RECORD_BOOK, Action.MOVE): "Correct record book",
    (Step.RECORD_BOOK, Action.DISCONNECT): "Strike from record book",
}
WHO = {
    Step.JUMPER: "Frame",
    Step.OPTIONS: "Switchman",
    Step.RECORD_BOOK: "Switchman",
    Step.TEST: "Installer",
    Step.COMPLETE: "Installer",
}
# No step of an assignment: it puts back wiring that was posted under one that was given up.
RESTORE = "restore"
RESTORE_TITLE = "Wiring restored"
# The work of the office that loses a station by a move: its jumper, record book and jack. It comes
# after completion, so that the new service is made before the old is broken.
TAKE_DOWN = "take-down"
TAKE_DOWN_BY = WHO[Step.JUMPER]
# Of the steps that are no part of an assignment's sequence.
OTHER_TITLES = {RESTORE: RESTORE_TITLE, TAKE_DOWN: "Old line taken down"}
EVERY_STEP = (*map(str, Step), TAKE_DOWN, RESTORE)
JUMPER_OFF = "off"
JEOPARDY_DAYS = 2


def steps_for(action: str, *, new_jumper: bool, new_options: bool) -> list[Step]:
    """An order that leaves the jumper or the straps as they are has no such step."""
    if action == Action.DISCONNECT:
        return [Step.JUMPER, Step.RECORD_BOOK, Step.COMPLETE]
    skipped = {Step.JUMPER: not new_jumper, Step.OPTIONS: not new_options}
    return [step for step in Step if not skipped.get(step)]


def who_does(step: str, *, visit: bool) -> str:
    """Where nobody goes to the premises, the switchman tests and completes the order."""
    if step == TAKE_DOWN:
        return TAKE_DOWN_BY
    who = WHO[Step(step)]
    return WHO[Step.OPTIONS] if who == WHO[Step.TEST] and not visit else who


def title_of(step: str, action: str) -> str:
    """What a step is called once it is done, and on paper."""
    if step in OTHER_TITLES:
        return OTHER_TITLES[step]
    removing = _OF_A_DISCONNECT if action == Action.DISCONNECT else {}
    return removing.get(Step(step), STEPS[Step(step)])


def work_of(step: str, action: str) -> str:
    """What a step asks to be done."""
    if step == TAKE_DOWN:
        return "Take down old line"
    return _OTHER_WORK.get((Step(step), Action(action)), _WORK[Step(step)])


def jeopardy(due: date | None, today: date, *, held: bool) -> str:
    """Why an open order may miss its date; empty where it is on course."""
    if due is None:
        return ""
    if due < today:
        return "overdue"
    return "held" if held else "due soon" if (due - today).days <= JEOPARDY_DAYS else ""


def read_initials(text: str) -> str:
    if not re.fullmatch(r"[^\W\d_]{1,8}", initials := re.sub(r"[.\s]", "", text).upper()):
        raise BadValue("Give the initials of whoever did the work: one to eight letters.")
    return initials


def leaves_its_loop(action: str, same_terminal: bool) -> bool:
    """Whether an order surely takes its station off the loop that it has."""
    return action in (Action.MOVE, Action.DISCONNECT) or not same_terminal
