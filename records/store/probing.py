"""All that is wrong with one row. A save stops at the first thing, and a form should say each."""

from collections.abc import Iterator, Mapping
from typing import Any

from carw.tables.problems import Problem, Refusal
from carw.tables.rows import read_row
from carw.tables.values import Fact
from records.store import saving
from records.store.batch import Batch, RowError
from records.store.kinds import RecordKind, kind_named
from records.store.ledger import Actor, Ledger, rehearsing
from records.store.models import Record

# With one of these left out, a complaint about another may be only for the lack of it.
_TOGETHER = (
    {"latitude", "longitude"},
    {"siren_on", "siren_off", "siren_lines"},
    {"terminal", "makeup", "loop_ohms", "pairs"},
    {"unit", "line", "options"},
    {"concentrator", "headquarters"},
)
_KNOWN_BY_NAME_ALONE = ("networks", "exchanges", "offices", "concentrators", "headquarters")


def all_wrong(
    kind: RecordKind[Any], cells: Mapping[str, Any], pk: int = 0, about: Record | None = None
) -> list[Problem]:
    """Saves again and again, each time without what was refused, and keeps none of it."""
    cells = {name: cell for name, cell in cells.items() if name in kind.layout.by_name}
    found = {problem.column: problem for problem in _unknown_names(kind, cells)}
    left_out: set[str] = set()
    while problems := _refused(kind, cells, pk, about):
        doubtful = left_out.union(*(group for group in _TOGETHER if group & left_out))
        for problem in problems:
            if problem.column not in doubtful:
                found.setdefault(problem.column, problem)
        stand_ins = _stand_ins(kind, {problem.column for problem in problems} - left_out)
        if not stand_ins:
            break
        cells |= stand_ins
        left_out |= stand_ins.keys()
    return list(found.values())


def _refused(
    kind: RecordKind[Any], cells: Mapping[str, Any], pk: int, about: Record | None
) -> list[Problem]:
    nobody = Actor("")  # made now, since a stated time is judged by its clock
    try:
        with rehearsing(nobody):
            if pk:
                saving.edit(kind=kind, pk=pk, cells=cells, by=nobody)
            else:
                saving.add(kind=kind, rows=[cells], by=nobody, about=about)
    except Refusal as refusal:
        return refusal.problems
    return []


def _stand_ins(kind: RecordKind[Any], names: set[str]) -> dict[str, str]:
    """What lets a save get past these columns."""
    found = {}
    for column in (kind.layout.by_name[name] for name in names if name in kind.layout.by_name):
        if column.required and type(column.value) is Fact:
            found[column.name] = "Someone"
        elif column.may_be_blank or not column.required:
            found[column.name] = ""
    return found


def _unknown_names(kind: RecordKind[Any], cells: Mapping[str, Any]) -> Iterator[Problem]:
    row, _ = read_row(kind.layout, cells)
    batch = Batch(Ledger(Actor("")))
    for column in kind.layout.columns:
        if column.refers in _KNOWN_BY_NAME_ALONE and (name := row.values.get(column.name)):
            try:
                batch.find(kind_named(column.refers), column.name, name)
            except RowError as error:
                yield Problem(error.message, column.name)
