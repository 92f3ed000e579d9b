"""The pages of plant orders. Both kinds have the same."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from carw.practice.craft import bay_caution
from carw.practice.plant_work import COMPLETE
from carw.practice.steps import RESTORE
from orders.desk.leave import without_leave
from orders.plant.changes import differences, standing_record
from orders.plant.forms import Asked, for_a_link, for_equipment, to_edit
from orders.plant.kinds import CIRCUIT_ORDERS, PLANT_ORDERS
from orders.plant.models import KINDS_OF_ORDER, PlantOrder
from orders.plant.operations import cancel_plant_order, complete_plant_order, post_plant_step
from orders.plant.queries import CIRCUIT_FILTERS, EQUIPMENT_FILTERS, waiting_for_it
from orders.plant.testing import obstacle_to_starting
from records.store import saving
from records.store.probing import all_wrong
from records.web.context import Context
from records.web.editing import edit_page, keep_changes_of_others, with_blanks_meant
from records.web.fields import needed, text
from records.web.forms import actor, form_page, make_form, tell
from records.web.lists import one_of
from records.web.prefilling import only_choices
from records.web.sections import Section
from records.web.tables import Col


def _before_work(order: PlantOrder) -> dict[str, Any]:
    if not order.to_do or not order.is_at_the_bay:
        return {}
    context: Context = {"cautions": [bay_caution(order.offices[0].exchange.trouble_phone)]}
    for office in without_leave(order.offices)[:1]:
        context["leave"] = {"subject": office.code, "reason": f"{order.noun.capitalize()} {order}"}
    return context


def _details(order: PlantOrder) -> Context:
    part = standing_record(order) if order.is_open else None
    stages = [(task, order.done.get(step), step) for step, task in order.tasks.items()]
    is_refused = order.blocked and (order.next_step == COMPLETE or obstacle_to_starting(order))
    return _before_work(order) | {
        "stages": stages,
        "failures": order.postings[-1]["failures"] if order.postings and order.is_open else [],
        "restored": order.done.get(RESTORE),
        "differences": differences(order),
        "part": part if part and part.pk else None,
        "waiting": waiting_for_it(order),
        "may_post": not is_refused,
    }


def _initials_form(request: HttpRequest) -> forms.Form:
    fields = {"initials": needed(text("Initials", "Of whoever did the work."))}
    return make_form(request, fields, {"initials": request.session.get("initials", "")})


@dataclass
class PlantSection(Section):
    asked: Callable[[Mapping[str, str]], Asked | None] = field(kw_only=True)

    def _order(self, pk: int) -> PlantOrder:
        order: PlantOrder = one_of(self.kind.fetch([pk]), self.kind)
        return order

    def list_context(self) -> dict[str, Any]:
        """The two lists share one tab of the menu."""
        sizes = {m.section: m.objects.filter(status="open").count() for m in KINDS_OF_ORDER}
        return {"template": "orders/plant_orders.html", "belongs_to": "plant_orders", "open": sizes}

    def add(self, request: HttpRequest) -> HttpResponse:
        query = request.GET.dict()
        if not (asked := self.asked(query)):
            context = {"title": "Order plant", "office": query.get("office", "")}
            return render(request, "orders/choose_part.html", context)
        initial = only_choices(self.kind.layout.columns) | {**asked.initial}
        form = make_form(request, asked.fields, initial)
        if asked.part:  # else a field that was left alone would undo a correction made meanwhile
            keep_changes_of_others(form, asked.fields)

        def cells_of(typed: dict[str, Any]) -> dict[str, Any]:
            return with_blanks_meant(form, {name: typed[name] for name in asked.fields})

        def save(typed: dict[str, Any]) -> HttpResponse:
            saved = saving.add(kind=self.kind, rows=[cells_of(typed)], by=actor(request))
            tell(request, f"Added {saved.record}.", saved.notices)
            return redirect(request.get_full_path() if "another" in request.POST else saved.record)

        return form_page(
            request, form, save, asked.title, "Enter the order",
            also_wrong=lambda typed: all_wrong(self.kind, cells_of(typed)),
            about=asked.about, groups=asked.groups, back=asked.part, another=not asked.part,
        )  # fmt: skip

    def edit(self, request: HttpRequest, pk: int) -> HttpResponse:
        order = self._order(pk)
        asked = to_edit(order)
        return edit_page(
            request, self.kind, order, asked.fields, groups=asked.groups, about=asked.about
        )

    def step(self, request: HttpRequest, pk: int, step: str) -> HttpResponse:
        order = self._order(pk)
        task = order.way_back if step == RESTORE else order.tasks.get(step)
        work = task.work if task else "It has no such step"

        def post(values: dict[str, Any]) -> HttpResponse:
            request.session["initials"] = values["initials"]
            posted = post_plant_step(order=order, step=step, **values, by=actor(request))
            if posted["test"]:
                messages.error(request, "The test failed.")
            else:
                tell(request, f"{work}: posted.", posted["notices"])
            return redirect(order)

        return form_page(
            request, _initials_form(request), post, f"Post work on {order}", "Post",
            about=f"{work}.", back=order, **_before_work(order),
        )  # fmt: skip

    def complete(self, request: HttpRequest, pk: int) -> HttpResponse:
        order = self._order(pk)

        def post(values: dict[str, Any]) -> HttpResponse:
            request.session["initials"] = values["initials"]
            done = complete_plant_order(order=order, **values, by=actor(request))
            if done["test"]:
                messages.error(request, f"{order} failed its test. {' '.join(done['test'])}")
            else:
                tell(request, f"Completed {order}.", done["notices"])
            return redirect(order)

        about = f"{order.title}. Each remaining step is posted, and the test is run."
        return form_page(
            request, _initials_form(request), post, f"Complete {order}", "Complete",
            about=f"{about} It cannot be undone.", back=order, **_before_work(order),
        )  # fmt: skip

    def cancel(self, request: HttpRequest, pk: int) -> HttpResponse:
        order = self._order(pk)

        def do(_: object) -> HttpResponse:
            tell(request, f"Cancelled {order}.", cancel_plant_order(order=order, by=actor(request)))
            return redirect(order)

        about = "The plant stays as it is on record, and whatever was reserved is given back."
        if order.way_back:
            about += f" Work has been posted, so this is left to do: {order.way_back.work.lower()}."
        return form_page(
            request, make_form(request, {}), do, f"Cancel {order}?", "Cancel the order",
            about=about, back=order, look="danger",
        )  # fmt: skip


_FIRST = [Col("Order", "name", "sort_key"), Col("Action", "action", "action")]
_LAST = [
    Col("Status", lambda o: "blocked" if o.blocked else o.status, "status", is_state=True),
    Col("Next step", lambda order: order.to_do[0] if order.to_do else ""),
    Col("Due", "due", "due"),
    Col("Jeopardy", lambda order: order.jeopardy.replace("held", "may be late"), is_state=True),
    Col("Project", "project.name", "project__sort_key"),
]
_OF_A_LINK = [
    Col("Link", "link_name", is_name=True),
    Col("Circuit number", "as_link.circuit_number"),
]
_OF_A_PART = [Col("Part", "subject", ["office__sort_key", "part"], is_name=True)]

SECTIONS = [
    PlantSection(
        kind, title, filters, [*_FIRST, *own, *_LAST], _details, "orders/plant_order.html",
        in_bulk="due remarks", in_use=["open"], asked=asked,
    )
    for kind, title, filters, own, asked in (
        (PLANT_ORDERS, "Plant orders", EQUIPMENT_FILTERS, _OF_A_PART, for_equipment),
        (CIRCUIT_ORDERS, "Circuit orders", CIRCUIT_FILTERS, _OF_A_LINK, for_a_link),
    )
]  # fmt: skip
