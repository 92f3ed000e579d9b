"""The actions on projects. Those that follow an order of work hold it to what it promises."""

from contextlib import contextmanager

from carw.tables.problems import Refusal
from orders.models import Project, WorkStep
from orders.projects import members, operations
from orders.projects.proposing.operations import propose_project
from orders.projects.proposing.proposal import Sheet
from orders.projects.proposing.proposers import PROPOSERS
from orders.projects.schedule import order_of_work
from records.store.trial import Harmful
from tests.helpers import csv_bytes
from tests.proof.machine.holding import hold
from tests.proof.machine.judge.tables import rows_of
from tests.proof.machine.steps import Gone


@contextmanager
def _never_refused(plan):
    """Unless the write is strict, or makes an outage that toll control must first allow."""
    try:
        yield
    except Harmful:
        raise
    except Refusal as refusal:
        prepared = plan["authorization"]
        hold("planned work is not refused", prepared and prepared["state"] != "in force", refusal)
        raise


class OnProjects:
    """A part of `Actions`."""

    def _project(self, name):
        return Project.objects.get(pk=self._row("projects", project=name)["id"])

    def put_in_project(self, project, orders):
        members.add_to_project(name=project, orders=self._still_there(orders), by=self.by)

    def take_out_of_project(self, project, orders):
        found, names = self._project(project), self._still_there(orders)
        members.take_out_of_project(project=found, orders=names, by=self.by)

    def _still_there(self, orders):
        if set(orders) - {
            row["order"] for row in self.tables["orders"] + self.tables["plant_work"]
        }:
            raise Gone
        return orders

    def propose(self, kind, project, cells, stations=None, sheet=None):
        propose_project(
            proposer=PROPOSERS[kind],
            name=project,
            cells=cells,
            stations=stations and [self._row("stations", **where)["id"] for where in stations],
            sheet=sheet and Sheet("sheet.csv", csv_bytes(sheet)),
            by=self.by,
            apply=True,
        )

    def _order_of_work(self, project):
        self.said.order_of_work = order_of_work(self._project(project), self.by.at)
        return self.said.order_of_work

    def follow(self, project):
        """Post the first step of its order of work, as one would with no project."""
        plan = self._order_of_work(project)
        if not plan["steps"]:
            raise Gone
        first = plan["steps"][0]
        with _never_refused(plan):
            if first["section"] != "orders":
                self.post_plant(first["order"], first["step"])
            elif first["step"] == "assign":
                self.assign([first["order"]])
            else:
                self.post(first["order"], first["step"], {})

    def complete_project(self, project):
        plan = self._order_of_work(project)
        earlier = list(WorkStep.objects.values_list("pk", flat=True))
        with _never_refused(plan):
            operations.complete_project(project=self._project(project), initials="AB", by=self.by)
        posted = WorkStep.objects.exclude(pk__in=earlier).order_by("pk")
        for order, work in posted.values_list("order__name", "step"):
            self._note_posting(order, work, {})

    def authorize_project(self, project):
        operations.request_authorization(project=self._project(project), by=self.by)

    def cancel_project(self, project):
        operations.cancel_project(project=self._project(project), by=self.by)
        orders = rows_of(self.tables, "orders", project=project, closed="")
        self.said.postings += [("given_up", order["order"]) for order in orders]
