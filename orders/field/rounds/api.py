"""Routine tests and their rounds."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework.request import Request

from orders.desk.api import A_TIME, seen_by_signal
from orders.desk.models import Observation, RoutineTest
from orders.desk.queries import STATION_RELATED
from orders.field.rounds import explaining, operations, queries
from orders.field.rounds.filters import ROUTINE_TESTS
from orders.field.rounds.results import Round, RoutineTestJson, StationToTest
from records.models import Network, Office
from records.web.routes import Routes, an_id, by, flag, paged, words
from records.web.schema import page_schema
from records.web.shapes import as_shaped

routes = Routes()


def _test_json(record: Observation) -> RoutineTestJson:
    return as_shaped(RoutineTestJson, record, station=str(record.station))


_every_test = RoutineTest.objects.select_related(*STATION_RELATED).all
routes.listing("routine-tests/", "routine-tests", _every_test, ROUTINE_TESTS, _test_json)


@routes.add(
    "post",
    "routine-tests/",
    "routine-tests",
    body={
        "station": words(required=True),
        "seen": seen_by_signal(),
        "as_ordered": flag("In place of `seen`: every signal was as ordered."),
        "no_answer": flag("In place of `seen`: nobody answered the call."),
        "at": words(f"When the test was made; now, by default. {A_TIME}"),
        "initials": words(),
        "remarks": words(),
    },
    status=201,
    changes_plant=True,
)
def routine_test(request: Request, **values: Any) -> RoutineTestJson:
    """Post what a station saw on some or all signals. A failure opens a trouble report.

    To post many at once, load a table of results.
    """
    return _test_json(operations.routine_test(**values, by=by(request)))


@routes.add("get", "offices/<id:pk>/calling-list/", "calling-list")
def calling_list(request: Request, pk: int) -> list[StationToTest]:
    """The stations of an office, least recently tested first."""
    stations = queries.calling_list(get_object_or_404(Office, pk=pk), timezone.now())
    return [queries.as_listed(station) for station in stations]


@routes.add("get", "networks/<id:pk>/round/", "round")
def the_round(request: Request, pk: int) -> Round:
    """How far the routine tests have come, and the fewest faults that explain their failures."""
    return explaining.the_round(get_object_or_404(Network, pk=pk), timezone.now())


@routes.add(
    "get",
    "networks/<id:pk>/calling-list/",
    "round-list",
    query={"page": an_id(required=False), "page_size": an_id(required=False)},
    answer=page_schema(StationToTest),
)
def round_list(request: Request, pk: int, **_: int) -> Any:
    """The stations that are to be called, in the order of the bays."""
    stations = queries.to_call(get_object_or_404(Network, pk=pk), timezone.now())
    return paged(request, stations, queries.as_listed)
