"""The records that an undo works on: each is read once, and knows the others that it names."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from copy import copy
from functools import cache
from typing import Any

from django.db import models

from records.store.reading import among
from records.store.steps import Cells, Model


def keys_of(model: Model) -> list[Any]:
    return [field for field in model._meta.fields if field.is_relation]


@cache
def fields_of(model: Model) -> dict[str, Any]:
    """By column."""
    return {field.attname: field for field in model._meta.fields}


def revived_value(model: Model, column: str, stored: Any) -> Any:
    field = fields_of(model)[column]
    return field.to_python(stored) if isinstance(field, models.DateField) else stored


def copy_with(record: Any, values: Cells) -> Any:
    other = copy(record)
    for name, value in values.items():
        setattr(other, name, value)
    return other


class Parts:
    """History and the trial name a record by what it points at, even once that has been deleted."""

    def __init__(self) -> None:
        self._known: dict[Model, dict[int, Any]] = defaultdict(dict)

    def read(self, model: Model, ids: Iterable[int]) -> dict[int, Any]:
        """Those of them that exist, or are to come back."""
        ids, known = set(ids), self._known[model]
        fresh = among(model._base_manager.order_by(), "pk", ids - known.keys())
        known.update((record.pk, record) for record in fresh)
        self.link(fresh)
        return {pk: known[pk] for pk in sorted(ids) if pk in known}

    def revive(self, model: Model, cells: Cells) -> Any:
        """Link it once all that come back have been revived."""
        record: Any = model(**{name: revived_value(model, name, cells[name]) for name in cells})
        record._state.adding, record._state.db = False, "default"
        self._known[model][record.pk] = record
        return record

    def link(self, records: Sequence[Any]) -> list[tuple[Any, Any]]:
        """For records of one table. Gives each record and key that names a row which has gone."""
        dangling = []
        for key in keys_of(type(records[0])) if records else ():
            ids = [getattr(record, key.attname) for record in records]
            others = self.read(key.related_model, filter(None, ids))
            for record, pk in zip(records, ids, strict=True):
                key.set_cached_value(record, others.get(pk))
                if pk and pk not in others:
                    dangling.append((record, key))
        return dangling
