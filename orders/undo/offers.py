"""Posted work cannot be undone. These are the orders that would reverse it."""

from collections.abc import Collection
from typing import NamedTuple

from carw.practice.plant_work import PlantAction
from carw.practice.steps import Action
from carw.tables.writing import cell_text
from orders.models import Order, WorkStep
from orders.models.orders import ORDER_RELATED
from orders.plant.models import CircuitOrder
from records.models import Link
from records.models.plant import LinkFacts
from records.models.stations import LOOP_FACTS, TERMS
from records.proof.causes import Remedy
from records.store.models import Change, ChangeSet

MOST_OFFERED = 10
_OF_A_STATION = {*TERMS, *LOOP_FACTS} - {"number", "words", "own"}
_OF_A_LINK = [field.name for field in LinkFacts._meta.fields]
Query = dict[str, str]  # what the order's form is to start with


class Offer(NamedTuple):
    words: str
    button: Remedy


def offers_for(changeset: ChangeSet, stations: Collection[int] | None = None) -> list[Offer]:
    """For the orders on which it posted work: all of them, or those of some stations."""
    entries = Change.objects.filter(changeset=changeset)
    posted = entries.filter(model="workstep")
    if stations is not None:
        posted = posted.filter(station__in=list(stations))
    steps = WorkStep.objects.filter(pk__in=posted.values("record"))
    orders = Order.objects.filter(pk__in=steps.values("order")).select_related(*ORDER_RELATED)
    of_circuits = entries.filter(model="circuitorder").values("record")
    circuit_orders = CircuitOrder.objects.filter(pk__in=of_circuits)
    offers = [_for_order(order) for order in orders[:MOST_OFFERED]]
    offers += [_for_circuit_order(order) for order in circuit_orders[:MOST_OFFERED]]
    return [offer for offer in offers if offer]


def _for_order(order: Order) -> Offer | None:
    station = order.station
    if order.is_open:
        words = (
            f"To reverse the work on {order}, cancel it: that leaves a step to restore the wiring."
        )
        return Offer(words, Remedy("orders-cancel", f"Cancel {order}", [order.pk]))
    if not station or order.status != "completed":
        return None
    if order.action == Action.DISCONNECT:
        terms = {name: cell_text(getattr(station, name)) for name in _OF_A_STATION - {*LOOP_FACTS}}
        query = terms | _before(order) | {"station": f"{station.number:04d}"}
        action = Action.NEW
    elif station.status != "working":
        return None
    else:
        action = Action.DISCONNECT if order.action == Action.NEW else Action(order.action)
        query = {"action": action, "of": str(station.pk)}
        if order.action != Action.NEW:
            query |= _before(order)
    words = f"To reverse {order}, enter a {action} order for {station}."
    return Offer(words, Remedy("orders-add", f"Reverse {order}", query=query))


def _completion(order: Order | CircuitOrder) -> int:
    """Its change set."""
    of_the_order = Change.objects.filter(model=order._meta.model_name, record=order.pk)
    found = of_the_order.filter(after__status="completed").first()
    return (found.changeset_id or 0) if found else 0


def _before(order: Order) -> Query:
    """The terms and the loop that its station had until it was completed."""
    entries = Change.objects.filter(changeset=_completion(order), station=order.station_id)
    before: dict[str, object] = {}
    for entry in entries.filter(model__in=["station", "circuit"]):
        if entry.model == "station" or entry.action == "removed":
            before |= entry.before
    query = {name: cell_text(before[name]) for name in _OF_A_STATION & before.keys()}
    if "terminal" in query:  # history calls it "SEA.MA terminal T-1"
        query["terminal"] = query["terminal"].partition(" terminal ")[2]
    return query


def _for_circuit_order(order: CircuitOrder) -> Offer | None:
    if order.is_open:
        button = Remedy("circuit_orders-cancel", f"Cancel {order}", [order.pk])
        return Offer(f"To reverse the work on {order}, cancel it.", button)
    entry = Change.objects.filter(changeset=_completion(order), model="link").first()
    if not entry:
        return None
    query = {name: cell_text(entry.before[name]) for name in _OF_A_LINK if name in entry.before}
    if order.action == PlantAction.REMOVE:
        action = PlantAction.ADD
        query |= {"from": order.source.code, "to": order.target.code}
    elif Link.objects.filter(pk=entry.record).exists():
        action = PlantAction.REMOVE if order.action == PlantAction.ADD else PlantAction.CHANGE
        query["link"] = str(entry.record)
    else:
        return None
    what = f"a circuit order to {action} {entry.label}"
    button = Remedy("circuit_orders-add", f"Reverse {order}", query=query | {"action": action})
    return Offer(f"To reverse {order}, enter {what}.", button)
