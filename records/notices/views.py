"""The administrator's page of notices."""

from django.conf import settings
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from records.notices.operations import post_a_test
from records.notices.queries import every_notice, standing_of_receivers
from records.web.forms import actor, pressed, tell

PER_PAGE = 20


def notices(request: HttpRequest) -> HttpResponse:
    context = {
        "title": "Notices",
        "receivers": standing_of_receivers(),
        "configured": list(settings.CARW_NOTIFY),
        "page": Paginator(every_notice(), PER_PAGE).get_page(request.GET.get("page")),
    }
    return render(request, "notices/notices.html", context)


@require_POST
def send_a_test(request: HttpRequest) -> HttpResponse:
    if pressed(request, lambda: post_a_test(by=actor(request))):
        tell(request, "The test is in the outbox. Load this page again to see how it went.")
    return redirect("notices")
