"""One page of a long list."""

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
_counts: dict[str, tuple[str | None, int]] = {}  # by query: the snapshot that it was of, the count


class ListPaginator(Paginator):  # type: ignore[type-arg]
    def __init__(self, records: QuerySet[Any], per_page: int) -> None:
        super().__init__(records, per_page)
        self.records = records

    @cached_property
    def count(self) -> int:
        return counted(self.records)


def counted(records: QuerySet[Any]) -> int:
    """PostgreSQL visits every row to count it, so a large count is kept until anything commits."""
    if connection.vendor != "postgresql" or connection.in_atomic_block:
        return records.count()
    try:
        sql, parameters = records.order_by().values("pk").query.sql_with_params()
    except EmptyResultSet:
        return 0
    query, now = cast(Any, connection.ops).compose_sql(sql, parameters), None
    if kept := _counts.get(query):
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_current_snapshot()::text")
            (now,) = cursor.fetchone()
        if kept[0] == now:
            return kept[1]
    if (count := records.count()) >= WORTH_KEEPING:
        if len(_counts) >= MOST_KEPT:
            _counts.clear()
        _counts[query] = (now, count)
    return count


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
