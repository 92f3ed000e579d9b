"""One file of a load, and what the same source is known to have said before."""

import hashlib
import json
from collections.abc import Sequence
from functools import cached_property
from pathlib import PurePath

from carw.practice.visible import visible
from carw.tables.rows import Row
from carw.tables.writing import cell_text
from records.store.models import Change, ChangeSet, Source
from records.store.pasts import LOADED, Moment, Past, Recall, Texts
from records.store.reading import chunks

# Of a kind's columns. A file with so many may be an export, also one of an earlier release.
AS_IN_AN_EXPORT = 0.8


class File:
    """One file's rows of one kind. It is the same source as any with its name, or its contents."""

    def __init__(self, name: str, rows: Sequence[Row], recall: Recall) -> None:
        self.name, self.kind = visible(PurePath(name).name)[:200], recall.kind.name
        digest = hashlib.blake2s(digest_size=16)
        for some in chunks(rows):
            digest.update(json.dumps([row.cells for row in some], default=str).encode())
        self.digest = digest.hexdigest()
        self.bad_news = {_digest_of(row) for row in rows if recall.bad_news(row, None)}
        columns = recall.kind.layout.by_name
        given = rows[0].values.keys() & columns.keys()
        self._may_be_an_export = len(given) >= AS_IN_AN_EXPORT * len(columns)
        self._says_anew: Texts = {}  # as Source.said
        self._facts: dict[int | None, bool] = {}

    @cached_property
    def _earlier(self) -> list[Source]:
        """The latest first."""
        of_kind = Source.objects.filter(kind=self.kind).defer("bad_news").order_by("-pk")
        return list(of_kind.filter(name=self.name) | of_kind.filter(digest=self.digest))

    @cached_property
    def _loads(self) -> set[int | None]:
        return {source.changeset for source in self._earlier if source.changeset}

    @cached_property
    def _last_bad_news(self) -> set[str]:
        issues = [source for source in self._earlier if source.name == self.name] or self._earlier
        return set(issues[0].bad_news) if issues else set()

    @cached_property
    def _said(self) -> Texts:
        said: Texts = {}
        for source in reversed(self._earlier):
            said |= source.said
        return said

    def made(self, entry: Change | None) -> bool:
        """Whether a load of this source made the entry. Before format 3, only its note tells."""
        if not entry or not _is_a_load(entry):
            return False
        if entry.format >= 3:
            return entry.changeset_id in self._loads
        names = entry.note.removeprefix(LOADED).split(", ")
        return self.name in (PurePath(name).name for name in names)

    def repeats(self, row: Row) -> bool:
        """Whether its last issue had this very report of a defect."""
        return _digest_of(row) in self._last_bad_news

    def as_source(self, changeset: int | None) -> Source | None:
        """None where there is nothing new to remember."""
        last = next((source for source in self._earlier if source.name == self.name), None)
        if not changeset and last and last.digest == self.digest and not self._says_anew:
            return None
        return Source(
            kind=self.kind,
            name=self.name,
            digest=self.digest,
            changeset=changeset,
            bad_news=sorted(self.bad_news),
            said=self._says_anew,
        )

    def may_be_old(self, past: Past, said: Texts) -> bool:
        """Whether a row may have been written before the record's later changes.

        So it may if the file looks like an export, or if a load has once given this very row.
        """
        if self._may_be_an_export:
            return True
        loaded = (moment.cells for moment in past.moments if _is_a_load(moment.by))
        return any(all(cells.get(c, text) == text for c, text in said.items()) for cells in loaded)

    def note(self, past: Past, said: Texts) -> None:
        """History tells only of the cells that a load changes. This is of those that it leaves."""
        for column, text in said.items():
            place = f"{past.pk} {column}"
            if len(past.turns(column)) > 1 and self._last_said(past, column) != text:
                self._says_anew[place] = text

    def said_before(self, past: Past, said: Texts) -> dict[str, str | None]:
        """What the file is taken to have said earlier, in the cells that have changed since.

        None stands for a value that it goes back to on purpose.
        """
        before: dict[str, str | None] = {}
        for column, text in said.items():
            turns = past.turns(column)
            if len(turns) < 2 or turns[-1].cells[column] == text:
                continue
            if (last_said := self._last_said(past, column)) is not None:
                before[column] = last_said
            if not (replacing := self._replaced_by_others(turns, column, text)):
                continue
            has_seen_that = any(turn.cells[column] == last_said for turn in replacing)
            is_old = not has_seen_that and self.may_be_old(past, said)
            of_people = (turn.by for turn in replacing if not _is_a_load(turn.by))
            if is_old or any(map(self._is_a_fact, of_people)):
                before[column] = text
            else:
                before.setdefault(column, None)
        return before

    def _replaced_by_others(
        self, turns: Sequence[Moment], column: str, text: str
    ) -> Sequence[Moment]:
        """The turns since a cell last had this value; none if it never had, or all are our own."""
        had = [place for place, turn in enumerate(turns) if turn.cells[column] == text]
        since = turns[had[-1] + 1 :] if had else ()
        return () if all(self.made(turn.by) for turn in since) else since

    def _last_said(self, past: Past, column: str) -> str | None:
        ours = [turn.cells[column] for turn in past.turns(column) if self.made(turn.by)]
        return self._said.get(f"{past.pk} {column}", ours[-1] if ours else None)

    def _is_a_fact(self, entry: Change | None) -> bool:
        """Posted work, say. So is all from before format 3, when no source was remembered."""
        number = entry.changeset_id if entry else None
        if number not in self._facts:
            self._facts[number] = ChangeSet.objects.filter(pk=number or 0).exclude(fact="").exists()
        return self._facts[number]


def _digest_of(row: Row) -> str:
    said = sorted((name, cell_text(value)) for name, value in row.values.items() if value)
    return hashlib.blake2s(json.dumps(said).encode(), digest_size=8).hexdigest()


def _is_a_load(entry: Change | None) -> bool:
    return bool(entry and entry.note.startswith(LOADED))
