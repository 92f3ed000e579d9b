"""The toll control desk: who is without warning, authorizations, and the daily service log."""

from datetime import date, timedelta
from functools import cache
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from carw.practice.equipment import Kind
from carw.practice.maintenance import WORK
from carw.tables.dates import Date
from orders.desk import diagnoses, queries
from orders.desk.filters import FILTERS
from orders.desk.missed_uses import still_missed
from orders.desk.models import Authorization
from orders.desk.operations import authorizations
from orders.desk.operations.log import add_entry
from orders.desk.paper import log_grid, summary_facts
from orders.desk.silencing import silenced_by, silenced_by_open_work
from records.outages import queries as outages
from records.outages.models import WITHOUT_WARNING
from records.outages.scope import Scope
from records.outages.shown import for_page, network_asked, past_moment
from records.outages.wording import of_outages
from records.proof.bad_news import reported_in
from records.proof.pickers import subject_of
from records.proof.queries import dial_reports_in
from records.queries.identity import stations_named_at
from records.store import clock
from records.store.reading import consistent_read
from records.web.downloads import spreadsheet
from records.web.fields import UNCHOSEN, choose, needed, text
from records.web.forms import actor, form_page, make_form, pressed, tell
from records.web.lists import list_page
from records.web.sections import history_context
from records.web.tables import Col

SHOWN = 100


def desk(request: HttpRequest) -> HttpResponse:
    network, context = network_asked(request)
    context["title"] = "Desk"
    if network:
        past, moment = past_moment(request, network)
        context |= moment
        if moment["at"]:
            return render(request, "desk/past.html", context | (_then(past) if past else {}))
        total, unwarned = queries.call_list(network, SHOWN)
        context |= {"total": total, "unwarned": unwarned}
        context["dial_reports"] = dial_reports_in(network)
        troubles = queries.open_troubles().filter(reported_in(network))
        context |= {
            "troubles": list(troubles.select_related(*queries.TROUBLE_RELATED)[:SHOWN]),
            "open_troubles": troubles.count,
            "shown": SHOWN,
            "work": queries.work_in(network).filter(state__in=Authorization.OPEN),
            "missed_uses": still_missed([network], timezone.now()),
        }
        # Last, so that the diagnosis does not slow the reading of the rest.
        seconds = diagnoses.PATIENCE if "wait" in request.GET else None
        context["groups"] = diagnoses.groups_within(seconds, network)
    return render(request, "desk/desk.html", context)


def _then(past: Scope) -> dict[str, Any]:
    """The desk as the record of outages has it at a moment."""
    at = past.local(past.start)
    with consistent_read():
        unwarned = outages.in_order(past).filter(loss__in=WITHOUT_WARNING)
        first = outages.first_listed(past, unwarned, SHOWN)
        troubles = queries.troubles_at(past.network, at)
        return {
            "day": at.date(),
            "total": unwarned.count(),
            "listing": for_page(of_outages(first, boxes=False)),
            "troubles": list(troubles[:SHOWN]),
            "dial_reports": list(troubles.filter(Q(station__kind=Kind.DIAL) | Q(about="link"))),
            "shown": SHOWN,
            "work": list(queries.work_at(past.network, at)),
        }


def authorization_list(request: HttpRequest) -> HttpResponse:
    silenced = cache(silenced_by_open_work)
    columns = [
        Col("No.", "pk", "pk"),
        Col("Work", "title", is_name=True),
        Col("State", "state", "state", is_state=True),
        Col("Stations without warning", lambda each: len(silenced().get(each.pk, each.lost))),
        Col("Requested", lambda each: each.area.moment(each.requested), "pk"),
        Col("By", "requested_by"),
    ]
    every = Authorization.objects.select_related("office__network", "network")
    return list_page(
        request, "Authorizations", every, columns, FILTERS["authorizations"],
        about="Work on a bay, a repeater or a backbone pair needs toll control's leave.",
        add="authorizations-add", add_label="Request authorization",
    )  # fmt: skip


def request_authorization(request: HttpRequest) -> HttpResponse:
    work = needed(choose({name: each.title for name, each in WORK.items()}, "Work", blank=UNCHOSEN))
    subjects = {
        name: "network" if each.is_of_a_network else each.fault or "office"
        for name, each in WORK.items()
    }
    fields = {
        "work": work,
        "subject": needed(subject_of(request, work, "work", subjects)),
        "reason": needed(text("What is to be done", long=True)),
    }
    form = make_form(request, fields, request.GET.dict())
    about = "The request will show which stations would lose warning."
    return form_page(
        request, form, lambda values: redirect(authorizations.request(**values, by=actor(request))),
        "Request authorization", "Request", about=about,
    )  # fmt: skip


def authorization(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Authorization.objects.select_related("office__network"), pk=pk)
    context = {"title": found, "record": found, "work": found, **history_context(found)}
    silenced = silenced_by(found)
    named_at = None if found.is_open else found.began or found.requested
    context |= {"silenced": len(silenced), "lost": stations_named_at(named_at, silenced[:500])}
    context["form"] = _who_was_told(request, "begin" if found.state == "granted" else "restore")
    return render(request, "desk/authorization.html", context)


def _who_was_told(request: HttpRequest, step: str) -> forms.Form:
    label = "Told before the work" if step == "begin" else "Told that it is over"
    told = text(label, "Whom you have told, such as the keypoint and the offices.")
    return make_form(request, {} if step == "decide" else {"told": told})


@require_POST
def advance_authorization(request: HttpRequest, pk: int, step: str) -> HttpResponse:
    found = get_object_or_404(Authorization, pk=pk)
    decision = {"granted": request.GET.get("granted") == "yes"} if step == "decide" else {}

    def advance(told: dict[str, Any]) -> HttpResponse:
        operation = getattr(authorizations, step)
        pressed(request, lambda: operation(authorization=pk, by=actor(request), **decision, **told))
        return redirect(found)

    submit = "Begin the work" if step == "begin" else "Restore"
    return form_page(request, _who_was_told(request, step), advance, str(found), submit, back=found)


def _day(request: HttpRequest, name: str, default: date) -> date:
    return pressed(request, lambda: Date().read(request.GET.get(name))) or default


def log(request: HttpRequest) -> HttpResponse:
    network, context = network_asked(request)
    if not network:
        return render(request, "backbone/no_network.html", {"title": "Service log"})
    now, zone = timezone.now(), network.zone
    day = _day(request, "day", clock.today(network, now))
    if export := request.GET.get("export"):
        return spreadsheet(log_grid(network, day), export, f"log {network} {day}")
    since = min(_day(request, "since", day - timedelta(29)), day)

    def add(values: dict[str, Any]) -> HttpResponse:
        tell(request, f"Added entry {add_entry(network=network, **values, by=actor(request)).pk}.")
        return redirect(f"{request.path}?network={network.pk}")

    fields = {
        "text": needed(text("Entry", long=True)),
        "corrects": forms.IntegerField(
            label="Corrects entry",
            help_text="An entry is never altered; a correction is a further one.",
            required=False,
            min_value=1,
            max_value=10**15,
        ),
    }
    context |= {
        "day": day,
        "since": since,
        "zone": zone,
        "before": day - timedelta(1),
        "after": day + timedelta(1),
        "page": Paginator(queries.log_of(network, day), 200).get_page(request.GET.get("page")),
        "summary": summary_facts(queries.summary(network, since, day, now)).pairs,
    }
    return form_page(
        request,
        make_form(request, fields),
        add,
        "Service log",
        "Add to the log",
        "desk/log.html",
        **context,
    )
