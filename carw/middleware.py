"""What every request passes through."""

from collections.abc import Callable, Iterable
from typing import Any

from django.conf import settings
from django.core.exceptions import BadRequest, PermissionDenied
from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.utils.module_loading import import_string

from carw import access

View = Callable[[HttpRequest], HttpResponse]

POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)


def content_security_policy(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        policy = POLICY.replace("data:", f"data: {settings.CARW_TILES_ORIGIN}".strip())
        response.headers.setdefault("Content-Security-Policy", policy)
        return response

    return middleware


def roles_of(user: Any, groups: Iterable[str] | None = None) -> frozenset[str]:
    """Roles are Django groups. A superuser, as made by createsuperuser, is an administrator.

    `groups` saves a query where they have been read already.
    """
    if not hasattr(user, "carw_roles"):
        names = [access.ADMINISTRATOR] if user.is_superuser else groups
        user.carw_roles = frozenset(_groups_of(user) if names is None else names)
    roles: frozenset[str] = user.carw_roles
    return roles


def _groups_of(user: Any) -> list[str]:
    """Every page asks, and Django would take longer to build this than the database to answer."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT name FROM auth_group JOIN auth_user_groups ON group_id = auth_group.id"
            " WHERE user_id = %s",
            [user.pk],
        )
        return [name for (name,) in cursor.fetchall()]


class AccessMiddleware:
    """Holds every page to the table in carw.access. The API does so once it has read the token."""

    def __init__(self, get_response: View) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self.get_response(request)

    def process_view(self, request: HttpRequest, *_: Any) -> HttpResponse | None:
        match = request.resolver_match
        assert match
        if match.namespace == "api" or match.view_name == "metrics":
            return None
        if "%00" in request.META.get("QUERY_STRING", "") or "\0" in request.path:
            raise BadRequest("The address holds a NUL character.")
        if access.is_public(match.view_name):
            return None
        if not request.user.is_authenticated:
            ask_to_log_in: View = import_string(settings.CARW_NO_LOGIN_VIEW)
            return ask_to_log_in(request)
        if not access.may(roles_of(request.user), match.view_name, request.method or ""):
            raise PermissionDenied
        return None
