"""Posted work cannot be undone. These are the orders that would reverse it."""

from collections.abc import Collection
from typing import NamedTuple

from carw.practice.plant_work import TASKS, Part, PlantAction
from carw.practice.steps import Action
from carw.tables.writing import cell_text
from orders.models import Order, WorkStep
from orders.models.orders import ORDER_RELATED
from orders.plant.changes import entry_on_completion, replaced_in
from orders.plant.kinds.equipment import COLUMN_OF, NAMING
from orders.plant.models import (
    KINDS_OF_ORDER,
    LINK_FACTS,
    STATED,
    CircuitOrder,
    EquipmentOrder,
    PlantOrder,
)
from records.models import Link
from records.models.stations import LOOP_FACTS, TERMS
from records.proof.causes import Remedy
from records.store.models import Change, ChangeSet

MOST_OFFERED = 10
_OF_A_STATION = {*TERMS, *LOOP_FACTS} - {"number", "words", "own"}
_REVERSE = {
    PlantAction.ADD: PlantAction.REMOVE,
    PlantAction.CHANGE: PlantAction.CHANGE,
    PlantAction.REMOVE: PlantAction.ADD,
}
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
    offers = [_for_order(order) for order in orders[:MOST_OFFERED]]
    for model in KINDS_OF_ORDER:
        worked_on = entries.filter(model=model._meta.model_name).values("record")
        offers += map(_for_plant_order, model.objects.filter(pk__in=worked_on)[:MOST_OFFERED])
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


def _completion(order: Order) -> int:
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


def _for_plant_order(order: PlantOrder) -> Offer | None:
    if order.is_open:
        button = Remedy(f"{order.section}-cancel", f"Cancel {order}", [order.pk])
        return Offer(f"To reverse the work on {order}, cancel it.", button)
    action, entry = _REVERSE[PlantAction(order.action)], entry_on_completion(order)
    # No order takes a terminal out, or makes a pair defective again.
    if not entry or (order.part, action) not in TASKS or order.part == Part.PAIR:
        return None
    query = _of_equipment(order, entry) if isinstance(order, EquipmentOrder) else None
    if isinstance(order, CircuitOrder):
        query = _of_a_link(order, entry)
    if not query:
        return None
    button = Remedy(f"{order.section}-add", f"Reverse {order}", query=query | {"action": action})
    return Offer(f"To reverse {order}, enter a {order.noun} to {action} {order.subject}.", button)


def _of_a_link(order: CircuitOrder, entry: Change) -> Query | None:
    query = {name: cell_text(entry.before[name]) for name in LINK_FACTS if name in entry.before}
    if order.action == PlantAction.REMOVE:
        ends = {"from": order.source.code, "to": order.target.code}
        return query | ends | {"pairs": order.kept_pairs}
    is_there = Link.objects.filter(pk=entry.record).exists()
    return query | {"link": str(entry.record)} if is_there else None


def _of_equipment(order: EquipmentOrder, entry: Change) -> Query:
    part, before = Part(order.part), replaced_in(entry)
    query = {COLUMN_OF.get(f, f): cell_text(before[f]) for f in STATED[part] if f in before}
    names = {name: cell_text(getattr(order, name)) for name in NAMING[part]}
    return query | names | {"part": part, "office": order.office.code}
