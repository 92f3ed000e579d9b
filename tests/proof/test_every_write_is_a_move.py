"""An operation that writes to the plant must be among the state machine's moves.

If a new one fails here, give it an action in machine/actions.py and a move in machine/machine.py.
"""

import ast
import inspect
from contextlib import closing, suppress
from pathlib import Path
from random import Random

from records.store.ledger import Ledger
from tests.helpers import ROOT
from tests.proof.machine import settings, tiny
from tests.proof.machine.machine import FAULT_MOVES, MOVES, PLANT_MOVES, PROJECT_MOVES
from tests.proof.machine.moves import projects
from tests.proof.machine.moves.choices import CUSTOMER, INDICATOR, KEYS, NoChoice
from tests.proof.machine.reading import KIND
from tests.proof.machine.steps import step
from tests.proof.machine.walk import Checking, Walk

BEGIN_A_LEDGER = ("writing", "Ledger")
WRITE_NO_PLANT = {
    "records/store/probing.py:_unknown_names": "it only looks names up",
    "orders/field/meters/operations.py:correct_record": "it only joins an edit and a removal",
    "orders/desk/operations/log.py:add_entry": "a note in the daily log",
    "records/accounts/operations.py:save_user": "users and their roles",
    "records/accounts/operations.py:sign_on": "users and their roles",
    "records/accounts/logins/notes.py:record": "users and their roles",
    "records/store/backup.py:_enter_in_history": "a line of history, after a restore",
    "records/accounts/operations.py:issue_token": "a user's tokens",
    "records/accounts/operations.py:revoke_token": "a user's tokens",
    "records/backbone/operations.py:set_backdrop": "the picture behind a map",
    "records/backbone/operations.py:remove_backdrop": "the picture behind a map",
}
MOST_ROUNDS = 12
# These go first, before another move spoils their groundwork. They are slow, and no other move
# needs them, so each is left out once it has succeeded.
ONCE = (
    projects.authorize,
    *(move for move in (*PLANT_MOVES, *PROJECT_MOVES) if move not in FAULT_MOVES),
)
IN_TURN = dict.fromkeys((*ONCE, *MOVES))
_DISCONNECT = {"order": "OUT", "action": "disconnect", "station": tiny.SCHOOL, "office": tiny.C}
_TOO_FAR = {"order": "FAR", "item": INDICATOR, "office": tiny.B, "loop_ohms": 2800} | CUSTOMER
_TO_BE_TESTED = {"order": "CO-1", "action": "remove", "from": tiny.A, "to": tiny.C}
_HARMFUL = {"order": "CO-2", "action": "remove", "from": tiny.A, "to": tiny.B}
# Random moves seldom empty an office, leave a unit's lines uneven, hold an order, bring a circuit
# order as far as its test or make a project that needs an outage. These do.
GROUNDWORK = (
    step("load", tables=tiny.TABLES),
    step("edit", table="stations", where={"station": tiny.DEPOT}, cells={"line": 3}),
    step("add", table="orders", cells=_DISCONNECT),
    step("add", table="orders", cells=_TOO_FAR),
    step("assign", orders=None),
    step("complete", orders=None),
    step("add", table="circuit_orders", cells=_TO_BE_TESTED),
    step("add", table="circuit_orders", cells=_HARMFUL),
    step("put_in_project", project="Outage", orders=["CO-2"]),
)


def writers(root=ROOT):
    """Every function of the product that begins a ledger, as file:name."""
    found = set()
    for package in ("carw", "records", "orders"):
        for path in (root / package).rglob("*.py"):
            source = path.read_text()
            if not any(f"{name}(" in source for name in BEGIN_A_LEDGER):
                continue
            for node in ast.walk(ast.parse(source)):
                if isinstance(node, ast.FunctionDef) and _begins_a_ledger(node):
                    found.add(f"{path.relative_to(root)}:{node.name}")
    return found


def _begins_a_ledger(function):
    calls = [node.func for node in ast.walk(function) if isinstance(node, ast.Call)]
    return any(ast.unparse(called).rpartition(".")[2] in BEGIN_A_LEDGER for called in calls)


def _callers():
    """The product's functions that are running now, as file:name."""
    frame = inspect.currentframe()
    while frame := frame.f_back:
        path = Path(frame.f_code.co_filename)
        if path.is_relative_to(ROOT):
            yield f"{path.relative_to(ROOT)}:{frame.f_code.co_name}"


def test_every_operation_that_writes_is_called_by_a_move(db, monkeypatch):
    settings.needs_sqlite()
    uncalled = writers() - WRITE_NO_PLANT.keys()
    assert len(uncalled) > 25
    begin = Ledger.__init__

    def noting_who_begins(ledger, *arguments, **named):
        uncalled.difference_update(_callers())
        begin(ledger, *arguments, **named)

    done = set()
    for seed in range(MOST_ROUNDS):
        with closing(Walk(Checking(names=()))) as walk:
            for each in GROUNDWORK:
                assert walk.take(each) == "done"
            with monkeypatch.context() as patch:
                patch.setattr(Ledger, "__init__", noting_who_begins)
                dice = Random(seed)
                for move in IN_TURN:
                    if uncalled and not (move in done and move in ONCE):
                        with suppress(NoChoice):
                            if walk.take(move(dice, walk.now.tables)) == "done":
                                done.add(move)
        if not uncalled:
            break
    assert uncalled == set()


def test_every_kind_of_table_is_written_by_a_move():
    """All kinds are saved by the same few operations, so a new one would bring no new writer."""
    assert KIND.keys() == KEYS.keys() | {"circuit_orders", "plant_orders"}


def test_a_new_operation_is_found(tmp_path):
    (tmp_path / "orders").mkdir()
    (tmp_path / "orders/new.py").write_text("def undo(by):\n    with writing(by):\n        pass\n")
    assert writers(tmp_path) == {"orders/new.py:undo"}


def test_those_that_are_excused_are_still_writers():
    assert WRITE_NO_PLANT.keys() <= writers()
