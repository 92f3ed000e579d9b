"""One log line for each request and job, and the times of requests for /metrics."""

import json
import logging
import os
import re
import time
from functools import cache
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.functional import SimpleLazyObject, empty

from carw.middleware import View

log = logging.getLogger(__name__)

# prometheus-client counts in files of this folder, where a server has several processes.
SHARED_COUNTS = "PROMETHEUS_MULTIPROC_DIR"
_BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30)
_METHODS = ("GET", "HEAD", "OPTIONS", "POST", "PUT", "PATCH", "DELETE")
_PLAIN = re.compile(r"[!#-<>-\[\]-~]+")


def log_line(event: str, **facts: object) -> None:
    """As logfmt, or as JSON. Either way users' text cannot break the line, or act on a terminal."""
    if settings.CARW_LOG == "off":
        return
    facts = {"at": timezone.now().isoformat(timespec="milliseconds"), "event": event} | facts
    if settings.CARW_LOG == "json":
        log.info(json.dumps(facts))
    else:
        log.info(" ".join(f"{name}={_quoted(str(value))}" for name, value in facts.items()))


def _quoted(text: str) -> str:
    return text if _PLAIN.fullmatch(text) else json.dumps(text)


@cache
def _request_times() -> Any:
    from prometheus_client import Histogram

    about, labels = "Time taken to answer a request.", ("route", "method", "status")
    return Histogram("carw_request_seconds", about, labels, buckets=_BUCKETS, registry=None)


def request_collector() -> Any:
    """Of every process of this server."""
    from prometheus_client.multiprocess import MultiProcessCollector

    return MultiProcessCollector(None) if SHARED_COUNTS in os.environ else _request_times()  # type: ignore[no-untyped-call]


def observe_requests(get_response: View) -> View:
    """The query is left out of the log, as it may hold a login link's key or a provider's code."""

    times = _request_times()

    def middleware(request: HttpRequest) -> HttpResponse:
        start = time.perf_counter()
        response = get_response(request)
        seconds, status = time.perf_counter() - start, response.status_code
        route = request.resolver_match.view_name if request.resolver_match else "other"
        method = request.method if request.method in _METHODS else "other"
        times.labels(route, method, f"{status // 100}xx").observe(seconds)
        log_line(
            "request",
            method=request.method,
            path=request.path[:200],
            status=status,
            ms=round(seconds * 1000, 1),
            user=_user_of(request),
            client=request.META.get("REMOTE_ADDR", ""),
        )
        return response

    return middleware


def _user_of(request: HttpRequest) -> str:
    """Only if it has been looked up already: the database may be down."""
    user: Any = getattr(request, "user", None)
    if user is None or (type(user) is SimpleLazyObject and vars(user)["_wrapped"] is empty):
        return ""
    return str(user.get_username())
