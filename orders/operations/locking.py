"""Reading orders under the locks of their offices."""

from collections.abc import Collection, Sequence
from typing import Any

from django.db.models import Q, QuerySet

from carw.practice.equipment import BOXES
from carw.practice.items import parse_item
from carw.tables.problems import Conflict, Missing
from orders.models import Order
from records.store import locks
from records.store.compiled import Compiled, Slot
from records.store.reading import among, share_related

RELATED = ("office__network", "exchange", "terminal__cable")


def _whereabouts() -> QuerySet[Order, Any]:
    return Order.objects.order_by().values_list(
        "pk", "office", "station__office", "take_down_at", "item"
    )


@Compiled
def _whereabouts_of(orders: Slot) -> QuerySet[Order, Any]:
    return _whereabouts().filter(pk__in=orders)


@Compiled
def _joined(orders: Slot) -> QuerySet[Order]:
    return Order.objects.filter(pk__in=orders).select_related(*RELATED)


def lock_orders(
    orders: Collection[int] | None, statuses: Sequence[str] = (), *, take_downs: bool = False
) -> list[Order]:
    """The orders with these ids, else all in these statuses, once nobody else can change them.

    A move locks the office that the station leaves too. With `take_downs`, all includes the
    moves that have that step left.
    """
    wanted = Q(status__in=statuses)
    if take_downs:
        wanted |= Q(take_down_at__isnull=False)
    rows = list(_whereabouts().filter(wanted)) if orders is None else _whereabouts_of(orders)
    if orders is not None and len(rows) < len(set(orders)):
        raise Missing("There is no such order.")
    offices = {office for row in rows for office in row[1:4] if office}
    locks.lock_offices(offices)
    if any(parse_item(row[4]).kind in BOXES for row in rows):
        locks.lock_boxes()
    # Joined for a few orders; for many, each office and terminal is better read once.
    few, ids = len(rows) < 20, [row[0] for row in rows]
    found = _joined(ids) if few else among(Order.objects.all(), "pk", ids)
    share_related(found, ["concentrator", "headquarters", *(() if few else RELATED)])
    for order in found:
        if order.terminal:
            order.terminal.office = order.terminal.cable.office = order.office
    if any(order.office_id not in offices for order in found):
        raise Conflict("An order has just been given another office. Try again.")
    if orders is not None:
        return found
    return [o for o in found if o.status in statuses or (take_downs and o.take_down_at_id)]
