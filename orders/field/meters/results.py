"""A meter sheet and its readings. Each type is also JSON."""

from datetime import date, datetime
from typing import TypedDict


class MeterReading(TypedDict):
    name: str
    value: float | str
    at: datetime
    state: str  # good, off the record, out of bounds or unchecked
    why: str


class MeterCheck(TypedDict):
    name: str
    label: str
    unit: str
    where: str
    expect: str
    latest: MeterReading | None  # judged by the records as they are now


class PastSheet(TypedDict):
    id: int
    at: datetime
    initials: str
    readings: dict[str, float | str]
    out_of_bounds: list[str]  # by the records as they were when it was entered
    remarks: str


class CreepingLoop(TypedDict):
    id: int
    station: str
    customer: str
    loop_ohms: float  # as last read
    read: datetime
    limit_ohms: int
    ohms_a_year: float
    readings: int  # that the trend rests on
    reaches_limit: date
    method: str


class MeterSheet(TypedDict):
    subject: str
    caution: str
    checks: list[MeterCheck]
    keys: dict[str, str]  # what ringing each key should bring, by the name of its reading
    history: list[PastSheet]  # the newest first
    creeping: CreepingLoop | None
    standing: list[str]  # the faults and troubles that stand, which no reading ends


class EnteredSheet(TypedDict):
    observation: int | None  # null where only keys were rung
    is_repeat: bool  # it was on record already, and nothing was added
    readings: list[MeterReading]
    out_of_bounds: list[str]  # by name, with the keys that did not bring what they should
    faults: list[str]  # that stand because of it
    trouble: int | None  # for a cadence, a timing or a dial's pulses
    routine_test: int | None  # of the keys
    key_trouble: int | None  # which that test opened
    notices: list[str]
