"""A sign-on ends at a set time. Then the provider is asked again, which ends a leaver's roles."""

from datetime import datetime, timedelta

from django.contrib.auth import BACKEND_SESSION_KEY
from django.contrib.sessions.backends.base import SessionBase
from django.contrib.sessions.models import Session
from django.utils import timezone

LASTS = timedelta(hours=12)
_FIXED = "has_deadline"


def begin(session: SessionBase) -> None:
    _fix(session, timezone.now() + LASTS)


def fix_if_sliding(session: SessionBase) -> None:
    """Release 0.2.0 counted from a sign-on's last write. Such a one ends when it is now due to."""
    if _FIXED in session or not session.get(BACKEND_SESSION_KEY, "").endswith(".SignOnBackend"):
        return
    if stored := Session.objects.filter(session_key=session.session_key).first():
        _fix(session, stored.expire_date)


def _fix(session: SessionBase, end: datetime) -> None:
    session.set_expiry(end)  # a number of seconds would be counted afresh at each write
    session[_FIXED] = True
