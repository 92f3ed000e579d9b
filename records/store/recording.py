"""The change set of a write that is under way."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from datetime import datetime
from functools import cache
from typing import Any

from django.db import models

from carw.schema import FORMAT_VERSION
from records.store import bulk, steps
from records.store.models import ChangeSet, Counts, KeptImpact
from records.store.reading import among
from records.store.steps import Model
from records.store.trial import Impact

MOST_EFFECTS_KEPT = 100  # of each list; the history of each station has its own


class Recording:
    """Shared by every ledger of one transaction, so that a write within a write is part of it."""

    def __init__(self, at: datetime, user: str, through: str) -> None:
        self._who = {"at": at, "user": user, "through": through}
        self.note = ""
        self.fact = ""  # why it cannot be undone: a key of FACTS
        self.undoes: int | None = None
        self.rights: set[str] = set()  # the routes of carw.access that do what it has done
        self.counts = Counter[tuple[str, str]]()  # entries of history, by model and action
        self.impact = Impact()
        self.steps: list[str] = []
        self.is_needed = False  # something has been written that a person would call a change
        self.pk: int | None = None
        self._stored: dict[str, Any] = {}

    def id(self) -> int:
        """The row is made when its id is first wanted, so a write of nothing leaves none."""
        if self.pk is None:
            self._stored = self._fields() | {"steps": ""}
            self._insert()
        assert self.pk
        return self.pk

    def finish(self) -> None:
        """Store what is known only at the end."""
        fields = self._fields() | {"steps": "" if self.fact else "\n".join(self.steps)}
        if self.pk is None and self.is_needed:
            self._stored = fields
            self._insert()
        elif self.pk is not None and fields != self._stored:
            ChangeSet.objects.filter(pk=self.pk).update(**fields)

    def _insert(self) -> None:
        row = ChangeSet(**self._who, **self._stored, format=FORMAT_VERSION)
        bulk.insert([row])
        self.pk = row.pk

    def counted(self) -> Counts:
        counts: Counts = {}
        for (model, action), number in self.counts.items():
            counts.setdefault(model, {})[action] = number
        return counts

    def _fields(self) -> dict[str, Any]:
        return {
            "note": self.note,
            "fact": self.fact,
            "undoes_id": self.undoes,
            "rights": " ".join(sorted(self.rights)),
            "counts": self.counted(),
            "impact": _kept(self.impact) if self.impact else None,
        }

    @contextmanager
    def part(self) -> Iterator[None]:
        """Round a savepoint. If that is rolled back, so is what was recorded within it."""
        taken = len(self.steps)
        before = {name: copy(value) for name, value in vars(self).items() if name != "steps"}
        before["impact"] = self.impact.copy()
        try:
            yield
        except BaseException:
            vars(self).update(before)
            del self.steps[taken:]
            raise

    def keep_what_hangs_on(self, model: Model, ids: Sequence[int]) -> None:
        """Before these rows are deleted: note those that the deletion will take or alter too."""
        for key in keys_to(model):
            other: Any = key.model
            rows = other._base_manager.order_by("pk")
            if key.remote_field.on_delete is models.CASCADE:
                if hanging := among(rows.values_list(*steps.columns_of(other)), key.name, ids):
                    self.keep_what_hangs_on(other, [row[0] for row in hanging])
                    self.steps.append(steps.removed(other, hanging))
            elif key.remote_field.on_delete is models.SET_NULL:
                pointing = among(rows.values_list("pk", key.attname), key.name, ids)
                if cleared := [(pk, [was], [None]) for pk, was in pointing]:
                    self.steps.append(steps.changed(other, [key.attname], cleared))


@cache
def keys_to(model: Model) -> list["models.ForeignKey[Any, Any]"]:
    """The foreign keys that point at a table."""
    every: Sequence[Any] = model._meta.get_fields(include_hidden=True)
    return [each.field for each in every if each.auto_created and not each.concrete]


def _kept(impact: Impact) -> KeptImpact:
    most = MOST_EFFECTS_KEPT
    first = Impact(
        lose=impact.lose[:most],
        gain=impact.gain[:most],
        orders=dict(list(impact.orders.items())[:most]),
        silenced=impact.silenced[:most],
        ended=impact.ended[:most],
        primary_dials=impact.primary_dials[:most],
    )
    counts = {"lose": len(impact.lose), "gain": len(impact.gain), "orders": len(impact.orders)}
    return {"first": first.as_json(), "counts": counts}
