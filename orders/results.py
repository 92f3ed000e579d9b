"""What the operations on orders answer. Each type is also the JSON of a command and a route."""

from datetime import date, datetime
from typing import NotRequired, TypedDict

from records.store.trial import ImpactJson


class OldLine(TypedDict):
    """Where a station works, or last worked, in the office that loses it."""

    office: str
    office_id: int
    station: str  # its name there
    line: str  # in words, with its unit
    jumper: str  # the number of the line that the jumper really runs to, if that is another
    terminal: str
    cable: str
    pairs: list[int]
    has_jack: bool


class Assignment(TypedDict, total=False):
    """The assigner's last answer, as it is kept on the order. A held order has only a part."""

    first: bool  # in its office
    notices: list[str]
    unit: str | None  # or the concentrator
    line: int | None
    options: list[str]
    pairs: list[int]
    loop_ohms: float | None
    limit_ohms: int | None
    restrap: bool  # the siren control circuit is to be strapped for the order's timing
    marked_ssm: bool  # the terminal was marked for this order
    loads: dict[str, list[int]]  # odd and even, before and after
    reasons: list[str]
    steps: list[str]
    # Of a change or a move; see orders.queries.visits.
    visit: bool
    cards: list[int]  # the numbers of the GP forms that change
    old_line: OldLine  # kept on completion of a move to another office


class P102(TypedDict):
    cause: str
    message: str
    cures: list[str]
    department: str
    holds: bool


class Assigned(TypedDict):
    id: int
    order: str
    status: str
    action: str
    station: str
    office: str
    unit: str | None
    kind: str
    line: int | None
    options: list[str]
    loop_ohms: float | None
    limit_ohms: int | None
    estimated: bool
    pairs: list[int]
    p102: list[P102]
    waits_for: list[str]  # the plant orders that must be completed first
    notices: list[str]
    reasons: list[str]


class AssignedInBatch(Assigned):
    impact: ImpactJson  # of the whole batch on its first order, and empty on the others
    changeset: NotRequired[int | None]


class Posted(TypedDict):
    order: str
    step: str
    passed: bool | None
    test: list[str]
    status: str
    next_step: str | None
    impact: ImpactJson
    changeset: NotRequired[int | None]
    notices: list[str]


class Completed(TypedDict):
    order: str
    status: str
    station: str
    test: list[str]  # what is wrong; empty where it passed
    impact: ImpactJson  # its own share, where several are completed together
    changeset: NotRequired[int | None]
    notices: list[str]


class Queued(TypedDict):
    queue: str
    order: str
    action: str
    station: str  # blank for a plant order
    part: str  # what a plant order is for; blank for a service order
    stage: str
    waits_for: list[str]  # the plant orders that must be completed first
    due: date | None
    jeopardy: str
    servable: bool


class Stopped(TypedDict):
    """Of an order that was cancelled, or whose assignment was taken back."""

    status: str
    notices: list[str]


class OrderStanding(TypedDict):
    """What the API tells of an order, besides its columns."""

    next_step: str | None
    blocked: str | None
    restore_by: str | None
    take_down_at: str | None  # the office that has yet to take the old line down
    assignment: Assigned


class StepJson(TypedDict):
    """A posting. `wired` is what was really wired, where that is not what was assigned."""

    id: int
    version: int
    order: int
    step: str
    at: datetime
    user: str
    initials: str
    wired: dict[str, object]
    passed: bool | None
    result: list[str]
    withdrawn: bool


class RemovalJson(TypedDict):
    """A request to take out the equipment of an office that has lost its last station."""

    id: int
    version: int
    office: int
    order: int
    raised: datetime
    state: str
