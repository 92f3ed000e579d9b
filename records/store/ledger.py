"""The one way that records are written: in bulk, each change with who, when, before and after."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple, TypeVar

from django.conf import settings
from django.db import connection, models, transaction
from django.utils import timezone
from django.utils.module_loading import import_string

from carw.practice.visible import visible
from carw.practice.wording import moment
from carw.schema import FORMAT_VERSION
from carw.tables import own
from records.store import bulk, clock, locks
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
_ENTRY = ("at", "user", "action", "model", "record", "label", "station", "note", "before", "after")


@dataclass(frozen=True)
class Actor:
    """Who does something, and when."""

    user: str
    at: datetime = field(default_factory=timezone.now)
    trial: Trial | None = field(default=None, compare=False)
    # Called once a write has its locks. It raises if the user may no longer make it.
    check_rights: Callable[[], None] | None = field(default=None, compare=False)


class Touch(NamedTuple):
    """A record that was written, for the trial of the change."""

    record: Record
    action: str  # added, changed or removed
    before: Mapping[str, object] = {}  # of a change: the old values of the fields that differ

    def was(self, name: str) -> Any:
        return self.before[name] if name in self.before else getattr(self.record, name)

    def __str__(self) -> str:
        old = {name: self._told(was) for name, was in self.before.items() if name not in _UNLOGGED}
        new = {name: self._told(getattr(self.record, name)) for name in old}
        details = Change(before=old, after=new).summary
        what = f"{self.record._meta.verbose_name} {self.record} {self.action}"
        return f"{what} ({details})" if details else what

    def _told(self, value: object) -> object:
        if isinstance(value, datetime):
            return moment(clock.local(value, self.record))
        return _shown(value)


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
    changed, stored = {}, record.__dict__
    for name, value in values.items():
        if name in stored:
            differs = stored[name] != value
        elif f"{name}_id" in stored:
            differs = stored[f"{name}_id"] != (value.pk if value else None)
        else:
            differs = getattr(record, name) != value
        if differs:
            changed[name] = value
    return changed


class Ledger:
    def __init__(self, by: Actor, note: str = "") -> None:
        self.by, self.note = by, visible(note)  # it may quote a file's name
        self.intended: set[int | str] = set()  # see Trial.weigh
        self.touched: list[Touch] = []  # since the last trial
        # Stations that a large load has added, of which few touches are kept: id -> customer.
        self.arrived: dict[int, str] = {}
        self.ended: list[
            str
        ] = []  # the faults that have gone with their parts, since the last trial
        self.written = Counter[type[models.Model]]()
        self._entries: list[tuple[object, ...]] = []
        self._at = Change._meta.get_field("at").get_db_prep_save(by.at, connection)

    def add(self, records: Sequence[R]) -> Sequence[R]:
        bulk.insert(records)
        if records:
            self.written[type(records[0])] += len(records)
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
            old = {name: getattr(record, name) for name in changed}
            logged = [name for name in changed if name not in _UNLOGGED]
            before = {name: _shown(old[name]) for name in logged}
            self.touched.append(Touch(record, "changed", old))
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
        about = (record._meta.model_name, record.pk, str(record))
        self._note(
            action, *about, getattr(record, "history_station", None), self.note, before, after
        )

    def enter(self, change: Change) -> None:
        """An entry in the history that is about no one record's fields."""
        self._note(*(getattr(change, name) for name in _ENTRY[2:]))

    def _note(self, *entry: Any) -> None:
        *plain, before, after = entry
        sides = (bulk.as_json(before) if before else "{}", bulk.as_json(after) if after else "{}")
        self._entries.append((self._at, self.by.user, *plain, *sides, FORMAT_VERSION))
        if len(self._entries) >= 5000:
            self.flush()

    def try_out(self) -> Impact:
        """Try what has been written since the last trial. It may refuse: see Trial."""
        touched, self.touched = self.touched, []
        impact: Impact = import_string(settings.CARW_TRIAL)(self, touched) if touched else Impact()
        impact.ended, self.ended, self.arrived = self.ended, [], {}
        if self.by.trial:
            self.by.trial.weigh(impact, self.intended)
        return impact

    def flush(self) -> None:
        if self._entries:
            bulk.append(Change, (*_ENTRY, "format"), self._entries)
            self.written[Change] += len(self._entries)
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
        if by.check_rights:
            by.check_rights()
        ledger = Ledger(by, note)
        yield ledger
        if not transaction.get_rollback():
            ledger.try_out()
            ledger.flush()
