"""Plant orders of both kinds, and their work."""

from typing import Any, TypedDict

from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.request import Request

from carw.practice.plant_work import EQUIPMENT_STEPS, LINK_STEPS
from carw.practice.steps import RESTORE
from orders.plant.kinds import CIRCUIT_ORDERS, PLANT_ORDERS
from orders.plant.kinds.common import PlantOrders
from orders.plant.models import PlantOrder
from orders.plant.operations import cancel_plant_order, complete_plant_order, post_plant_step
from orders.plant.queries import CIRCUIT_FILTERS, EQUIPMENT_FILTERS, PlantPosted
from orders.results import Completed, Stopped
from records.web.collections import add_kind
from records.web.routes import Routes, by, words

routes = Routes()


class PlantOrderStanding(TypedDict):
    next_step: str | None
    blocked: str | None
    restore_by: str | None
    project: str | None


def _standing(order: PlantOrder) -> PlantOrderStanding:
    return {
        "next_step": order.next_step or None,
        "blocked": order.blocked or None,
        "restore_by": order.restore_by or None,
        "project": order.project.name if order.project else None,
    }


def _add_routes(kind: PlantOrders[Any], filters: Any, steps: tuple[str, ...]) -> None:
    add_kind(routes, kind, filters, more=_standing)
    name, initials = kind.name, {"initials": words(required=True)}

    @routes.add(
        "post",
        f"{name}/<id:pk>/steps/",
        f"{name}-step",
        status=201,
        body={"step": serializers.ChoiceField([*steps, RESTORE]), **initials},
        changes_plant=True,
    )
    def post_step(request: Request, pk: int, **posted: Any) -> PlantPosted:
        """Post the next work step. Only the last one changes the plant."""
        return post_plant_step(order=get_object_or_404(kind.model, pk=pk), **posted, by=by(request))

    @routes.add(
        "post", f"{name}/<id:pk>/complete/", f"{name}-complete", body=initials, changes_plant=True
    )
    def complete(request: Request, pk: int, initials: str) -> Completed:
        """Post the remaining steps. An order that fails its test is left as it is."""
        order = get_object_or_404(kind.model, pk=pk)
        return complete_plant_order(order=order, initials=initials, by=by(request))

    @routes.add("post", f"{name}/<id:pk>/cancel/", f"{name}-cancel", changes_plant=True)
    def cancel(request: Request, pk: int) -> Stopped:
        """Cancel an open order. Work that was posted on it leaves the step `restore`."""
        order = get_object_or_404(kind.model, pk=pk)
        return {"status": "cancelled", "notices": cancel_plant_order(order=order, by=by(request))}


_add_routes(CIRCUIT_ORDERS, CIRCUIT_FILTERS, LINK_STEPS)
_add_routes(PLANT_ORDERS, EQUIPMENT_FILTERS, EQUIPMENT_STEPS)
