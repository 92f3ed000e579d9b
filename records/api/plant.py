"""The plant's records, and the questions that can be asked of them."""

from django.shortcuts import get_object_or_404
from rest_framework.request import Request

from records.capacity import queries as capacity
from records.kinds import OFFICES, UNITS, WARNING_TABLES
from records.models import Office
from records.queries import e4052
from records.queries.filters import FILTERS
from records.queries.finding import every_station
from records.queries.limits import LOOKUP, LoopLimit, look_up
from records.queries.trace import TraceJson, traces_of
from records.web.collections import add_kind
from records.web.routes import Routes, words

routes = Routes()
for kind in WARNING_TABLES:
    filters = FILTERS[kind.name]
    if kind is OFFICES:
        add_kind(routes, kind, filters, None, capacity.of_office, capacity.with_office_loads)
    elif kind is UNITS:
        add_kind(routes, kind, filters, None, capacity.of_unit, capacity.with_unit_loads)
    else:
        add_kind(routes, kind, filters)


@routes.add(
    "get", "limit/", "limit", query={column.name: words(column.help) for column in LOOKUP.columns}
)
def limit(request: Request, **asked: str) -> LoopLimit:
    """A loop limit; null where the station cannot be served."""
    return look_up(asked)


@routes.add("get", "offices/<id:pk>/e4052/", "e4052")
def line_records(request: Request, pk: int) -> list[e4052.LineRecord]:
    """Every line circuit of an office, spare or not."""
    return e4052.line_records(get_object_or_404(Office, pk=pk))


@routes.add("get", "stations/<id:pk>/trace/", "trace")
def trace(request: Request, pk: int) -> list[TraceJson]:
    """A station's or box's circuit from line circuit to set."""
    return [each.as_json() for each in traces_of([get_object_or_404(every_station(), pk=pk)])]
