"""Holding what an undo has put back to the rules of an edit.

The earlier state was sound, so only a later change can make it unsound: a terminal may have to
shrink under a pair that has been given out since.
"""

from collections import defaultdict
from copy import copy
from typing import Any

from carw.tables.problems import Conflict
from carw.tables.rows import read_row
from orders.kinds import KINDS
from orders.undo.later import MOST_NAMED, Later
from orders.undo.parts import copy_with
from orders.undo.reversal import Reversal
from records.models import Circuit, Link, Pair, Station
from records.store.batch import Batch
from records.store.kinds import Draft, RecordKind
from records.store.steps import Cells, Model

# Operations set these, and no edit does.
_NOT_EDITED = {
    "status", "next_step", "assignment", "blocked", "restore_by", "superseded", "postings", "link",
    "waits_for", "project", "kept_pairs", "pairs_before", "enlarges",
    "of_unit", "of_terminal", "of_cable", "take_down_at",
}  # fmt: skip


def check_again(batch: Batch, reversal: Reversal, later: Later) -> list[Draft[Any]]:
    """Gives a draft for each record, as if it had been edited to what it now is."""
    restored, wiring = _restored(reversal), _wiring_until_now(reversal)
    every: list[Draft[Any]] = []
    for kind in KINDS:
        until_now = restored[kind.model]
        # A station that is not working yet is checked with its order.
        stored = kind.exported() if kind.model is Station else kind.records()
        drafts = [
            _draft(kind, record, until_now[record.pk], wiring)
            for record in kind.in_bulk(stored.filter(pk__in=list(until_now)))
        ]
        for draft in drafts:
            every.append(draft)
            draft.row.number = len(every)  # by which a problem tells its record
        if drafts:
            kind.put_back(batch, drafts)
        if gone := reversal.going[kind.model]:
            try:
                kind.taken_back(batch, list(gone.values()))
            except Conflict as refusal:
                later.blame_for(str(refusal))
        batch.forget()
    batch.require_again()
    for problem in batch.problems[:MOST_NAMED]:
        record = every[(problem.row or 1) - 1].record
        later.blame_for(f"{record} cannot be put back. {problem.message}", record)
    return every


def _restored(reversal: Reversal) -> dict[Model, dict[int, Cells]]:
    """By table and id: the values that a record had until now, if it was there at all."""
    restored: dict[Model, dict[int, Cells]] = defaultdict(dict)
    returned: list[tuple[Any, Cells]] = [
        (record, {}) for records in reversal.returning.values() for record in records
    ]
    for record, values in [*returned, *reversal.until_now.items()]:
        restored[type(record)][record.pk] = values
        if isinstance(record, Circuit):
            restored[Station].setdefault(record.station_id, {})
        elif isinstance(record, Pair) and record.link_id:
            restored[Link].setdefault(record.link_id, {})
    return restored


def _wiring_until_now(reversal: Reversal) -> dict[int, Circuit]:
    """By station."""
    circuits = list(reversal.going[Circuit].values())
    circuits += [
        copy_with(each, values)
        for each, values in reversal.until_now.items()
        if isinstance(each, Circuit)
    ]
    return {each.station_id: each for each in circuits if each.state == Circuit.WIRED}


def _draft(
    kind: RecordKind[Any], record: Any, until_now: Cells, wiring: dict[int, Circuit]
) -> Draft[Any]:
    edited = {name: value for name, value in until_now.items() if name not in _NOT_EDITED}
    if isinstance(record, Station):
        edited.pop("numbering_area", None)  # its office's, which has its own rule
    old = copy_with(record, edited)
    if isinstance(record, Station) and record.pk in wiring:
        old.keep_circuits([copy(each) for each in (wiring[record.pk], record.reserved) if each])
    cells = kind.editable(record)
    row, _ = read_row(kind.layout, cells)
    row.target, row.resent, row.label = old, frozenset(cells), str(record)
    return Draft(row, record, old, {name: getattr(record, name) for name in edited})
