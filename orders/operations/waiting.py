"""Stations that are assigned to plant on order, and wait for it."""

from collections.abc import Collection, Sequence

from django.db.models import Exists, OuterRef, Q, QuerySet

from carw.practice.equipment import Kind
from carw.practice.steps import Step
from carw.tables.problems import Conflict
from orders.models import Order, Project
from orders.models.projects import Purpose
from orders.operations.cancel import cancel
from orders.plant.models import EquipmentOrder, PlantOrder
from orders.plant.operations import Built, afresh, cancel_plant_order, complete_plant_orders
from orders.plant.queries import any_is_open, plant_orders
from orders.queries.station_test import waiting_for
from records.models import Circuit, LineCircuit, Unit
from records.models.stations import CIRCUIT_RELATED, NAMED_BY
from records.store.compiled import Compiled, Slot
from records.store.ledger import Actor, Ledger, Touch, writing
from records.store.reading import among


def lacks_its_line(order: Order) -> bool:
    """Its jumper can be run ahead of a link or a supply, but not to a line that is not there."""
    unbuilt = Circuit.objects.filter(station=order.station_id, awaited_line__isnull=False)
    return bool(order.waits_for or order.blocked) and unbuilt.exists()


def must_wait(order: Order) -> bool:
    """Whether its next step would be refused for want of plant."""
    is_tested = order.next_step in (Step.TEST, Step.COMPLETE)
    return (is_tested and bool(order.waits_for)) or lacks_its_line(order)


def refuse_without_its_line(order: Order) -> None:
    if lacks_its_line(order):
        why = waiting_for(order.waits_for) if order.waits_for else order.blocked
        raise Conflict(f"{order} cannot have this step posted yet. {why}")


def plant_needed_by(orders: Collection[int] | None) -> list[PlantOrder]:
    """The open plant orders that these wait for; with None, that any assigned order waits for.

    A plan was proved as a whole, so the rest of its plant goes in with the last of its stations.
    """
    if not any_is_open():
        return []
    assigned = Order.objects.filter(status="assigned").order_by()
    rows = assigned.values_list("pk", "waits_for", "project")
    chosen = list(rows) if orders is None else among(rows, "pk", orders)
    names = {name for _, waits_for, _ in chosen for name in waits_for}
    plans = Project.objects.filter(purpose=Purpose.PLAN)
    begun = set(among(plans.values_list("pk", flat=True), "pk", {row[2] or 0 for row in chosen}))
    ids = {row[0] for row in chosen}
    unfinished = {project for pk, _, project in among(rows, "project", begun) if pk not in ids}
    finished = begun - unfinished
    if orders is None:
        # A plan may have no station to bring its plant in, or only such as are held.
        to_assign = Order.objects.filter(project=OuterRef("pk"), status="entered")
        finished.update(plans.exclude(Exists(to_assign)).values_list("pk", flat=True))
    return plant_orders(Q(name__in=names) | Q(project__in=finished), status="open")


def build_first(
    ledger: Ledger, orders: Collection[int] | None, named: Sequence[PlantOrder], initials: str
) -> Built:
    """Under the lock on the whole plant. `named` are wanted whether or not anyone waits."""
    read = {o: o for o in plant_orders(pk__in=[order.pk for order in named])} if named else {}
    wanted = [read.get(order) or afresh(order) for order in named]
    if cancelled := next((order for order in wanted if order.status == "cancelled"), None):
        raise Conflict(f"{cancelled} is cancelled.")
    asked, closed = set(wanted), [order for order in wanted if not order.is_open]
    still_open = [order for order in wanted if order.is_open]
    still_open += [order for order in plant_needed_by(orders) if order not in asked]
    built = complete_plant_orders(ledger, still_open, initials) if still_open else Built()
    built.completed += closed
    return built


def cancel_of_any_kind(
    *, orders: Collection[int], plant: Sequence[PlantOrder], reason: str, by: Actor
) -> list[str]:
    """All or none, as one change set. Gives notices."""
    if not plant:
        return cancel(orders=orders, reason=reason, by=by)
    with writing(by, reason, whole_plant=True, right=f"{plant[0].section}-cancel"):
        notices = cancel(orders=orders, reason=reason, by=by) if orders else []
        for order in plant:
            notices += cancel_plant_order(order=order, reason=reason, by=by)
    return notices


@Compiled
def _awaiting_a_line(offices: Slot) -> QuerySet[Circuit]:
    related = (*CIRCUIT_RELATED, *(f"station__{path}" for path in NAMED_BY))
    awaiting = Circuit.objects.filter(office__in=offices, awaited_line__isnull=False)
    return awaiting.select_related(*related).order_by("pk")


def seat_those_waiting(ledger: Ledger, touched: Sequence[Touch]) -> None:
    """Give reserved circuits the lines that have just come on record, by an order or by an edit."""
    offices = {t.record.office_id for t in touched if isinstance(t.record, Unit | EquipmentOrder)}
    if not (circuits := _awaiting_a_line(offices)):
        return
    offices = {circuit.office_id for circuit in circuits}
    every_line = LineCircuit.objects.select_related("unit__office")
    lines = {
        (line.unit.office_id, line.unit.name, line.kind, line.number): line
        for line in among(every_line, "unit__office", offices)
        if line.unit
    }
    seated = Circuit.objects.exclude(line=None).values_list("line", "seat")
    taken = set(among(seated, "office", offices))
    # A change of type is yet to replace the lines that these units have now.
    retyping = EquipmentOrder.objects.filter(status="open", type__isnull=False)
    replaced = set(among(retyping.values_list("of_unit", flat=True), "office", offices))
    changes = []
    for circuit in circuits:
        line = lines.get(
            (circuit.office_id, circuit.awaited_unit, circuit.kind, circuit.awaited_line or 0)
        )
        if not line or (line.pk, circuit.seat) in taken:
            continue
        if line.kind != Kind.BL or line.unit_id not in replaced:
            changes.append((circuit, {"line": line, "awaited_unit": "", "awaited_line": None}))
    ledger.update(changes)
