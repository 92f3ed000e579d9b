"""Posting a project's work as planned, asking leave for its outage, and cancelling it."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from carw.practice.steps import TAKE_DOWN, read_initials
from carw.practice.wording import listing
from carw.tables.problems import Conflict, refusing
from orders.desk.models import Authorization
from orders.desk.operations.authorizations import request_outage
from orders.desk.project_outages import stations_still_out
from orders.models import Order, Project
from orders.operations.assign import assign
from orders.operations.cancel import cancel
from orders.operations.work import complete, post_step
from orders.plant.models import PlantOrder
from orders.plant.operations import (
    afresh,
    cancel_plant_order,
    complete_plant_orders,
    post_plant_step,
)
from orders.projects.progress import status_of
from orders.projects.queries import members_of
from orders.projects.results import ASSIGN, OrderOfWork, PlannedStep, ProjectDone
from orders.projects.schedule import order_of_work
from orders.queries.safety import notices_on
from records.queries.finding import find_office
from records.store.ledger import Actor, writing
from records.store.trial import Trial


class Run(NamedTuple):
    """Steps of one order that follow each other in the plan."""

    steps: list[PlannedStep]

    @property
    def first(self) -> PlannedStep:
        return self.steps[0]

    @property
    def harms(self) -> bool:
        return any(not loss["ordered"] for step in self.steps for loss in step["lose"])

    @property
    def batch(self) -> str:
        """Runs that finish their orders and harm nobody are posted together, as that is quicker."""
        if self.harms or all(step["step"] != "complete" for step in self.steps):
            return ""
        return "service" if self.first["section"] == Order.section else "plant"


def complete_project(
    *,
    project: Project,
    initials: str,
    by: Actor,
    assigning: bool = True,
    siren_disconnected: bool = False,
) -> ProjectDone:
    """Post all the work that can be done, in its order and wired as assigned; or else none of it.

    Without `assigning`, it stops at the first order that is yet to be assigned.
    """
    with refusing("initials"):
        initials = read_initials(initials)
    with writing(by, f"Project {project}", whole_plant=True, fact="work") as ledger:
        poster = _Poster(project, initials, by, siren_disconnected=siren_disconnected)
        while True:
            plan = order_of_work(project, by.at)
            _require_authorization(plan)
            steps = plan["steps"] if assigning else _up_to_assignment(plan["steps"], poster.notices)
            poster.post(steps)
            # Only a search that was cut short can leave work that another would find a place for.
            if not (plan["cut_short"] and plan["stuck"] and steps and steps == plan["steps"]):
                break
        if failing := plan["not_as_ordered"]:
            whom = listing(each["station"] for each in failing)
            poster.notices.append(f"In service, and not as ordered: {whom}. Make a dry run.")
        impact = ledger.recording.impact
        if by.trial:
            by.trial.weigh(impact, {*poster.foreseen, *impact.orders})
        return {
            "project": project.name,
            "status": status_of(project),
            "posted": poster.posted,
            "stuck": plan["stuck"],
            "notices": list(dict.fromkeys(poster.notices)),
            "impact": impact.as_json(),
        }


def _require_authorization(plan: OrderOfWork) -> None:
    prepared = plan["authorization"]
    if not prepared or prepared["state"] == "in force":
        return
    what_next = "Request its authorization first (carw project authorize NAME)."
    if prepared["id"]:
        what_next = (
            f"Authorization {prepared['id']} for it is {prepared['state']}. It must be granted by "
            "toll control, and begun."
        )
    raise Conflict(f"{plan['verdict']} Nothing was posted. {what_next}")


def _up_to_assignment(steps: list[PlannedStep], notices: list[str]) -> list[PlannedStep]:
    """Never to a point at which somebody is left in an outage."""
    first = next((n for n, step in enumerate(steps) if step["step"] == ASSIGN), None)
    if first is None:
        return steps
    waits = f"{steps[first]['order']} must be assigned first, which is the work of Assignment."
    if not first or Run(steps[:first]).harms:
        raise Conflict(f"Nothing was posted. {waits}")
    notices.append(f"The work stops here. {waits}")
    return steps[:first]


def _runs(steps: Sequence[PlannedStep]) -> Iterator[Run]:
    def whose(step: PlannedStep) -> tuple[str, int, bool]:
        return step["section"], step["id"], step["step"] == ASSIGN

    return (Run(list(run)) for _, run in groupby(steps, whose))


class _Poster:
    """Posts through the real operations, and holds each to what the plan said of it."""

    def __init__(
        self, project: Project, initials: str, by: Actor, *, siren_disconnected: bool
    ) -> None:
        self.initials, self.siren_disconnected = initials, siren_disconnected
        # The steps are not asked about one by one. The whole is weighed at the end.
        self.trial = Trial()
        self.by = Actor(by.user, by.at, self.trial, through=by.through)
        self.plant: dict[tuple[str, int], PlantOrder] = {
            (order.section, order.pk): order for order in members_of(project).plant
        }
        self.foreseen: set[int] = set()  # the stations that the plan has losing something
        self.notices: list[str] = []
        self.posted = 0

    def post(self, steps: Sequence[PlannedStep]) -> None:
        for batch, alike in groupby(_runs(steps), lambda run: run.batch):
            runs = list(alike)
            if batch:
                self._foresee([step for run in runs for step in run.steps])
                (self._complete_service if batch == "service" else self._complete_plant)(runs)
                self._hold_to_the_plan()
                continue
            for step in (step for run in runs for step in run.steps):
                self._foresee([step])
                self._post_step(step)
                self._hold_to_the_plan()

    def _foresee(self, steps: Sequence[PlannedStep]) -> None:
        self.foreseen |= {loss["id"] for step in steps for loss in step["lose"]}
        self.posted += len(steps)

    def _hold_to_the_plan(self) -> None:
        if others := [each for each in self.trial.impact.lose if each.id not in self.foreseen]:
            whom = listing(each.station for each in others)
            raise _not_as_planned(f"{whom} would lose a signal. {others[0].cause}")

    def _complete_service(self, runs: Sequence[Run]) -> None:
        results = complete(
            orders=[run.first["id"] for run in runs], initials=self.initials, by=self.by,
            siren_disconnected=self.siren_disconnected, plant_first=False,
        )  # fmt: skip
        for result in results:
            if result["test"]:
                raise _not_as_planned(f"{result['order']} fails its test. {result['test'][0]}")
            self.notices += result["notices"]

    def _complete_plant(self, runs: Sequence[Run]) -> None:
        orders = [afresh(self.plant[run.first["section"], run.first["id"]]) for run in runs]
        with writing(self.by, "Completion", fact="work") as ledger:
            built = complete_plant_orders(ledger, orders, self.initials)
        for order, why in built.failed.items():
            raise _not_as_planned(f"{order} fails its test. {why}")
        self.notices += built.notices

    def _post_step(self, planned: PlannedStep) -> None:
        pk, step = planned["id"], planned["step"]
        failures: list[str] = []
        if planned["section"] != Order.section:
            order = self.plant[planned["section"], pk]
            posted = post_plant_step(order=order, step=step, initials=self.initials, by=self.by)
            failures = posted["test"]
            self.notices += posted["notices"]
        elif step == ASSIGN:
            (assigned,) = assign(orders=[pk], by=self.by)
            failures = [report["message"] for report in assigned["p102"] if report["holds"]]
        else:
            posting = post_step(order=pk, step=step, initials=self.initials, by=self.by)
            failures = posting.result
            self.notices += notices_on([posting]).get(pk, []) if step != TAKE_DOWN else []
        if failures:
            raise _not_as_planned(f"{planned['order']} fails at “{step}”. {failures[0]}")


def _not_as_planned(why: str) -> Conflict:
    return Conflict(
        f"The work does not go as planned, so nothing was posted. {why} Post the steps one by one."
    )


def request_authorization(*, project: Project, by: Actor) -> Authorization:
    """Ask toll control for the outage that the order of work cannot avoid."""
    with writing(by, whole_plant=True, fact="desk") as ledger:
        plan = order_of_work(project, by.at)
        if not (prepared := plan["authorization"]):
            raise Conflict(f"Project {project} needs no outage. {plan['verdict']}")
        if prepared["id"]:
            raise Conflict(f"Authorization {prepared['id']} covers it, and is {prepared['state']}.")
        office = find_office(prepared["subject"])
        orders = sorted({step["order"] for step in plan["steps"]})
        return request_outage(
            ledger, project, office, prepared["reason"], prepared["stations"], orders
        )


def cancel_project(*, project: Project, by: Actor) -> list[str]:
    """Cancel its open orders. What has been completed stays. Gives notices."""
    note = f"Project {project} cancelled"
    with writing(by, note, whole_plant=True, right="projects-cancel") as ledger:
        members = members_of(project)
        if not any(order.is_open for order in members.every):
            raise Conflict(f"Project {project} has no open order.")
        if out := stations_still_out(project):
            raise Conflict(
                f"The work of project {project} has left {listing(out)} lacking signals. Finish "
                "it, or first bring them back by other orders. Its orders can be cancelled singly."
            )
        ledger.update([(Project.objects.get(pk=project.pk), {"given_up": True})])
        service = [order.pk for order in members.service if order.is_open]
        # One order of a project may block another as it goes, which is of no concern.
        quietly = Actor(by.user, by.at, Trial(), through=by.through)
        notices = cancel(orders=service, by=quietly, reason=f"with project {project}")
        for order in members.plant:
            notices += cancel_plant_order(order=order, by=quietly) if order.is_open else []
        assert quietly.trial
        impact = quietly.trial.impact
        own = {order.name for order in members.every}
        impact.orders = {name: why for name, why in impact.orders.items() if name not in own}
        if by.trial:
            by.trial.weigh(impact, ())
        for work in project.authorizations.filter(state__in=Authorization.OPEN):
            notices.append(f"{work} is still {work.state}. Have toll control end it.")
    return notices
