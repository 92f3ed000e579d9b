"""What every request passes through."""

from collections.abc import Callable, Iterable
from typing import Any

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import BadRequest, PermissionDenied
from django.http import HttpRequest, HttpResponse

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
        names = user.groups.values_list("name", flat=True) if groups is None else groups
        user.carw_roles = frozenset([access.ADMINISTRATOR] if user.is_superuser else names)
    roles: frozenset[str] = user.carw_roles
    return roles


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
            return redirect_to_login(request.get_full_path())
        if not access.may(roles_of(request.user), match.view_name, request.method or ""):
            raise PermissionDenied
        return None
