"""A list page: filters, sorting, pages, selection, and export in the order that is shown."""

from collections.abc import Callable, Collection, Sequence
from typing import Any, TypedDict

from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from carw.tables.problems import Refusal
from carw.tables.writing import Grid
from records.store.kinds import RecordKind
from records.store.paging import Fetch, ListPaginator, counted, in_one_order, rows_of
from records.web.downloads import spreadsheet
from records.web.filters import filter_set
from records.web.selection import NOT_FILTERS, Action, Records, narrowed, ticked
from records.web.tables import Col, Head, table_of
from records.web.tags import may_see

PER_PAGE = 50


def list_page(
    request: HttpRequest,
    title: str,
    records: Records,
    columns: Sequence[Col],
    filters: Any = None,
    grid: Callable[[Records], Grid] | None = None,
    template: str = "list.html",
    *,
    actions: Sequence[Action] = (),
    exported: Collection[str] = (),
    fetch: Fetch | None = None,
    **context: Any,
) -> HttpResponse:
    """Without a `grid`, an export holds the columns that are shown.

    `exported` are the statuses of the rows that an export holds, if not all.
    """
    sort = request.GET.get("sort", "")
    records, filter_form = narrowed(request, records, filters or filter_set(records.model))
    records = _sorted(records, columns, sort)
    if form := request.GET.get("export"):
        some = ticked(request)
        records = in_one_order(records.filter(pk__in=some) if some else records)
        records = records.filter(status__in=exported) if exported else records
        try:
            if filter_form.errors:
                raise Refusal(" ".join(filter_form.problems()))
            return spreadsheet(grid(records) if grid else _as_shown(title, records, columns), form)
        except Refusal as error:
            context = {"title": "Nothing was exported", "reason": str(error)}
            return render(request, "refused.html", context, status=400)
    if "counts" in request.GET:  # the buttons ask whenever the ticks change
        return JsonResponse(_counts(records, ticked(request), actions, exported))
    if request.GET.get("statuses") == "yes":
        return JsonResponse(_by_status(records))
    page = ListPaginator(records, PER_PAGE).get_page(request.GET.get("page"))
    table = table_of(rows_of(page, records, fetch), columns)
    context |= {
        "title": title,
        "page": page,
        "table": table._replace(heads=_heads(columns, sort)),
        "filters": filter_form,
        "chips": filter_form.chips(),
        "kept": _filters_of(request),
        "actions": [action for action in actions if may_see(request.user, action.route)],
    }
    return render(request, template, context)


def _sorted(records: Records, columns: Sequence[Col], sort: str) -> Records:
    for number, col in enumerate(columns):
        if col.order_by and sort.removeprefix("-") == f"c{number}":
            return records.order_by(*col.ordering(descending=sort.startswith("-")))
    return records


def _heads(columns: Sequence[Col], sort: str) -> list[Head]:
    heads = []
    for number, col in enumerate(columns):
        name = f"c{number}"
        if not col.order_by:
            heads.append(Head(col.title))
        elif sort == name:
            heads.append(Head(col.title, f"-{name}", "ascending"))
        else:
            heads.append(Head(col.title, name, "descending" if sort == f"-{name}" else ""))
    return heads


def _as_shown(title: str, records: Records, columns: Sequence[Col]) -> Grid:
    def plain(value: Any) -> Any:
        return str(value) if hasattr(value, "_meta") else value

    rows = ([plain(col.of(record)) for col in columns] for record in records.iterator(2000))
    return Grid(title, [col.title for col in columns], rows)


def _filters_of(request: HttpRequest) -> list[tuple[str, str]]:
    """With every value of a filter that is repeated."""
    filters = (pair for pair in request.GET.lists() if pair[0] not in NOT_FILTERS)
    return [(name, value) for name, values in filters for value in values]


class _Counts(TypedDict):
    selected: int
    actions: dict[str, int]  # by route, and "export"


def _counts(
    matching: Records, ids: list[int] | None, actions: Sequence[Action], exported: Collection[str]
) -> _Counts:
    """How many rows each button would act on. `ids` are the ticked ones, or None for all."""
    export = Action("export", "Export", exported)
    if ids == []:  # an export is then of all that match
        counts = {action.route: 0 for action in actions}
        counts[export.route] = counted(_taken_by(export, matching))
        return {"selected": 0, "actions": counts}
    chosen = matching if ids is None else matching.filter(pk__in=ids)
    counts = {action.route: counted(_taken_by(action, chosen)) for action in (*actions, export)}
    return {"selected": counted(chosen), "actions": counts}


def _taken_by(action: Action, records: Records) -> Records:
    if action.statuses:
        records = records.filter(status__in=action.statuses)
    return records.filter(action.only) if action.only else records


def _by_status(records: Records) -> dict[str, int]:
    if not any(field.name == "status" for field in records.model._meta.fields):
        return {"": records.count()}
    return dict(records.order_by().values_list("status").annotate(Count("pk")))


def one_of(records: Sequence[Any], kind: RecordKind[Any]) -> Any:
    if not records:
        raise Http404(f"No {kind.model._meta.object_name} matches the given query.")
    return records[0]
