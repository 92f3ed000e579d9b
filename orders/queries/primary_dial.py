"""Telling, before it is done, that an order takes away the primary dial of its network."""

from collections import defaultdict
from collections.abc import Iterable

from carw.practice.items import ALTERNATE_DIAL, DIAL
from carw.practice.steps import Action
from orders.models import Order
from records.models import Network, Station
from records.models.stations import OPEN
from records.queries.dials import ControlDial, demotion, succession, working_dials

DIALS = (DIAL, ALTERNATE_DIAL)


def on_disconnecting(station: Station) -> list[str]:
    """What to say if this one station is to be disconnected: nothing, unless it is the primary."""
    if station.item not in DIALS:
        return []
    return _foretold(station.office.network, {station.pk: None})


def on_order(order: Order) -> list[str]:
    """The same, of an order that has been entered and is still open."""
    is_of_a_working_one = order.is_open and order.action != Action.NEW
    return on_completing([order]) if is_of_a_working_one else []


def on_completing(orders: Iterable[Order]) -> list[str]:
    """Of orders that are completed together, where one may bring the dial that takes over."""
    changes: dict[Network, dict[int, ControlDial | None]] = defaultdict(dict)
    for order in orders:
        if order.item in DIALS and order.station_id:
            stays = order.action != Action.DISCONNECT
            dial = ControlDial.of(order, order.station_id) if stays else None
            changes[order.office.network][order.station_id] = dial
    return [line for network, some in changes.items() for line in _foretold(network, some)]


def _foretold(network: Network, changes: dict[int, ControlDial | None]) -> list[str]:
    """`changes` are by station: the dial as it will be, or None for one that goes."""
    now = working_dials(network)
    after = {dial.station: dial for dial in now} | changes
    if not now:
        return []
    primary, left = min(now), [dial for dial in after.values() if dial]
    if staying := after[primary.station]:
        is_demoted = staying.is_alternate and not primary.is_alternate
        return [demotion(network, primary, left)] if is_demoted else []
    words = succession(network, primary, left)
    if left:
        ending = Order.objects.filter(status__in=OPEN, action=Action.DISCONNECT)
        if other := ending.filter(station=min(left).station).first():
            words += f" But {other} is to disconnect that one too."
    return [words]
