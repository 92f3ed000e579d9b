"""What a report of outages tells."""

from datetime import datetime
from typing import Literal, TypedDict

from records.outages.periods import Unit


class OutageJson(TypedDict):
    """A stretch of time in which one station or box lacked the same thing for the same cause."""

    station: str
    signals: list[int | str]  # 1 to 4; of a box, fire and police
    began: datetime
    ended: datetime | None
    cause: str
    hours: float  # within the period
    without_warning: bool  # only these count against availability
    loss: str  # total, primary, alternate or flawed
    planned: bool
    ending: str | None  # restored, continued or left
    customer: str
    office: str
    station_id: int | None  # null once it has been removed
    code: str
    fault: int | None
    authorization: int | None
    changeset: int
    began_recorded: datetime
    ended_changeset: int | None
    ended_recorded: datetime | None


class Figures(TypedDict):
    """Hours are those of all the stations together."""

    station_hours: float  # without warning
    availability: float | None  # null where no service is on record
    service_hours: float
    outage_count: int  # of unbroken times without warning
    failure_hours: float  # these two make up station_hours
    planned_hours: float
    total_loss_hours: float  # and so do these: no dial warned it, or only an alternate did
    primary_loss_hours: float
    alternate_loss_hours: float  # in these two it would have been warned
    flawed_hours: float


class OfficeFigures(Figures):
    office: str
    office_id: int | None  # null once it has been removed


class StationFigures(Figures):
    station: str
    customer: str
    station_id: int | None  # null once it has been removed


class TimelineStep(TypedDict):
    label: str
    start: datetime
    end: datetime
    on_record: bool
    unknown_hours: float  # by the clock, before the record
    service_hours: float
    failure_hours: float
    planned_hours: float
    alternate_loss_hours: float
    availability: float | None


class WorstCause(TypedDict):
    """A fault, a piece of authorized work, or else a change set."""

    cause: str
    station_hours: float
    failure_hours: float
    planned_hours: float
    stations: int
    began: datetime
    fault: int | None
    authorization: int | None
    changeset: int


class TimeToRepair(TypedDict):
    """Of the failures that ended in the period, each station's from its start until its warning."""

    repaired: int
    median_hours: float | None
    mean_hours: float | None
    longest_hours: float | None
    unrepaired: int  # at the end of the period


class OutageReport(Figures):
    network: str
    of: Literal["stations", "boxes"]
    start: datetime
    end: datetime  # now, at the latest
    is_moment: bool
    record_since: datetime | None
    on_record: bool  # false where all of the period is unknown
    unknown_hours: float  # by the clock, before the record
    stations: int  # that were in service
    stations_without_warning: int  # at any time
    listed: int  # how long the list of outages is
    repair: TimeToRepair
    causes: list[WorstCause]
    step: Unit
    timeline: list[TimelineStep]
    offices: list[OfficeFigures]  # all of them, worst first
    worst_stations: list[StationFigures]


class OutagePage(OutageReport):
    """The figures are of the whole period. `outages` is one page of its list."""

    outages: list[OutageJson]
    next: str | None
