"""When something was observed. A sheet may give a time, only a day, or neither."""

from datetime import UTC, date, datetime, time, timedelta
from typing import Any, NamedTuple

from carw.practice.errors import BadValue
from carw.tables.dates import Date
from carw.tables.moments import SERIAL, Moment
from carw.tables.values import Style
from records.models import Network
from records.proof.real_times import stated_time


class DayOrMoment(Moment):
    """A workbook stores a day as its midnight, so a bare 00:00 is read as the day in any file."""

    def parse(self, text: str, cell: Any, style: Style) -> Any:
        if ":" not in text and not SERIAL.fullmatch(text):
            return str(Date.parse(self, text, cell, style))
        return super().parse(text, cell, style).removesuffix("T00:00:00")


class When(NamedTuple):
    earliest: datetime
    latest: datetime
    is_stated: bool = True

    def moment(self, *, is_bad_news: bool) -> datetime:
        """Within one day, a failure is taken to be the later, so that no pass hides it."""
        return self.latest if is_bad_news else self.earliest


def when_seen(given: datetime | str | None, network: Network, now: datetime) -> When:
    read = DayOrMoment().read(given) if not isinstance(given, datetime) else given
    if not read:
        return When(now, now, is_stated=False)
    if isinstance(read, datetime) or "T" in read:
        at = stated_time(read, network, now)
        assert at
        return When(at, at)
    day = date.fromisoformat(read)
    start, end = (
        datetime.combine(each, time.min, network.zone).astimezone(UTC)
        for each in (day, day + timedelta(1))
    )
    if start > now:
        raise BadValue(f"{day} is in the future: it is {network.moment(now)} in {network}.")
    return When(start, min(end - timedelta(seconds=1), now))
