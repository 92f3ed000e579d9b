"""Who a browser is: the user of its login, or for the exhibit alone the holder of its pass."""

from typing import Any

from django.contrib import auth
from django.contrib.auth.middleware import AuthenticationMiddleware
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.utils.functional import SimpleLazyObject

from carw import access
from carw.middleware import roles_of
from records.accounts import deadline, exhibits
from records.accounts.logins import notes


class Logins(AuthenticationMiddleware):
    def process_request(self, request: HttpRequest) -> None:
        super().process_request(request)
        vars(request)["user"] = SimpleLazyObject(lambda: _logged_in(request))

    def process_view(self, request: HttpRequest, *_: Any) -> None:
        assert request.resolver_match
        if request.resolver_match.view_name == "logout" and request.method == "POST":
            exhibits.end(request)
        elif exhibits.is_for_the_exhibit(request) and not request.user.is_authenticated:
            _admit_by_pass(request)

    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        is_exhibit = request.resolver_match and request.resolver_match.view_name == "exhibit"
        if is_exhibit and response.status_code in (200, 204):
            exhibits.renew(request, response)
        return response


def _logged_in(request: HttpRequest) -> Any:
    user = auth.get_user(request)
    if isinstance(user, User):
        deadline.fix_if_sliding(request.session)
        notes.hold_to_provider(user)
    return user


def _admit_by_pass(request: HttpRequest) -> None:
    if not (user := exhibits.holder(request)):
        return
    notes.hold_to_provider(user)
    if roles_of(user):
        vars(user)["carw_roles"] = frozenset({access.READ_ONLY})
        request.user = user
