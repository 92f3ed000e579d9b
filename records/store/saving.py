"""Adding, editing and removing records of any kind, from a form, the API or a script."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, Generic

from django.db import IntegrityError

from carw.tables.problems import Conflict, Problem, Refusal
from carw.tables.rows import Row, read_row
from records.store.batch import Batch, R
from records.store.kinds import RecordKind
from records.store.ledger import Actor, writing
from records.store.models import Change, Record
from records.store.reading import among


class Stale(Conflict):
    """Someone else saved the record first. `since` is what they changed."""

    def __init__(self, since: list[Change]) -> None:
        super().__init__("This was changed after you opened it, so nothing was saved.")
        self.since = since


@dataclass
class Saved(Generic[R]):
    records: list[R]
    notices: list[str]

    @property
    def record(self) -> R:
        return self.records[0]


def refuse_problems(batch: Batch) -> None:
    if batch.problems:
        raise (Conflict if batch.conflicts == len(batch.problems) else Refusal)(batch.problems)


def add(
    *,
    kind: RecordKind[R],
    rows: Sequence[Mapping[str, Any]],
    by: Actor,
    about: Record | None = None,
) -> Saved[R]:
    """Add records, all or none. Each row holds cells by column name, in any usual spelling.

    Orders that are `about` a station are for that one or are refused, whatever number they give.
    """
    with _lost_race(), writing(by, whole_plant=kind.whole_plant) as ledger:
        return save_cells(Batch(ledger, only_new=True), kind, rows, about)


def edit(
    *, kind: RecordKind[R], pk: int, cells: Mapping[str, Any], by: Actor, version: int | None = None
) -> Saved[R]:
    """Change the given columns of one record. With `version`, only if nobody else has since."""
    with _lost_race(), writing(by, whole_plant=kind.whole_plant) as ledger:
        return edit_within(Batch(ledger, rewire=True), kind, pk, cells, version)


def edit_within(
    batch: Batch, kind: RecordKind[R], pk: int, cells: Mapping[str, Any], version: int | None = None
) -> Saved[R]:
    """As one part of a larger operation."""
    row, batch.problems = _edited_row(kind, _get(kind, pk), cells)
    seen = row.target.version
    kind.lock(batch, [row])
    row.target = _get(kind, pk)
    if row.target.version != (seen if version is None else version):
        raise Stale(_changes_since(row.target, version or seen))
    return _save(batch, kind, [row])


def _edited_row(
    kind: RecordKind[R], record: R, cells: Mapping[str, Any], number: int | None = None
) -> tuple[Row, list[Problem]]:
    """The record's whole row, with these cells in place of its own."""
    standing = kind.editable(record)
    row, problems = read_row(kind.layout, standing | dict(cells), number)
    row.target, row.resent = record, frozenset(standing.keys() - cells.keys())
    row.cleared |= {name for name in cells if row.values.get(name, "") is None}
    return row, problems


def merge(batch: Batch, kind: RecordKind[R], cells: Mapping[str, Any]) -> Saved[R]:
    """Change just these columns of the record that they name; or add it, if there is none."""
    row, _ = read_row(kind.layout, cells)
    if record := batch.index(kind).get(kind.key_for(batch, row.values)):
        return edit_within(batch, kind, record.pk, cells)
    return save_cells(batch, kind, [cells])


def edit_many(
    *, kind: RecordKind[R], pks: Collection[int], cells: Mapping[str, Any], by: Actor
) -> Saved[R]:
    """Give the same values to several records, all or none. A refusal names each record."""
    with _lost_race(), writing(by, "Edited together", whole_plant=True) as ledger:
        batch, rows = Batch(ledger, rewire=True), []
        records = among(kind.records(), "pk", pks)
        for number, record in enumerate(records, 1):
            row, problems = _edited_row(kind, record, cells, number)
            if problems:  # the same for each
                raise Refusal([replace(problem, row=None) for problem in problems])
            row.label = str(record)
            rows.append(row)
        kind.lock(batch, rows)
        try:
            return _save(batch, kind, rows)
        except Refusal as refusal:
            raise type(refusal)([_naming(p, records) for p in refusal.problems[:20]]) from None


def _naming(problem: Problem, records: Sequence[Record]) -> Problem:
    if not problem.row:
        return problem
    return replace(problem, message=f"{records[problem.row - 1]}: {problem.message}", row=None)


def remove(
    *, kind: RecordKind[R], pk: int, by: Actor, cells: Mapping[str, Any] | None = None
) -> None:
    """`cells` are of the columns that the kind asks for on removal."""
    with writing(by, whole_plant=True) as ledger:
        batch, record = Batch(ledger), _get(kind, pk)
        kind.told_on_removal(batch, record, cells or {})
        kind.remove(batch, record)


def save_cells(
    batch: Batch,
    kind: RecordKind[R],
    cells: Sequence[Mapping[str, Any]],
    about: Record | None = None,
) -> Saved[R]:
    """Add or update rows as one part of a larger operation."""
    rows = read_cells(batch, kind, cells)
    for row in rows:
        row.about = about
    kind.lock(batch, rows)
    return _save(batch, kind, rows)


def read_cells(batch: Batch, kind: RecordKind[R], cells: Sequence[Mapping[str, Any]]) -> list[Row]:
    rows = []
    for number, each in enumerate(cells, 1):
        row, problems = read_row(kind.layout, each, number if len(cells) > 1 else None)
        batch.problems += problems
        rows.append(row)
    return rows


def _save(batch: Batch, kind: RecordKind[R], rows: list[Row]) -> Saved[R]:
    first = len(batch.entries)
    kind.save(batch, rows)
    refuse_problems(batch)
    records: list[Any] = [entry.record for entry in batch.entries[first:]]
    return Saved(records, batch.notices)


def _get(kind: RecordKind[R], pk: int) -> R:
    for record in kind.fetch([pk]):
        return record
    raise Conflict(f"This {kind.noun} has been removed.")


def _changes_since(record: Any, version: int) -> list[Change]:
    changes = Change.objects.filter(model=record._meta.model_name, record=record.pk)
    if record._meta.model_name == "station":
        changes = Change.objects.filter(station=record.pk, model__in=["station", "circuit"])
    return list(changes[: max(record.version - version, 1)])


@contextmanager
def _lost_race() -> Iterator[None]:
    """Two entries of one order number in different offices meet only at the constraint."""
    try:
        yield
    except IntegrityError:
        raise Conflict([Problem("Someone else has just entered the same record.")]) from None
