"""A day with a time of day, as people type it."""

import re
from datetime import UTC, datetime, time, timedelta, timezone, tzinfo
from typing import Any

from carw.practice.errors import BadValue
from carw.tables.dates import Date
from carw.tables.values import Style

_CLOCK = re.compile(
    r"(?P<day>.+?)(?:t|,? +)(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})"
    r"(?::(?P<second>[0-9]{2})(?:[.,](?P<part>[0-9]{1,9}))?)? ?(?P<half>[ap]m\b)? ?"
    r"(?P<zone>[a-z]{1,5}|[+-][0-9]{2}(?::?[0-9]{2}){0,2})?"
)
# A spreadsheet counts days, and the part of one.
SERIAL = re.compile(r"([0-9]{5})[.,]([0-9]{1,20})")
_EXPECTED = "Expected a day and a time, such as 1959-10-31 14:05."


class Moment(Date):
    """It is read as text in one spelling, as its zone is known only later: see `in_zone`."""

    def parse(self, text: str, cell: Any, style: Style) -> Any:
        if isinstance(cell, datetime):
            text = cell.isoformat(" ")
        elif serial := SERIAL.fullmatch(text):
            seconds = min(round(float(f"0.{serial[2]}") * 86_400), 86_399)
            text = f"{serial[1]} {timedelta(seconds=seconds)}"
        if not (match := _CLOCK.fullmatch(text.lower()[:100])):
            raise BadValue(_EXPECTED)
        if ":" in match["day"]:  # two times of day, of which the second would be taken
            raise BadValue("An offset needs its sign. In a web address, write + as %2B.")
        day, hour = super().parse(match["day"], None, style), int(match["hour"])
        if match["half"]:
            if not 1 <= hour <= 12:
                raise BadValue(_EXPECTED)
            hour = hour % 12 + (12 if match["half"] == "pm" else 0)
        part = int((match["part"] or "").ljust(6, "0")[:6])
        try:
            clock = time(hour, int(match["minute"]), int(match["second"] or 0), part)
        except ValueError:
            raise BadValue("There is no such time of day.") from None
        return f"{day}T{clock} {match['zone'] or ''}".rstrip()

    def write(self, value: Any) -> Any:
        """With its offset, so that it means the same in any zone."""
        if not isinstance(value, datetime):
            return value
        return value.isoformat(" ", "auto" if value.second or value.microsecond else "minutes")


def in_zone(read: str, zone: tzinfo) -> datetime:
    """What Moment has read, in UTC. Without an offset, it is the time by the clocks of `zone`."""
    shown, _, named = read.partition(" ")
    local = datetime.fromisoformat(shown)
    if named in ("z", "utc", "gmt"):
        return local.replace(tzinfo=UTC)
    if named.startswith(("+", "-")):
        return local.replace(tzinfo=_offset(named)).astimezone(UTC)
    first, second = (local.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if first.astimezone(UTC).astimezone(zone).replace(tzinfo=None) != local:
        raise BadValue(
            f"There was no {local:%H:%M} on {local:%Y-%m-%d} in {zone}, as the clocks went forward."
            " Give a time before or after the change."
        )
    meant = [at for at in (first, second) if named in ("", str(at.tzname()).lower())]
    if not meant:
        raise BadValue(
            f"{named.upper()} is not the time of {zone} on that day. Leave it out, or give an "
            "offset, such as -08:00."
        )
    if len({at.utcoffset() for at in meant}) > 1:
        raise BadValue(
            f"{local:%H:%M} came twice on {local:%Y-%m-%d} in {zone}, as the clocks went back. "
            f"Write {Moment().write(first)} for the first, or {Moment().write(second)} for the "
            "second."
        )
    return meant[0].astimezone(UTC)


def _offset(text: str) -> tzinfo:
    digits = text[1:].replace(":", "").ljust(6, "0")
    hours, minutes, seconds = (int(digits[place : place + 2]) for place in (0, 2, 4))
    if hours > 23 or minutes > 59 or seconds > 59:
        raise BadValue(f"{text} is not an offset from UTC.")
    offset = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    return timezone(-offset if text[0] == "-" else offset)
