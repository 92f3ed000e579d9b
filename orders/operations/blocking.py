"""Keeping true, after each write, which open orders are blocked and what they wait for."""

from collections.abc import Collection, Sequence

from orders.models import Order, WorkStep
from orders.plant.models import KINDS_OF_ORDER, CircuitOrder, PlantOrder
from orders.plant.on_order import links_awaited
from orders.plant.queries import any_is_open, open_in, plant_orders
from orders.plant.testing import test_each
from orders.queries.station_test import OFFICES_AT_ONCE, comes_to_its_office, test_orders
from orders.queries.wiring import Work, assigned_orders
from records.models import Circuit, Office
from records.proof.models import Fault
from records.proof.subjects import Scope
from records.store import bulk
from records.store.ledger import Ledger, Touch
from records.store.reading import among, chunks

Blocked = dict[str, str]  # the orders that could be completed until now, and why they cannot


def keep_orders_true(ledger: Ledger, scope: Scope, touched: Sequence[Touch]) -> Blocked:
    offices = scope.sets | scope.boxes | _worked_in(touched) | _moving_to(touched)
    offices |= ledger.retest_in
    ledger.retest_in = set()
    ordered = [touch.record for touch in touched if isinstance(touch.record, PlantOrder)]
    offices |= {office.pk for order in ordered for office in order.offices}
    bearing = offices | _reserved_in(touched)
    newly: Blocked = {}
    if ordered or ((bearing or scope.backbones) and any_is_open()):
        homes = Office.objects.order_by().values_list("network", flat=True)
        networks = {*among(homes, "pk", bearing), *scope.backbones}
        still_open = open_in(networks)
        for_links = any(isinstance(order, CircuitOrder) for order in (*ordered, *still_open))
        if for_links and (scope.backbones or _changes_a_way(touched)):
            _renew_links_awaited(networks, still_open)
        concerned = [order for order in still_open if _is_concerned(order, bearing, scope)]
        newly = _test_plant_orders(ledger, concerned)
    return newly | _test_service_orders(ledger, None if scope.every_box else offices)


def test_every_order(ledger: Ledger) -> None:
    _test_plant_orders(ledger, plant_orders(status="open"))
    _test_service_orders(ledger, None)


def _renew_links_awaited(networks: Collection[int], still_open: Sequence[PlantOrder]) -> None:
    """The backbone has no part in a station's test, so no office need be simulated for this."""
    orders = among(Order.objects.filter(status="assigned"), "office__network", networks)
    links = links_awaited({order.office_id for order in orders}) if orders else {}
    equipment = {order.name for order in still_open if not isinstance(order, CircuitOrder)}
    changed = []
    for order in orders:
        waits_for = [name for name in order.waits_for if name in equipment]
        if comes_to_its_office(order):
            waits_for += links.get(order.office_id, [])
        if waits_for != order.waits_for:
            order.waits_for = waits_for
            changed.append(order)
    if changed:
        bulk.update(changed, ["waits_for"])


def _is_concerned(order: PlantOrder, offices: set[int], scope: Scope) -> bool:
    """Whom the loss of a link or a unit would harm depends on the whole network."""
    if any(office.pk in offices for office in order.offices):
        return True
    return bool(scope.backbones) or (bool(scope) and order.action != "add")


def _changes_a_way(touched: Sequence[Touch]) -> bool:
    """A circuit order or a dial may alter which links the stations of any office wait for."""
    return any(
        isinstance(touch.record, CircuitOrder)
        or (isinstance(touch.record, Circuit) and touch.record.kind == "dial")
        for touch in touched
    )


def _worked_in(touched: Sequence[Touch]) -> set[int]:
    """The offices where an assigned order has been wired, or has made way for others."""
    offices = set()
    for touch in touched:
        record = touch.record
        if isinstance(record, WorkStep) and touch.action == "added":
            offices.add(record.order.office_id)
        elif isinstance(record, Order) and touch.before.get("status") == "assigned":
            offices.add(record.office_id)
    return offices


def _moving_to(touched: Sequence[Touch]) -> set[int]:
    """A set's fault goes with it, so it bears on the office that an order is moving it to."""
    subjects = []
    for touch in touched:
        if isinstance(touch.record, Fault):
            subjects += [touch.record.station, touch.was("station")]
    moves = Order.objects.filter(status="assigned").values_list("office", flat=True)
    return set(among(moves, "station", {station.pk for station in subjects if station}))


def _reserved_in(touched: Sequence[Touch]) -> set[int]:
    """The offices where a service order has named a unit, or no longer does."""
    return {
        touch.record.office_id
        for touch in touched
        if isinstance(touch.record, Order) and (touch.record.unit or touch.was("unit"))
    }


def _test_plant_orders(ledger: Ledger, orders: Sequence[PlantOrder]) -> Blocked:
    failures = test_each(orders, ledger.by.at)
    newly, changed = {}, []
    for order in orders:
        why = failures.get(order.name, "")
        if why and not order.blocked and order.name not in ledger.intended:
            newly[order.name] = why
        if why != order.blocked:
            order.blocked = why
            changed.append(order)
    for model in KINDS_OF_ORDER:
        if alike := [order for order in changed if isinstance(order, model)]:
            bulk.update(alike, ["blocked"])  # worked out, so it makes nobody's form stale
    return newly


def _test_service_orders(ledger: Ledger, offices: set[int] | None) -> Blocked:
    orders = assigned_orders(offices)
    newly, changed = {}, []
    for some in chunks(sorted({order.office_id for order in orders}), OFFICES_AT_ONCE):
        work = Work([order for order in orders if order.office_id in some])
        tested = test_orders(work, ledger.by.at)
        for order in work.orders:
            why = " ".join(tested.blocked.get(order.pk, []))
            waits_for = tested.waits_for.get(order.pk, [])
            if why and not order.blocked:
                newly[order.name] = why
            if (why, waits_for) != (order.blocked, order.waits_for):
                order.blocked, order.waits_for = why, waits_for
                changed.append(order)
    if changed:
        bulk.update(changed, ["blocked", "waits_for"])
    return {order.name: newly[order.name] for order in orders if order.name in newly}
