"""Which redirects a notice may follow.

After a 301, 302 or 303, requests sends an empty GET, whose 200 would count as taken. A 307 or 308
has the notice sent again whole. Apprise offers only all or none, and makes its own sessions. So
the one method by which requests finds a redirect is wrapped, for the threads that ask for that.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_KEEP_THE_BODY = (307, 308)
_this_thread = threading.local()


@contextmanager
def only_with_the_body(is_strict: bool = True) -> Iterator[None]:
    _wrap_requests()
    before = getattr(_this_thread, "is_strict", False)
    _this_thread.is_strict = is_strict
    try:
        yield
    finally:
        _this_thread.is_strict = before


@cache
def _wrap_requests() -> None:
    from requests import Session

    usual = Session.get_redirect_target

    def get_redirect_target(session: Session, response: Any) -> str | None:
        is_strict = getattr(_this_thread, "is_strict", False)
        if is_strict and response.status_code not in _KEEP_THE_BODY:
            return None
        return usual(session, response)

    Session.get_redirect_target = get_redirect_target  # type: ignore[method-assign, assignment]
