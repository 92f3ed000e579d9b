"""One page of a long list."""

from typing import Any

from django.core.paginator import Page
from django.db.models import QuerySet


def in_one_order(records: QuerySet[Any]) -> QuerySet[Any]:
    """Rows that sort alike go by id, or one might show on two pages and another on none."""
    order: list[Any] = list(records.query.order_by or records.model._meta.ordering)
    if {"pk", "-pk"} & {term for term in order if isinstance(term, str)}:
        return records.order_by(*order)
    return records.order_by(*order, "-pk" if order and str(order[0])[0] == "-" else "pk")


def rows_of(page: "Page[Any]", records: QuerySet[Any]) -> QuerySet[Any]:
    """The page's ids are found first, so that the rows before it are passed over without joins."""
    records = in_one_order(records)
    if page.number == 1:
        return records[: page.end_index()]
    return records.filter(pk__in=records.values("pk")[page.start_index() - 1 : page.end_index()])
