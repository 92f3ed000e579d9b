"""One page of a long list."""

import threading
from collections.abc import Callable
from functools import cached_property
from typing import Any, cast

from django.core.exceptions import EmptyResultSet
from django.core.paginator import Page, Paginator
from django.db import connection
from django.db.models import QuerySet

Fetch = Callable[[list[int]], list[Any]]  # the records with these ids, in their order
WORTH_KEEPING = 5000  # rows; fewer are counted as quickly as a kept count is checked
MOST_KEPT = 200
_counts: dict[str, tuple[object, int]] = {}  # by query: the moment that it was of, and the count


class ListPaginator(Paginator):  # type: ignore[type-arg]
    def __init__(self, records: QuerySet[Any], per_page: int) -> None:
        super().__init__(records, per_page)
        self.records = records

    @cached_property
    def count(self) -> int:
        return counted(self.records)


def counted(records: QuerySet[Any]) -> int:
    """A database visits every row to count it, so a large count is kept until anything commits."""
    if connection.in_atomic_block:
        return records.count()
    try:
        sql, parameters = records.order_by().values("pk").query.sql_with_params()
    except EmptyResultSet:
        return 0
    if connection.vendor == "postgresql":
        query = cast(Any, connection.ops).compose_sql(sql, parameters)
    else:  # SQLite tells each connection of changes in its own terms
        query = repr((sql, parameters, threading.get_ident()))
    now = _moment() if query in _counts else None
    then, count = _counts.get(query, (None, 0))
    if now and now == then:
        return count
    if (count := records.count()) >= WORTH_KEEPING:
        if len(_counts) >= MOST_KEPT:
            _counts.clear()
        _counts[query] = (now, count)
    return count


def _moment() -> object:
    """It is the same for only as long as nothing has been committed."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT pg_current_snapshot()::text")
            return cursor.fetchone()
        cursor.execute("SELECT data_version, total_changes() FROM pragma_data_version")
        return connection.connection, cursor.fetchone()  # others' commits, and this one's own


def in_one_order(records: QuerySet[Any]) -> QuerySet[Any]:
    """Rows that sort alike go by id, or one might show on two pages and another on none."""
    order: list[Any] = list(records.query.order_by or records.model._meta.ordering)
    if {"pk", "-pk"} & {term for term in order if isinstance(term, str)}:
        return records.order_by(*order)
    return records.order_by(*order, "-pk" if order and str(order[0])[0] == "-" else "pk")


def rows_of(page: "Page[Any]", records: QuerySet[Any], fetch: Fetch | None = None) -> list[Any]:
    """The page's ids are found first, so that the rows before it are passed over without joins."""
    records, before = in_one_order(records), max(page.start_index() - 1, 0)
    if fetch:
        ids = records.prefetch_related(None).values_list("pk", flat=True)
        return fetch(list(ids[before : page.end_index()]))
    if not before:
        return list(records[: page.end_index()])
    return list(records.filter(pk__in=records.values("pk")[before : page.end_index()]))
