"""The one way that records are written: in bulk, each change with who, when, before and after."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from typing import Any, TypeVar

from django.db import models, transaction
from django.utils import timezone

from records.store import bulk, locks
from records.store.models import DERIVED, Change, Record
from records.store.reading import chunks

R = TypeVar("R", bound=Record)

# Derived, secret, or told better by other entries.
_UNLOGGED = {"id", "version", *DERIVED, "digest", "assignment", "cures", "lost"}


@dataclass(frozen=True)
class Actor:
    """Who does something, and when."""

    user: str
    at: datetime = field(default_factory=timezone.now)


@cache
def _logged(model: type[models.Model]) -> list[tuple[str, str, bool]]:
    return [
        (f.name, f.attname, f.is_relation) for f in model._meta.fields if f.name not in _UNLOGGED
    ]


def _shown(value: Any) -> Any:
    return str(value) if isinstance(value, models.Model) else value


def differences(record: models.Model, values: Mapping[str, Any]) -> dict[str, object]:
    """Those of `values` that the record does not already have."""
    changed = {}
    for name, value in values.items():
        if f"{name}_id" in record.__dict__:
            if record.__dict__[f"{name}_id"] != (value.pk if value else None):
                changed[name] = value
        elif getattr(record, name) != value:
            changed[name] = value
    return changed


class Ledger:
    def __init__(self, by: Actor, note: str = "") -> None:
        self.by, self.note = by, note
        self._entries: list[Change] = []

    def add(self, records: Sequence[R]) -> Sequence[R]:
        bulk.insert(records)
        for record in records:
            self.log(record, "added", {}, self._values(record))
        return records

    def update(self, changes: Iterable[tuple[Record, Mapping[str, Any]]]) -> None:
        """Give each record its new values. One that has them already is left alone."""
        alike = defaultdict(list)
        for record, values in changes:
            if not (changed := differences(record, values)):
                continue
            logged = [name for name in changed if name not in _UNLOGGED]
            before = {name: _shown(getattr(record, name)) for name in logged}
            for name, value in changed.items():
                setattr(record, name, value)
            record.version += 1
            alike[type(record), (*changed, "version")].append(record)
            if logged:
                self.log(
                    record, "changed", before, {name: _shown(changed[name]) for name in logged}
                )
        for (_, names), records in alike.items():
            bulk.update(records, names)

    def touch(self, records: Sequence[Record]) -> None:
        """Count a version up for a change that lies in another table."""
        for record in records:
            record.version += 1
        if records:
            bulk.update(records, ["version"])

    def remove(self, records: Sequence[Record]) -> None:
        for record in records:
            self.log(record, "removed", self._values(record), {})
        for chunk in chunks(records):
            type(chunk[0])._default_manager.filter(pk__in=[r.pk for r in chunk]).delete()

    def log(
        self, record: models.Model, action: str, before: dict[str, object], after: dict[str, object]
    ) -> None:
        self._entries.append(
            Change(
                at=self.by.at,
                user=self.by.user,
                action=action,
                model=record._meta.model_name or "",
                record=record.pk,
                label=str(record),
                station=getattr(record, "history_station", None),
                note=self.note,
                before=before,
                after=after,
            )
        )
        if len(self._entries) >= 5000:
            self.flush()

    def flush(self) -> None:
        bulk.insert(self._entries)
        self._entries = []

    @staticmethod
    def _values(record: Record) -> dict[str, object]:
        stored = record.__dict__
        return {
            name: str(getattr(record, name)) if related else value
            for name, column, related in _logged(type(record))
            if (value := stored[column]) or (value == 0 and value is not False)
        }


@contextmanager
def writing(by: Actor, note: str = "", *, whole_plant: bool = False) -> Iterator[Ledger]:
    """One transaction. Without `whole_plant`, go on to lock the areas and offices concerned."""
    with transaction.atomic():
        (locks.lock_plant if whole_plant else locks.share_plant)()
        ledger = Ledger(by, note)
        yield ledger
        ledger.flush()
