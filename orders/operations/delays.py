"""P-102s: raising and closing them, and keeping them true when an order is corrected."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime

from carw.practice.delays import Cause
from orders.assigner.decide import Decision, decide, explain_holds
from orders.assigner.state import OfficeState, Request
from orders.models import DelayReport, Order
from orders.operations.visits import follow_premises
from orders.queries.answers import answer_of, notices_of_terms
from orders.queries.orders import whole_orders
from orders.queries.snapshots import (
    Bench,
    benches,
    nearby_offices,
    office_states,
    wired_circuits,
)
from orders.queries.station_test import OFFICES_AT_ONCE, decide_and_prove
from orders.results import Assignment
from records.models.stations import LOOP_FACTS, TERMS
from records.store.ledger import Ledger, Touch
from records.store.reading import among, chunks

# What the assigner's answer may depend on.
_WEIGHED = {*TERMS, *LOOP_FACTS, "unit", "line", "pairs"} - {"address", "own", "words"}


def open_reports(orders: Iterable[int]) -> dict[int, list[DelayReport]]:
    """By order; one that has none gives an empty list."""
    reports = defaultdict(list)
    for report in among(DelayReport.objects.filter(closed=None).order_by("pk"), "order", orders):
        reports[report.order_id].append(report)
    return reports


def explain(held: list[tuple[Order, Decision]], states: dict[int, OfficeState]) -> None:
    """Give these decisions their P-102s, with cures that may lie in the offices nearby."""
    if not held:
        return
    nearby = nearby_offices(list({order.office for order, _ in held}))
    known = office_states({pk for pks in nearby.values() for pk in pks} - states.keys()) | states
    for order, decision in held:
        others = [known[pk] for pk in nearby[order.office_id]]
        explain_holds(states[order.office_id], decision, others)


def report_delays(
    ledger: Ledger, decided: Sequence[tuple[Order, Decision]], reports: dict[int, list[DelayReport]]
) -> None:
    """Raise, bring up to date and close P-102s, and leave in `reports` those that are open."""
    raised, changes = [], []
    for order, decision in decided:
        standing = {report.cause: report for report in reports[order.pk]}
        reports[order.pk] = []
        for cause, message, cures, holds in decision.delays:
            fields = {
                "message": message,
                "cures": [cure._asdict() | {"edits": [*cure.edits]} for cure in cures],
                "holds": holds,
            }
            if report := standing.pop(cause, None):
                report.order = order
                changes.append((report, fields))
            else:
                raised.append(
                    report := DelayReport(order=order, cause=cause, raised=ledger.by.at, **fields)
                )
            reports[order.pk].append(report)
        for report in standing.values():
            report.order = order
            changes.append((report, {"closed": ledger.by.at}))
    ledger.update(changes)
    ledger.add(raised)


def follow_corrections(ledger: Ledger, touched: Sequence[Touch]) -> list[Order]:
    """Bring up to date what Assignment last said of the orders that have just been corrected.

    Returns those orders as they now are.
    """
    follow_premises(ledger, touched)
    corrections = {
        touch.record.pk: touch
        for touch in reversed(touched)  # the first of an order's has what it said before
        if isinstance(touch.record, Order)
        and touch.record.assignment
        and _WEIGHED & touch.before.keys()
        and not (ledger.recording.undoes and "assignment" in touch.before)  # put back with it
    }
    # Read afresh: since its correction, the same write may have assigned an order.
    orders = among(whole_orders(), "pk", corrections)
    ledger.update(
        (order, {"assignment": _with_notices_renewed(order, corrections[order.pk])})
        for order in orders
        if order.status == "assigned"
    )
    waiting = defaultdict(list)
    for order in orders:
        if order.status == "held" or (order.is_waiting and order.assignment.get("first")):
            waiting[order.office_id].append(order)
    for offices in chunks(sorted(waiting), OFFICES_AT_ONCE):
        _weigh_again(ledger, [order for office in offices for order in waiting[office]])
    return orders


def _with_notices_renewed(order: Order, correction: Touch) -> Assignment:
    before = notices_of_terms(order, correction.was("access"), correction.was("siren_amps"))
    now = notices_of_terms(order, order.access, order.siren_amps)
    if before == now:
        return order.assignment
    others = [each for each in order.assignment.get("notices", []) if each not in before + now]
    return order.assignment | {"notices": others + now}


def _weigh_again(ledger: Ledger, orders: Sequence[Order]) -> None:
    """A held order stays held for whatever still holds it, or goes back to Assignment.

    Nothing is reserved here, so each order is weighed alone.
    """
    found, wired = benches({order.office_id for order in orders}, orders), wired_circuits(orders)
    reports = open_reports(order.pk for order in orders)
    decided = []
    for order in orders:
        request = found[order.office_id].request_for(order, wired.get(order.station_id or 0))
        decision = _decision(found[order.office_id], request, reports[order.pk], ledger.by.at)
        decided.append((order, decision))
    held = [pair for pair in decided if pair[0].status == "held" and pair[1].held]
    states = {office: bench.state for office, bench in found.items()}
    explain([pair for pair in held if pair[1].obstacles], states)
    changes: list[tuple[Order, dict[str, object]]] = []
    for order, decision in decided:
        if order.status == "held" and decision.held:
            answer = answer_of(order, decision, wired.get(order.station_id or 0))
            changes.append((order, {"assignment": answer}))
        else:
            # Only Assignment holds an order, or raises a P-102 on one that is not held.
            standing = {report.cause for report in reports[order.pk]}
            decision.delays = [d for d in decision.delays if not d.holds and d.cause in standing]
            first = bool(order.assignment.get("first"))
            changes.append((order, {"status": "entered", "assignment": {"first": first}}))
    ledger.update(changes)
    report_delays(ledger, decided, reports)


def _decision(
    bench: Bench, request: Request, reports: Sequence[DelayReport], now: datetime
) -> Decision:
    """The simulation takes longest, and is needed only to tell whether it still refuses."""
    if any(report.cause == Cause.SIMULATION for report in reports):
        return decide_and_prove(bench, [request], now)[1][0]
    return decide(bench.state, [request])[1][0]
