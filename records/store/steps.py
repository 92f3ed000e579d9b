"""The steps of a change set: each row that it wrote, with its cells as they are stored.

History tells a change in words, which cannot be turned back into records. These can.
"""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import Any

from django.apps import apps
from django.db import models

Model = type[models.Model]
Cells = dict[str, Any]  # by column


def _in_full(value: date) -> str:
    """Django's own encoder drops the microseconds."""
    return value.isoformat()


_encode = json.JSONEncoder(
    separators=(",", ":"), check_circular=False, ensure_ascii=False, default=_in_full
).encode


@cache
def columns_of(model: Model) -> tuple[str, ...]:
    return tuple(each.attname for each in model._meta.fields)


def added(model: Model, ids: Iterable[int]) -> str:
    """The rows themselves are in their table, so runs of ids are enough."""
    runs: list[list[int]] = []
    for pk in ids:
        if runs and runs[-1][1] == pk - 1:
            runs[-1][1] = pk
        else:
            runs.append([pk, pk])
    return _encode(["added", model._meta.label_lower, [], runs])


def changed(model: Model, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    """Each row is an id, the cells before, and the cells after."""
    return _encode(["changed", model._meta.label_lower, columns, rows])


def removed(model: Model, rows: Sequence[Sequence[Any]]) -> str:
    """Each row has all of `columns_of` the model."""
    return _encode(["removed", model._meta.label_lower, columns_of(model), rows])


def as_stored(value: Any) -> Any:
    """A value as a step holds it, for comparing the two."""
    return json.loads(_encode(value))


@dataclass
class Written:
    """What a whole change set did to one table, by id."""

    added: set[int] = field(default_factory=set)
    changed: dict[int, dict[str, tuple[Any, Any]]] = field(default_factory=dict)  # before, after
    removed: dict[int, Cells] = field(default_factory=dict)  # as it was before the change set
    passed: dict[int, Cells] = field(default_factory=dict)  # added, and removed again

    def change(self, pk: int, column: str, before: Any, after: Any) -> None:
        if pk in self.added:
            return
        cells = self.changed.setdefault(pk, {})
        first = cells[column][0] if column in cells else before
        cells[column] = (first, after)
        if first == after:
            del cells[column]
        if not cells:
            del self.changed[pk]

    def remove(self, pk: int, cells: Cells) -> None:
        if pk in self.added:
            self.added.remove(pk)
            self.passed[pk] = cells
            return
        earlier = self.changed.pop(pk, {})
        self.removed[pk] = cells | {column: before for column, (before, _) in earlier.items()}


def read(steps: str) -> dict[Model, Written]:
    """`steps` has one on each line."""
    tables: dict[Model, Written] = {}
    for line in filter(None, steps.split("\n")):
        action, label, columns, rows = json.loads(line)
        table = tables.setdefault(apps.get_model(label), Written())
        for row in rows:
            if action == "added":
                table.added.update(range(row[0], row[1] + 1))
            elif action == "changed":
                for column, before, after in zip(columns, row[1], row[2], strict=True):
                    table.change(row[0], column, before, after)
            else:
                cells = dict(zip(columns, row, strict=True))
                table.remove(cells["id"], cells)
    return tables
