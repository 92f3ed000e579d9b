"""Timing a piece of work, and counting its queries."""

import time
from collections.abc import Callable
from typing import Any

from django.db import connection

Figures = dict[str, Any]


def timed(work: Callable[[], Any]) -> tuple[Figures, Any]:
    queries = 0

    def count(execute: Any, *arguments: Any) -> Any:
        nonlocal queries
        queries += 1
        return execute(*arguments)

    with connection.execute_wrapper(count):
        start = time.perf_counter()
        result = work()
        return {"seconds": time.perf_counter() - start, "queries": queries}, result
