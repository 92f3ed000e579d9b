"""A page's form takes effect once, however often it is sent.

Each form carries a random key. Where it led is kept in the transaction of its work, and a second
sending of the same values under that key is led there too.
"""

import hashlib
import json
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from django.contrib import messages
from django.db import OperationalError, connection, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from carw.middleware import View
from carw.outages import is_busy
from records.store.locks import lock_name
from records.web.failures import is_api
from records.web.models import KeptAnswer

FIELD = "once"
REPEATED = "That form had been sent already, so it was not carried out again."
# These store nothing or can only happen once, and must not hold the records while they work.
_UNGUARDED = (
    "backup", "verify", "restore", "traffic", "test-frame", "rebalance", "orders-loop",
    "jobs-cancel", "login", "logout", "users-unlock",
)  # fmt: skip
_NOT_VALUES = ("csrfmiddlewaretoken", "assign", "another")  # the last two name the button pressed


def took_effect(response: HttpResponse) -> HttpResponse:
    """Marks a page that answers a form which was carried out. A redirect needs no mark."""
    vars(response)["carw_took_effect"] = True
    return response


class OncePerForm:
    def __init__(self, get_response: View) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        with ExitStack() as guard:
            vars(request)["carw_guard"] = guard
            response = self.get_response(request)
            if key := vars(request).get("carw_once"):
                _settle(request, key, response)
        return response

    def process_view(self, request: HttpRequest, *_: object) -> HttpResponse | None:
        assert request.resolver_match
        if request.method != "POST" or is_api(request) or not request.POST.get(FIELD):
            return None
        if request.resolver_match.url_name in _UNGUARDED:
            return None
        guard, key = vars(request)["carw_guard"], _key(request)
        try:
            with ExitStack() as turn:
                turn.enter_context(transaction.atomic())
                lock_name(key)
                guard.push(turn.pop_all())
        except OperationalError as error:
            if not is_busy(error):
                raise
            guard.enter_context(connection.execute_wrapper(_reads_only(error)))
            return None
        if kept := KeptAnswer.objects.filter(user=request.user.get_username(), key=key).first():
            return _replay(request, kept)
        vars(request)["carw_once"] = key
        return None


def _key(request: HttpRequest) -> str:
    """Other values under the same key are another request: its sender has gone back and typed."""
    values = sorted(pair for pair in request.POST.lists() if pair[0] not in _NOT_VALUES)
    files = [(file.name, file.size) for _, some in request.FILES.lists() for file in some]
    sent = json.dumps([request.get_full_path(), values, files])
    return f"form {hashlib.sha256(sent.encode()).hexdigest()}"


def _reads_only(busy: OperationalError) -> Callable[..., Any]:
    """So that the view itself finds the records busy, and keeps what was typed."""

    def execute(run: Callable[..., Any], sql: str, *more: Any) -> Any:
        if sql.startswith(("BEGIN", "INSERT", "UPDATE", "DELETE")):
            raise busy
        return run(sql, *more)

    return execute


def _settle(request: HttpRequest, key: str, response: HttpResponse) -> None:
    if response.status_code >= 500:
        transaction.set_rollback(True)
    elif response.status_code == 302 or "carw_took_effect" in vars(response):
        told = messages.get_messages(request)
        said = [(message.level, str(message), message.extra_tags) for message in told]
        vars(told)["used"] = "carw_took_effect" in vars(response)  # else they are yet to be shown
        KeptAnswer.objects.create(
            user=request.user.get_username(),
            key=key,
            at=timezone.now(),
            status=response.status_code,
            body=json.dumps({"to": response.get("Location", request.path), "said": said}),
        )


def _replay(request: HttpRequest, kept: KeptAnswer) -> HttpResponse:
    """A browser drops the first answer to a double click, so its messages are given again."""
    answer = json.loads(kept.body)
    waiting = messages.get_messages(request)
    unseen = {str(message) for message in waiting}
    vars(waiting)["used"] = False
    for level, text, *tags in [*answer["said"], (messages.INFO, REPEATED)]:
        if text not in unseen:
            messages.add_message(request, level, text, *tags)
    return redirect(answer["to"])
