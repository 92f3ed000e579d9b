"""What the entry of every kind of plant order has in common."""

import re
from typing import ClassVar, TypeVar

from django.db.models import Q, QuerySet

from carw.practice.plant_work import PlantAction
from carw.practice.wording import natural
from carw.tables.columns import Column
from carw.tables.dates import Date
from carw.tables.problems import Conflict
from carw.tables.rows import Row
from carw.tables.values import Choice
from orders.plant.models import KINDS_OF_ORDER, PlantOrder
from orders.plant.testing import test_each
from records.store import locks
from records.store.batch import Batch, Key, RowError
from records.store.kinds import Draft, RecordKind, Values

P = TypeVar("P", bound=PlantOrder)

ACTIONS = Choice(PlantAction, {"new": "add", "disconnect": "remove"})
DUE = Column("due", Date(), "Such as 1959-10-31.")
PAPERWORK = {"due", "remarks", "circuit_number", "address", "stated"}


class PlantOrders(RecordKind[P]):
    prefix: ClassVar[str]  # of the numbers that are given out

    def exported(self) -> QuerySet[P]:
        return self.records().filter(status="open")

    def key_for(self, batch: Batch, values: Values) -> Key:
        return ((values["order"] or "").casefold(),)

    def narrow(self, key: Key) -> Q:
        return Q(sort_key=natural(key[0]))

    def stored(self, batch: Batch, row: Row, seen: dict[Key, Row]) -> P | None:
        if not row.values.get("order"):
            if row.file:
                raise RowError("order", "This needs a value.")
            row.values["order"] = self._next_name(batch, seen)
        old = super().stored(batch, row, seen)
        for model in KINDS_OF_ORDER if not old else ():
            name = row.values["order"]
            if model is not self.model and model.objects.filter(name__iexact=name).exists():
                raise RowError("order", f"A {model.noun} has the number {name}.", conflict=True)
        return old

    def _next_name(self, batch: Batch, seen: dict[Key, Row]) -> str:
        if "last number" not in batch.scratch:
            locks.lock_name("plant order numbers")
            names = [
                name
                for model in KINDS_OF_ORDER
                for name in model.objects.filter(name__istartswith=self.prefix).values_list(
                    "name", flat=True
                )
            ]
            matches = (re.fullmatch(rf"(?i){self.prefix}([0-9]{{1,9}})", name) for name in names)
            batch.scratch["last number"] = max((int(m[1]) for m in matches if m), default=0)
        while True:
            batch.scratch["last number"] += 1
            name = f"{self.prefix}{batch.scratch['last number']}"
            if (name.casefold(),) not in seen:
                return name

    def read(self, batch: Batch, row: Row, old: P | None) -> Values:
        if old and not old.is_open:
            if row.target:
                raise RowError("order", f"{old} is {old.status}.", conflict=True)
            return {}  # the file that brought it is loaded again
        values = row.values
        papers = {name: values.get(name, getattr(old, name, None)) for name in ("due", "remarks")}
        fields = {"name": values["order"], "due": papers["due"], "remarks": papers["remarks"] or ""}
        return fields | self.read_work(batch, row, old)

    def read_work(self, batch: Batch, row: Row, old: P | None) -> Values:
        """The fields that say what is to be done."""
        raise NotImplementedError

    def note_work_to_redo(self, batch: Batch, draft: Draft[P]) -> None:
        """What was run or mounted for it is still there, so its first step stays on record."""
        order = draft.record
        if draft.old and order.done and (draft.extra or draft.changes.keys() - PAPERWORK):
            batch.notice(draft.row, f"{order} is changed, so its work steps are to be done again.")
            again = ["The order was changed, so this is to be done again."]
            draft.changes["postings"] = [
                posting | {"failures": posting["failures"] or again} for posting in order.postings
            ]

    def saved(self, batch: Batch, drafts: list[Draft[P]]) -> None:
        self._tell_of_failures(batch, drafts)

    def _tell_of_failures(self, batch: Batch, drafts: list[Draft[P]]) -> None:
        rows = {(draft.old or draft.record).pk: draft.row for draft in drafts}
        orders = list(self.exported().filter(pk__in=rows)) if rows and not batch.problems else []
        failures = test_each(orders, batch.ledger.by.at)
        for order in orders:
            batch.ledger.intended.add(order.name)  # the notice tells of it
            if why := failures.get(order.name):
                batch.notice(rows[order.pk], f"{order} will fail its test. {why}")

    def put_back(self, batch: Batch, drafts: list[Draft[P]]) -> None:
        self.refuse_twins(batch, drafts)
        for draft in drafts:
            with batch.reading(draft.row):
                if draft.record.done and draft.changes.keys() - PAPERWORK:
                    raise RowError("", f"Work has been posted on {draft.record}.")
        self.check_among_the_others(batch, drafts)

    def write(self, batch: Batch, drafts: list[Draft[P]]) -> None:
        self.check_among_the_others(batch, drafts)
        drafts = [draft for draft in drafts if not draft.row.unreadable]
        super().write(batch, drafts)
        as_before = [draft for draft in drafts if not draft.changes and not draft.extra]
        self._tell_of_failures(batch, [draft for draft in as_before if draft.record.blocked])

    def check_among_the_others(self, batch: Batch, drafts: list[Draft[P]]) -> None:
        """A part has one open order at most."""
        raise NotImplementedError

    def remove(self, batch: Batch, record: P) -> None:
        if record.is_open:
            raise Conflict(f"{record} is open. Cancel it first.")
        if record.restore_by:
            raise Conflict(f"The work on {record} has not been put back. Post that first.")
        super().remove(batch, record)
