"""Logins that are paused after too many wrong passwords. django-axes counts the tries."""

from axes.models import AccessAttempt
from axes.utils import reset
from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import Sum
from django.utils import timezone


def locked_out() -> set[str]:
    """The names that are locked out from some address."""
    since = timezone.now() - settings.AXES_COOLOFF_TIME
    recent = AccessAttempt.objects.filter(attempt_time__gte=since)
    # There is a row for each browser at an address, and their tries count together.
    tries = recent.values("username", "ip_address").annotate(failures=Sum("failures_since_start"))
    return {each["username"] for each in tries.filter(failures__gte=settings.AXES_FAILURE_LIMIT)}


def lift(user: User) -> None:
    """From every address. It writes nothing in the records, so it never waits for a load."""
    reset(username=user.username)
