"""How long a request waits for its turn, and what it is told when that is too long."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.module_loading import import_string

from carw.lanes import TURNED_AWAY
from carw.middleware import View
from carw.outages import is_busy
from records.store import locks
from records.web.failures import RETRY_AFTER, failure, is_api

# These are pressed in order to get at what holds the lock, so they wait for it.
_PATIENT = ("jobs-cancel",)


def turn_away(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        if f"HTTP_{TURNED_AWAY}" not in request.META:
            return get_response(request)
        message = f"{settings.CARW_WAITERS} such requests are waiting already. Try again shortly."
        return failure(request, 503, "Too busy", message)

    return middleware


def busy_message() -> str:
    holders = import_string(settings.CARW_WORK_IN_HAND)()
    holder = "; ".join(holders) or "a command or a script"
    return f"Nothing was saved: the records are held by {holder}. Try again when that has ended."


class ImpatientPages:
    """A page's save gives up after a few seconds. The API and commands wait their turn."""

    def __init__(self, get_response: View) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        try:
            return self.get_response(request)
        finally:
            if vars(request).pop("carw_impatient", False):
                locks.wait_at_most(None)

    def process_view(self, request: HttpRequest, *_: object) -> None:
        assert request.resolver_match
        saves = request.method == "POST" and not is_api(request)
        if saves and request.resolver_match.url_name not in _PATIENT:
            vars(request)["carw_impatient"] = True
            locks.wait_at_most(settings.CARW_PAGE_PATIENCE)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        """For what has no form to go back to: the same button, to be pressed again."""
        if is_api(request) or not is_busy(error):
            return None
        sent = [(name, value) for name, values in request.POST.lists() for value in values]
        context = {
            "reason": busy_message(),
            "sent": [] if any("password" in name for name, _ in sent) else sent,
        }
        response = render(request, "busy.html", context, status=503)
        response["Retry-After"] = RETRY_AFTER
        return response
