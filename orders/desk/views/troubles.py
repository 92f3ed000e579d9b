"""Trouble reports and routine tests."""

from contextlib import suppress
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from carw.practice.errors import BadValue
from carw.practice.maintenance import CAUSES, SEEN, describe_seen
from carw.practice.signals import SIGNALS
from orders.desk import queries as desk
from orders.desk.filters import FILTERS
from orders.desk.models import UNCLEARED, RoutineTest, Trouble
from orders.desk.operations import troubles
from orders.desk.paper import trouble_facts
from records.models import Office, Station
from records.queries.finding import find_working
from records.queries.trace import traces_of
from records.web.context import Context
from records.web.forms import actor, choose, form_page, make_form, pressed, tell, text, tick
from records.web.lists import Col, list_page
from records.web.sections import history_context


def _flags(trouble: Trouble) -> str:
    if trouble.false_signal:
        return "false signal"
    return "repeat" if trouble.repeat_of_id else ""


def trouble_list(request: HttpRequest) -> HttpResponse:
    columns = [
        Col("No.", "pk", "pk"),
        Col("Station", "station", "station__number"),
        Col("Customer", "station.customer"),
        Col("Seen", lambda each: describe_seen(each.seen) or each.remarks),
        Col("Found", "found"),
        Col("State", "state", "state", is_state=True),
        Col("Flag", _flags, is_state=True),
        Col("Reported", lambda each: desk.local(each.reported, each.station.office.network), "pk"),
    ]
    return list_page(
        request,
        "Troubles",
        Trouble.objects.select_related(*desk.STATION_RELATED),
        columns,
        FILTERS["troubles"],
        about="A confirmed trouble is a fault in every dry run until it is cleared.",
        add="troubles-add",
        add_label="Take a report",
    )


def _sight_fields(blank: str | None) -> dict[str, forms.Field]:
    return {f"seen{signal}": choose(SEEN, f"On signal {signal}", blank=blank) for signal in SIGNALS}


def _sights(values: dict[str, Any]) -> dict[str, str]:
    return {str(signal): values.pop(f"seen{signal}") for signal in SIGNALS}


def _at_hand(station: Station, but: int = 0) -> Context:
    return {
        "station": station,
        "traces": traces_of([station]),
        "earlier": station.troubles.exclude(pk=but)[:10],
    }


def take_report(request: HttpRequest) -> HttpResponse:
    context: Context = {}
    with suppress(BadValue):
        context = _at_hand(
            find_working(
                request.POST.get("station", request.GET.get("station", "")).replace("\0", "")
            )
        )
    if request.headers.get("HX-Request"):
        return render(request, "desk/at_hand.html", context)
    fields = {
        "station": text("Station", "Its number, in any spelling; or Box 1024."),
        "reporter": text("Reported by"),
        **_sight_fields("not known"),
        "false_signal": tick(
            "False signal", "It rang when nothing was sent: an abnormal plant condition."
        ),
        "remarks": text("Remarks", long=True),
    }
    fields["station"].widget.attrs |= {
        "hx-get": request.path,
        "hx-target": "#at-hand",
        "hx-trigger": "input changed delay:200ms",
    }

    def take(values: dict[str, Any]) -> HttpResponse:
        seen = _sights(values)
        return redirect(troubles.report(**values, seen=seen, by=actor(request)))

    form = make_form(request, fields, request.GET.dict())
    return form_page(
        request, form, take, "Take a trouble report", "Report", "desk/report.html", **context
    )


def _forms(request: HttpRequest) -> dict[str, forms.Form]:
    fields = {
        "confirm": {
            "fault": text(
                "Another fault",
                "Such as open:BL-3220 or cut:SEA.MA:SEA.PA. Blank if none was found.",
            )
        },
        "dispatch": {"to": text("Dispatch to")},
        "clear": {"cause": choose(CAUSES, "Cause"), "work_done": text("Work done")},
    }
    return {name: make_form(request, each) for name, each in fields.items()}


def trouble(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(
        Trouble.objects.select_related(*desk.STATION_RELATED, "station__office__network"), pk=pk
    )
    uncleared = found.state in UNCLEARED
    open_question = uncleared and found.seen and not found.fault_id
    now = open_question and ("wait" in request.GET or desk.is_small(found.station.office.network))
    context: Context = {
        "trouble": found,
        "facts": trouble_facts(found),
        "uncleared": uncleared,
        "open_question": open_question,
        "suggestions": desk.suggestions(found) if now else None,
        "forms": _forms(request),
    }
    context |= _at_hand(found.station, pk) | history_context(found)
    with timezone.override(desk.zone_of(found.station.office.network)):
        return render(request, "desk/trouble.html", context)


def advance(request: HttpRequest, pk: int, step: str) -> HttpResponse:
    found = get_object_or_404(Trouble, pk=pk)

    def do(values: dict[str, Any]) -> HttpResponse:
        if step == "confirm":
            others = [
                int(other)
                for other in request.POST.getlist("with")
                if other.isdecimal() and len(other) < 16
            ]
            troubles.confirm(troubles=[pk, *others], **values, by=actor(request))
        else:
            getattr(troubles, step)(trouble=pk, **values, by=actor(request))
        return redirect(found)

    return form_page(request, _forms(request)[step], do, str(found), step.capitalize(), back=found)


@require_POST
def close(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Trouble, pk=pk)
    pressed(request, lambda: troubles.report_back(trouble=pk, by=actor(request)))
    return redirect(found)


def routine_tests(request: HttpRequest) -> HttpResponse:
    columns = [
        Col("Station", "station", "station__number"),
        Col("Result", lambda t: "pass" if t.passed else "fail", "passed", is_state=True),
        Col("Seen", lambda test: describe_seen(test.seen)),
        Col("When", lambda test: desk.local(test.at, test.station.office.network), "pk"),
        Col("By", "user", "user"),
    ]
    tests = RoutineTest.objects.select_related(*desk.STATION_RELATED, "trouble")
    office = Office.objects.filter(code=request.GET.get("office", "").strip().upper()).first()
    about = (
        "Each office has a calling list, least recently tested first. Name an office below to open"
        " its list."
    )
    return list_page(
        request,
        "Routine tests",
        tests,
        columns,
        FILTERS["routine-tests"],
        template="desk/routine_tests.html",
        about=about,
        office=office,
    )


def calling_list(request: HttpRequest, pk: int) -> HttpResponse:
    office = get_object_or_404(Office.objects.select_related("network"), pk=pk)

    def last_tested(station: Station) -> str:
        return desk.local(station.last_tested, office.network) if station.last_tested else "never"

    columns = [
        Col("Station", str), Col("Customer", "customer"), Col("Telephone", "call_number"),
        Col("Last tested", last_tested),
    ]  # fmt: skip
    stations = desk.calling_list(office)
    return list_page(
        request,
        f"Calling list: {office}",
        stations,
        columns,
        template="desk/calling_list.html",
        office=office,
        first=stations.first(),
    )


def post_routine_test(request: HttpRequest) -> HttpResponse:
    initial = request.GET.dict()
    about = (
        "Say that this is a test, ring each key from the bay, and ask what is seen. Then say that"
        " the test is over."
    )
    with suppress(BadValue):
        station = find_working(request.GET.get("station", ""))
        initial |= {f"seen{signal}": saw for signal, saw in desk.expected_sights(station).items()}
        about = (
            f"Call {station.customer} on {station.call_number or 'its nearest telephone'}. {about}"
            " The fields start as a sound station would answer."
        )

    def post(values: dict[str, Any]) -> HttpResponse:
        test = troubles.routine_test(
            seen=_sights(values), station=values["station"], by=actor(request)
        )
        tell(
            request,
            f"{test.station}"
            f" {'passed' if test.passed else 'failed, so this trouble report was opened'}.",
        )
        return (
            redirect(test.trouble)
            if test.trouble
            else redirect("calling-list", test.station.office_id)
        )

    form = make_form(request, {"station": text("Station"), **_sight_fields(None)}, initial)
    return form_page(request, form, post, "Routine test", "Post the result", about=about)
