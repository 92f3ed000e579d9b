"""What has been written since a change set, and which of that stands in the way of its undo."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import QuerySet

from carw.practice.wording import listing
from carw.tables.problems import Conflict, Problem
from orders.undo.offers import Offer, offers_for
from orders.undo.parts import keys_of
from records.proof.causes import Remedy
from records.store import steps
from records.store.history import undos_since
from records.store.ledger import is_logged
from records.store.models import FACTS, Change, ChangeSet
from records.store.reading import among
from records.store.steps import Model

MOST_NAMED = 20  # change sets in the way
MOST_SEARCHED = 5000  # later entries, for the one that a rule's refusal is about


class Obstacle(NamedTuple):
    message: str
    changeset: ChangeSet | None = None  # that stands in the way, where it is known
    offers: Sequence[Offer] = ()  # where that is posted work

    @property
    def buttons(self) -> list[Remedy]:
        return [offer.button for offer in self.offers]


class CannotUndo(Conflict):
    def __init__(self, obstacles: Sequence[Obstacle]) -> None:
        words = []
        for obstacle in obstacles:
            words += [obstacle.message, *(offer.words for offer in obstacle.offers)]
        super().__init__(map(Problem, dict.fromkeys(words)))
        self.obstacles = obstacles


def described(changeset: ChangeSet) -> str:
    note = f", “{changeset.note}”" if changeset.note else ""
    return f"{changeset} ({changeset.user}{note})"


class Later:
    """The change sets after one. An undo and the change set that it undid cancel out."""

    def __init__(self, changeset: ChangeSet) -> None:
        self._first = changeset.pk
        undos = undos_since(changeset.pk)
        self.undone_by = undos.pop(changeset.pk, None)
        self._cancelled = {*undos, *undos.values()}
        # The undo itself will write entries before it has looked at all of these.
        self._last = ChangeSet.objects.values_list("pk", flat=True)[0]
        self._blamed: list[Change] = []
        self._others: list[Obstacle] = []

    @cached_property
    def any_stands(self) -> bool:
        later = ChangeSet.objects.filter(pk__range=(self._first + 1, self._last))
        return later[: len(self._cancelled) + 1].count() > len(self._cancelled)

    def _entries(self) -> QuerySet[Change]:
        return Change.objects.filter(changeset__gt=self._first, changeset__lte=self._last)

    def _standing(self, entries: Iterable[Change]) -> list[Change]:
        kept = (entry for entry in entries if entry.changeset_id not in self._cancelled)
        return sorted(kept, key=lambda entry: entry.pk)

    def of_records(self, model: Model, ids: Iterable[int]) -> dict[int, list[Change]]:
        """By record, oldest first."""
        found = defaultdict(list)
        if self.any_stands:
            entries = self._entries().filter(model=model._meta.model_name)
            for entry in self._standing(among(entries, "record", ids)):
                found[entry.record].append(entry)
        return dict(found)

    def of_stations(self, ids: Iterable[int], models: Collection[str]) -> list[Change]:
        if not self.any_stands:
            return []
        return self._standing(among(self._entries().filter(model__in=models), "station", ids))

    # Noting what is in the way

    def blame(self, entries: Iterable[Change]) -> None:
        self._blamed += entries

    def blame_last(self, model: Model, ids: Collection[int], unnamed: str) -> None:
        """The latest change to each of these records. `unnamed` is said if history has none."""
        found = self.of_records(model, ids)
        self.blame(entries[-1] for entries in found.values())
        if len(found) < len(ids):
            self._others.append(Obstacle(unnamed))

    def blame_removal(self, model: Model, ids: Collection[int]) -> None:
        """These rows have gone since, and are needed."""
        noun = model._meta.verbose_name
        unnamed = f"A {noun} that it needs has been removed since."
        if not ids or is_logged(model, "removed"):
            self.blame_last(model, ids, unnamed)
            return
        # Such as a line circuit, which has no entry. The steps know where it went.
        later = ChangeSet.objects.filter(
            pk__gt=self._first, steps__contains=model._meta.label_lower
        )
        for changeset in later.exclude(pk__in=self._cancelled)[:MOST_NAMED]:
            if steps.read(changeset.steps).get(model, steps.Written()).removed.keys() & ids:
                message = f"Since then, {described(changeset)} has removed a {noun} that it needs."
                self._others.append(Obstacle(f"{message} Undo that first.", changeset))
                return
        self._others.append(Obstacle(unnamed))

    def blame_for(self, refusal: str, record: Any = None) -> None:
        """A rule has refused to have this record put back."""
        entry = self._named_in(refusal, record) or self._nearest_to(record)
        if entry and entry.changeset:
            refusal += f" See {described(entry.changeset)}."
        self._others.append(Obstacle(refusal, entry.changeset if entry else None))

    def _named_in(self, refusal: str, record: Any) -> Change | None:
        """The latest change to another record that the rule speaks of."""
        others = self._entries().exclude(model="impact").order_by("-pk")
        if record:
            others = others.exclude(model=record._meta.model_name, record=record.pk)
        recent = self._standing(others[:MOST_SEARCHED])
        named = [entry for entry in recent if _speaks_of(refusal, entry.label)]
        # The longest name is the most exact: that of a unit, rather than of its office.
        return max(named, key=lambda entry: (len(entry.label), entry.pk), default=None)

    def _nearest_to(self, record: Any) -> Change | None:
        """The latest change to the record, or else to what it is part of or wired to."""
        near = [record] if record else []
        for part in near:
            if found := self.of_records(type(part), [part.pk]):
                return found[part.pk][-1]
            onward = [getattr(part, key.name) for key in keys_of(type(part))]
            onward.insert(0, getattr(part, "wired", None))
            near += [each for each in dict.fromkeys(onward) if each and each not in near]
        return None

    def refuse_if_in_the_way(self) -> None:
        by_set: dict[int, list[Change]] = defaultdict(list)
        for entry in self._blamed:
            by_set[entry.changeset_id or 0].append(entry)
        newest_first = ChangeSet.objects.filter(pk__in=sorted(by_set)[-MOST_NAMED:])
        obstacles = [_in_the_way(each, by_set[each.pk]) for each in newest_first]
        if more := len(by_set) - len(obstacles):
            obstacles.append(Obstacle(f"{more:,} earlier change sets stand in the way too."))
        obstacles += list({each.message: each for each in self._others}.values())[:MOST_NAMED]
        if obstacles:
            raise CannotUndo(obstacles)


def _speaks_of(text: str, name: str) -> bool:
    """SO-1 is not spoken of where SO-12 is."""
    return name in text and bool(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text))


def _in_the_way(changeset: ChangeSet, entries: Sequence[Change]) -> Obstacle:
    what = listing(dict.fromkeys(f"{entry.action} {entry.label}" for entry in entries), most=3)
    advice = FACTS[changeset.fact] if changeset.fact else "Undo that first."
    message = f"Since then, {described(changeset)} has {what}. {advice}"
    stations = {entry.station for entry in entries if entry.station}
    offers = offers_for(changeset, stations) if changeset.fact == "work" else ()
    return Obstacle(message, changeset, offers)


def lasting(entries: Sequence[Change], but: Collection[str] = ()) -> list[Change]:
    """Of one record's entries, the last to change each field that is not as it was before them."""
    first: dict[str, object] = {}
    last: dict[str, Change] = {}
    for entry in entries:
        for name in entry.after if entry.action == "changed" else ():
            first.setdefault(name, entry.before.get(name))
            last[name] = entry
    return [
        entry
        for name, entry in last.items()
        if name not in but and entry.after[name] != first[name]
    ]
