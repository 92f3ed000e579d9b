"""Keeping true what an assigned order says of its visit and its cards."""

from collections.abc import Sequence

from orders.models import Order
from orders.queries.orders import whole_orders
from orders.queries.snapshots import wired_circuits
from orders.queries.visits import premises_work
from records.kinds.terms import DESCRIPTIVE
from records.models import Circuit, Station
from records.queries.awaited import line_as_assigned
from records.store.ledger import Ledger, Touch
from records.store.reading import among

# What bears on them, and may be corrected on the order or its station while a line is reserved.
_WEIGHED = {*DESCRIPTIVE, "remarks"}


def follow_premises(ledger: Ledger, touched: Sequence[Touch]) -> None:
    stations = set()
    for touch in touched:
        record = touch.record
        if not _WEIGHED & touch.before.keys() or "status" in touch.before:
            continue
        if isinstance(record, Station) and record.status == "working":
            stations.add(record.pk)
        elif isinstance(record, Order) and "visit" in record.assignment:
            stations.add(record.station_id or 0)
    assigned = whole_orders().filter(status="assigned", assignment__has_key="visit")
    orders = among(assigned, "station", stations)
    wired = wired_circuits(orders, whole=True)
    reserved = Circuit.objects.filter(state=Circuit.RESERVED).select_related("office", "line__unit")
    lines = {each.station_id: line_as_assigned(each) for each in among(reserved, "station", wired)}
    types = {pk: line.unit.type if line and line.unit else None for pk, line in lines.items()}
    changes = []
    for order in orders:
        station, answer = order.station_id or 0, order.assignment
        work = premises_work(order, wired[station], types[station], answer["steps"])
        changes.append((order, {"assignment": answer | work}))
    ledger.update(changes)
