"""A move to another office, against the laws and the judge. Random steps seldom get this far."""

from contextlib import closing

import pytest

from tests.proof.machine import settings
from tests.proof.machine.moves import choices
from tests.proof.machine.steps import step
from tests.proof.machine.tiny import HOSPITAL, TABLES, C
from tests.proof.machine.walk import Walk

MOVE = {"order": "MOVE", "action": "move", "station": HOSPITAL, "office": C, "loop_ohms": 300}
IN_TURN = "jumper options record-book test complete"
OTHERS = {
    "assign": step("assign", orders=None),
    "finish": step("complete", orders=None),
    "withdraw": step("withdraw", orders=["MOVE"]),
    "cancel": step("cancel", orders=["MOVE"]),
}


@pytest.mark.parametrize(
    "sequence",
    [
        f"{IN_TURN} take-down",
        f"{IN_TURN} finish",
        "take-down finish",
        "jumper take-down cancel restore",
        "take-down withdraw assign take-down finish",
    ],
)
def test_a_take_down_keeps_the_laws(db, sequence):
    settings.needs_sqlite()
    cells = MOVE | choices.CUSTOMER | {"item": choices.INDICATOR}
    opening = [
        step("load", tables=TABLES),
        # Onto Depot's line, which it overloads.
        step("edit", table="stations", where={"station": HOSPITAL}, cells={"jumper": 2}),
        step("add", table="orders", cells=cells),
        OTHERS["assign"],
    ]
    work = [
        OTHERS.get(name) or step("post", order="MOVE", work=name, wired={})
        for name in sequence.split()
    ]
    with closing(Walk(settings.checking(load_every=3, page_every=3))) as walk:
        outcomes = [walk.take(each) for each in (*opening, *work)]
    assert set(outcomes) == {"done"}
