"""The times that people ask about, read in a network's zone, and the steps of a timeline."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta, tzinfo
from itertools import count, pairwise
from typing import Literal, NamedTuple

from carw.practice.errors import BadValue
from carw.tables.dates import Date
from carw.tables.moments import Moment, in_zone
from records.outages.models import HOUR, stamp, time_of

Unit = Literal["hour", "day", "week", "month", "year"]
_DAY = 24 * HOUR
# A period takes the first unit that it is short enough for, which gives about 100 steps at most.
_LONGEST: dict[Unit, int] = {
    "hour": 3 * _DAY + HOUR,
    "day": 93 * _DAY,
    "week": 190 * _DAY,
    "month": 8 * 366 * _DAY,
}
_LABELS = {"hour": "%Y-%m-%d %H:%M %Z", "month": "%Y-%m", "year": "%Y"}


class Step(NamedTuple):
    start: int
    end: int
    label: str


def midnight(day: date, zone: tzinfo) -> int:
    return stamp(datetime.combine(day, time.min, zone))


def local(stamped: int, zone: tzinfo) -> datetime:
    return time_of(stamped).astimezone(zone)


def read_time(text: str, zone: tzinfo) -> date | datetime:
    """A day, or a moment. One without an offset is by the clocks of `zone`."""
    if ":" in text:
        # In an address, the + of an offset arrives as a space unless it was escaped.
        text = re.sub(r"(?<=:[0-9]{2})(\.[0-9]+)? (?=[0-9]{2}:?[0-9]{2}$)", r"\1+", text)
        return in_zone(Moment().read(text) or "", zone)
    day: date | None = Date().read(text)
    if not day:
        raise BadValue("Expected a day or a time, such as 1959-10-31 or 1959-10-31 14:05.")
    return day


def start_of(when: date | datetime, zone: tzinfo) -> int:
    return stamp(when) if isinstance(when, datetime) else midnight(when, zone)


def end_of(when: date | datetime, zone: tzinfo) -> int:
    """A period that runs to a day includes that day."""
    return stamp(when) if isinstance(when, datetime) else midnight(when + timedelta(1), zone)


def unit_for(start: int, end: int) -> Unit:
    for unit, longest in _LONGEST.items():
        if end - start <= longest:
            return unit
    return "year"


def steps(start: int, end: int, zone: tzinfo) -> list[Step]:
    """The period in local hours, days, weeks, months or years. The first and last may be parts."""
    if end <= start:
        return []
    unit, edges = unit_for(start, end), [start]
    for edge in _edges(unit, local(start, zone), zone):
        if edge >= end:
            break
        if edge > edges[-1]:
            edges.append(edge)
    pattern = _LABELS.get(unit, "%Y-%m-%d")
    return [
        Step(first, last, local(first, zone).strftime(pattern))
        for first, last in pairwise([*edges, end])
    ]


def _edges(unit: Unit, start: datetime, zone: tzinfo) -> Iterator[int]:
    """Without end. Hours are counted as they pass, and the rest by the calendar."""
    day = start.date()
    for number in count(1):
        if unit == "hour":
            yield stamp(start.replace(minute=0, second=0, microsecond=0)) + number * HOUR
        elif unit == "day":
            yield midnight(day + timedelta(number), zone)
        elif unit == "week":
            yield midnight(day + timedelta(7 * number - day.weekday()), zone)
        elif unit == "month":
            years, month = divmod(day.month - 1 + number, 12)
            yield midnight(date(day.year + years, month + 1, 1), zone)
        else:
            yield midnight(date(day.year + number, 1, 1), zone)
