"""What the operations on projects answer. Each type is also the JSON of a command and a route."""

from typing import NotRequired, TypedDict

from records.store.trial import EffectJson, ImpactJson

ASSIGN = "assign"  # the first step of a service order that is entered or held


class Member(TypedDict):
    order: str
    id: int
    section: str  # its pages and routes: orders, circuit_orders or plant_orders


class PlannedLoss(EffectJson):
    ordered: bool  # its own order asks for just this, as a disconnect does. That is no outage.


class PlannedStep(Member):
    step: str
    work: str  # in words
    who: str
    office: str
    subject: str  # its station, or its part of the plant
    lose: list[PlannedLoss]  # what the impact of posting it in its turn will say


class Touched(TypedDict):
    station: str
    customer: str
    id: int
    signals: list[int | str]


class PlannedOutage(TypedDict):
    """Steps are counted from 1."""

    stations: list[Touched]
    from_step: int  # 0 where work that is posted already has begun it
    until_step: int | None  # None where no step of the project ends it
    cause: str


class Stuck(Member):
    reason: str


class PreparedAuthorization(TypedDict):
    """For the outages. `id` and `state` are those of one that covers them, if it is requested."""

    work: str
    subject: str
    reason: str
    stations: list[str]
    id: int | None
    state: str | None


class OrderOfWork(TypedDict):
    project: str
    safe: bool  # all the work that is left can be done, and nobody loses a signal on the way
    steps: list[PlannedStep]
    outages: list[PlannedOutage]
    stuck: list[Stuck]  # the orders that no order of work that was tried can finish
    not_as_ordered: list[Touched]  # stations that it puts in service, and that will lack signals
    cut_short: bool  # the search ran out of effort, so a better order may exist
    authorization: PreparedAuthorization | None
    verdict: str  # all of this, in a sentence or two


class Enlisted(TypedDict):
    project: str
    id: int
    orders: list[str]  # all that it now has
    notices: list[str]


class ProjectDone(TypedDict):
    project: str
    status: str
    posted: int  # steps
    stuck: list[Stuck]
    notices: list[str]
    impact: ImpactJson
    changeset: NotRequired[int | None]
