"""The pages that change a project: its orders, its authorization, completing and cancelling it."""

import re
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from carw.practice.craft import SIREN_CAUTION
from carw.practice.wording import count
from orders.models import Order, Project
from orders.projects import operations
from orders.projects.members import add_to_project, take_out_of_project
from orders.projects.progress import with_progress
from orders.projects.queries import members_of
from orders.projects.views import work_unless_slow
from orders.queries import primary_dial
from orders.queries.safety import CONFIRMED
from orders.views import bulk as of_orders
from orders.views import columns
from orders.views.work import initials_field, known_initials, siren_field
from records.models.stations import OPEN
from records.store.reading import among
from records.web import bulk
from records.web.fields import needed, text
from records.web.forms import actor, form_page, make_form, pressed, tell
from records.web.selection import TICKING
from records.web.tags import may
from records.web.wording import for_pages

MOST_TOLD = 10


def _name_field() -> forms.Field:
    help = "Choose one that there is, or give a new name."
    return needed(text("Project name", help, refers="projects"))


def _put_in(request: HttpRequest, name: str, orders: list[str]) -> HttpResponse:
    done = add_to_project(name=name, orders=orders, by=actor(request))
    told = f"Project {done['project']} now has {count(len(done['orders']), 'order')}."
    tell(request, told, done["notices"])
    return redirect("projects-detail", done["id"])


def add(request: HttpRequest) -> HttpResponse:
    """Of the orders that are selected on their list; without a selection, it asks for names."""
    if request.GET.keys() & {TICKING, "id", "ids", "all"}:
        return _add_selection(request)

    def do(values: dict[str, Any]) -> HttpResponse:
        names = [name.strip() for name in re.split(r"[,\n]", values["orders"])]
        return _put_in(request, values["project"], [name for name in names if name])

    help = "Open orders of any kind: one to a line, or with commas between."
    fields = {"project": _name_field(), "orders": needed(text("Orders", help, long=True))}
    form = make_form(request, fields, request.GET.dict())
    return form_page(request, form, do, "Put orders in a project", "Put in", "projects/add.html")


def _add_selection(request: HttpRequest) -> HttpResponse:
    some = of_orders.chosen(request, OPEN)

    def do(values: dict[str, Any]) -> HttpResponse:
        names = among(Order.objects.values_list("name", flat=True), "pk", some.ids)
        return _put_in(request, values["project"], names)

    about = "An order is in one project at most, so any that is in another will leave that."
    fields = {"project": _name_field()}
    return bulk.bulk_page(
        request, some, "Put in a project:", do, columns.IN_BRIEF, fields, about=about
    )


def take_out(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Project, pk=pk)

    def do(values: dict[str, Any]) -> HttpResponse:
        done = take_out_of_project(project=found, orders=values["orders"], by=actor(request))
        tell(request, f"Took {count(len(values['orders']), 'order')} out.", done["notices"])
        return redirect(found)

    choices = {}
    for order in members_of(found).every:
        subject = order.station_name if isinstance(order, Order) else order.subject
        choices[order.name] = f"{order}: {order.action} {subject}, {order.status}"
    field = forms.MultipleChoiceField(
        label="Orders", choices=list(choices.items()), widget=forms.CheckboxSelectMultiple
    )
    field.error_messages["required"] = "Tick the orders that are to leave the project."
    field.error_messages["invalid_choice"] = "%(value)s is not in this project. Tick the others."
    form = make_form(request, {"orders": field}, {"orders": request.GET.getlist("order")})
    about = "They are not cancelled. The order of work is worked out again without them."
    return form_page(
        request, form, do, f"Take orders out of {found}", "Take out", about=about, back=found
    )


@require_POST
def authorize(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Project, pk=pk)
    asked = pressed(
        request, lambda: operations.request_authorization(project=found, by=actor(request))
    )
    if asked:
        tell(request, f"Authorization {asked.pk} is {asked.state}.")
    return redirect(found)


def complete(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(with_progress(), pk=pk)
    if found.status != "open":
        messages.error(request, f"Project {found} is {found.status}, so it has no work left.")
        return redirect(found)
    assigning = may(request.user, "assign")

    def post(values: dict[str, Any]) -> HttpResponse:
        done = operations.complete_project(
            project=found,
            initials=values["initials"],
            assigning=assigning,
            siren_disconnected=values.get(CONFIRMED, False),
            by=actor(request),
        )
        request.session["initials"] = values["initials"]
        told = f"Posted {count(done['posted'], 'step')}. Project {found} is {done['status']}."
        if done["posted"]:
            tell(request, told, map(for_pages, done["notices"]))
        for stuck in done["stuck"][:MOST_TOLD]:
            messages.error(request, f"{stuck['order']} is not done. {for_pages(stuck['reason'])}")
        return redirect(found)

    still_open = [order for order in members_of(found).service if order.is_open]
    sirens = siren_field(still_open)
    cautions = primary_dial.on_completing([o for o in still_open if o.item in primary_dial.DIALS])
    if sirens:
        cautions.append(SIREN_CAUTION)
    return form_page(
        request,
        make_form(request, sirens | initials_field(), known_initials(request)),
        post,
        f"Complete {found} as planned",
        "Complete",
        "projects/complete.html",
        about="Each remaining step is posted in its turn, wired as assigned. It cannot be undone.",
        back=found,
        cautions=cautions,
        work=work_unless_slow(request, found, found.left),
        unassigned=0 if assigning else sum(1 for order in still_open if order.is_waiting),
    )


def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Project, pk=pk)

    def do(_: object) -> HttpResponse:
        notices = operations.cancel_project(project=found, by=actor(request))
        tell(request, f"Cancelled the open orders of {found}.", notices)
        return redirect(found)

    still_open = sum(1 for order in members_of(found).every if order.is_open)
    about = (
        f"This cancels {count(still_open, 'open order')}, whose lines and pairs are given back. "
        "Orders that are completed stay as they are."
    )
    return form_page(
        request, make_form(request, {}), do, f"Cancel {found}?", "Cancel the project",
        about=about, back=found, look="danger",
    )  # fmt: skip
