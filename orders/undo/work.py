"""What an undo must mind of orders: later assignments, posted work, and copies of a record."""

from collections.abc import Mapping, Sequence
from typing import Any

from orders.models import Order
from orders.models.orders import CLOSED, ORDER_RELATED
from orders.operations.cancel import give_back, stations_of
from orders.plant.models import KINDS_OF_ORDER, PlantOrder
from orders.undo.later import Later, lasting
from orders.undo.reversal import Reversal
from records.kinds.on_order import pass_on_to_order
from records.models import Circuit, Station
from records.models.stations import OPEN
from records.store.batch import Batch
from records.store.kinds import Draft
from records.store.ledger import Ledger
from records.store.reading import among, share_related
from records.store.steps import Model, Written

_PARTS = ("link", "of_unit", "of_terminal")  # that a plant order may be about


def unassign(ledger: Ledger, tables: Mapping[Model, Written], later: Later) -> list[Order]:
    """An order that is to go gives back what it has been assigned since, if no work is posted."""
    entered = tables[Order].added if Order in tables else ()
    since = later.of_records(Order, entered)
    moved_on = [pk for pk, entries in since.items() if any("status" in e.after for e in entries)]
    orders = among(Order.objects.filter(status__in=OPEN, steps=None), "pk", moved_on)
    share_related(orders, ORDER_RELATED)
    if assigned := [order for order in orders if order.status == "assigned"]:
        ledger.needs("orders-withdraw")
        give_back(ledger, assigned, stations_of(assigned))
    return orders


def check_orders(reversal: Reversal, later: Later) -> None:
    """An order holds a copy of what it is about, and an assignment relies on its equipment."""
    reopened = [order for order in reversal.returning[Order] if order.is_open]
    restaged: list[Order] = []
    for order, values in reversal.changes.items():
        if isinstance(order, Order) and "status" in values:
            (reopened if order.status in CLOSED else restaged).append(order)
    posted = later.of_stations({order.station_id or 0 for order in restaged}, ["workstep"])
    later.blame(posted)
    stations = {order.station_id for order in reopened}
    for entry in later.of_stations(stations, ["station", "circuit", "order"]):
        if entry.after.keys() != {"last_tested"}:
            later.blame([entry])
    for circuit in reversal.returning[Circuit]:
        if circuit.state == Circuit.RESERVED:
            line = circuit.line
            _rely_on(later, circuit.terminal, line, line and (line.unit or line.concentrator))
    _check_plant_orders(reversal, later)


def _rely_on(later: Later, *parts: Any) -> None:
    for part in filter(None, parts):
        for entries in later.of_records(type(part), [part.pk]).values():
            later.blame(lasting(entries, but=["remarks", "address"]))


def _check_plant_orders(reversal: Reversal, later: Later) -> None:
    """One that is opened again relies on its part being as it was."""
    reopened = [order for model in KINDS_OF_ORDER for order in reversal.returning[model]]
    for record, values in reversal.changes.items():
        if isinstance(record, PlantOrder) and "status" in values:
            _rely_on(later, record, *(values.get(name) for name in _PARTS))
    for order in reopened:
        _rely_on(later, *(getattr(order, name, None) for name in _PARTS))


def pass_on(batch: Batch, drafts: Sequence[Draft[Any]], later: Later) -> None:
    """To the orders that have copied a station since. Earlier ones were in the change set."""
    changed = {d.record.pk: d for d in drafts if isinstance(d.record, Station) and d.changes}
    still_open = Order.objects.filter(status__in=OPEN).values_list("pk", "station")
    station_of = dict(among(still_open, "station", changed))
    for order, entries in later.of_records(Order, station_of).items():
        if entries[0].action == "added":
            pass_on_to_order(batch, changed[station_of[order] or 0])
