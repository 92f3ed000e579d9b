"""The past of a link. Which pairs it ran on is in the history of those pairs."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property

from carw.practice.pairs import CablePair
from carw.tables.rows import Row
from records.models import Link
from records.store.batch import Key
from records.store.kinds import Values
from records.store.models import Change
from records.store.pasts import Recall, Texts

_PAIR = re.compile(r"(\S+) cable (.*), pair ([0-9]+)")  # as a pair is named


class LinkRecall(Recall):
    key = ("from", "to", "circuit")

    def holder(self, row: Row) -> Link | None:
        mention = self.batch.scratch["mentions"].get(row)
        return mention.link if mention else None

    def of_row(self, row: Row) -> Texts:
        texts = _from_either_end(super().of_row(row))
        if "pairs" in texts:
            texts["pairs"] = _pairs_text(row.values["pairs"] or ())
        return texts

    def key_of_row(self, row: Row) -> Key:
        return self.key_in(self.of_row(row))

    def of_fields(self, fields: Values) -> Texts:
        return _from_either_end(super().of_fields(fields))

    @cached_property
    def _of_pairs(self) -> dict[str, list[Change]]:
        """By the name that a link then had: the entries by which it took or left a pair."""
        found = defaultdict(list)
        entries = self.history().filter(model="pair")
        for entry in entries.filter(after__has_key="link") | entries.filter(before__has_key="link"):
            for name in {entry.before.get("link"), entry.after.get("link")} - {None}:
                found[name].append(entry)
        return found

    def changed(self, ids: Collection[int]) -> set[int]:
        """One that has only taken other pairs has no entry of its own, and links are few."""
        return set(ids)

    def entries(self, ids: Collection[int]) -> Iterable[tuple[int, Change]]:
        found = {(pk, entry.pk): entry for pk, entry in super().entries(ids)}
        first: dict[int, int] = {}
        for (pk, number), entry in list(found.items()):
            first.setdefault(pk, number)
            found |= {
                (pk, e.pk): e for e in self._of_pairs.get(entry.label, ()) if e.pk > first[pk]
            }
        return ((pk, found[pk, number]) for pk, number in sorted(found))

    def replay(self, entries: list[Change]) -> Iterator[tuple[Change | None, Values]]:
        its_own = [entry for entry in entries if entry.model == "link"]
        names, after_each = {entry.label for entry in its_own}, dict(super().replay(its_own))
        fields: Values = {}
        pairs: set[CablePair] = set()
        for entry in entries:
            if entry.model == "link":
                fields = after_each[entry]
            elif match := _PAIR.fullmatch(entry.label):
                pair = CablePair(match[1], match[2], int(match[3]))
                pairs = pairs | {pair} if entry.after.get("link") in names else pairs - {pair}
            yield entry, fields | {"pairs": _pairs_text(pairs)}


def _pairs_text(pairs: Iterable[CablePair]) -> str:
    return "; ".join(sorted(f"{office}/{cable}/{n}".casefold() for office, cable, n in pairs))


def _from_either_end(texts: Texts) -> Texts:
    if texts.get("type") == "two-way" and texts["from"] > texts["to"]:
        return texts | {"from": texts["to"], "to": texts["from"]}
    return texts
