"""The one way that records are written: in bulk, each change with who, when, before and after."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple, TypeVar

from django.conf import settings
from django.db import models, transaction
from django.utils import timezone
from django.utils.module_loading import import_string

from carw.practice.visible import visible
from carw.tables import own
from records.store import bulk, locks
from records.store.models import DERIVED, Change, Record
from records.store.reading import chunks
from records.store.trial import Impact, Trial

R = TypeVar("R", bound=Record)

# Derived, secret, or told better by other entries.
_UNLOGGED = {
    "id",
    "version",
    *DERIVED,
    "digest",
    "assignment",
    "cures",
    "lost",
    "was",
    "blocked",
    "shapes",
}


@dataclass(frozen=True)
class Actor:
    """Who does something, and when."""

    user: str
    at: datetime = field(default_factory=timezone.now)
    trial: Trial | None = field(default=None, compare=False)


class Touch(NamedTuple):
    """A record that was written, for the trial of the change."""

    record: Record
    action: str  # added, changed or removed
    before: Mapping[str, object] = {}  # of a change: the old values of the fields that differ

    def was(self, name: str) -> Any:
        return self.before[name] if name in self.before else getattr(self.record, name)

    def __str__(self) -> str:
        old = {name: _shown(value) for name, value in self.before.items() if name not in _UNLOGGED}
        new = {name: _shown(getattr(self.record, name)) for name in old}
        details = Change(before=old, after=new).summary
        what = f"{self.record._meta.verbose_name} {self.record} {self.action}"
        return f"{what} ({details})" if details else what


@cache
def _logged(model: type[models.Model]) -> list[tuple[str, str, bool]]:
    return [
        (f.name, f.attname, f.is_relation) for f in model._meta.fields if f.name not in _UNLOGGED
    ]


def _shown(value: Any) -> Any:
    return str(value) if isinstance(value, models.Model) else value


def _with_own_apart(
    before: dict[str, Any], after: dict[str, Any]
) -> tuple[dict[str, object], dict[str, object]]:
    """Each own field that differs is logged as any other field is."""
    was_there, is_there = bool(before), bool(after)
    changed = own.differences(before.pop("own", None), after.pop("own", None))
    for name, (old, new) in changed.items():
        if was_there:
            before[own.PREFIX + name] = old
        if is_there:
            after[own.PREFIX + name] = new
    return before, after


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
        self.by, self.note = by, visible(note)  # it may quote a file's name
        self.intended: set[int | str] = set()  # see Trial.weigh
        self.touched: list[Touch] = []  # since the last trial
        self._entries: list[Change] = []

    def add(self, records: Sequence[R]) -> Sequence[R]:
        bulk.insert(records)
        for record in records:
            self.log(record, "added", {}, self._values(record))
        self.touched += (Touch(record, "added") for record in records)
        return records

    def update(self, changes: Iterable[tuple[Record, Mapping[str, Any]]]) -> None:
        """Give each record its new values. One that has them already is left alone."""
        alike = defaultdict(list)
        for record, values in changes:
            if not (changed := differences(record, values)):
                continue
            logged = [name for name in changed if name not in _UNLOGGED]
            before = {name: _shown(getattr(record, name)) for name in logged}
            self.touched.append(Touch(record, "changed", {n: getattr(record, n) for n in changed}))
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
        self.touched += (Touch(record, "removed") for record in records)
        for chunk in chunks(records):
            type(chunk[0])._default_manager.filter(pk__in=[r.pk for r in chunk]).delete()

    def log(
        self, record: models.Model, action: str, before: dict[str, object], after: dict[str, object]
    ) -> None:
        if "own" in before or "own" in after:
            before, after = _with_own_apart(before, after)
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

    def enter(self, change: Change) -> None:
        """An entry in the history that is about no one record's fields."""
        change.at, change.user = self.by.at, self.by.user
        self._entries.append(change)

    def try_out(self) -> Impact:
        """Try what has been written since the last trial. It may refuse: see Trial."""
        touched, self.touched = self.touched, []
        impact: Impact = import_string(settings.CARW_TRIAL)(self, touched) if touched else Impact()
        if self.by.trial:
            self.by.trial.weigh(impact, self.intended)
        return impact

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
    """One transaction, tried before it is saved.

    Without `whole_plant`, go on to lock the areas and offices concerned.
    """
    with transaction.atomic():
        (locks.lock_plant if whole_plant else locks.share_plant)()
        ledger = Ledger(by, note)
        yield ledger
        if not transaction.get_rollback():
            ledger.try_out()
            ledger.flush()
