"""A plan, as `carw plan --json` prints it and its job keeps it."""

from dataclasses import dataclass, field
from typing import NotRequired, TypedDict

from orders.projects.results import Member
from records.store.trial import ImpactJson


@dataclass
class Rehearsed:
    """What came of trying a plan. The keys are places of the list."""

    refused: dict[int, str] = field(default_factory=dict)  # at the entry of the order
    failures: dict[int, str] = field(default_factory=dict)
    limits: dict[int, int | None] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)  # of the dry runs, whomever they concern
    unbuilt: list[str] = field(default_factory=list)  # why plant orders would fail their tests
    counts_on: list[str] = field(default_factory=list)  # plant orders that are not the list's own


class AssumptionsJson(TypedDict):
    route_factor: float
    growth: float  # per cent
    volts: float
    earth: float
    new_offices: bool


class PlannedSite(TypedDict):
    """A place of the list."""

    row: int
    customer: str
    item: NotRequired[str]  # that the list asks for; a plan made by 0.2.0 lacks it
    address: str
    call_number: NotRequired[str]  # as the list gives it; a plan made by 0.2.0 lacks it
    latitude: float | None
    longitude: float | None
    office: str | None
    miles: float | None
    makeup: str
    loop_ohms: float | None
    limit_ohms: int | None
    estimated: bool
    servable: bool
    reason: str
    order: str | None
    id: str  # the list's own
    station: str | None  # that it is already
    concentrator: str | None
    state: str  # new, changed or unchanged
    changes: dict[str, list[str]]  # by column: before, and after


class GoneSite(TypedDict):
    """A station that an earlier issue of the list had."""

    station: str
    customer: str
    order: str | None  # that disconnects it, or that is cancelled
    work: str  # in words
    open_order: NotRequired[str | None]  # that it had before the plan


class PlannedConcentrator(TypedDict):
    concentrator: str
    line_groups: int
    boxes: int
    work: str  # add, extend, or blank


class PlannedUnit(TypedDict):
    unit: str
    type: str
    lines: int
    siren_lines: int
    work: str  # add, extend, or blank if it stays as it is


class PlannedOffice(TypedDict):
    """An office, existing or proposed, with the equipment that it needs."""

    office: str
    new: bool
    latitude: float | None
    longitude: float | None
    reach_miles: float
    stations: int
    units: list[PlannedUnit]
    ringing_ma: int
    raises_supply: NotRequired[bool]  # to that
    repeaters: dict[str, int]
    concentrators: list[PlannedConcentrator]


# Written as a call, since `from` cannot be the name of an attribute.
PlannedLink = TypedDict(
    "PlannedLink",
    {
        "from": str,
        "to": str,
        "facility": str,
        "miles": float | None,
        "new": bool,  # the plan adds it; any other is built, or on order already
        "standby": bool,
        "type": str,
    },
)


class OrderedPlant(Member):
    """A plant order that a plan has entered, or enlarged."""

    work: str  # in words


class Plan(TypedDict):
    network: str
    list_name: NotRequired[str]  # the list that the file is taken for, new or not
    applied: bool  # something was entered
    to_enter: bool  # there is, or was, something to enter
    to_remember: NotRequired[bool]  # the list gains or loses stations that need no order
    columns: dict[str, str]  # the header that was taken for each of ours
    headers: list[str]
    assumptions: AssumptionsJson
    sites: list[PlannedSite]
    gone: list[GoneSite]
    equipment: list[PlannedOffice]
    links: list[PlannedLink]
    control_point: str | None  # where a dial is proposed
    proved_least: bool  # that no fewer new offices would do
    lacking: dict[str, int]  # by column: how many orders will be held for want of it
    notices: list[str]
    moved_on: NotRequired[list[str]]  # how it differs from its preview; so it was not applied
    counts: NotRequired[dict[str, dict[str, int]]]  # once applied: by kind, then by outcome
    impact: NotRequired[ImpactJson]
    changeset: NotRequired[int | None]  # where it is applied; null if that changed nothing
    order_ids: NotRequired[list[int]]  # once applied: those that it entered or corrected
    project: NotRequired[str | None]  # once applied: that holds the list's open orders
    project_id: NotRequired[int | None]
    plant_orders: NotRequired[list[OrderedPlant]]  # once applied
