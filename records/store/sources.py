"""A row that is as it was before some later change leaves that change alone."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from carw.practice.errors import BadValue
from carw.practice.wording import count
from carw.tables import own
from carw.tables.rows import Row, read_row
from carw.tables.writing import cell_text
from records.store.batch import LISTED, AlreadyReported, Batch, Key, RowError
from records.store.kinds import RecordKind
from records.store.merging import merge
from records.store.models import Change
from records.store.pasts import Past, Recall, Texts
from records.store.reading import chunks
from records.store.source_files import File

FORCE = "If the row is right, load it as a correction (--rewire)."
_READ_TOGETHER = 200  # records' histories


class _Sieve:
    """The rows of one kind in one load, on their way past the later changes."""

    def __init__(self, batch: Batch, kind: RecordKind[Any], rows: Sequence[Row]) -> None:
        self.batch, self.kind = batch, kind
        self.recall: Recall = (kind.recall or Recall)(kind, batch)
        by_file = defaultdict(list)
        for row in rows:
            by_file[row.file].append(row)
        self.files = {name: File(name, some, self.recall) for name, some in by_file.items()}
        self.told = 0

    def sift(self, rows: Sequence[Row]) -> Sequence[Row]:
        """The rows to be saved, with the record's own cell in place of each that is stale."""
        keys = {row: self.recall.key_of_row(row) for row in rows if self._is_whole(row)}
        former = self._former(set(keys.values()))
        passed_over = set()
        for some in chunks(list(keys), _READ_TOGETHER):
            holders = {row: holder for row in some if (holder := self._holder(row))}
            wanted = self.recall.changed([holder.pk for holder in holders.values()])
            wanted |= {holder.pk for row, holder in holders.items() if keys[row] in former}
            pasts = self.recall.pasts(wanted)
            for row in some:
                holder = holders.get(row)
                past = pasts.get(holder.pk) if holder else None
                others = [p for p in former.get(keys[row], ()) if not holder or p.pk != holder.pk]
                if past or others:
                    with self.batch.reading(row):
                        if self._is_passed_over(row, holder, past, others):
                            passed_over.add(row)
        if passed_over:
            self.batch.unlisted[self.kind.name, "unchanged"] += len(passed_over)
        return [row for row in rows if row not in passed_over]

    def _former(self, keys: set[Key]) -> dict[Key, list[Past]]:
        """By key: the records that had it, and have been removed or renamed."""
        former = defaultdict(list)
        for past in self.recall.pasts(self.recall.departed(keys) if keys else ()).values():
            for key in {self.recall.key_in(moment.cells) for moment in past.moments}:
                former[key].append(past)
        return former

    def _is_passed_over(self, row: Row, holder: Any, past: Past | None, others: list[Past]) -> bool:
        """`others` are the records that had the row's key before its present holder."""
        said = self.recall.of_row(row)
        is_of_holder = past and past.explains(said)
        if others and not is_of_holder and self._is_of_former(row, said, others, holder):
            return True
        if past:
            self.files[row.file].note(past, said)
        if past and not self.batch.rewire:
            self._merge(row, said, past, holder)
        return False

    def _is_whole(self, row: Row) -> bool:
        needed = self.kind.layout.needed
        return not row.unreadable and all(row.values.get(name) is not None for name in needed)

    def _holder(self, row: Row) -> Any:
        with suppress(RowError, AlreadyReported, BadValue):  # reported when the row is read
            return self.recall.holder(row)
        return None

    def _is_of_former(self, row: Row, said: Texts, former: list[Past], holder: Any) -> bool:
        """Whether it only describes a record that has gone, or that has another name by now."""
        past = next((each for each in reversed(former) if each.explains(said)), None)
        is_removed = past and past.end and past.end.action == "removed"
        is_meant = past and is_removed and not self.files[row.file].may_be_old(past, said)
        if not past or is_meant or self.batch.rewire or self._is_bad_news(row, holder):
            self.recall.check_former(row, said, former, holder)
            end = (past or former[-1]).end
            if end and end.action == "removed" and not holder and not self.batch.rewire:
                removed = f"{end.label} was removed{_by(end)}"
                self._tell(row, f"{removed}. No earlier load had this row, so it is entered anew.")
            return False
        if past.end:
            gone = "removed" if past.end.action == "removed" else "disconnected"
            fate = f"{past.end.label}, which was {gone} since{_by(past.end)}"
        else:
            fate = f"what is now {self.kind.model._default_manager.get(pk=past.pk)}"
            with suppress(RowError, AlreadyReported):
                key = self.kind.key_for(self.batch, row.values)
                self.batch.renamed[self.kind.name, key] = past.pk
        # Nothing forces the row of a disconnected station upon the next one with its number.
        hint = "" if holder and past.end and past.end.action != "removed" else f" {FORCE}"
        self._tell(row, f"This row describes {fate}, and is passed over.{hint}")
        return True

    def _is_bad_news(self, row: Row, holder: Any) -> bool:
        return bool(self.recall.bad_news(row, holder)) and not self.files[row.file].repeats(row)

    def _merge(self, row: Row, said: Texts, past: Past, record: Any) -> None:
        columns = self.kind.layout.by_name
        said = {name: text for name, text in said.items() if name in columns or own.name_in(name)}
        before = self.files[row.file].said_before(past, said)
        if self._is_bad_news(row, record):
            anew = [c for c in self.recall.bad_news(row, record) if before.pop(c, None)]
            if anew:
                self._tell(row, f"{record} was put right since an earlier report. This one is new.")
        if not before:
            return
        cells = self.kind.editable(record)
        standing, _ = read_row(self.kind.layout, cells)
        # A blank of the record's is a blank, whatever it means in a file.
        standing.cleared = frozenset(cells)
        now = dict.fromkeys(before, "") | self.recall.of_row(standing)
        merged = merge({column: said[column] for column in before}, before, now)
        shown = {name.casefold(): cell_text(cell) or "blank" for name, cell in cells.items()}

        def with_values(columns: list[str]) -> str:
            values = (f"{own.name_in(c) or c} {shown.get(c, 'blank')}" for c in columns)
            latest = max((past.turns(column)[-1].by for column in columns), key=_number_of)
            return f"{'; '.join(values)}{_by(latest)}"

        if merged.kept:
            kept = with_values(merged.kept)
            self._tell(row, f"{record} keeps what was changed since: {kept}. {FORCE}")
            _put_in(row, standing, merged.kept)
        if merged.clashed:
            lost = with_values(merged.clashed)
            self._tell(row, f"Both this row and {record} have changed. The row replaces {lost}.")

    def _tell(self, row: Row, message: str) -> None:
        self.told += 1
        if self.told <= LISTED:
            self.batch.notice(row, message)


def save(batch: Batch, kind: RecordKind[Any], rows: Sequence[Row]) -> list[File]:
    """Save a load's rows of one kind. Gives their files, to be remembered."""
    if not kind.is_merged:
        kind.save(batch, rows)
        return []
    sieve = _Sieve(batch, kind, rows)
    batch.sift = sieve.sift
    kind.save(batch, rows)
    batch.sift = None
    if sieve.told > LISTED:
        more = count(sieve.told - LISTED, "more row")
        batch.notices.append(f"Later changes bear on {more} of {kind.layout.title}.")
    return list(sieve.files.values())


def remember(batch: Batch, files: Sequence[File]) -> None:
    """At the end of a load."""
    changeset = batch.ledger.changeset
    batch.ledger.add([source for file in files if (source := file.as_source(changeset))])


def _put_in(row: Row, standing: Row, columns: Sequence[str]) -> None:
    """Make these cells repeat the record, as those of an edit do."""
    names = {column for column in columns if own.name_in(column) is None}
    if "office" in names and "station" in row.values:  # its name may end in its office's
        names.add("station")
    if "from" in row.values and names & {"from", "to", "type"}:  # together they give a link's way
        names |= {"from", "to"}
    row.values |= {name: standing.values[name] for name in names}
    row.resent |= names
    row.cleared -= names
    row.blank_words = {name: word for name, word in row.blank_words.items() if name not in names}
    if "own" in row.values:
        fields = row.values["own"].items()
        row.values["own"] = {n: v for n, v in fields if own.PREFIX + n.casefold() not in columns}


def _number_of(entry: Change | None) -> int:
    return entry.pk if entry else 0


def _by(entry: Change | None) -> str:
    return f", by {entry.user} in change set {entry.changeset_id}" if entry else ""
