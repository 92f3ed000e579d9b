"""Orders: their list and page, and each thing that is done to one."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from carw.practice.steps import RESTORE, RESTORE_TITLE, STEPS, Step
from carw.practice.wording import count
from orders import jobs
from orders.columns import WIRED
from orders.kinds import ORDERS
from orders.models import DelayReport, Order
from orders.operations import assign as assigning
from orders.operations import cancel as cancelling
from orders.operations import work
from orders.operations.rebalance import rebalance_office
from orders.operations.removals import send_removal_request
from orders.paper import line_of, order_facts
from orders.queries.filters import FILTERS
from orders.queries.orders import every_order, servable_among
from orders.queries.postings import wired_columns
from orders.queries.wiring import Work
from records.jobs.models import Job
from records.jobs.views import Part
from records.models import Office
from records.models.stations import TERMS_RELATED
from records.store.models import Change
from records.web.forms import actor, column_fields, form_page, make_form, pressed, tell, text, tick
from records.web.lists import Col, list_page
from records.web.sections import RECENT

ORDER_COLUMNS = [
    Col("Order", "name", "sort_key"),
    Col("Action", "action", "action"),
    Col("Station", "station_name", "number"),
    Col("Customer", "customer", "customer"),
    Col("Item", "item", "item"),
    Col("Stage", "stage", "status", is_state=True),
    Col("Due", "due", "due"),
    Col("Jeopardy", "jeopardy", is_state=True),
]


def orders(request: HttpRequest) -> HttpResponse:
    return list_page(
        request, "Orders", ORDERS.records().order_by("-pk"), ORDER_COLUMNS, FILTERS["orders"],
        lambda records: ORDERS.grid(records.order_by("pk")), "orders/list.html",
        about=ORDERS.about, add="orders-add", add_label="New order", kind="orders",
    )  # fmt: skip


def p102s(request: HttpRequest) -> HttpResponse:
    columns = [
        Col("Order", "order.name", "order__sort_key"),
        Col("Cause", "title", "cause"),
        Col("To", "department"),
        Col("Report", "message"),
        Col(
            "State",
            lambda r: "closed" if r.closed else "held" if r.holds else "open",
            is_state=True,
        ),
        Col("Raised", "raised", "pk"),
    ]
    about = "A P-102, the delayed order report, says why an order is held and who must act."
    reports = DelayReport.objects.select_related("order")
    return list_page(
        request,
        "P-102s",
        reports,
        columns,
        FILTERS["p102s"],
        template="orders/p102s.html",
        about=about,
    )


def _step_form(request: HttpRequest, order: Order, step: str) -> forms.Form:
    """It starts with what was assigned, or last posted; the switchman changes what differs."""
    posted = Work([order])
    wired, timing = posted.wiring[order.pk], posted.timing_said(order)
    fields = column_fields(WIRED.by_name[name] for name in wired_columns(order, step))
    fields |= {
        name: tick(str(fields[name].label), str(fields[name].help_text))
        for name in fields.keys() & {"reversed", "long_line"}
    }
    initial = {
        "line": wired.jumper if wired.jumper.isdecimal() else order.assignment["line"],
        "reversed": wired.reversed,
        "options": " ".join(wired.options) or "none",
        "siren_on": timing and timing.on,
        "siren_off": timing and timing.off,
        "long_line": bool(wired.options),
        "number": f"{wired.number:04d}",
        "initials": request.session.get("initials", ""),
    }
    return make_form(request, fields | {"initials": text("Initials")}, initial)


def order(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(every_order(), pk=pk)
    assigned = found.status == "assigned"
    passed = list(Step)[: list(Step).index(Step(found.next_step))] if assigned else []
    history = (
        Change.objects.filter(station=found.station_id, at__gte=found.entered)
        if found.station_id
        else Change.objects.none()
    )
    context = {
        "order": found,
        "facts": order_facts(found),
        "line": line_of(found),
        "servable": found.status == "held" and servable_among(ORDERS.records().filter(pk=pk)),
        "notices": [*found.assignment.get("notices", []), *filter(None, [found.loop_notice])],
        "to_restore": found.restorations.filter(due=True) if found.restore_by else (),
        "postings": found.steps.all(),
        "form": _step_form(request, found, found.next_step) if assigned else None,
        "next_title": STEPS[Step(found.next_step)] if assigned else "",
        "correctable": [
            (step, STEPS[step].lower()) for step in passed if wired_columns(found, step)
        ],
        "removals": found.removal_requests.select_related("office"),
        "history": history[:RECENT],
        "history_query": f"station={found.station_id}",
    }
    return render(request, "orders/order.html", context)


def step(request: HttpRequest, pk: int, step: str) -> HttpResponse:
    found = get_object_or_404(Order.objects.select_related(*TERMS_RELATED), pk=pk)
    if step == RESTORE:
        return _restore(request, found)
    if step not in STEPS:
        raise Http404
    if found.status != "assigned":
        messages.error(request, f"{found} is {found.status}, not assigned.")
        return redirect(found)

    def post(wired: dict[str, Any]) -> HttpResponse:
        initials = request.session["initials"] = wired.pop("initials")
        wired |= {"options": "none"} if wired.get("options") == "" else {}
        posting = work.post_step(
            order=pk, step=step, initials=initials, wired=wired, by=actor(request)
        )
        if posting.passed is False:
            messages.error(request, f"The station test failed. {' '.join(posting.result)}")
        else:
            tell(request, f"{posting.title}: {'passed' if posting.passed else 'posted'}.")
        return redirect(found)

    title = f"{found}: {STEPS[Step(step)].lower()}"
    return form_page(
        request,
        _step_form(request, found, step),
        post,
        title,
        "Post",
        about=f"Assigned: {line_of(found)}.",
        back=found,
    )


def _restore(request: HttpRequest, order: Order) -> HttpResponse:
    def post(values: Mapping[str, str]) -> HttpResponse:
        initials = request.session["initials"] = values["initials"]
        work.post_step(order=order.pk, step=RESTORE, initials=initials, by=actor(request))
        tell(request, f"{RESTORE_TITLE}: posted.")
        return redirect(order)

    initial = {"initials": request.session.get("initials")}
    form = make_form(request, {"initials": text("Initials")}, initial)
    about = " ".join(row.work for row in order.restorations.filter(due=True))
    title = f"{order}: wiring restored"
    return form_page(request, form, post, title, "Post", about=about, back=order)


def complete(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    found = get_object_or_404(Order, pk=pk) if pk else None

    def post(values: dict[str, Any]) -> HttpResponse:
        request.session["initials"] = values["initials"]
        results = work.complete(
            orders=[pk] if pk else None, initials=values["initials"], by=actor(request)
        )
        failed = [
            f"{each['order']} failed its station test. {' '.join(each['test'])}"
            for each in results
            if each["test"]
        ]
        for message in failed[:10]:
            messages.error(request, message)
        if done := len(results) - len(failed):
            tell(request, f"Completed {found or count(done, 'order')}.")
        return redirect(found or "orders")

    form = make_form(
        request, {"initials": text("Initials")}, {"initials": request.session.get("initials")}
    )
    about = "Posts each remaining work step, wiring as assigned, and runs the station test."
    return form_page(
        request,
        form,
        post,
        f"Complete {found or 'every assigned order'}",
        "Complete",
        about=about,
        back=found,
    )


@require_POST
def assign(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Order, pk=pk)
    if results := pressed(request, lambda: assigning.assign(orders=[pk], by=actor(request))):
        held = results[0]["status"] == "held"
        (messages.warning if held else messages.success)(
            request, f"{found} is {results[0]['status']}."
        )
    return redirect(found)


@require_POST
def assign_all(request: HttpRequest) -> HttpResponse:
    return redirect(jobs.start_assignment(orders=None, by=actor(request)))


@require_POST
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Order, pk=pk)
    if (
        notices := pressed(request, lambda: cancelling.withdraw(orders=[pk], by=actor(request)))
    ) is not None:
        tell(request, f"The assignment of {found} is withdrawn.", notices)
    return redirect(found)


def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Order, pk=pk)

    def do(values: dict[str, Any]) -> HttpResponse:
        tell(
            request,
            f"Cancelled {found}.",
            cancelling.cancel(orders=[pk], reason=values["reason"], by=actor(request)),
        )
        return redirect(found)

    about = "Its line, pairs and number are given back."
    return form_page(
        request,
        make_form(request, {"reason": text("Reason")}),
        do,
        f"Cancel {found}?",
        "Cancel the order",
        about=about,
        back=found,
    )


@require_POST
def send_removal(request: HttpRequest, pk: int) -> HttpResponse:
    send_removal_request(request=pk, by=actor(request))
    tell(request, "The request is marked as sent.")
    return redirect("home")


def rebalance(request: HttpRequest, pk: int) -> HttpResponse:
    office, apply = get_object_or_404(Office, pk=pk), request.method == "POST"
    moves = pressed(
        request, lambda: rebalance_office(office=office, apply=apply, by=actor(request))
    )
    if apply and moves:
        tell(request, f"Entered {count(len(moves), 'change order')}.")
        return redirect("orders")
    return render(request, "orders/rebalance.html", {"office": office, "moves": moves})


def assigned(request: HttpRequest, job: Job) -> Part:
    result: jobs.AssignmentResult = job.result
    results = result["orders"]
    held = sum(each["status"] == "held" for each in results)
    counts = {"held": f"{held:,}" if held else "", "assigned": f"{len(results) - held:,}"}
    return Part("orders/assigned.html", counts)
