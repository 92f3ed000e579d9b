"""Trouble reports."""

from contextlib import suppress
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from carw.practice import craft
from carw.practice.equipment import BOXES, Kind
from carw.practice.errors import BadValue
from carw.practice.maintenance import CAUSES, PARTS, SEEN, describe_seen
from carw.practice.signals import SIGNALS
from carw.simulation.concentrator.faults import KINDS as BOX_FAULTS
from carw.simulation.faults import CABLE_CUT, SET, set_can_have
from carw.simulation.faults import KINDS as WARNING_FAULTS
from carw.tables.problems import Problem, Refusal
from orders.desk import diagnoses, standing
from orders.desk import queries as desk
from orders.desk.filters import FILTERS
from orders.desk.models import UNCLEARED, Trouble
from orders.desk.operations import troubles
from orders.desk.operations.part_troubles import report_part
from orders.desk.paper import trouble_facts
from records.models import Station
from records.proof.parts import can_be_of
from records.proof.pickers import (
    StationField,
    fault_fields,
    picked_fault,
    station_asked_for,
    subject_of,
)
from records.proof.real_times import BEGAN, ENDED
from records.queries.finding import find_picked, picked
from records.queries.installations import as_installed
from records.queries.trace import traces_of
from records.web.context import Context
from records.web.fields import UNCHOSEN, Group, choose, field_for, needed, text, tick
from records.web.forms import actor, form_page, make_form, pressed
from records.web.lists import list_page
from records.web.sections import history_context
from records.web.tables import Col

REPORT_GROUPS = (
    Group("", ["station", "reporter", "began"]),
    Group(
        "What was seen",
        [*(f"seen{signal}" for signal in SIGNALS), "false_signal", "remarks"],
        "At least one of these is needed.",
    ),
)


def _flags(trouble: Trouble) -> str:
    if trouble.false_signal:
        return "false signal"
    return "repeat" if trouble.repeat_of_id else ""


def _listed(request: HttpRequest) -> QuerySet[Trouble]:
    """A search finds every report. Otherwise those of one cause are listed as one trouble."""
    is_a_search = request.GET.get("q") or request.GET.get("office")
    return Trouble.objects.all() if is_a_search else Trouble.objects.filter(part_of=None)


def trouble_list(request: HttpRequest) -> HttpResponse:
    columns = [
        Col("No.", "pk", "pk"),
        Col("Station or part", "subject", "station__number", is_name=True),
        Col("Seen", lambda each: describe_seen(each.seen) or each.remarks),
        Col("Found", "found"),
        Col("State", "state", "state", is_state=True),
        Col("Flag", _flags, is_state=True),
        Col("Reported", lambda each: each.network.moment(each.reported), "pk"),
    ]
    return list_page(
        request,
        "Troubles",
        _listed(request).select_related(*desk.TROUBLE_RELATED),
        columns,
        FILTERS["troubles"],
        about="A confirmed trouble is a fault in every dry run until it is cleared.",
        add="troubles-add",
        add_label="Report trouble",
    )


def sight_fields(blank: str | None) -> dict[str, forms.Field]:
    return {f"seen{signal}": choose(SEEN, f"On signal {signal}", blank=blank) for signal in SIGNALS}


def take_sights(values: dict[str, Any]) -> dict[str, str]:
    return {str(signal): values.pop(f"seen{signal}") for signal in SIGNALS}


def _at_hand(station: Station, but: int = 0) -> Context:
    return {
        "station": station,
        "traces": traces_of([station]),
        "earlier": station.troubles.exclude(pk=but)[:10],
    }


def take_report(request: HttpRequest) -> HttpResponse:
    context: Context = {}
    initial = request.GET.dict() | {"station": station_asked_for(request)}
    named = request.POST.get("station", initial["station"]).replace("\0", "")
    if named:
        with suppress(BadValue):
            context = _at_hand(find_picked(named))
    if request.headers.get("HX-Request"):
        return render(request, "desk/at_hand.html", context)
    fields = {
        "station": StationField(),
        "reporter": text("Reported by"),
        "began": field_for(BEGAN),
        **sight_fields("not known"),
        "false_signal": tick(
            "False signal", "It rang when nothing was sent: an abnormal plant condition."
        ),
        "remarks": text("Remarks", long=True),
    }
    fields["station"].widget.attrs |= {
        "hx-get": request.path,
        "hx-target": "#at-hand",
        "hx-trigger": "input changed delay:200ms, change",
    }

    def take(values: dict[str, Any]) -> HttpResponse:
        seen = take_sights(values)
        return redirect(troubles.report(**values, seen=seen, by=actor(request)))

    form = make_form(request, fields, initial)
    return form_page(
        request, form, take, "Report trouble", "Report", "desk/report.html",
        also_wrong=_says_nothing, groups=REPORT_GROUPS, **context,
    )  # fmt: skip


def _says_nothing(values: dict[str, Any]) -> list[Problem]:
    told = any(values[name] for name in REPORT_GROUPS[1].names)
    return [] if told else [Problem(troubles.SAY_SOMETHING, "remarks")]


def take_part_report(request: HttpRequest) -> HttpResponse:
    about = needed(choose(PARTS, "It is about"))
    fields = {
        "about": about,
        "subject": needed(subject_of(request, about, "about", {part: part for part in PARTS})),
        "remarks": needed(text("What was seen", "Such as an alarm or a fuse.", long=True)),
        "affects_service": tick(
            "Service may be affected",
            "Its stations then count as unwarned, and no dry run passes, until the fault is found "
            "or the trouble is cleared.",
        ),
        "reporter": text("Reported by"),
        "began": field_for(BEGAN),
    }
    form = make_form(request, fields, request.GET.dict() | {"affects_service": True})
    return form_page(
        request, form, lambda values: redirect(report_part(**values, by=actor(request))),
        "Report trouble in the plant", "Report",
    )  # fmt: skip


def _to_be_found(station: Station | None) -> list[str]:
    """The kinds of fault that could trouble this station. A patch is work, and never a trouble."""
    if not station:
        return [*(kind for kind in WARNING_FAULTS if kind != "patch"), CABLE_CUT]
    if station.kind in BOXES:
        return [*BOX_FAULTS, CABLE_CUT]
    kinds = []
    for kind, about in WARNING_FAULTS.items():
        if about.part and not can_be_of(station.kind, kind):
            continue
        apparatus = station.ordered.apparatus
        if about.part == SET and not set_can_have(kind, station.kind, apparatus, station.extension):
            continue
        if kind != "patch":
            kinds.append(kind)
    return [*kinds, CABLE_CUT]


def _forms(request: HttpRequest, trouble: Trouble) -> dict[str, forms.Form]:
    cause = needed(choose(CAUSES, "Cause", "It goes into the permanent log.", blank=UNCHOSEN))
    fault = fault_fields(request, _to_be_found(trouble.station), blank="No fault found")
    fields = {
        "confirm": fault | {"began": field_for(BEGAN)},
        "dispatch": {"to": needed(text("Dispatch to"))},
        "clear": {"cause": cause, "work_done": text("Work done"), "ended": field_for(ENDED)},
    }
    on_its_part = trouble.subject if trouble.part else ""
    initial = {"subject": picked(trouble.station) if trouble.station else on_its_part}
    return {name: make_form(request, each, initial) for name, each in fields.items()}


def trouble(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(
        Trouble.objects.select_related(*desk.TROUBLE_RELATED, "station__office__network"), pk=pk
    )
    station, uncleared = found.station, found.state in UNCLEARED
    is_working = station and station.status == "working"
    open_question = uncleared and is_working and found.seen and found.takes_a_fault
    seconds = diagnoses.PATIENCE if "wait" in request.GET else diagnoses.GLANCE
    context: Context = {
        "trouble": found,
        "facts": trouble_facts(found),
        "parts": list(found.parts.select_related(*desk.TROUBLE_RELATED)),
        "uncleared": uncleared,
        "open_question": open_question,
        "suggestions": diagnoses.suggestions_within(seconds, found) if open_question else None,
        "forms": _forms(request, found),
        "title": found,
        "record": found,
    }
    if uncleared and station and (installed := as_installed(station)):
        context |= {"method": craft.method_of(installed), "steps": craft.station_test(installed)}
    context["cautions"] = [craft.SIREN_CAUTION] if station and station.kind == Kind.BS else []
    if uncleared:
        context["causes"] = standing.besides(found)
    elif found.state == "cleared":
        context["findings"], context["causes"] = standing.still_standing(found)
    if station:
        context |= _at_hand(station, pk)
    context |= history_context(found)
    return render(request, "desk/trouble.html", context)


def advance(request: HttpRequest, pk: int, step: str) -> HttpResponse:
    found = get_object_or_404(Trouble, pk=pk)

    def do(values: dict[str, Any]) -> HttpResponse:
        if step == "confirm":
            named = " ".join(request.POST.getlist("with")).split()
            others = [int(n) for n in named if n.isdecimal() and len(n) < 16]
            _confirm(request, [pk, *others], values)
        else:
            getattr(troubles, step)(trouble=pk, **values, by=actor(request))
        return redirect(found)

    form = _forms(request, found)[step]
    if step == "confirm" and ":" in request.POST.get("fault", ""):  # a suggestion's own button
        form.data = dict(zip(("fault", "subject", "value"), _parts(request), strict=True))
    carried = [(name, each) for name in ("with", "as_one") for each in request.POST.getlist(name)]
    return form_page(request, form, do, str(found), step.capitalize(), back=found, carried=carried)


def _parts(request: HttpRequest) -> tuple[str, str, str]:
    kind, _, rest = request.POST["fault"].partition(":")
    subject, _, value = rest.partition("=")
    return kind, subject, value


def _confirm(request: HttpRequest, reports: list[int], values: dict[str, Any]) -> None:
    fault = picked_fault(values)
    try:
        troubles.confirm(
            troubles=reports,
            fault=str(fault or ""),
            began=values["began"],
            as_one="as_one" in request.POST,
            by=actor(request),
        )
    except Refusal as refusal:
        (problem, *_) = refusal.problems
        if problem.column == "began":
            raise
        reason = problem.message.removeprefix(f"{fault}: ")
        raise type(refusal)(reason, column=problem.column and "subject") from None


@require_POST
def close(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Trouble, pk=pk)
    pressed(request, lambda: troubles.report_back(trouble=pk, by=actor(request)))
    return redirect(found)
