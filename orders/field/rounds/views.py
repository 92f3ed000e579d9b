"""The round of a network, an office's calling list, and the results on record."""

from datetime import date
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from carw.practice.maintenance import describe_seen
from carw.tables.writing import Grid
from orders.desk import diagnoses
from orders.desk.leave import round_in_force
from orders.desk.models import RoutineTest
from orders.desk.queries import STATION_RELATED
from orders.field.rounds import explaining, filters, queries
from orders.field.rounds.paper import blank_results
from records.models import Office
from records.outages.shown import network_asked
from records.store import clock
from records.store.sorting import Natural
from records.web.lists import list_page
from records.web.tables import Col


def _due(member: Any) -> date | str:
    due = queries.due_at(member)
    if member.overdue:
        return "overdue"
    return clock.local(due, member).date() if due else ""


_MEMBERS = [
    Col("Station", str, "number"),
    Col("Customer", "customer", Natural("customer"), is_name=True),
    Col("State", "state", "state", is_state=True),
    Col("Telephone", "call_number"),
    Col("Line", queries.line_of),
    Col("Last tested", lambda each: each.last_tested or "never", "last_tested"),
    Col("Due", _due, "last_passed"),
]


def _as_results(stations: queries.Members) -> Grid:
    return blank_results(stations.iterator(2000))


def the_round(request: HttpRequest) -> HttpResponse:
    network, context = network_asked(request)
    if not network:
        return render(request, "rounds/round.html", context | {"title": "Test round"})
    now = timezone.now()
    figures = queries.figures(network, now)
    seconds = diagnoses.PATIENCE if "wait" in request.GET else diagnoses.GLANCE
    return list_page(
        request,
        "Test round",
        queries.with_lines(queries.members(network, now)),
        _MEMBERS,
        filters.of_members(network, now),
        _as_results,
        "rounds/round.html",
        within=network,
        authorization=round_in_force(network),
        figures=figures,
        tiles=[
            ("To call", figures["to_call"], "state=to+call"),
            ("Call again", figures["call_again"], "state=call+again"),
            ("Overdue", figures["overdue"], "overdue=yes"),
            ("Failed", figures["failed"], "state=failed"),
            ("Passed", figures["passed"], "state=passed"),
        ],
        explained=figures["failed"] and explaining.explained_within(seconds, network, now),
        office=Office.objects.filter(code=request.GET.get("office", "").strip().upper()).first(),
        **context,
    )


def calling_list(request: HttpRequest, pk: int) -> HttpResponse:
    office = get_object_or_404(Office.objects.select_related("network"), pk=pk)
    return list_page(
        request,
        f"Calling list: {office}",
        queries.calling_list(office, timezone.now()),
        _MEMBERS,
        grid=_as_results,
        template="rounds/calling_list.html",
        about="Least recently tested first. Sirens are not rung as a routine.",
        office=office,
        back=office,
    )


def routine_tests(request: HttpRequest) -> HttpResponse:
    columns = [
        Col("Station", "station", "station__number"),
        Col("Customer", "station.customer", Natural("station__customer"), is_name=True),
        Col("Result", "outcome", "passed", is_state=True),
        Col("Seen", lambda test: describe_seen(test.seen)),
        Col("When", "at", "at"),
        Col("By", lambda test: test.initials or test.user, "initials"),
        Col("Remarks", "remarks"),
    ]
    return list_page(
        request,
        "Routine tests",
        RoutineTest.objects.select_related(*STATION_RELATED, "trouble"),
        columns,
        filters.ROUTINE_TESTS,
        about="Every result on record. One that is wrong is put right by a newer one.",
        add="routine-tests-add",
        add_label="Post a test",
    )
