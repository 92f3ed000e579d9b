"""Long reads are worked out on one thread of their own, so that a request need not wait for them.

However many people ask, the process works out one answer at a time. Those who ask for the same
answer before its turn has come share that turn.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from django.db import connection

T = TypeVar("T")

_thread = ThreadPoolExecutor(max_workers=1, thread_name_prefix="background")
_not_begun: dict[str, Future[Any]] = {}
_guard = threading.Lock()


def answer_within(seconds: float | None, key: str, work_out: Callable[[], T]) -> T | None:
    """The answer, or None if it takes longer. The work then goes on, so it should keep its answer.

    Work that had begun before this call is never shared, as it may have missed the caller's write.
    """
    if connection.in_atomic_block:  # another thread would not see this transaction's rows
        return None if seconds == 0 else work_out()
    with _guard:
        if key not in _not_begun:
            _not_begun[key] = _thread.submit(_take_turn, key, work_out)
        turn: Future[T] = _not_begun[key]
    wait([turn], seconds)
    return turn.result() if turn.done() else None


def _take_turn(key: str, work_out: Callable[[], T]) -> T:
    with _guard:
        del _not_begun[key]
    try:
        return work_out()
    finally:
        connection.close()
