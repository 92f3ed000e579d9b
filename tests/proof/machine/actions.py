"""The actions that a step can name, each one call of one of the product's operations."""

import csv
import io

from carw.tables.problems import Refusal
from orders.desk.models import UNCLEARED, Trouble
from orders.desk.operations import authorizations, troubles
from orders.field.meters.operations import enter_readings
from orders.field.meters.sheets import find_part
from orders.field.rounds.operations import routine_test
from orders.kinds import KINDS
from orders.models import RemovalRequest, Restoration, WorkStep
from orders.operations.assign import assign
from orders.operations.cancel import cancel, withdraw
from orders.operations.cure import apply_cure
from orders.operations.rebalance import rebalance_office
from orders.operations.removals import send_removal_request
from orders.operations.start import start_plant
from orders.operations.trial import catch_up
from orders.operations.waiting import cancel_of_any_kind
from orders.operations.work import complete, post_step
from orders.planning.brief import Brief
from orders.planning.operations import plan
from orders.plant.models import CircuitOrder
from orders.plant.operations import cancel_plant_order, complete_plant_order, post_plant_step
from orders.queries.cures import cures_of
from orders.undo.operations import undo
from records.models import Office
from records.store import saving, steps
from records.store.models import ChangeSet
from tests.helpers import csv_bytes
from tests.proof.machine.judge.tables import name_of, row_of, rows_of
from tests.proof.machine.moves.audits import OnAudits
from tests.proof.machine.moves.desk_duties import OnPartsAndUses
from tests.proof.machine.moves.meters import RESTATED
from tests.proof.machine.moves.start import first_tables
from tests.proof.machine.project_actions import OnProjects
from tests.proof.machine.reading import KIND, load_files
from tests.proof.machine.steps import Gone, Said


class Actions(OnProjects, OnPartsAndUses, OnAudits):
    """Each method is an action. Afterwards `said` has what it said."""

    def __init__(self, exports, by):
        self.exports, self.tables, self.by = exports, exports[-1].tables, by
        self.said = Said()

    def _row(self, table, **where):
        if row := row_of(self.tables, table, **where):
            return row
        raise Gone

    def _ids(self, orders):
        return orders and [self._row("orders", order=name)["id"] for name in orders]

    def _load(self, files, rewire):
        for table, text in files.items():
            self.said.rows[table] += csv.DictReader(io.StringIO(text.removeprefix("\ufeff")))
        if problems := load_files(files, self.by, rewire=rewire).problems:
            raise Refusal(problems)

    def _editing(self, table, where, cells):
        """The id of the record."""
        row = self._row(table, **where)
        self.said.rows[table].append(where | cells)
        self.said.ends.add((table, row["id"]))
        return row["id"]

    # Records

    def start(self, seed):
        self.load(first_tables(seed))

    def first_station(self, cells):
        start_plant(cells=cells, by=self.by)

    def add(self, table, cells):
        saving.add(kind=KIND[table], rows=[cells], by=self.by)

    def edit(self, table, where, cells):
        pk = self._editing(table, where, cells)
        saving.edit(kind=KIND[table], pk=pk, cells=cells, by=self.by)

    def edit_many(self, table, wheres, cells):
        pks = [self._editing(table, where, cells) for where in wheres]
        saving.edit_many(kind=KIND[table], pks=pks, cells=cells, by=self.by)

    def remove(self, table, where, **cells):
        saving.remove(kind=KIND[table], pk=self._editing(table, where, {}), cells=cells, by=self.by)

    def load(self, tables, rewire=False):
        files = {name: csv_bytes(rows).decode() for name, rows in tables.items() if rows}
        self._load(files, rewire)

    def mark(self, table, cells):
        """A row of lines or pairs that says only what is wrong."""
        self.load({table: [cells]})

    def reload(self, age, tables, rewire):
        """`age` counts the different exports since; `tables` is None for all of them."""
        files = self.exports[max(len(self.exports) - 1 - age, 1)].files
        if not (files := {name: files[name] for name in tables or files if name in files}):
            raise Gone
        self._load(files, rewire)

    def undo(self, age):
        """`age` counts the later change sets that are no facts."""
        if not (found := ChangeSet.objects.filter(fact="")[age : age + 1].first()):
            raise Gone
        written = steps.read(found.steps)
        if WorkStep in written or Restoration in written:
            raise Gone  # the judge would have to take postings back; the law of undo covers these
        for kind in KINDS:
            if rows := written.get(kind.model):
                self.said.ends |= {(kind.name, pk) for pk in (*rows.added, *rows.changed)}
        for line in self.tables["lines"]:
            if ("lines", line["id"]) in self.said.ends:
                self.said.rows["lines"].append(line)
        if rows := written.get(Trouble):
            self.said.ends |= {("troubles", pk) for pk in rows.changed}
        undo(changeset=found.pk, by=self.by)

    def catch_up(self):
        catch_up()

    # Orders

    def assign(self, orders):
        assign(orders=self._ids(orders), by=self.by)

    def withdraw(self, orders):
        withdraw(orders=self._ids(orders), by=self.by)
        self.said.postings += [("given_up", name) for name in orders]

    def cancel(self, orders):
        cancel(orders=self._ids(orders), by=self.by)
        self.said.postings += [("given_up", name) for name in orders]

    def post(self, order, work, wired):
        (pk,) = self._ids([order])
        post_step(order=pk, step=work, initials="AB", wired=wired, by=self.by)
        self._note_posting(order, work, wired)

    def _note_posting(self, order, work, wired):
        if work == "complete":
            self.said.postings.append(("completed", order))
        else:
            self.said.postings.append(("posted", order, work, wired))

    def complete(self, orders, plant=()):
        ids, named = self._ids(orders), [self._plant_order(name) for name in plant]
        for each in complete(orders=ids, plant=named, initials="AB", by=self.by):
            if row_of(self.tables, "plant_work", order=each["order"]):
                continue
            was = self._row("orders", order=each["order"])
            if each["status"] == "completed" and was["status"] != "completed":
                self.said.postings.append(("completed", each["order"]))
            elif each["status"] == "completed" and was["to_take_down"]:
                self.said.postings.append(("posted", each["order"], "take-down", {}))

    def cure(self, order, text, answers):
        (pk,) = self._ids([order])
        for cure in cures_of(pk):
            if cure["text"] == text:
                for edit in cure.get("edits", []):
                    self.said.rows[edit["table"]].append(edit["cells"])
        apply_cure(order=pk, text=text, answers=answers, by=self.by)

    def order_cure(self, order, text, answers):
        (pk,) = self._ids([order])
        apply_cure(order=pk, text=text, answers=answers, by=self.by, ordering=True)

    def rebalance(self, office):
        found = Office.objects.get(pk=self._row("offices", office=office)["id"])
        rebalance_office(office=found, by=self.by, apply=True)

    def send_removal_request(self, office):
        pk = self._row("offices", office=office)["id"]
        if not (request := RemovalRequest.objects.filter(office=pk, state="open").first()):
            raise Gone
        send_removal_request(request=request.pk, by=self.by)

    def plan(self, places, brief):
        stream = io.BytesIO(csv_bytes(places))
        plan(file="places.csv", stream=stream, brief=Brief(**brief), by=self.by, apply=True)

    # Plant orders. They are entered by `add`.

    def _plant_order(self, name):
        row = self._row("plant_work", order=name)
        return KIND[row["table"]].model.objects.get(pk=row["id"])

    def post_plant(self, order, work):
        post_plant_step(order=self._plant_order(order), step=work, initials="AB", by=self.by)

    def complete_plant(self, order):
        complete_plant_order(order=self._plant_order(order), initials="AB", by=self.by)

    def cancel_together(self, orders, plant):
        named = [self._plant_order(name) for name in plant]
        cancel_of_any_kind(orders=self._ids(orders), plant=named, reason="Put off", by=self.by)
        self.said.postings += [("given_up", name) for name in orders]

    def cancel_plant(self, order):
        cancel_plant_order(order=self._plant_order(order), by=self.by)

    def post_circuit(self, order, work):
        post_plant_step(order=self._circuit_order(order), step=work, initials="AB", by=self.by)

    def cancel_circuit(self, order):
        cancel_plant_order(order=self._circuit_order(order), by=self.by)

    def _circuit_order(self, order):
        return CircuitOrder(pk=self._row("circuit_orders", order=order)["id"])

    # Troubles. A step is about the oldest report of its station that it can be about.

    def _trouble(self, station, states):
        for row in self.tables["troubles"]:
            if row["station"] == station and row["state"] in states:
                return row
        raise Gone

    def _working(self, station):
        if station not in map(name_of, self.tables["stations"] + self.tables["boxes"]):
            raise Gone
        return station

    def report(self, station, **told):
        troubles.report(station=self._working(station), by=self.by, **told)

    def routine_test(self, station, seen):
        routine_test(station=self._working(station), seen=seen, by=self.by)

    def load_results(self, rows):
        self.load({"results": [row | {"station": self._working(row["station"])} for row in rows]})

    def read_meter(self, subject, readings, began=""):
        if not row_of(self.tables, "offices", office=subject):
            self._working(subject)
        self.said.rows["faults"] += [{"fault": kind} for kind in RESTATED]
        enter_readings(part=find_part(subject), readings=readings, at=began, by=self.by)

    def confirm(self, stations, fault, began=""):
        """A blank `fault` is: no fault found."""
        found = {self._trouble(station, UNCLEARED)["id"] for station in stations}
        troubles.confirm(troubles=found, fault=fault, began=began, by=self.by)

    def dispatch(self, station):
        troubles.dispatch(trouble=self._trouble(station, UNCLEARED)["id"], to="Ann", by=self.by)

    def clear(self, station, ended=""):
        self._clear(self._trouble(station, UNCLEARED), ended)

    def _clear(self, trouble, ended):
        """That repairs its fault, and so clears every report that was laid to it."""
        self.said.ends.add(("troubles", trouble["id"]))
        if trouble["fault"]:
            self.said.ends.add(("faults", trouble["fault"]))
            for other in rows_of(self.tables, "troubles", fault=trouble["fault"]):
                self.said.ends.add(("troubles", other["id"]))
        troubles.clear(trouble=trouble["id"], cause="cable pair", ended=ended, by=self.by)

    def close(self, station):
        troubles.report_back(trouble=self._trouble(station, ["cleared"])["id"], by=self.by)

    # Authorizations

    def request_work(self, work, subject):
        authorizations.request(work=work, subject=subject, reason="Repairs", by=self.by)

    def decide_work(self, where, granted):
        pk = self._row("authorizations", **where)["id"]
        authorizations.decide(authorization=pk, granted=granted, by=self.by)

    def begin_work(self, where):
        pk = self._row("authorizations", **where, state="granted")["id"]
        authorizations.begin(authorization=pk, by=self.by)

    def end_work(self, where):
        pk = self._row("authorizations", **where, state="in force")["id"]
        self.said.ends.add(("authorizations", pk))
        authorizations.restore(authorization=pk, by=self.by)
