"""Requests to remove the equipment of an office that has lost its last working station."""

from collections.abc import Mapping, Sequence

from carw.practice.equipment import WARNING_KINDS
from orders.models import Order, RemovalRequest
from records.models import Circuit
from records.store.ledger import Actor, Ledger, writing
from records.store.reading import among


def see_to_removals(ledger: Ledger, orders: Sequence[Order], old: Mapping[int, Circuit]) -> None:
    """For orders just completed; `old` is what they took off the record, by station."""
    left = {
        circuit.office: order
        for order in orders
        if (circuit := old.get(order.station_id or 0)) and circuit.kind in WARNING_KINDS
    }
    working = Circuit.objects.filter(state=Circuit.WIRED, kind__in=WARNING_KINDS)
    offices = {order.office_id for order in orders} | {office.pk for office in left}
    served = set(among(working.values_list("office", flat=True).distinct(), "office", offices))
    ledger.add(
        [
            RemovalRequest(office=office, order=order, raised=ledger.by.at, state="open")
            for office, order in left.items()
            if office.pk not in served
        ]
    )
    requests = RemovalRequest.objects.filter(state="open").select_related("office")
    ledger.update(
        (request, {"state": "withdrawn"}) for request in among(requests, "office", served)
    )


def send_removal_request(*, request: int, by: Actor) -> None:
    with writing(by, fact="work") as ledger:
        found = RemovalRequest.objects.filter(pk=request, state="open")
        ledger.update((each, {"state": "sent"}) for each in found)
