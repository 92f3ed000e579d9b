"""The one way that records are written: in bulk, each change with who, when, before and after."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from itertools import groupby
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple, TypeVar

from django.conf import settings
from django.db import connection, models, transaction
from django.utils import timezone
from django.utils.module_loading import import_string

from carw.practice.visible import visible
from carw.practice.wording import moment
from carw.schema import FORMAT_VERSION
from carw.tables import own
from records.store import bulk, clock, ids, locks, steps
from records.store.models import DERIVED, Change, Record
from records.store.reading import chunks
from records.store.recording import Recording
from records.store.trial import Impact, Outdated, Saved, Trial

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
    "waits_for",
    "orders",
    "pairs_before",
    "enlarges",
    "shapes",
}
_ENTRY = ("at", "user", "action", "model", "record", "label", "station", "note", "before", "after")
_OPEN: ContextVar[Recording | None] = ContextVar("the change set under way", default=None)


@dataclass(frozen=True)
class Actor:
    """Who does something, and when."""

    user: str
    at: datetime = field(default_factory=timezone.now)
    trial: Trial | None = field(default=None, compare=False)
    # Called once a write has its locks. It raises if the user may no longer make it.
    check_rights: Callable[[], None] | None = field(default=None, compare=False)
    through: str = field(default="script", compare=False)  # or page, API or command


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


@cache
def _columns(model: type[models.Model], names: tuple[str, ...]) -> list[str]:
    columns = {each.name: each.attname for each in model._meta.fields}
    return [columns[name] for name in names]


def is_logged(model: type[models.Model], action: str) -> bool:
    return issubclass(model, Record) and action in model.logged


def _shown(value: Any) -> Any:
    return str(value) if isinstance(value, models.Model) else value


def _keys(values: Mapping[str, Any]) -> list[Any]:
    """As they are stored: a record by its id."""
    return [value.pk if isinstance(value, models.Model) else value for value in values.values()]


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
    def __init__(self, by: Actor, note: str = "", recording: Recording | None = None) -> None:
        self.by, self.note = by, visible(note)  # it may quote a file's name
        self.recording = recording or Recording(by.at, by.user, by.through)
        self.intended: set[int | str] = set()  # see Trial.weigh
        self.retest_in: set[int] = set()  # offices whose open orders the next trial must test
        self.touched: list[Touch] = []  # since the last trial
        # Stations that a large load has added, of which few touches are kept: id -> customer.
        self.arrived: dict[int, str] = {}
        # The faults that have gone with their parts, since the last trial.
        self.ended: list[str] = []
        self.written = Counter[type[models.Model]]()
        self._entries: list[tuple[object, ...]] = []
        self._at = Change._meta.get_field("at").get_db_prep_save(by.at, connection)
        self._now = bulk.as_json(by.at)
        self._fingerprint = 0

    @property
    def changeset(self) -> int | None:
        """Its number; None while nothing has changed."""
        return self.recording.id() if self.recording.is_needed else None

    def needs(self, route: str) -> None:
        """Only a role that may use this route of carw.access may undo the write."""
        self.recording.rights.add(route)

    def add(self, records: Sequence[R], *, keep_ids: bool = False) -> Sequence[R]:
        if not records:
            return records
        model = type(records[0])
        bulk.insert(records, keep_ids=keep_ids)
        self.written[model] += len(records)
        self._step(steps.added, model, (record.pk for record in records))
        if is_logged(model, "added"):
            for record in records:
                self.log(record, "added", {}, self._values(record))
            self.touched += (Touch(record, "added") for record in records)
        return records

    def append(
        self, model: type[Record], columns: Sequence[str], rows: Sequence[Sequence[Any]]
    ) -> None:
        """As `add`, for rows that get no entry, without making records of them.

        It needs the lock on the whole plant, so that nobody else takes an id meanwhile.
        """
        if rows:
            bulk.append(model, columns, rows)
            last = ids.last_given(model)
            self.written[model] += len(rows)
            self._step(steps.added, model, range(last - len(rows) + 1, last + 1))

    def update(self, changes: Iterable[tuple[Record, Mapping[str, Any]]]) -> None:
        """Give each record its new values. One that has them already is left alone."""
        alike = defaultdict(list)
        cells = []
        for record, values in changes:
            if not (changed := differences(record, values)):
                continue
            model, names = type(record), tuple(changed)
            old = {name: getattr(record, name) for name in changed}
            is_told = is_logged(model, "changed")
            logged = [name for name in changed if is_told and name not in _UNLOGGED]
            before = {name: _shown(old[name]) for name in logged}
            for name, value in changed.items():
                setattr(record, name, value)
            if not self.recording.fact:
                cells.append(((model, names), (record.pk, _keys(old), _keys(changed))))
            if isinstance(record, Record):
                record.version += 1
            alike[model, (*names, "version")].append(record)
            if is_told:
                self.touched.append(Touch(record, "changed", old))
                self.recording.is_needed = True
            if logged:
                self.log(
                    record, "changed", before, {name: _shown(changed[name]) for name in logged}
                )
        for (_, names), records in alike.items():
            bulk.update(records, names)
        for (model, names), run in groupby(cells, itemgetter(0)):
            self._step(steps.changed, model, _columns(model, names), [row for _, row in run])

    def touch(self, records: Sequence[Record]) -> None:
        """Count a version up for a change that lies in another table."""
        for record in records:
            record.version += 1
        if records:
            bulk.update(records, ["version"])

    def remove(self, records: Sequence[Record]) -> None:
        """With whatever hangs on them. A row that another still needs raises ProtectedError."""
        for chunk in chunks(records):
            model, pks = type(chunk[0]), [record.pk for record in chunk]
            stored = model._default_manager.filter(pk__in=pks)
            if not self.recording.fact:
                self.recording.keep_what_hangs_on(model, pks)
            self.note_removal(chunk)
            stored.delete()

    def note_removal(self, records: Sequence[Record]) -> None:
        """Of rows of one table, which the caller is about to delete."""
        model = type(records[0])
        cells = attrgetter(*steps.columns_of(model))
        self._step(steps.removed, model, [cells(record) for record in records])
        if is_logged(model, "removed"):
            for record in records:
                self.log(record, "removed", self._values(record), {})
            self.touched += (Touch(record, "removed") for record in records)

    def _step(self, make: Callable[..., str], *parts: Any) -> None:
        if not self.recording.fact:
            self.recording.steps.append(make(*parts))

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
        action, model, _, label, *_ = plain
        self.recording.counts[model, action] += 1
        self.recording.is_needed = True
        self._count_in("\n".join((action, model, label, *sides)).replace(self._now, "now"))
        self._entries.append((self._at, self.by.user, *plain, *sides, FORMAT_VERSION))
        if len(self._entries) >= 5000:
            self.flush()

    def _count_in(self, told: str) -> None:
        self._fingerprint += int.from_bytes(hashlib.blake2s(told.encode()).digest()[:16])

    def require_as_previewed(self, fingerprint: str) -> None:
        """After the trial. A blank one asks for nothing."""
        if fingerprint and fingerprint != self.fingerprint:
            raise Outdated

    @property
    def fingerprint(self) -> str:
        """Stands for the entries and the harm so far. Neither ids, order nor the time count.

        A write whose fingerprint is that of its preview does just what the preview showed.
        """
        return f"{self._fingerprint:032x}"

    def try_out(self) -> Impact:
        """Try what has been written since the last trial. It may refuse: see Trial."""
        touched, self.touched = self.touched, []
        impact: Impact = import_string(settings.CARW_TRIAL)(self, touched) if touched else Impact()
        impact.ended, self.ended, self.arrived = self.ended, [], {}
        if self.by.trial:
            self.by.trial.weigh(impact, self.intended)
        self.recording.impact.add(impact)
        for harmed in (*(each.station for each in impact.lose + impact.silenced), *impact.orders):
            self._count_in(harmed)
        return impact

    def flush(self) -> None:
        if self._entries:
            changeset = self.recording.id()
            rows = [(*entry, changeset) for entry in self._entries]
            bulk.append(Change, (*_ENTRY, "format", "changeset_id"), rows)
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
def writing(
    by: Actor, note: str = "", *, whole_plant: bool = False, fact: str = "", right: str = ""
) -> Iterator[Ledger]:
    """One transaction and one change set, tried before it is saved.

    Without `whole_plant`, go on to lock the areas and offices concerned. A `fact` is never undone,
    and is a key of FACTS. Any other write names its `right`, unless a kind of table does that for
    it: see Ledger.needs. A write within a write is part of the same change set.
    """
    outer = _OPEN.get()
    recording = outer or Recording(by.at, by.user, by.through)
    with _open(recording), recording.part(), transaction.atomic():
        (locks.lock_plant if whole_plant else locks.share_plant)()
        if by.check_rights:
            by.check_rights()
        ledger = Ledger(by, note, recording)
        recording.fact = recording.fact or fact
        if right:
            ledger.needs(right)
        yield ledger
        if transaction.get_rollback():  # the caller has taken it back, and no query may follow
            return
        ledger.try_out()
        if not outer:
            recording.note = ledger.note
            recording.finish()
        ledger.flush()
    if not outer and recording.pk and by.trial:
        by.trial.changesets.append(Saved(recording.pk, bool(recording.fact)))


@contextmanager
def rehearsing(by: Actor) -> Iterator[None]:
    """Whatever is written in here is real until the end, and is then all taken back.

    It takes no lock: each write within it takes its own. The actor's trial keeps the impact.
    """
    saved = len(by.trial.changesets) if by.trial else 0
    try:
        with _open(None), transaction.atomic():
            yield
            transaction.set_rollback(True)
    finally:
        if by.trial:
            del by.trial.changesets[saved:]


@contextmanager
def _open(recording: Recording | None) -> Iterator[None]:
    token = _OPEN.set(recording)
    try:
        yield
    finally:
        _OPEN.reset(token)
