"""Finding circuit orders, and the backbone as they will leave it."""

from typing import NotRequired, TypedDict

from django.db.models import QuerySet

from carw.practice.circuit_steps import LinkAction
from carw.practice.errors import BadValue, did_you_mean
from carw.practice.wording import natural
from orders.circuits.models import STATUSES, CircuitOrder
from records.models import Network
from records.proof.picture import PendingLinks
from records.queries.filters import office
from records.queries.specs import ordered_link_specs
from records.store.trial import ImpactJson
from records.web.filters import filter_set, one_of, text

FILTERS = filter_set(
    CircuitOrder,
    q=text("name", "circuit_number", "remarks", "source__code", "target__code"),
    office=office("source", "target"),
    status=one_of("status", STATUSES),
)


class CircuitPosted(TypedDict):
    order: str
    step: str
    test: list[str]  # what is wrong; empty where it passed
    status: str
    next_step: str | None
    notices: list[str]
    impact: ImpactJson
    changeset: NotRequired[int | None]


def find_circuit_order(name: str) -> CircuitOrder:
    if order := CircuitOrder.objects.filter(sort_key=natural(name.strip())).first():
        return order
    names = CircuitOrder.objects.values_list("name", flat=True)
    raise BadValue(f"There is no circuit order {name}.{did_you_mean(name, names)}")


def open_circuit_orders() -> QuerySet[CircuitOrder]:
    ends = ("source__exchange", "target", "link__source", "link__target")
    return CircuitOrder.objects.filter(status="open").select_related(*ends)


def pending_links(network: Network) -> PendingLinks:
    orders = CircuitOrder.objects.filter(status="open", source__network=network)
    specs = ordered_link_specs(orders)
    return {
        str(order.link or order): None if order.action == LinkAction.REMOVE else specs[order.pk]
        for order in (orders.select_related("link__source", "link__target") if specs else ())
    }
