"""The steps that can be taken, each a call of the product's operations.

A step is plain data that names its records, so that a list of steps can be printed and replayed.
"""

from typing import NamedTuple

from carw.tables.problems import Refusal
from orders.desk.models import UNCLEARED, Authorization, Trouble
from orders.desk.operations import authorizations, troubles
from orders.operations.assign import assign
from orders.operations.cancel import cancel, withdraw
from orders.operations.work import complete, post_step
from records.store import saving
from records.store.ledger import Actor
from tests.helpers import csv_bytes
from tests.proof.machine.judge.tables import row_of
from tests.proof.machine.moves.start import first_tables
from tests.proof.machine.reading import KIND, load_files


class Step(NamedTuple):
    action: str
    given: dict
    strict: bool = False  # tried first as a write that may lose nobody

    def __repr__(self):
        return f"Step({self.action!r}, {self.given!r}{', True' * self.strict})"


def step(action, **given):
    return Step(action, given)


class Gone(Exception):
    """A replayed step names a record that the steps before it have not made."""


class Actions:
    """Each method is an action, and returns what the model must be told: (method, order, ...)."""

    def __init__(self, exports, by):
        self.exports, self.tables, self.by = exports, exports[-1].tables, by

    def _row(self, table, **where):
        if row := row_of(self.tables, table, **where):
            return row
        raise Gone

    def _ids(self, orders):
        return orders and [self._row("orders", order=name)["id"] for name in orders]

    def _load(self, files, rewire):
        if problems := load_files(files, self.by, rewire=rewire).problems:
            raise Refusal(problems)

    # Records

    def start(self, seed):
        self.load(first_tables(seed))

    def add(self, table, cells):
        saving.add(kind=KIND[table], rows=[cells], by=self.by)

    def edit(self, table, where, cells):
        saving.edit(kind=KIND[table], pk=self._row(table, **where)["id"], cells=cells, by=self.by)

    def remove(self, table, where):
        saving.remove(kind=KIND[table], pk=self._row(table, **where)["id"], by=self.by)

    def load(self, tables, rewire=False):
        files = {name: csv_bytes(rows).decode() for name, rows in tables.items() if rows}
        self._load(files, rewire)

    def reload(self, age, tables, rewire):
        """`age` counts the different exports since; `tables` is None for all of them."""
        files = self.exports[max(len(self.exports) - 1 - age, 1)].files
        if not (files := {name: files[name] for name in tables or files if name in files}):
            raise Gone
        self._load(files, rewire)

    # Orders

    def assign(self, orders):
        assign(orders=self._ids(orders), by=self.by)

    def withdraw(self, orders):
        withdraw(orders=self._ids(orders), by=self.by)
        return [("given_up", name) for name in orders]

    def cancel(self, orders):
        cancel(orders=self._ids(orders), by=self.by)
        return [("given_up", name) for name in orders]

    def post(self, order, work, wired):
        (pk,) = self._ids([order])
        post_step(order=pk, step=work, initials="AB", wired=wired, by=self.by)
        return [("completed", order)] if work == "complete" else [("posted", order, work, wired)]

    def complete(self, orders):
        return [
            ("completed", each["order"])
            for each in complete(orders=self._ids(orders), initials="AB", by=self.by)
            if each["status"] == "completed"
            if self._row("orders", order=each["order"])["status"] != "completed"
        ]

    # The desk

    def confirm(self, station, fault):
        trouble = troubles.report(station=station, remarks="Dead", by=Actor("desk"))
        troubles.confirm(troubles=[trouble.pk], fault=fault, by=self.by)

    def clear(self, fault):
        pk = self._row("faults", **fault)["id"]
        if not (trouble := Trouble.objects.filter(fault=pk, state__in=UNCLEARED).first()):
            raise Gone
        troubles.clear(trouble=trouble.pk, cause="cable pair", by=self.by)

    def begin_work(self, work, subject):
        desk = Actor("desk")
        asked = authorizations.request(work=work, subject=subject, reason="Repairs", by=desk)
        authorizations.decide(authorization=asked.pk, granted=True, by=desk)
        authorizations.begin(authorization=asked.pk, by=self.by)

    def end_work(self, fault):
        if not (work := Authorization.objects.filter(fault=self._row("faults", **fault)["id"])):
            raise Gone
        authorizations.restore(authorization=work[0].pk, by=self.by)
