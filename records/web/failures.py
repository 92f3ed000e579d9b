"""Answers to requests that no view could answer. The API's keep its one shape of error."""

import sys

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults

from carw.outages import Superseded, is_outage
from records.web.errors import error_body

RETRY_AFTER = "5"  # seconds
OUTAGE = "The database or its disk is not answering. Nothing was half written. Try again shortly."


def is_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def failure(request: HttpRequest, status: int, title: str, message: str) -> HttpResponse:
    """It reads nothing from the database, not even who is asking."""
    response: HttpResponse
    if is_api(request):
        response = JsonResponse(error_body(message), status=status)
    else:
        page = render_to_string("refused.html", {"title": title, "reason": message})
        response = HttpResponse(page, status=status)
    if status == 503:
        response["Retry-After"] = RETRY_AFTER
    return response


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if is_api(request):
        return failure(request, 400, "", "The request is malformed, or names a host not served.")
    return defaults.bad_request(request, exception)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if is_api(request):
        return failure(request, 404, "", "There is no such route. /api/v1/schema/ lists them.")
    return defaults.page_not_found(request, exception)


def server_error(request: HttpRequest) -> HttpResponse:
    if isinstance(sys.exception(), Superseded):
        return failure(request, 503, "Out of service", str(sys.exception()))
    if is_outage(sys.exception()):
        return failure(request, 503, "Out of service", OUTAGE)
    if is_api(request):
        return failure(request, 500, "", "An internal error. The server's log has the details.")
    return defaults.server_error(request)
