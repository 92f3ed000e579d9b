"""A kind of table: its columns, and how its rows become records and its records rows.

Files, forms and the API all save through a kind, so they take the same spellings and refuse the
same mistakes.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_
from typing import Any, ClassVar, Generic

from django.conf import settings
from django.db.models import ProtectedError, Q, QuerySet
from django.utils.module_loading import import_string

from carw.practice.errors import BadValue
from carw.practice.wording import count, listing, natural
from carw.tables import own
from carw.tables.columns import Column, Layout
from carw.tables.problems import Conflict
from carw.tables.rows import Row
from carw.tables.values import CLEAR, Value
from carw.tables.writing import Grid
from records.store.batch import AlreadyReported, Batch, Entry, Key, R, RowError, blame
from records.store.blank_words import settle_blank_words
from records.store.compiled import by_id
from records.store.ledger import differences
from records.store.models import DERIVED, Named, Record
from records.store.own import columns_for, names_in
from records.store.reading import share_related

Values = dict[str, Any]
FEW_KEYS = 50  # for more, it is quicker to read the whole table


@dataclass(slots=True)
class Draft(Generic[R]):
    """A row on its way in. `record` has the row's values; `old` is what is stored, if anything."""

    row: Row
    record: R
    old: R | None
    changes: Values
    extra: Any = None


class RecordKind(Generic[R]):
    model: type[R]
    layout: ClassVar[Layout]
    noun: ClassVar[str]
    about: ClassVar[str]
    related: ClassVar[tuple[str, ...]] = ()
    stored_as: ClassVar[Mapping[str, str]] = {}  # column -> field, where they differ
    kept_if_blank: ClassVar[tuple[str, ...]] = ()  # the product fills these in, unless cleared
    fixed: ClassVar[tuple[str, ...]] = ()  # cannot be edited once the record exists
    asked_on_removal: ClassVar[tuple[str, ...]] = ()  # columns; no Add or Edit form has them
    whole_plant: ClassVar[bool] = True  # else `lock` takes what the rows need
    is_merged: ClassVar[bool] = True  # a load merges its rows with later changes: see sources
    recall: ClassVar[type[Any] | None] = None  # its own Recall, of records.store.pasts

    @property
    def name(self) -> str:
        return self.layout.name

    # Finding. By default a record is known by its name, in the first column, in any case.

    def records(self) -> QuerySet[R]:
        records = self.model._default_manager.all()
        return records.select_related(*self.related) if self.related else records

    def findable(self) -> QuerySet[R]:
        return self.records()

    def fetch(self, ids: Collection[int]) -> list[R]:
        """As `records`, of a few ids and in their order."""
        return self._by_id(ids)

    def fetch_findable(self, ids: Collection[int]) -> list[R]:
        return self._findable_by_id(ids)

    @cached_property
    def _findable_by_id(self) -> Callable[[Collection[int]], list[R]]:
        return by_id(self.findable)

    @cached_property
    def _by_id(self) -> Callable[[Collection[int]], list[R]]:
        return by_id(self.records)

    def every_findable(self, part: Any = None) -> list[R]:
        return self.in_bulk(self.findable().order_by())

    def part_of(self, key: Key) -> Any:
        """For a table too large to be read whole: the part that holds this key."""
        return None

    def in_bulk(self, chosen: QuerySet[R]) -> list[R]:
        """A join would give each record a copy of its own of its office and all else."""
        records = list(chosen.select_related(None).prefetch_related(None))
        share_related(records, self.related)
        return records

    def key_of(self, record: R) -> Key:
        return (vars(record)["name"].casefold(),)

    def key_for(self, batch: Batch, values: Values) -> Key:
        return (values[self.layout.columns[0].name].casefold(),)

    def narrow(self, key: Key) -> Q:
        """A filter that lets through at least the record with this key."""
        return Q(name__iexact=key[0])

    def find(self, batch: Batch, column: str, name: str, office: Record) -> R:
        """The record that a cell names, in a row that is about this office."""
        return batch.find(self, column, name)

    # Rows to records

    def lock(self, batch: Batch, rows: Sequence[Row]) -> None:
        """For a kind that is not saved under the lock on the whole plant."""

    def read(self, batch: Batch, row: Row, old: R | None) -> Values:
        """As `fields`, for a kind that must know where the row came from."""
        fields = self.fields(batch, row.values, old)
        for name in self.kept_if_blank:
            if name in row.cleared and row.values[name] is None:
                fields[name] = self.layout.by_name[name].empty
        return fields

    def fields(self, batch: Batch, values: Values, old: R | None) -> Values:
        """The model's fields for a row's values. A column that is absent leaves its field alone."""
        fields = {}
        for column in self.layout.columns:
            value = values.get(column.name)
            given = column.name in values and (
                value is not None or column.name not in self.kept_if_blank
            )
            if given or not old:
                fields[self.stored_as.get(column.name, column.name)] = (
                    column.empty if value is None else value
                )
        if self.layout.has_own:
            fields["own"] = read_own(values, vars(old)["own"] if old else None)
        return fields

    def check(self, batch: Batch, draft: Draft[R]) -> None:
        """Raise RowError for a record that cannot be."""

    def saved(self, batch: Batch, drafts: list[Draft[R]]) -> None:
        """See to what follows from the records that were added or changed."""

    def save(self, batch: Batch, rows: Sequence[Row]) -> None:
        self.save_part(batch, rows, 0, len(rows))
        batch.forget()
        batch.require_again()

    def save_part(self, batch: Batch, rows: Sequence[Row], before: int, total: int) -> None:
        seen: dict[Key, Row] = {}
        drafts = []
        for done, row in enumerate(batch.sift(rows) if batch.sift else rows):
            if not done % 500:
                batch.progress(f"Checking {self.name}", before + done, total)
            if not row.unreadable:
                with batch.reading(row):
                    drafts.append(self._draft(batch, row, seen))
            if row.unreadable:
                with suppress(
                    KeyError, AttributeError, TypeError, BadValue, RowError, AlreadyReported
                ):
                    batch.refused.add((self.name, self.key_for(batch, row.values)))
        batch.progress(f"Saving {self.name}", *((before, total) if total > len(rows) else (0, 0)))
        if any(draft.changes or draft.extra for draft in drafts):
            batch.ledger.needs(self.name)
        self.write(batch, drafts)

    def _draft(self, batch: Batch, row: Row, seen: dict[Key, Row]) -> Draft[R]:
        self._require_values(row)
        old = self.stored(batch, row, seen)
        settle_blank_words(batch, self.layout, row, old)
        fields = self.read(batch, row, old)
        if issubclass(self.model, Named) and old and not row.target:
            fields.pop("name", None)  # the same name in another case is no change
        if name := self._sorted_by(fields):
            fields["sort_key"] = natural(name)
        draft = self._changed(row, old, fields) if old else self._added(row, fields)
        self.check(batch, draft)
        if old and row.cleared:
            self._note_not_cleared(batch, draft)
        return draft

    def _note_not_cleared(self, batch: Batch, draft: Draft[R]) -> None:
        """For a value that the record must have, and that has no default to fall back on."""
        for column in self.layout.columns:
            field = self.stored_as.get(column.name, column.name)
            if column.name in draft.row.cleared and field not in draft.changes:
                kept = vars(draft.record).get(field, column.empty)
                if kept not in (column.empty, None, ""):
                    batch.notice(draft.row, f"{column.title} cannot be blank, so it stays {kept}.")

    def _require_values(self, row: Row) -> None:
        for name in self.layout.needed:
            if row.values.get(name) is None:
                raise RowError(name, "This needs a value.")

    def stored(self, batch: Batch, row: Row, seen: dict[Key, Row]) -> R | None:
        """The record that a row changes, if it is not a new one."""
        key = self.key_for(batch, row.values)
        key_column = self.layout.columns[0].name
        self.refuse_repeat(row, key, seen)
        holder = batch.index(self).get(key)
        if holder and (batch.only_new or row.target not in (None, holder)):
            raise RowError(key_column, f"{holder} exists already.", conflict=True)
        edited: R | None = row.target
        return edited or holder

    def refuse_repeat(self, row: Row, key: Key, seen: dict[Key, Row]) -> None:
        earlier = seen.setdefault(key, row)
        if earlier is not row:
            message = f"This {self.noun} is also in {earlier.problem('').place}."
            raise RowError(self.layout.columns[0].name, message)

    def _sorted_by(self, fields: Values) -> str | None:
        name: str | None = fields.get("name" if issubclass(self.model, Named) else "code")
        return name

    def _added(self, row: Row, fields: Values) -> Draft[R]:
        return Draft(row, self.model.made(fields), None, fields)

    def _changed(self, row: Row, old: R, fields: Values) -> Draft[R]:
        changes = differences(old, fields)
        record = copy(old) if changes else old
        for field, value in changes.items():
            if field in self.fixed:
                message = f"This cannot be changed once the {self.noun} exists."
                raise RowError(self._column_of(field), message)
            setattr(record, field, value)
        return Draft(row, record, old, changes)

    def _column_of(self, field: str) -> str:
        columns = {stored: column for column, stored in self.stored_as.items()}
        return columns.get(field, field)

    def write(self, batch: Batch, drafts: list[Draft[R]]) -> None:
        for draft in drafts:
            batch.entries.append(self.entry(draft))
        batch.ledger.add([draft.record for draft in drafts if not draft.old])
        batch.ledger.update((draft.old, draft.changes) for draft in drafts if draft.old)
        self.saved(batch, [draft for draft in drafts if draft.changes or draft.extra])

    def entry(self, draft: Draft[R]) -> Entry:
        if not draft.old:
            return Entry(self.name, "added", draft.record, {})
        changes = {
            field: (getattr(draft.old, field), value)
            for field, value in draft.changes.items()
            if field not in DERIVED
        }
        if "own" in changes:
            changes |= own.as_cells(own.differences(*changes.pop("own")))
        return Entry(self.name, "changed" if changes else "unchanged", draft.old, changes)

    def told_on_removal(self, batch: Batch, record: R, cells: Mapping[str, Any]) -> None:
        """Take the answers to `asked_on_removal`, just before the record goes."""

    def remove(self, batch: Batch, record: R) -> None:
        batch.ledger.needs(self.name)
        taking_out(batch, [record])
        try:
            batch.ledger.remove([record])
        except ProtectedError as error:
            others = list(error.protected_objects)
            raise Conflict(
                f"{record} is still needed by {count(len(others), 'record')}: "
                f"{listing(others, most=3)}. Remove or move those first."
            ) from None

    # After an undo, which writes the rows itself

    def put_back(self, batch: Batch, drafts: list[Draft[R]]) -> None:
        """Hold these to the rules of an edit. Each is stored already; `old` is what it was."""
        self.check_again(batch, drafts)
        self.refuse_twins(batch, drafts)
        self.saved(batch, drafts)

    def check_again(self, batch: Batch, drafts: list[Draft[R]]) -> None:
        for draft in drafts:
            with batch.reading(draft.row):
                self.read(batch, draft.row, draft.old)
                self.check(batch, draft)

    def refuse_twins(self, batch: Batch, drafts: list[Draft[R]]) -> None:
        """A constraint lets in two names that differ only in case."""
        keys = {self.key_of(draft.record): draft for draft in drafts}
        near = self.findable()
        if len(keys) <= FEW_KEYS:
            near = near.filter(reduce(or_, map(self.narrow, keys)))
        for other in self.in_bulk(near):
            draft = keys.get(self.key_of(other))
            if draft and other != draft.record:
                with batch.reading(draft.row):
                    raise RowError("", f"{other} exists already.", conflict=True)

    def taken_back(self, batch: Batch, records: list[R]) -> None:
        """Raise Conflict if what is left cannot do without these, though no key points at them."""

    # Records to rows

    def exported(self) -> QuerySet[R]:
        return self.findable()

    def values(self, record: R) -> Values:
        """A record as its row would be read. References may be left as records."""
        stored = record.__dict__
        return {
            name: stored[field] if field in stored else getattr(record, field) if is_there else None
            for name, field, is_there in self._sources
        }

    @cached_property
    def _sources(self) -> list[tuple[str, str, bool]]:
        """Each column, its field, and whether the model has that."""
        fields = {name: self.stored_as.get(name, name) for name in self.layout.by_name}
        return [(name, field, hasattr(self.model, field)) for name, field in fields.items()]

    @cached_property
    def _rewritten(self) -> list[Column]:
        """The columns whose cells are not just their values."""
        return [
            c for c in self.layout.columns if c.refers or type(c.value).write is not Value.write
        ]

    def cells(self, record: R) -> Values:
        cells = self.values(record)
        for column in self._rewritten:
            value = cells[column.name]
            if column.refers and value is not None and not isinstance(value, str):
                cells[column.name] = getattr(value, "code", None) or value.name
            else:
                cells[column.name] = column.value.write(value)
        return cells | own.as_cells(vars(record)["own"]) if self.layout.has_own else cells

    def editable(self, record: R) -> Values:
        """The cells that an edit starts from, and that its form shows."""
        return self.cells(record)

    def own_names(self, *, recent: bool = False) -> list[str]:
        """The own fields that are in use, on any of its records or on the latest."""
        return names_in(self.records(), recent=recent) if self.layout.has_own else []

    def cleared(self, chosen: QuerySet[R]) -> Mapping[int, Collection[str]]:
        """By record: the blank cells that a load would not read as blank. They say CLEAR."""
        return {}

    def grid(self, records: QuerySet[R] | None = None) -> Grid:
        chosen = self.exported() if records is None else records
        taken_away = [_own_cleared(cells) for cells in self.cleared(chosen).values()]
        own_columns = columns_for(chosen, self.layout, taken_away)
        rows = (row + own_columns.cells(fields) for row, fields in self.rows(chosen))
        header = [*self.layout.by_name, *own_columns.headers]
        return Grid(self.name, header, rows)

    def rows(self, chosen: QuerySet[R]) -> Iterator[tuple[list[Any], own.Own | None]]:
        """The cells of each record, in the order of the columns; and its own fields."""
        cleared = self.cleared(chosen)
        for record in chosen.iterator(2000):
            cells, fields = self.cells(record), vars(record).get("own")
            if record.pk in cleared:
                cells |= dict.fromkeys(cleared[record.pk], CLEAR)
                fields = (fields or {}) | _own_cleared(cleared[record.pk])
            yield [cells[name] for name in self.layout.by_name], fields


def _own_cleared(cells: Collection[str]) -> own.Own:
    return dict.fromkeys(filter(None, map(own.name_in, cells)), CLEAR)


def read_own(values: Values, standing: own.Own | None) -> own.Own | None:
    if "own" not in values:
        return standing
    with blame("own"):
        return own.merged(standing, values["own"])


def need_rewire(batch: Batch, column: str, what: str) -> None:
    if not batch.rewire:
        raise RowError(
            column,
            f"This would change {what}. Enter a change order; or, if the record itself is wrong, "
            "load it as a correction of the wiring (--rewire).",
            conflict=True,
        )


def asks_for_nothing(batch: Batch, draft: Draft[Any], subject: Record) -> None:
    """For a change order that would leave its subject as it is.

    Its remarks may ask for work that no record shows. An export of such an order must load.
    """
    order, row = draft.record, draft.row
    if order.remarks or row.file or draft.old:
        batch.notice(row, f"{order} changes nothing that is on record of {subject}.")
        return
    raise RowError(
        "",
        f"This order would change nothing of {subject}. Change something, or say in its remarks "
        "what work is wanted.",
    )


def taking_out(batch: Batch, parts: Sequence[Record]) -> None:
    """Call this before parts of the plant are removed: the faults that lie on them go too."""
    if parts:
        import_string(settings.CARW_TAKING_OUT)(batch.ledger, parts)


def kind_named(name: str) -> RecordKind[Any]:
    """For a column that refers to the records of a room further up."""
    kinds: Sequence[RecordKind[Any]] = import_string(settings.CARW_KINDS)
    return next(kind for kind in kinds if kind.name == name)
