"""Orders, and everything that is done to them."""

from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.request import Request

from carw.practice.steps import EVERY_STEP
from orders import jobs
from orders.columns import WIRED
from orders.kinds import ORDERS
from orders.models import DelayReport, RemovalRequest, WorkStep
from orders.operations import work
from orders.operations.assign import assign
from orders.operations.cancel import cancel, withdraw
from orders.operations.rebalance import LineMove, rebalance_office
from orders.operations.removals import send_removal_request
from orders.queries import orders
from orders.queries.cures import DelayReportJson
from orders.queries.filters import FILTERS
from orders.queries.preview import FIELDS, LoopPreview, loop_preview
from orders.queries.search import Hit, search
from orders.results import (
    Assigned,
    Completed,
    OrderStanding,
    Posted,
    Queued,
    RemovalJson,
    StepJson,
    Stopped,
)
from records.jobs.api import job_json
from records.jobs.results import JobJson
from records.models import Office
from records.web.collections import add_kind
from records.web.forms import trial_of
from records.web.routes import Routes, an_id, by, flag, json_object, many, words
from records.web.shapes import as_shaped
from records.web.trying import TrialQuery

routes = Routes()


def _standing(order: Any) -> OrderStanding:
    return {
        "next_step": order.next_step or None,
        "blocked": order.blocked or None,
        "restore_by": order.restore_by or None,
        "take_down_at": order.take_down_at.code if order.take_down_at else None,
        "assignment": orders.result_of(order, order.open_delays),
    }


add_kind(routes, ORDERS, FILTERS["orders"], orders.every_order, _standing)
routes.shaped_listing("p102s", DelayReport.objects.all, FILTERS["p102s"], DelayReportJson)
routes.shaped_listing("steps", WorkStep.objects.all, FILTERS["steps"], StepJson)
routes.shaped_listing("removals", RemovalRequest.objects.all, FILTERS["removals"], RemovalJson)

_COMPLETION = {
    "initials": words(required=True),
    "siren_disconnected": flag("Each siren was confirmed to be off its line for the test."),
}


def _some(every: str) -> serializers.ListField:
    return many(an_id(), f"Order ids; if left out, {every}.", default=None, allow_null=True)


@routes.add("post", "orders/<id:pk>/assign/", "orders-assign", changes_plant=True)
def assign_one(request: Request, pk: int) -> Assigned:
    """Assign one order now. The answer is as `carw assign --json` gives it."""
    return assign(orders=[pk], by=by(request))[0]


@routes.add(
    "post",
    "assign/",
    "assign",
    body={"orders": _some("all that are entered or held")},
    query=TrialQuery().get_fields(),
    status=202,
)
def assign_many(request: Request, **chosen: Any) -> JobJson:
    """Start a job that assigns a batch. Each order of its result has `impact`."""
    return job_json(jobs.start_assignment(**chosen, by=by(request)))


@routes.add(
    "post",
    "orders/<id:pk>/steps/",
    "orders-step",
    status=201,
    body={
        "step": serializers.ChoiceField(EVERY_STEP),
        "initials": words(required=True),
        "wired": serializers.DictField(
            default=dict,
            help_text=f"What differs from the assignment: {', '.join(WIRED.by_name)}.",
        ),
    },
    changes_plant=True,
)
def post_step(request: Request, pk: int, wired: Any, **posted: Any) -> Posted:
    """Post one work step. A station test that fails is posted as failed."""
    posting = work.post_step(order=pk, wired=json_object(wired), **posted, by=by(request))
    return orders.posting_result(posting, trial_of(request._request).impact)


@routes.add(
    "post",
    "orders/<id:pk>/complete/",
    "orders-complete",
    body=_COMPLETION,
    changes_plant=True,
)
def complete_one(request: Request, pk: int, **posted: Any) -> Completed:
    """Post the remaining steps, wiring as assigned."""
    return work.complete(orders=[pk], **posted, by=by(request))[0]


@routes.add(
    "post",
    "complete/",
    "complete",
    body={"orders": _some("all that are assigned"), **_COMPLETION},
    changes_plant=True,
)
def complete_many(request: Request, **chosen: Any) -> list[Completed]:
    """Post the remaining steps of many orders."""
    return work.complete(**chosen, by=by(request))


@routes.add(
    "post", "orders/<id:pk>/cancel/", "orders-cancel", body={"reason": words()}, changes_plant=True
)
def cancel_one(request: Request, pk: int, reason: str) -> Stopped:
    """Cancel an order at any stage."""
    return {
        "status": "cancelled",
        "notices": cancel(orders=[pk], reason=reason, by=by(request)),
    }


@routes.add("post", "orders/<id:pk>/withdraw/", "orders-withdraw", changes_plant=True)
def withdraw_one(request: Request, pk: int) -> Stopped:
    """Take an assignment back, and keep the order."""
    return {"status": "entered", "notices": withdraw(orders=[pk], by=by(request))}


@routes.add("get", "loop/", "orders-loop", query={name: words() for name in FIELDS})
def loop(request: Request, **cells: str) -> LoopPreview:
    """A loop against its limit, before any order is entered."""
    return loop_preview(cells)


@routes.add("get", "queues/", "queues")
def queues(request: Request) -> list[Queued]:
    """Open orders by who acts next."""
    return orders.queues()


@routes.add("get", "offices/<id:pk>/rebalance/", "rebalance")
@routes.add("post", "offices/<id:pk>/rebalance/", "rebalance", changes_plant=True)
def rebalance(request: Request, pk: int) -> list[LineMove]:
    """The fewest moves that even odd and even lines. POST enters them as change orders."""
    return rebalance_office(
        office=get_object_or_404(Office, pk=pk), apply=request.method == "POST", by=by(request)
    )


@routes.add("post", "removals/<id:pk>/send/", "removals-send", changes_plant=True)
def send_removal(request: Request, pk: int) -> RemovalJson:
    """Mark a request to remove equipment as sent."""
    send_removal_request(request=pk, by=by(request))
    return as_shaped(RemovalJson, get_object_or_404(RemovalRequest, pk=pk))


@routes.add("get", "search/", "search", query={"q": words(required=True)})
def find(request: Request, q: str) -> list[Hit]:
    """A station in any spelling, a customer, an order, a telephone number or a cable pair."""
    return search(q)
