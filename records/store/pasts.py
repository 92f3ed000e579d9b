"""What a record's row has said over time, read from the history.

So nothing is stored for a row that a file brings, and old exports and the records of earlier
releases are known as well as any.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any, ClassVar, NamedTuple

from django.db.models import Q, QuerySet

from carw.tables import own
from carw.tables.rows import Row
from carw.tables.values import Name, says_clear
from carw.tables.writing import cell_text
from records.store.batch import Batch, Key
from records.store.kinds import RecordKind, Values
from records.store.models import LATER, Change, ChangeSet
from records.store.reading import among

LOADED = "Loaded from "  # how the note of a load has begun in every release
Texts = dict[str, str]  # by column; alike for a cell and for its entry in the history
_IN_AN_OFFICE = re.compile(r"\S+ (?:unit|cable|terminal) (.*)")


class Moment(NamedTuple):
    cells: Texts
    by: Change | None  # the write that left it so; None for how it was before the first


@dataclass
class Past:
    pk: int
    moments: list[Moment]
    end: Change | None  # its removal or disconnection

    def had(self, column: str, text: str) -> bool:
        return any(moment.cells.get(column) == text for moment in self.moments)

    def explains(self, said: Texts) -> bool:
        """Whether each cell was true of it at some time."""
        known = self.moments[-1].cells
        return all(self.had(column, text) for column, text in said.items() if column in known)

    def turns(self, column: str) -> list[Moment]:
        """The moments at which a cell got another value."""
        known = [moment for moment in self.moments if column in moment.cells]
        later = [new for old, new in pairwise(known) if old.cells[column] != new.cells[column]]
        return [*known[:1], *later]


class Recall:
    """How the rows of one kind compare with its history. It lasts for one save."""

    key: ClassVar[tuple[str, ...]] = ()  # the columns that name a record, if not just the first
    unread: ClassVar[tuple[str, ...]] = ()  # the columns that are never compared

    def __init__(self, kind: RecordKind[Any], batch: Batch) -> None:
        self.kind, self.batch = kind, batch
        self.model = str(kind.model._meta.model_name)
        self.key_columns = self.key or (kind.layout.columns[0].name,)

    # Rows and entries, as texts

    def text(self, column: str, value: Any) -> str:
        if isinstance(value, list):
            return ", ".join(map(cell_text, value))
        text = "" if value is False else cell_text(value)
        known = self.kind.layout.by_name.get(column)
        if known and known.refers and (match := _IN_AN_OFFICE.fullmatch(text)):
            text = match[1]
        return text.casefold() if known and (known.refers or type(known.value) is Name) else text

    def stated(self, row: Row) -> Values:
        """The row's values as they would be stored, without blanks that leave a value alone."""
        stated = {}
        for name, value in row.values.items():
            if name == "own":
                for field, text in value.items():
                    if text or not self.blank_leaves(row, name):
                        stated[own.PREFIX + field.casefold()] = "" if says_clear(text) else text
            elif value is not None:
                stated[name] = value
            elif name in row.cleared or not self.blank_leaves(row, name):
                stated[name] = self.kind.layout.by_name[name].empty
        return stated

    def blank_leaves(self, row: Row, column: str) -> bool:
        return column in self.kind.kept_if_blank

    def of_row(self, row: Row) -> Texts:
        stated = self.stated(row).items()
        return {name: self.text(name, value) for name, value in stated if name not in self.unread}

    def of_fields(self, fields: Values) -> Texts:
        """`fields` are those of a record, as its history has them."""
        texts = {}
        for column in self.kind.layout.by_name:
            if (field := self.kind.stored_as.get(column, column)) in fields:
                texts[column] = self.text(column, fields[field])
        for field, value in fields.items():
            if field.startswith(own.PREFIX):
                texts[field.casefold()] = value
        return texts

    def key_in(self, texts: Texts) -> Key:
        return tuple(texts.get(column) for column in self.key_columns)

    def key_of_row(self, row: Row) -> Key:
        return tuple(self.text(column, row.values.get(column)) for column in self.key_columns)

    def holder(self, row: Row) -> Any:
        """The record that the row would change."""
        return self.batch.index(self.kind).get(self.kind.key_for(self.batch, row.values))

    def bad_news(self, row: Row, record: Any) -> Collection[str]:
        """The columns that report a defect. A mended one may have come back."""
        return ()

    def check_former(self, row: Row, said: Texts, former: list[Past], holder: Any) -> None:
        """Raise RowError for a row that may not be saved, as it is of an earlier record."""

    # Reading the history

    @cached_property
    def _void(self) -> list[int]:
        """A load that was undone has said nothing. Nor have its undos."""
        undos = ChangeSet.objects.exclude(undoes=None).order_by("pk")
        first: dict[int, int] = {}  # by undo: the write that began its chain
        stands: dict[int, bool] = {}
        for pk, undone, note in undos.values_list("pk", "undoes", "undoes__note"):
            if undone and (undone in first or note.startswith(LOADED)):
                load = first[pk] = first.get(undone, undone)
                stands[load] = not stands.get(load, True)
        return [*first, *(load for load in stands if not stands[load])]

    def history(self) -> QuerySet[Change]:
        entries = Change.objects.order_by("pk")
        return entries.exclude(changeset__in=self._void) if self._void else entries

    def later(self) -> QuerySet[Change]:
        """The entries but for those that add a record. They have an index of their own."""
        return self.history().filter(model=self.model, action__one_of=LATER).order_by()

    def changed(self, ids: Collection[int]) -> set[int]:
        """Those of the records in which some cell is no longer as it came."""
        entries = self.history().filter(model=self.model).exclude(action="added")
        fields = {self.kind.stored_as.get(column, column) for column in self.kind.layout.by_name}
        return {
            pk
            for pk, before in among(entries.values_list("record", "before"), "record", ids)
            if any(field in fields or own.name_in(field) for field in before)
        }

    def departed(self, keys: Collection[Key]) -> set[int]:
        """The records that have been removed or renamed; at least those that had these keys."""
        fields = [self.kind.stored_as.get(column, column) for column in self.key_columns]
        gone = self.later().filter(Q(action="removed") | Q(before__has_any_keys=fields))
        return set(gone.values_list("record", flat=True))

    def entries(self, ids: Collection[int]) -> Iterable[tuple[int, Change]]:
        """Each with the record that it is about, the oldest first."""
        entries = among(self.history().filter(model=self.model), "record", ids)
        return ((entry.record, entry) for entry in entries)

    def pasts(self, ids: Collection[int]) -> dict[int, Past]:
        by_record = defaultdict(list)
        for pk, entry in self.entries(ids):
            by_record[pk].append(entry)
        pasts = (self._past(pk, entries) for pk, entries in sorted(by_record.items()))
        return {past.pk: past for past in pasts if past.moments}

    def _past(self, pk: int, entries: list[Change]) -> Past:
        moments = []
        # What a write did on its way was never on record.
        for _, steps in groupby(
            self.replay(entries), lambda step: step[0] and step[0].changeset_id
        ):
            *_, (entry, fields) = steps
            moments.append(Moment(self.of_fields(fields), entry))
        return Past(pk, moments, self.end_of(entries))

    def end_of(self, entries: list[Change]) -> Change | None:
        last = [entry for entry in entries if entry.model == self.model][-1:]
        return last[0] if last and last[0].action == "removed" else None

    def replay(self, entries: list[Change]) -> Iterator[tuple[Change | None, Values]]:
        """The record's fields after each entry."""
        fields = at_first(entries)
        if entries[0].action != "added":
            yield None, fields
        for entry in entries:
            fields = after(entry, fields, self.kind.model)
            yield entry, fields


def at_first(entries: Sequence[Change]) -> Values:
    """Each field as it was before its first change. A line circuit has no entry that adds it."""
    fields: Values = {}
    for entry in reversed(entries):
        fields |= entry.before
    return fields


def after(entry: Change, fields: Values, model: Any) -> Values:
    fields = fields | {"label": entry.label}
    if entry.action == "changed":
        return {**fields, **entry.after}
    # The entry of a whole record leaves its blanks out.
    blanks = dict.fromkeys(field.name for field in model._meta.fields)
    return {**fields, **blanks, **(entry.after or entry.before)}
