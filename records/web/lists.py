"""A list page: filters, sorting, pages, and export of what the filters let through."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.html import format_html
from django.utils.http import content_disposition_header

from carw.tables.writing import CONTENT_TYPES, Grid, to_bytes
from records.store.paging import rows_of
from records.web.tags import shown, state

PER_PAGE = 50


class Col(NamedTuple):
    """`value` is a dotted path or a function of the record. The first column links to it."""

    title: str
    value: str | Callable[[Any], Any]
    order_by: str | Sequence[str] = ""
    is_state: bool = False

    def of(self, record: Any) -> Any:
        if callable(self.value):
            return self.value(record)
        for name in self.value.split("."):
            record = None if record is None else getattr(record, name)
        return record

    def cell(self, record: Any, *, first: bool) -> str:
        value = self.of(record)
        if first and hasattr(record, "get_absolute_url"):
            return format_html('<a href="{}">{}</a>', record.get_absolute_url(), str(value))
        return state(value) if self.is_state and value else shown(value)


def download(content: bytes, name: str, *, inline: bool = False) -> HttpResponse:
    types = CONTENT_TYPES | {"pdf": "application/pdf"}
    response = HttpResponse(content, types.get(name.rpartition(".")[2], "application/octet-stream"))
    response["Content-Disposition"] = (
        content_disposition_header(not inline, " ".join(name.split())) or ""
    )
    return response


def spreadsheet(grid: Grid, form: str, name: str = "") -> HttpResponse:
    form = form if form in CONTENT_TYPES else "csv"
    return download(to_bytes(grid, form), f"{name or grid.name}.{form}")


def _plain(value: Any) -> Any:
    return str(value) if hasattr(value, "_meta") else value


def list_page(
    request: HttpRequest,
    title: str,
    records: QuerySet[Any],
    columns: Sequence[Col],
    filters: Any = None,
    grid: Callable[[QuerySet[Any]], Grid] | None = None,
    template: str = "list.html",
    **context: Any,
) -> HttpResponse:
    """Without a `grid`, an export holds the columns that are shown."""
    narrowed = filters(request.GET, records) if filters else None
    records = narrowed.qs if narrowed else records
    if form := request.GET.get("export"):
        rows = ([_plain(col.of(record)) for col in columns] for record in records.iterator(2000))
        return spreadsheet(
            grid(records) if grid else Grid(title, [c.title for c in columns], rows), form
        )
    heads = [
        (f"c{n}", tables.Column(c.title, orderable=bool(c.order_by), order_by=c.order_by or None))
        for n, c in enumerate(columns)
    ]
    table = tables.Table(records, extra_columns=heads)
    asked = request.GET.copy()
    asked.pop("per_page", None)
    request.GET = asked  # type: ignore[assignment]
    tables.RequestConfig(request, paginate={"per_page": PER_PAGE}).configure(table)
    # The table sorts and pages. Its own way of rendering a cell costs several times as much.
    context["rows"] = [
        [col.cell(record, first=col is columns[0]) for col in columns]
        for record in rows_of(table.page, table.data.data)
    ]
    narrowing = any(request.GET.get(name) for name in (narrowed.filters if narrowed else ()))
    return render(
        request,
        template,
        {"title": title, "table": table, "filters": narrowed, "narrowing": narrowing, **context},
    )
