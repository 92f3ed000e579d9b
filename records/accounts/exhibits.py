"""The pass that keeps an exhibit running once the login that opened it has run out.

It opens the exhibit and nothing else. It is kept as a session of its own, in which nobody is logged
in, so whatever ends all of a user's logins ends it too.
"""

from contextlib import suppress

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.auth.models import User
from django.contrib.sessions.backends.base import UpdateError
from django.contrib.sessions.backends.db import SessionStore
from django.http import HttpRequest, HttpResponse
from django.middleware.csrf import get_token
from django.utils import timezone
from django.utils.crypto import constant_time_compare

COOKIE = "exhibit"
HOLDER = "exhibit_of"  # in the session: the user's id


def is_for_the_exhibit(request: HttpRequest) -> bool:
    """Its page, the simulation that it plays, and the drawing of another station's set."""
    assert request.resolver_match
    route = request.resolver_match.view_name
    if route == "console":
        return "drawing" in request.GET
    return route in ("exhibits", "exhibit", "api:console-play")


def _presented(request: HttpRequest) -> SessionStore | None:
    found = SessionStore(request.COOKIES.get(COOKIE))
    # Renewing a session in which someone is logged in would keep that login alive.
    return found if HOLDER in found and SESSION_KEY not in found else None


def holder(request: HttpRequest) -> User | None:
    """A new password ends a pass, as it does a login."""
    if not (found := _presented(request)):
        return None
    user = User.objects.filter(pk=found[HOLDER], is_active=True).first()
    if user and constant_time_compare(found["hash"], user.get_session_auth_hash()):
        return user
    return None


def renew(request: HttpRequest, response: HttpResponse) -> None:
    """Give the request's user a pass, or keep theirs from running out. It is written once a day."""
    assert isinstance(request.user, User)
    found = _presented(request) or SessionStore()
    wanted = {
        HOLDER: str(request.user.pk),
        "hash": request.user.get_session_auth_hash(),
        "day": str(timezone.localdate()),
    }
    if dict(found.items()) == wanted:
        return
    if (found.get(HOLDER), found.get("hash")) != (wanted[HOLDER], wanted["hash"]):
        found.flush()  # whoever knows the key of an earlier pass gets nothing of this one
    found.update(wanted)
    with suppress(UpdateError):  # it has just been ended
        found.save()
        get_token(request)  # renews the cookie without which nothing can be played
        response.set_cookie(
            COOKIE,
            str(found.session_key),
            max_age=found.get_expiry_age(),
            secure=settings.SESSION_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )


def end(request: HttpRequest) -> None:
    if found := _presented(request):
        found.delete()
