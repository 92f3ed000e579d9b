"""Orders: finding them, their results, and who must act on each next."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime

from django.db.models import F, Prefetch, Q, QuerySet
from django.utils import timezone

from carw.practice import delays
from carw.practice.errors import did_you_mean
from carw.practice.plant_work import SPLICER
from carw.practice.steps import JEOPARDY_DAYS, TAKE_DOWN, TAKE_DOWN_BY, WHO, Step, who_does
from carw.tables.problems import Problem, Refusal
from orders.assigner.decide import can_be_served
from orders.models import DelayReport, Order, WorkStep
from orders.models.orders import ORDER_RELATED
from orders.plant.models import PlantOrder
from orders.plant.queries import named, with_work
from orders.queries.safety import not_as_ordered, notices_on
from orders.queries.snapshots import benches, wired_circuits
from orders.queries.station_test import decide_and_prove, waiting_for
from orders.queries.visits import NO_VISIT, needs_visit
from orders.results import Assigned, Posted, Queued
from records.models.stations import NAMED_BY, OPEN
from records.store import clock
from records.store.history import recalled, remembered
from records.store.models import Change
from records.store.reading import among, chunks
from records.store.trial import Impact

QUICK_OFFICES = 5
ASSIGNMENT = "Assignment"
QUEUES = (
    ASSIGNMENT, delays.COMMERCIAL, delays.TOLL_WIRE_CHIEF, delays.PLANT_ENGINEER,
    *dict.fromkeys(WHO.values()), SPLICER,
)  # fmt: skip


def whole_orders() -> QuerySet[Order]:
    return Order.objects.select_related(*ORDER_RELATED, "take_down_at")


def every_order() -> QuerySet[Order]:
    reports = Prefetch(
        "delays", DelayReport.objects.filter(closed=None).order_by("pk"), "open_delays"
    )
    return whole_orders().prefetch_related(reports)


def named_orders() -> QuerySet[Order]:
    """With only what names and dates them, for where many are searched or sorted to show a few."""
    return Order.objects.select_related(*NAMED_BY, "office__network").defer("assignment")


def find_orders(names: Sequence[str]) -> list[int]:
    """The ids of orders named in any case."""
    found = dict(among(Order.objects.values_list("name", "pk"), "name", names))
    problems = []
    for name in names:
        if name not in found:
            if order := Order.objects.filter(name__iexact=name.strip()).first():
                found[name] = order.pk
            else:
                latest = Order.objects.order_by("-pk").values_list("name", flat=True)[:2000]
                hint = did_you_mean(name, latest)
                for other in named([name]):
                    hint = f" {other} is a {other.noun}, and this takes only service orders."
                problems.append(Problem(f"There is no order {name}.{hint}"))
    if problems:
        raise Refusal(problems)
    return sorted({found[name] for name in names})


def find_orders_of_any_kind(names: Sequence[str]) -> tuple[list[int], list[PlantOrder]]:
    """The ids of the service orders, and the plant orders. A name that both have is the first's."""
    plant = [o for o in named(names) if not Order.objects.filter(name__iexact=o.name).exists()]
    taken = {order.name.casefold() for order in plant}
    return find_orders([name for name in names if name.strip().casefold() not in taken]), plant


def notices_of(order: Order) -> list[str]:
    notices = list(order.assignment.get("notices", []))
    if order.loop_notice:
        notices.append(order.loop_notice)
    if order.waits_for:
        notices.append(waiting_for(order.waits_for))
    if order.blocked:
        notices.append(f"As the plant stands, it could not be completed. {order.blocked}")
    return notices


def result_of(order: Order, reports: Iterable[DelayReport]) -> Assigned:
    """What `carw assign --json` prints of an order."""
    answer = order.assignment
    return {
        "id": order.pk,
        "order": order.name,
        "status": order.status,
        "action": order.action,
        "station": order.station_name,
        "office": order.office.code,
        "unit": answer.get("unit"),
        "kind": order.ordered.kind.value,
        "line": answer.get("line"),
        "options": answer.get("options", []),
        "loop_ohms": answer.get("loop_ohms"),
        "limit_ohms": answer.get("limit_ohms"),
        "estimated": order.is_estimate,
        "pairs": answer.get("pairs", []),
        "p102": [
            {
                "cause": report.cause,
                "message": report.message,
                "cures": [cure["text"] for cure in report.cures],
                "department": report.department,
                "holds": report.holds,
            }
            for report in reports
        ],
        "waits_for": order.waits_for,
        "notices": notices_of(order),
        "reasons": answer.get("reasons", []),
    }


def posting_result(posting: WorkStep, impact: Impact) -> Posted:
    order = posting.order
    notices = notices_on([posting]).get(order.pk, [])
    if posting.step == Step.COMPLETE:
        notices += not_as_ordered([order], impact).get(order.pk, [])
    if posting.step == Step.COMPLETE and order.take_down_at:
        notices.append(
            f"{order.take_down_at} can now take the old line down, and post “{TAKE_DOWN}”."
        )
    return {
        "order": order.name,
        "step": posting.step,
        "passed": posting.passed,
        "test": posting.result,
        "status": order.status,
        "next_step": order.next_step or None,
        "impact": impact.as_json(),
        "notices": notices,
    }


def in_jeopardy(now: datetime) -> Q:
    """As steps.jeopardy decides, by the date in each order's network."""
    soon = clock.due_within(JEOPARDY_DAYS, now, "office__network")
    return Q(status__in=OPEN) & (soon | Q(status="held", due__isnull=False))


def by_due_date(orders: QuerySet[Order]) -> QuerySet[Order]:
    return orders.order_by(F("due").asc(nulls_last=True), "pk")


def earliest_first(orders: Iterable[Order | PlantOrder]) -> list[Order | PlantOrder]:
    return sorted(orders, key=lambda order: order.due or date.max)


def queues(only: str | None = None) -> list[Queued]:
    """Every open order under whoever acts next. One held for two causes is in two queues."""
    servable, plant, rows = dict(now_servable()), with_work(), list[Queued]()
    for name in [only] if only else QUEUES:
        service = [] if name == SPLICER else by_due_date(whole_orders().filter(in_queue(name)))
        # Of those due on one day, plant comes first: stations may be waiting for it.
        for order in earliest_first([*(each for each in plant if each.queue == name), *service]):
            rows.append(_queued(name, order, servable))
    return rows


def _queued(queue: str, order: Order | PlantOrder, servable: Collection[int]) -> Queued:
    row: Queued = {
        "queue": queue,
        "order": order.name,
        "action": order.action,
        "station": "",
        "part": "",
        "stage": order.stage,
        "waits_for": [],
        "due": order.due,
        "jeopardy": order.jeopardy,
        "servable": False,
    }
    if isinstance(order, PlantOrder):
        row["part"] = order.subject
    else:
        row["station"], row["stage"] = order.station_name, _stage_in(queue, order)
        row["waits_for"], row["servable"] = order.waits_for, order.pk in servable
    return row


def _stage_in(queue: str, order: Order) -> str:
    """An order that has been assigned afresh may still have old wiring to be put back."""
    its_turn = order.next_step and who_does(order.next_step, visit=needs_visit(order)) == queue
    if order.restore_by == queue and order.next_step and not its_turn:
        return "restore the wiring"
    if order.take_down_at and queue == TAKE_DOWN_BY and not its_turn and not order.restore_by:
        when = "after completion: " if order.is_open else ""
        return f"{when}take down the old line at {order.take_down_at}"
    return order.stage


def in_queue(name: str) -> Q:
    if name == ASSIGNMENT:
        return Q(status="entered")
    if causes := [cause for cause in delays.Cause if delays.department(cause) == name]:
        holding = DelayReport.objects.filter(closed=None, holds=True, cause__in=causes)
        return Q(status="held", pk__in=holding.values("order"))
    with_visit, without = (
        Q(next_step__in=[step for step in Step if who_does(step, visit=visit) == name])
        for visit in (True, False)
    )
    its_turn = (with_visit & ~NO_VISIT) | (without & NO_VISIT)
    waiting = (Q(status="assigned") & its_turn) | Q(restore_by=name)
    return waiting | Q(take_down_at__isnull=False) if name == TAKE_DOWN_BY else waiting


def servable_is_at_hand() -> bool:
    """Whether a page can show now_servable without keeping anyone waiting."""
    offices = Order.objects.filter(status="held").order_by().values("office").distinct()
    return offices.count() <= QUICK_OFFICES or recalled("servable", _bears_on_no_hold) is not None


def now_servable() -> list[tuple[int, str]]:
    """Held orders that would be assigned if they were tried again, by id and name."""
    return remembered("servable", lambda: servable_among(whole_orders()), _bears_on_no_hold)


def _bears_on_no_hold(change: Change) -> bool:
    return change.model in ("workstep", "trouble", "routinetest", "observation")


def servable_among(chosen: QuerySet[Order]) -> list[tuple[int, str]]:
    held, servable = chosen.filter(status="held"), []
    for offices in chunks(sorted(set(held.values_list("office", flat=True))), 100):
        orders = list(held.filter(office__in=offices))
        found, wired = benches(offices, orders), wired_circuits(orders)
        for order in orders:
            bench = found[order.office_id]
            request = bench.request_for(order, wired.get(order.station_id or 0))
            if can_be_served(bench.state, request):
                _, (decision,), _ = decide_and_prove(bench, [request], timezone.now())
                if not decision.held:
                    servable.append((order.pk, order.name))
    return servable
