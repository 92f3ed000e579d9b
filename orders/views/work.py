"""What is done to one order: assigning it, posting its work, completing and cancelling it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from carw.practice.craft import SIREN_CAUTION, station_test
from carw.practice.steps import RESTORE, RESTORE_TITLE, STEPS, TAKE_DOWN, Action, Step, work_of
from carw.practice.wording import listing
from carw.simulation.in_words import MEASURES
from orders.columns import SIREN_DISCONNECTED, WIRED
from orders.models import Order
from orders.operations import assign as assigning
from orders.operations import cancel as cancelling
from orders.operations import work
from orders.operations.waiting import plant_needed_by
from orders.paper import as_assigned, line_of
from orders.queries.postings import wired_columns
from orders.queries.safety import CONFIRMED, cautions, lacks_leave, notices_on, rings_a_siren_line
from orders.queries.take_downs import old_line_of, take_down_work
from orders.queries.visits import needs_visit
from orders.queries.wiring import Work
from orders.results import Completed
from records.models.stations import TERMS_RELATED
from records.web.context import Context
from records.web.fields import Fields, column_fields, hidden, needed, suggesting, text, tick
from records.web.forms import actor, form_page, make_form, pressed, tell
from records.web.wording import for_pages

COMPLETING = "Each remaining work step is posted, wired as assigned, and the station test is run."


def initials_field() -> Fields:
    return {"initials": needed(text("Initials", "Of whoever did the work."))}


def siren_field(orders: Iterable[Order]) -> Fields:
    """Asked where the test of a siren line is still to be posted."""
    if not any(rings_a_siren_line(each) and each.next_step != Step.COMPLETE for each in orders):
        return {}
    field = needed(tick(SIREN_DISCONNECTED.title, SIREN_DISCONNECTED.help))
    field.error_messages["required"] = SIREN_CAUTION
    return {CONFIRMED: field}


def step_context(order: Order, step: str) -> dict[str, Any]:
    """What whoever does a step must know first."""
    context: Context = {"cautions": cautions(order, step)}
    if lacks_leave(order, step):
        reason = f"{work_of(step, order.action)} for {order}"
        context["leave"] = {"subject": order.office.code, "reason": reason}
    if step == Step.TEST:
        context["steps"] = station_test(as_assigned(order), visit=needs_visit(order))
    return context


def known_initials(request: HttpRequest) -> dict[str, Any]:
    return {"initials": request.session.get("initials", "")}


def step_form(request: HttpRequest, order: Order, step: str, posted: int) -> forms.Form:
    """It starts with what was assigned, or last posted; the switchman changes what differs."""
    so_far = Work([order])
    wired, timing = so_far.wiring[order.pk], so_far.timing_said(order)
    fields = column_fields(WIRED.by_name[name] for name in wired_columns(order, step))
    fields |= {
        name: tick(str(fields[name].label), str(fields[name].help_text))
        for name in fields.keys() & {"reversed", "long_line"}
    }
    if CONFIRMED in fields:
        fields |= siren_field([order])
    if "options" in fields:
        suggesting(fields["options"], MEASURES["strap"].usual)
    initial = {
        "line": wired.jumper if wired.jumper.isdecimal() else order.assignment["line"],
        "reversed": wired.reversed,
        "options": " ".join(wired.options) or "none",
        "siren_on": timing and timing.on,
        "siren_off": timing and timing.off,
        "long_line": bool(wired.options),
        "number": f"{wired.number:04d}",
        "after": posted,
    }
    fields |= initials_field() | {"after": hidden()}
    return make_form(request, fields, initial | known_initials(request))


def step(request: HttpRequest, pk: int, step: str) -> HttpResponse:
    found = get_object_or_404(Order.objects.select_related(*TERMS_RELATED), pk=pk)
    if step == RESTORE:
        return _restore(request, found)
    if step == TAKE_DOWN:
        return _take_down(request, found)
    if step not in STEPS:
        raise Http404
    if found.status != "assigned":
        messages.error(request, f"{found} is {found.status}, not assigned.")
        return redirect(found)

    def post(wired: dict[str, Any]) -> HttpResponse:
        initials = request.session["initials"] = wired.pop("initials")
        after = wired.pop("after")[:9]
        wired |= {"options": "none"} if wired.get("options") == "" else {}
        posting = work.post_step(
            order=pk, step=step, initials=initials, wired=wired, by=actor(request),
            after=int(after) if after.isdecimal() else None,
        )  # fmt: skip
        if posting.passed is False:
            messages.error(request, f"The station test failed. {' '.join(posting.result)}")
        else:
            tell(request, f"{posting.title}: {'passed' if posting.passed else 'posted'}.")
        _warn(request, notices_on([posting]).get(pk, []))
        return redirect(found)

    form = step_form(request, found, step, found.steps.count())
    title = f"{found}: {work_of(step, found.action).lower()}"
    return form_page(
        request,
        form,
        post,
        title,
        "Post",
        about=f"Assigned: {line_of(found)}.",
        back=found,
        **step_context(found, step),
    )


def _warn(request: HttpRequest, notices: Iterable[str]) -> None:
    for notice in list(dict.fromkeys(notices))[:10]:
        messages.warning(request, for_pages(notice))


def _restore(request: HttpRequest, order: Order) -> HttpResponse:
    def post(values: Mapping[str, str]) -> HttpResponse:
        initials = request.session["initials"] = values["initials"]
        work.post_step(order=order.pk, step=RESTORE, initials=initials, by=actor(request))
        tell(request, f"{RESTORE_TITLE}: posted.")
        return redirect(order)

    form = make_form(request, initials_field(), known_initials(request))
    about = " ".join(row.work for row in order.restorations.filter(due=True))
    title = f"{order}: restore the wiring"
    return form_page(request, form, post, title, "Post", about=about, back=order)


def _take_down(request: HttpRequest, order: Order) -> HttpResponse:
    def post(values: Mapping[str, str]) -> HttpResponse:
        initials = request.session["initials"] = values["initials"]
        done = work.post_step(order=order.pk, step=TAKE_DOWN, initials=initials, by=actor(request))
        tell(request, f"{done.title}: posted.")
        return redirect(order)

    if not order.take_down_at or not (old := old_line_of(order)):
        messages.error(request, f"{order} has no old line left to take down.")
        return redirect(order)
    early = f"{order} is not completed yet, so the station is still warned over this line."
    form = make_form(request, initials_field(), known_initials(request))
    return form_page(
        request, form, post, f"{order}: take down the old line at {order.take_down_at}", "Post",
        about=" ".join(take_down_work(old)), back=order, cautions=[early] if order.is_open else [],
    )  # fmt: skip


def complete_and_tell(
    request: HttpRequest, orders: Sequence[int], values: Mapping[str, Any]
) -> list[Completed]:
    """Gives those that passed their test; the others are told of."""
    results = work.complete(
        orders=orders,
        initials=values["initials"],
        siren_disconnected=values.get(CONFIRMED, False),
        by=actor(request),
    )
    request.session["initials"] = values["initials"]
    _warn(request, (notice for each in results for notice in each["notices"]))
    for each in [each for each in results if each["test"]][:10]:
        messages.error(
            request, f"{each['order']} failed its station test. {' '.join(each['test'])}"
        )
    return [each for each in results if not each["test"]]


def built_first(orders: Sequence[int]) -> list[str]:
    """Whoever completes these orders also signs for the plant that they wait for."""
    plant = [f"{order} ({order.action} {order.subject})" for order in plant_needed_by(orders)]
    return [f"This first completes {listing(plant, 10)}, with your initials."] if plant else []


def complete(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Order, pk=pk)

    def post(values: dict[str, Any]) -> HttpResponse:
        if complete_and_tell(request, [pk], values):
            tell(request, f"Completed {found}.")
        return redirect(found)

    about = f"{COMPLETING} It cannot be undone."
    if found.take_down_at:
        about += f" That includes taking the old line down at {found.take_down_at}."
    if found.action == Action.DISCONNECT:
        about = (
            f"{found.station_name}, {found.customer}, is taken out of service. It cannot be undone."
        )
    form = make_form(request, siren_field([found]) | initials_field(), known_initials(request))
    return form_page(
        request, form, post, f"Complete {found}", "Complete", about=about, back=found,
        cautions=[*built_first([pk]), *cautions(found)],
    )  # fmt: skip


@require_POST
def assign(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Order, pk=pk)
    if results := pressed(request, lambda: assigning.assign(orders=[pk], by=actor(request))):
        status = results[0]["status"]
        say = messages.warning if status == "held" else tell
        say(request, f"{found} is {status}.")
    return redirect(found)


@require_POST
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Order, pk=pk)

    def do(_: object) -> HttpResponse:
        notices = pressed(request, lambda: cancelling.withdraw(orders=[pk], by=actor(request)))
        if notices is not None:
            tell(request, f"The assignment of {found} is withdrawn.", notices)
        return redirect(found)

    # The button acts at once. Its page is seen only where there is harm to ask about.
    title = f"Withdraw the assignment of {found}?"
    return form_page(request, make_form(request, {}), do, title, "Withdraw", back=found)


def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Order, pk=pk)

    def do(values: dict[str, Any]) -> HttpResponse:
        notices = cancelling.cancel(orders=[pk], reason=values["reason"], by=actor(request))
        tell(request, f"Cancelled {found}.", notices)
        return redirect(found)

    return form_page(
        request, make_form(request, {"reason": text("Reason")}), do, f"Cancel {found}?",
        "Cancel the order", about="Its line, pairs and number are given back.",
        back=found, look="danger",
    )  # fmt: skip
