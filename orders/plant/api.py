"""Circuit orders, and their work."""

from typing import Any, TypedDict

from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.request import Request

from carw.practice.plant_work import LINK_STEPS
from orders.plant.kinds import CIRCUIT_ORDERS
from orders.plant.models import CircuitOrder
from orders.plant.operations import cancel_circuit_order, post_circuit_step
from orders.plant.queries import CIRCUIT_FILTERS, PlantPosted
from orders.results import Stopped
from records.web.collections import add_kind
from records.web.routes import Routes, by, words

routes = Routes()


class CircuitOrderStanding(TypedDict):
    next_step: str | None


def _standing(order: CircuitOrder) -> CircuitOrderStanding:
    return {"next_step": order.next_step or None}


add_kind(routes, CIRCUIT_ORDERS, CIRCUIT_FILTERS, more=_standing)


@routes.add(
    "post",
    "circuit_orders/<id:pk>/steps/",
    "circuit_orders-step",
    status=201,
    body={
        "step": serializers.ChoiceField([*LINK_STEPS, "restore"]),
        "initials": words(required=True),
    },
    changes_plant=True,
)
def post_step(request: Request, pk: int, **posted: Any) -> PlantPosted:
    """Post the next work step. The last one changes the link."""
    order = get_object_or_404(CircuitOrder, pk=pk)
    return post_circuit_step(order=order.pk, **posted, by=by(request))


@routes.add("post", "circuit_orders/<id:pk>/cancel/", "circuit_orders-cancel", changes_plant=True)
def cancel(request: Request, pk: int) -> Stopped:
    """Cancel an open circuit order, and give its pairs back."""
    order = get_object_or_404(CircuitOrder, pk=pk)
    return {"status": "cancelled", "notices": cancel_circuit_order(order=order.pk, by=by(request))}
