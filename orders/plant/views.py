"""The pages of circuit orders."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from carw.practice.craft import bay_caution
from carw.practice.plant_work import PlantAction
from orders.desk.leave import without_leave
from orders.plant.kinds import CIRCUIT_ORDERS
from orders.plant.models import CircuitOrder
from orders.plant.operations import cancel_circuit_order, post_circuit_step
from orders.plant.queries import CIRCUIT_FILTERS
from records.kinds import LINKS
from records.web.context import Context
from records.web.fields import Group, needed, text
from records.web.forms import actor, form_page, make_form, tell
from records.web.sections import Section
from records.web.tables import Col


def _before_work(order: CircuitOrder) -> dict[str, Any]:
    if not order.is_open:
        return {}
    context: Context = {"cautions": [bay_caution(order.source.exchange.trouble_phone)]}
    for office in without_leave([order.source, order.target])[:1]:
        context["leave"] = {"subject": office.code, "reason": f"Circuit order {order}"}
    return context


def _details(order: CircuitOrder) -> Context:
    stages = [(work, order.done.get(step), step) for step, work in order.work.items()]
    failures = order.postings[-1]["failures"] if order.postings else []
    return _before_work(order) | {"stages": stages, "failures": failures}


def _from_its_link(request: HttpRequest) -> dict[str, Any]:
    """The form for a change or a removal starts with the link as it is."""
    asked = request.GET.get("link", "")
    link = asked.isdecimal() and len(asked) < 16 and LINKS.records().filter(pk=asked).first()
    return LINKS.cells(link) if link else {"action": PlantAction.ADD}


def step(request: HttpRequest, pk: int, step: str) -> HttpResponse:
    order = get_object_or_404(CIRCUIT_ORDERS.records(), pk=pk)

    def post(values: dict[str, Any]) -> HttpResponse:
        request.session["initials"] = values["initials"]
        posted = post_circuit_step(order=pk, step=step, **values, by=actor(request))
        if posted["test"]:
            messages.error(request, "The test failed.")
        else:
            tell(request, f"{order.work[step]}: posted.", posted["notices"])
        return redirect(order)

    fields = {"initials": needed(text("Initials", "Of whoever did the work."))}
    form = make_form(request, fields, {"initials": request.session.get("initials", "")})
    about = f"{order.work.get(step, 'It has no such step')}."
    return form_page(
        request, form, post, f"Post work on {order}", "Post", about=about, back=order,
        **_before_work(order),
    )  # fmt: skip


def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(CircuitOrder, pk=pk)

    def do(_: object) -> HttpResponse:
        tell(request, f"Cancelled {order}.", cancel_circuit_order(order=pk, by=actor(request)))
        return redirect(order)

    return form_page(
        request, make_form(request, {}), do, f"Cancel {order}?", "Cancel the order",
        about="Its pairs are given back.", back=order, look="danger",
    )  # fmt: skip


SECTION = Section(
    CIRCUIT_ORDERS,
    "Circuit orders",
    CIRCUIT_FILTERS,
    [
        Col("Order", "name", "sort_key"),
        Col("Action", "action", "action"),
        Col("Link", "link_name", is_name=True),
        Col("Circuit number", "circuit_number"),
        Col("Status", "status", "status", is_state=True),
        Col("Next step", "next_step"),
        Col("Due", "due", "due"),
    ],
    _details,
    "orders/circuit_order.html",
    in_bulk="due remarks",
    in_use=["open"],
    groups=[
        Group("Order", ["action", "order", "due", "remarks"]),
        Group("Link", ["from", "to", "type", "circuit", "circuit_number", "standby"]),
        Group("Facility", ["facility", "ohms", "miles", "pairs"]),
    ],
    starts_with=_from_its_link,
)
