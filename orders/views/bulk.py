"""What is done to the orders that are selected on their list."""

from collections import Counter
from collections.abc import Collection
from typing import Any

from django.db.models import Case, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from carw.practice import steps
from carw.practice.craft import SIREN_CAUTION
from carw.practice.items import SIREN_BELL, SIREN_RELAY
from carw.practice.wording import count, listing
from orders import jobs
from orders.kinds import ORDERS
from orders.models import Order
from orders.operations import cancel as cancelling
from orders.paper import ORDERS_WITH_CARDS
from orders.queries import primary_dial
from orders.queries.filters import FILTERS
from orders.views import columns
from orders.views.work import (
    COMPLETING,
    built_first,
    complete_and_tell,
    initials_field,
    known_initials,
    siren_field,
)
from records.callboxes.models import Concentrator
from records.jobs.models import Job
from records.jobs.views import SHOWN, Part
from records.models import Network
from records.models.stations import OPEN, WAITING
from records.proof.subjects import Question
from records.store.models import Named
from records.store.reading import among
from records.web import bulk
from records.web.fields import text, tick
from records.web.forms import actor, tell
from records.web.selection import Action

ASSIGNED, WITH_A_LINE = ("assigned",), ("assigned", "completed")
ACTIONS = (
    Action("assign", "Assign", WAITING),
    Action("complete", "Complete", ASSIGNED),
    Action("orders-edit-many", "Edit", OPEN),
    Action("orders-print", "Print"),
    Action("orders-cards", "Print cards", WITH_A_LINE, only=ORDERS_WITH_CARDS),
    Action("projects-add", "Put in a project", OPEN),
    Action("cancel", "Cancel", OPEN, "danger"),
)
IN_COMMON = "due access call_number exchange extension mounting key_holder remarks"


def chosen(request: HttpRequest, statuses: Collection[str] = ()) -> bulk.Chosen:
    """Disconnects come first, so that no listing leaves one out."""
    gravest_first = Case(When(action=steps.Action.DISCONNECT, then=0), default=1)
    records = ORDERS.records().order_by(gravest_first, "pk")
    return bulk.chosen(request, ORDERS, records, FILTERS["orders"], statuses)


def assign(request: HttpRequest) -> HttpResponse:
    some = chosen(request, WAITING)

    def start(_: object) -> HttpResponse:
        return redirect(jobs.start_assignment(orders=some.ids, by=actor(request)))

    about = "Each gets a line circuit within its limit, or is held with a P-102 that says why."
    return bulk.bulk_page(request, some, "Assign", start, columns.IN_BRIEF, about=about)


def complete(request: HttpRequest) -> HttpResponse:
    some = chosen(request, ASSIGNED)

    def post(values: dict[str, Any]) -> HttpResponse:
        if done := complete_and_tell(request, some.ids, values):
            tell(request, f"Completed {count(len(done), 'order')}.")
        if not values["prove"]:
            return redirect(some.back)
        subjects = plants_of(some.ids)
        return redirect(
            jobs.start_dry_runs(subjects=subjects, question=Question(), by=actor(request))
        )

    actions = Counter(among(Order.objects.values_list("action", flat=True), "pk", some.ids))
    warning = ""
    if ending := actions[steps.Action.DISCONNECT]:
        warning = f"{count(ending, 'station')} will be disconnected, and no longer be warned."
    kinds = listing(f"{number:,} {action}" for action, number in sorted(actions.items()))
    sirens = among(Order.objects.filter(item__in=(SIREN_BELL, SIREN_RELAY)), "pk", some.ids)
    dials = among(Order.objects.filter(item__in=primary_dial.DIALS), "pk", some.ids)
    cautions = built_first(some.ids) + primary_dial.on_completing(dials)
    if sirens:
        cautions.append(SIREN_CAUTION)
    fields = siren_field(sirens) | initials_field()
    fields |= {"prove": tick("Then prove the records by a dry run")}
    return bulk.bulk_page(
        request, some, "Complete", post, columns.IN_BRIEF, fields,
        known_initials(request) | {"prove": "prove" in request.GET},
        about=f"{COMPLETING} It cannot be undone.", summary=kinds, warning=warning,
        cautions=cautions,
    )  # fmt: skip


def plants_of(orders: Collection[int]) -> list[Named]:
    homes = set(among(Order.objects.values_list("office__network", "concentrator"), "pk", orders))
    networks = Network.objects.filter(pk__in={network for network, box in homes if not box})
    return [*networks, *Concentrator.objects.filter(pk__in={box for _, box in homes})]


def cancel(request: HttpRequest) -> HttpResponse:
    some = chosen(request, OPEN)

    def do(values: dict[str, Any]) -> HttpResponse:
        notices = cancelling.cancel(orders=some.ids, reason=values["reason"], by=actor(request))
        tell(request, f"Cancelled {some}.", notices)
        return redirect(some.back)

    return bulk.bulk_page(
        request, some, "Cancel", do, columns.IN_BRIEF, {"reason": text("Reason")},
        about="Their lines, pairs and numbers are given back.", look="danger",
    )  # fmt: skip


def edit(request: HttpRequest) -> HttpResponse:
    some = chosen(request, OPEN)
    return bulk.edit_many(request, ORDERS, some, columns.IN_BRIEF, IN_COMMON.split())


def assigned(request: HttpRequest, job: Job) -> Part:
    result: jobs.AssignmentResult = job.result
    served = [each["id"] for each in result["orders"] if each["status"] != "held"]
    shown = sorted(result["orders"], key=lambda each: each["status"] != "held")[:SHOWN]
    names = Order.objects.values_list("pk", "customer")
    customers = dict(among(names, "pk", (each["id"] for each in shown)))
    # A job that an earlier release finished has none.
    impacts = [each["impact"] for each in result["orders"] if "impact" in each]
    context = {
        "written": not job.arguments.get("preview"),
        "impacts": [impact for impact in impacts if any(impact.values())],
        "held": len(result["orders"]) - len(served),
        "assigned": len(served),
        "rows": [(each, customers.get(each["id"], "")) for each in shown],
    }
    return Part("orders/assigned.html", context)
