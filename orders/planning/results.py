"""A plan, as `carw plan --json` prints it and its job keeps it."""

from typing import NotRequired, TypedDict

from records.store.trial import ImpactJson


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
    address: str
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
    repeaters: dict[str, int]


# Written as a call, since `from` cannot be the name of an attribute.
PlannedLink = TypedDict(
    "PlannedLink",
    {"from": str, "to": str, "facility": str, "miles": float | None, "new": bool, "standby": bool},
)


class Plan(TypedDict):
    network: str
    applied: bool
    assumptions: AssumptionsJson
    sites: list[PlannedSite]
    equipment: list[PlannedOffice]
    links: list[PlannedLink]
    control_point: str | None  # where a dial is proposed
    proved_least: bool  # that no fewer new offices would do
    lacking: dict[str, int]  # by column: how many orders will be held for want of it
    notices: list[str]
    counts: NotRequired[dict[str, dict[str, int]]]  # once applied: by kind, then by outcome
    impact: NotRequired[ImpactJson]
