"""Whatever a page has written, the next page tells its impact."""

from dataclasses import replace

from django.contrib import messages
from django.http import HttpRequest, HttpResponse

from carw.middleware import View
from records.store.trial import Impact, impact_lines
from records.web.forms import trial_of


def tell_impact(get_response: View) -> View:
    """Middleware, so that no view can forget it."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        # A write that was saved leads on to another page. One that is shown again was undone.
        if response.status_code == 302:
            _tell(request, trial_of(request).impact)
        return response

    return middleware


def _tell(request: HttpRequest, impact: Impact) -> None:
    """What the page's own message says already is left out."""
    lose = [effect for effect in impact.lose if effect.code != "disconnected"]
    for line in impact_lines(replace(impact, lose=lose, gain=[]).as_json(), most=5):
        messages.warning(request, line)
    gain = [effect for effect in impact.gain if effect.code != "in_service"]
    for line in impact_lines(Impact(gain=gain).as_json(), most=5):
        messages.success(request, line)
