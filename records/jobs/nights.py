"""When the nightly run is due. A night goes by the date of its hour, and has one run."""

from datetime import UTC, date, datetime, time, timedelta

from django.conf import settings
from django.utils import timezone

from records.jobs.models import Job

_DAY = timedelta(days=1)


def _hour_of(night: date) -> datetime:
    """Of an hour that comes twice, the first. Of one that is skipped, when it would have come.

    It is in UTC, since Python compares two times of one zone by the faces of their clocks.
    """
    hour = time(settings.CARW_NIGHTLY_HOUR)
    return datetime.combine(night, hour, timezone.get_default_timezone()).astimezone(UTC)


def latest(now: datetime) -> date:
    """The last night whose hour has come."""
    # Where the clocks go back over midnight, that can be tomorrow's.
    night = now.astimezone(timezone.get_default_timezone()).date() + _DAY
    while _hour_of(night) > now:
        night -= _DAY
    return night


def key(night: date) -> str:
    """Of its job. The database takes a key once, whoever else has looked at the clock."""
    return f"nightly {night}"


def has_run(night: date) -> bool:
    return Job.objects.filter(key=key(night)).exists()


def is_due(now: datetime) -> bool:
    """Within its hour; or later, if nobody was up for it and the night before had its run.

    So an outage costs no night, and a new plant is not run at whatever time it is first served.
    """
    night = latest(now)
    if has_run(night):
        return False
    return now - _hour_of(night) < timedelta(hours=1) or has_run(night - _DAY)
