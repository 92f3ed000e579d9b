"""The order of work as pages and paper tell it: remembered, and folded into turns."""

from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from orders.models import Project
from orders.projects.results import OrderOfWork, PlannedOutage, PlannedStep
from orders.projects.schedule import order_of_work
from records.store.history import recalled, remembered

# Those whose last answer in this process was unsafe, so that Home need ask about no others.
_last_unsafe: dict[int, Project] = {}


def _key(project: Project) -> str:
    return f"order of work {project.pk}"


def current_work(project: Project, now: datetime) -> OrderOfWork:
    """It can take seconds, so it is kept until any record changes."""
    work = remembered(_key(project), lambda: order_of_work(project, now))
    if work["safe"]:
        _last_unsafe.pop(project.pk, None)
    else:
        _last_unsafe[project.pk] = project
    return work


def work_at_hand(project: Project) -> OrderOfWork | None:
    """The same, but only if it takes no search."""
    work: OrderOfWork | None = recalled(_key(project))
    return work


def known_unsafe() -> list[tuple[Project, str]]:
    """Each with its verdict. Nothing is simulated, so a project that is not here may be unsafe."""
    found = []
    for project in list(_last_unsafe.values()):
        work = work_at_hand(project)
        if work and not work["safe"]:
            found.append((project, work["verdict"]))
        else:
            _last_unsafe.pop(project.pk, None)
    return found


class Edge(NamedTuple):
    """Where an outage begins or ends."""

    outage: PlannedOutage
    number: int  # of the outage, from 1
    step: PlannedStep
    begins: bool

    @property
    def stations(self) -> list[str]:
        return [each["station"] for each in self.outage["stations"]]


@dataclass
class Turn:
    """The consecutive steps of one order in one office."""

    number: int
    first: int  # the number of its first step in the whole order of work
    steps: list[PlannedStep]
    edges: list[Edge]

    @property
    def last(self) -> int:
        return self.first + len(self.steps) - 1

    @property
    def lead(self) -> PlannedStep:
        """Its first step, which names the order, the office and the subject of them all."""
        return self.steps[0]

    @property
    def who(self) -> list[str]:
        return list(dict.fromkeys(step["who"] for step in self.steps))

    @property
    def ended(self) -> list[str]:
        """The stations that give up a signal because their own orders ask for it."""
        losses = (loss for step in self.steps for loss in step["lose"] if loss["ordered"])
        return list(dict.fromkeys(loss["station"] for loss in losses))


def turns_of(work: OrderOfWork) -> list[Turn]:
    steps = work["steps"]
    edges: dict[int, list[Edge]] = {}
    for number, outage in enumerate(work["outages"], 1):
        for at, begins in ((outage["from_step"], True), (outage["until_step"], False)):
            if at:
                edges.setdefault(at, []).append(Edge(outage, number, steps[at - 1], begins))
    turns: list[Turn] = []
    first = 1
    for _, run in groupby(steps, lambda step: (step["section"], step["id"], step["office"])):
        own = list(run)
        within = [edge for at in range(first, first + len(own)) for edge in edges.get(at, [])]
        turns.append(Turn(len(turns) + 1, first, own, within))
        first += len(own)
    return turns
