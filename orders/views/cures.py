"""A P-102's cures as buttons."""

from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from carw.practice.wording import listing
from carw.tables.columns import Column
from orders.assigner.trial import HELD_ORDER
from orders.kinds import ORDERS
from orders.models import DelayReport, Order
from orders.operations.cure import Cured, apply_cure
from orders.queries.cures import FOR_COMMERCIAL, StoredCure, cures_of
from records.proof.causes import Cause
from records.proof.standing import faults_at_terminal
from records.store.kinds import kind_named
from records.web.fields import field_for, hidden, needed
from records.web.forms import actor, form_page, make_form, tell
from records.web.tags import may


class Offer(NamedTuple):
    text: str
    form: forms.Form | None  # where this user can apply it
    label: str
    faults: list[Cause]  # that it asks to have repaired


def offers(request: HttpRequest, order: Order) -> list[tuple[DelayReport, list[Offer]]]:
    """Each open P-102 with its cures. One that serves two causes is offered under the first."""
    found, seen = [], set[str]()
    for report in vars(order)["open_delays"]:
        fresh = [cure for cure in report.cures if cure["text"] not in seen]
        own = [
            Offer(
                cure["text"],
                _form(request, cure, number),
                _label(request, cure),
                _faults_to_repair(order, cure),
            )
            for number, cure in enumerate(fresh, len(seen))
        ]
        seen |= {cure["text"] for cure in fresh}
        found.append((report, own))
    return found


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


def _form(request: HttpRequest, cure: StoredCure, number: int = 0) -> forms.Form | None:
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
        needed(fields["positive_battery"]).label = "The positive battery is in place"
    initial = {"cure": cure["text"]}
    return make_form(request, fields | {"cure": hidden()}, initial, auto_id=f"cure{number}_%s")


def _label(request: HttpRequest, cure: StoredCure) -> str:
    if any(edit["table"] == ORDERS.name for edit in cure.get("edits", [])):
        return "Enter the change order"
    return "Apply and assign" if may(request.user, "orders-assign") else "Save"


def cure(request: HttpRequest, pk: int) -> HttpResponse:
    order, text = get_object_or_404(Order, pk=pk), request.POST.get("cure", "")
    chosen = next((each for each in cures_of(pk) if each["text"] == text), None)
    if not chosen or not (form := _form(request, chosen)):
        if request.method == "POST":
            messages.warning(request, f"That cure is no longer offered. {order} is {order.status}.")
        return redirect(order)

    def apply(answers: dict[str, Any]) -> HttpResponse:
        assigning = may(request.user, "orders-assign")
        cured = apply_cure(
            order=pk, text=text, answers=answers, by=actor(request), assigning=assigning
        )
        _tell(request, order, cured, assigning=assigning)
        return redirect(cured.entered[0] if cured.entered else order)

    label = _label(request, chosen)
    return form_page(request, form, apply, f"Cure {order}", label, about=text, back=order)


def _tell(request: HttpRequest, order: Order, cured: Cured, *, assigning: bool) -> None:
    if not cured.applied:
        outcome = "see its cures as they are now" if cured.status == "held" else "it needed none"
        said = f"The plant has changed, so the cure was not applied. {order} is {cured.status}"
        messages.warning(request, f"{said}: {outcome}.")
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
