"""Taking an assignment back, and cancelling orders at any stage."""

from collections.abc import Collection, Sequence

from carw.practice.equipment import WARNING_KINDS, Kind
from carw.practice.steps import RESTORE, Action
from carw.tables.problems import Conflict, Problem
from orders.models import DelayReport, Order, WorkStep
from orders.operations.locking import lock_orders
from orders.operations.wiring import leave_to_restore
from records.models import Circuit, Station
from records.models.stations import CIRCUIT_RELATED, LIVE, OPEN, TERMS_RELATED
from records.operations.circuits import settle_pairs
from records.store.ledger import Actor, Ledger, writing
from records.store.reading import among, share_related


def cancel(*, orders: Collection[int], by: Actor, reason: str = "") -> list[str]:
    """Give back line, pairs and number. Returns notices of work that must be undone by hand."""
    with writing(by, f"Cancelled: {reason}" if reason else "Cancelled", right="cancel") as ledger:
        found = [order for order in lock_orders(orders) if order.status != "cancelled"]
        if done := [order for order in found if order.status == "completed"]:
            raise Conflict(
                [Problem(f"{o} is completed. Enter a change or disconnect order.") for o in done]
            )
        stations = stations_of(found)
        _keep_companions_together(found, stations)
        notices = give_back(ledger, found, stations)
        ledger.update((order, {"status": "cancelled", "next_step": ""}) for order in found)
        ledger.update(
            (stations[order.pk], {"status": "cancelled"})
            for order in found
            if order.action == Action.NEW
        )
        close_reports(ledger, found)
    return notices


def _keep_companions_together(orders: Sequence[Order], stations: dict[int, Station]) -> None:
    """A dial and its set share an office, so neither's move is cancelled without the other's."""
    moves = [o for o in orders if o.action == Action.MOVE and o.ordered.kind in WARNING_KINDS]
    leaving = {
        (stations[order.pk].numbering_area, order.number): order
        for order in moves
        if order.office_id != stations[order.pk].office_id
    }
    live = Station.objects.filter(status__in=LIVE, kind__in=WARNING_KINDS)
    cancelled = {order.station_id for order in orders}
    for other in among(live, "number", {number for _, number in leaving}):
        order = leaving.get((other.numbering_area, other.number))
        if not order or other.pk == order.station_id:
            continue
        told = f"A dial and its set share an office, and {order} moves one of them."
        if other.office_id == order.office_id:
            raise Conflict(f"{told} The other has moved. Complete it, and then move both back.")
        if other.pk not in cancelled and (theirs := other.orders.filter(status__in=OPEN).first()):
            raise Conflict(f"{told} Cancel it together with {theirs}, which moves the other.")


def withdraw(*, orders: Collection[int], by: Actor, reason: str = "") -> list[str]:
    """Return assigned orders to entered, so that they can be corrected and assigned afresh."""
    note = f"Assignment withdrawn: {reason}" if reason else "Assignment withdrawn"
    with writing(by, note, right="orders-withdraw") as ledger:
        found = lock_orders(orders)
        if others := [order for order in found if order.status != "assigned"]:
            raise Conflict(
                [Problem(f"{order} is {order.status}, not assigned.") for order in others]
            )
        notices = give_back(ledger, found, stations_of(found))
        ledger.update(
            (
                o,
                {
                    "status": "entered",
                    "next_step": "",
                    "assignment": {"first": o.assignment["first"]},
                },
            )
            for o in found
        )
    return notices


def stations_of(orders: Sequence[Order]) -> dict[int, Station]:
    """By order."""
    stations = among(Station.objects.all(), "pk", (order.station_id for order in orders))
    share_related(stations, TERMS_RELATED)
    by_id = {station.pk: station for station in stations}
    return {order.pk: by_id[order.station_id or 0] for order in orders}


def circuits_of(stations: Collection[Station], state: str) -> dict[int, Circuit]:
    """By station."""
    by_id = {station.pk: station for station in stations}
    circuits = among(Circuit.objects.filter(state=state), "station", by_id)
    share_related(circuits, CIRCUIT_RELATED)
    found = {circuit.station_id: circuit for circuit in circuits}
    for pk, circuit in found.items():
        circuit.station = by_id[pk]
    return found


def close_reports(ledger: Ledger, orders: Sequence[Order]) -> None:
    still_open = DelayReport.objects.filter(closed=None).select_related("order")
    reports = among(still_open, "order", (order.pk for order in orders))
    ledger.update((report, {"closed": ledger.by.at}) for report in reports)


def give_back(ledger: Ledger, orders: Sequence[Order], stations: dict[int, Station]) -> list[str]:
    ledger.remove(list(circuits_of(stations.values(), Circuit.RESERVED).values()))
    settle_pairs(ledger, stations.values())
    for order in orders:
        terminal = order.terminal
        if terminal and order.assignment.get("marked_ssm"):
            ledger.update([(terminal, {"ssm": terminal.circuits.filter(kind=Kind.DIAL).exists()})])
    posted = WorkStep.objects.filter(withdrawn=False).exclude(step=RESTORE).select_related("order")
    steps = among(posted, "order", (order.pk for order in orders))
    ledger.update((step, {"withdrawn": True}) for step in steps)
    ledger.update(
        (order, {"blocked": "", "waits_for": [], "take_down_at": None}) for order in orders
    )
    return leave_to_restore(ledger, orders, steps)
