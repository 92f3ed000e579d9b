"""A P-102's cures as buttons."""

from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from carw.practice.wording import listing
from carw.tables.columns import Column
from orders.assigner.trial import HELD_ORDER
from orders.kinds import ORDERS
from orders.models import DelayReport, Order
from orders.operations.cure import Cured, apply_cure
from orders.plant.models import PlantOrder
from orders.queries.cures import (
    FOR_COMMERCIAL,
    StoredCure,
    cable_to_measure,
    cures_of,
    is_measured_afterwards,
    sections_to_order,
)
from records.proof.causes import Cause
from records.proof.standing import faults_at_terminal
from records.store.kinds import kind_named
from records.web.fields import field_for, hidden, needed
from records.web.forms import actor, form_page, make_form, tell
from records.web.tags import may

ORDER_IT = "Order the work"
_OF_THE_CABLE = ("coarser_gauge", "replace_open_wire")


class Offer(NamedTuple):
    text: str
    form: forms.Form | None  # where this user can apply it
    label: str
    faults: list[Cause]  # that it asks to have repaired
    can_be_ordered: bool = False  # by this user


def offers(request: HttpRequest, order: Order) -> list[tuple[DelayReport, list[Offer]]]:
    """Each open P-102 with its cures. One that serves two causes is offered under the first."""
    found, seen = [], set[str]()
    for report in vars(order)["open_delays"]:
        fresh = [cure for cure in report.cures if cure["text"] not in seen]
        notes = []
        if report.cause == "over_limit" and (work := cable_to_measure(order)):
            # They would take the old measurement for one of the new cable, and ask for more.
            fresh = [cure for cure in fresh if cure["kind"] not in _OF_THE_CABLE]
            notes.append(Offer(_to_be_measured(work), None, "", []))
        own = [
            Offer(
                cure["text"],
                _form(request, cure, number),
                _label(request, cure),
                _faults_to_repair(order, cure),
                _may_order(request, cure),
            )
            for number, cure in enumerate(fresh, len(seen))
        ]
        seen |= {cure["text"] for cure in fresh}
        found.append((report, notes + own))
    return found


def _to_be_measured(work: PlantOrder) -> str:
    return (
        f"{work} changes the cable to its terminal. Once that is completed, measure the loop "
        "again, and correct this order."
    )


def _may_order(request: HttpRequest, cure: StoredCure) -> bool:
    routes = [f"{section}-add" for section in sections_to_order(cure)]
    return bool(routes) and all(may(request.user, route) for route in routes)


def _faults_to_repair(order: Order, cure: StoredCure) -> list[Cause]:
    if cure["kind"] != "repair_fault" or not order.terminal:
        return []
    return faults_at_terminal(order.terminal)


def _asked(cure: StoredCure) -> list[Column]:
    return [
        (ORDERS if edit["table"] == HELD_ORDER else kind_named(edit["table"])).layout.by_name[name]
        for edit in cure.get("edits", [])
        for name in edit["asks"]
    ]


def _form(
    request: HttpRequest, cure: StoredCure, number: int = 0, *, ordering: bool = False
) -> forms.Form | None:
    allowed = "orders-edit" if cure["kind"] == FOR_COMMERCIAL else "orders-assign"
    if not cure.get("edits") or not may(request.user, allowed):
        return None
    fields = {column.name: field_for(column) for column in _asked(cure)}
    if fields.keys() != {"makeup", "loop_ohms"}:  # of those, either will do
        for field in fields.values():
            if not isinstance(field, forms.BooleanField):
                needed(field)
    if "from" in fields:
        fields["from"].label = "Office to link it to"
        fields["from"].help_text = "One that is on the network."
    if "positive_battery" in fields:
        needed(fields["positive_battery"]).label = "With a positive battery"
    if is_measured_afterwards(cure):
        fields["loop_ohms"].help_text = "As measured since, if the work is done already."
        if ordering:
            del fields["loop_ohms"]
    if ordering:  # so that the choice outlasts a page of errors
        fields["ordering"] = hidden()
    initial = {"cure": cure["text"]}
    return make_form(request, fields | {"cure": hidden()}, initial, auto_id=f"cure{number}_%s")


def _label(request: HttpRequest, cure: StoredCure) -> str:
    if any(edit["table"] == ORDERS.name for edit in cure.get("edits", [])):
        return "Enter the change order"
    if sections_to_order(cure):
        return "It is done already"
    return "Apply and assign" if may(request.user, "orders-assign") else "Save"


def cure(request: HttpRequest, pk: int) -> HttpResponse:
    order, text = get_object_or_404(Order, pk=pk), request.POST.get("cure", "")
    chosen = next((each for each in cures_of(pk) if each["text"] == text), None)
    ordering = bool(request.POST.get("ordering"))
    if not chosen or not (form := _form(request, chosen, ordering=ordering)):
        if request.method == "POST":
            messages.warning(request, f"That cure is no longer offered. {order} is {order.status}.")
        return redirect(order)
    if ordering and sections_to_order(chosen) and not _may_order(request, chosen):
        raise PermissionDenied

    def apply(answers: dict[str, Any]) -> HttpResponse:
        assigning = may(request.user, "orders-assign")
        cured = apply_cure(
            order=pk,
            text=text,
            answers=answers,
            by=actor(request),
            assigning=assigning,
            ordering=ordering,
        )
        _tell(request, order, cured, assigning=assigning)
        return redirect(cured.entered[0] if cured.entered else order)

    label = ORDER_IT if ordering else _label(request, chosen)
    return form_page(request, form, apply, f"Cure {order}", label, about=text, back=order)


def _tell(request: HttpRequest, order: Order, cured: Cured, *, assigning: bool) -> None:
    if not cured.applied:
        outcome = "see its cures as they are now" if cured.status == "held" else "it needed none"
        said = f"The plant has changed, so the cure was not applied. {order} is {cured.status}"
        messages.warning(request, f"{said}: {outcome}.")
    elif cured.ordered:
        tell(
            request,
            f"The work is on order: {listing(cured.ordered)}. {_next(order, cured)}",
            cured.notices,
        )
    elif cured.entered:
        first = listing(cured.entered)
        tell(
            request, f"Entered {first}. Complete it, and then assign {order} again.", cured.notices
        )
    elif not assigning:
        tell(request, f"Saved. {order} is ready for Assignment to try again.", cured.notices)
    elif cured.status == "held":
        messages.warning(
            request, f"The cure is on record, but {order} is still held. See why below."
        )
    else:
        tell(request, f"The cure is on record, and {order} is assigned.", cured.notices)


def _next(order: Order, cured: Cured) -> str:
    if cured.entered:
        return f"Complete {listing(cured.entered)}, and then assign {order} again."
    if cured.status == "held":
        return f"{order} is still held. See why below."
    return f"{order} is assigned, and waits for it."
