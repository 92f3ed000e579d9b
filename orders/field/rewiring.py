"""What was seen of a station says nothing of the wiring that an order has given it since."""

from collections.abc import Sequence

from orders.models import Order
from records.store import bulk
from records.store.ledger import Touch


def forget_confirmations(touched: Sequence[Touch]) -> None:
    stations = []
    for touch in touched:
        order = touch.record
        is_completion = "status" in touch.before and vars(order)["status"] == "completed"
        if isinstance(order, Order) and is_completion and order.action != "new" and order.station:
            stations.append(order.station)
    if confirmed := [each for each in stations if each.last_passed or each.last_audited]:
        for station in confirmed:
            station.last_passed = station.last_audited = None
        bulk.update(confirmed, ["last_passed", "last_audited"])
