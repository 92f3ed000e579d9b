"""Assigning orders: lock, take a snapshot, decide, simulate, and only then write."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

from django.db.models import QuerySet

from carw.practice.equipment import BOXES, Kind
from carw.practice.sirens import RELAY_AMPS
from carw.practice.steps import Action, steps_for
from carw.practice.wording import figure, ohms
from carw.progress import Progress, silent
from carw.tables.problems import Conflict, Problem
from orders.assigner.decide import Decision, decide, explain_holds
from orders.assigner.proof import prove
from orders.assigner.state import OfficeState
from orders.models import DelayReport, Order
from orders.operations.locking import lock_orders
from orders.queries.orders import result_of
from orders.queries.snapshots import nearby_offices, office_states, request_for, wired_circuits
from records.models import Circuit, LineCircuit, Station
from records.models.stations import LOOP_FACTS, WAITING
from records.operations.circuits import hold_pairs
from records.store.compiled import Compiled, Slot
from records.store.ledger import Actor, Ledger, writing
from records.store.reading import among, chunks

OFFICES_AT_ONCE = 20


def assign(
    *, orders: Collection[int] | None = None, by: Actor, progress: Progress = silent
) -> list[dict[str, Any]]:
    """Assign the orders with these ids, or all that are entered or held, in the order of entry.

    An order that is assigned already is reported as it stands.
    """
    with writing(by, "Assignment") as ledger:
        found = lock_orders(orders, WAITING)
        if closed := [order for order in found if not order.is_open]:
            raise Conflict([Problem(f"{order} is {order.status}.") for order in closed])
        reports: dict[int, list[DelayReport]] = defaultdict(list)
        tried = [order.pk for order in found if order.status != "entered" or order.assignment]
        for report in among(DelayReport.objects.filter(closed=None).order_by("pk"), "order", tried):
            reports[report.order_id].append(report)
        by_office = defaultdict(list)
        for order in found:
            if order.is_waiting:
                by_office[order.office_id].append(order)
        done = 0
        for offices in chunks(list(by_office), OFFICES_AT_ONCE):
            progress("Assigning", done, len(found))
            part = {office: by_office[office] for office in offices}
            _assign_offices(ledger, part, reports)
            done += sum(map(len, part.values()))
    return [result_of(order, reports[order.pk]) for order in found]


def _assign_offices(
    ledger: Ledger, by_office: dict[int, list[Order]], reports: dict[int, list[DelayReport]]
) -> None:
    orders = [order for each in by_office.values() for order in each]
    states, wired = office_states(by_office, orders), wired_circuits(orders)
    decided: list[tuple[Order, Decision]] = []
    for office, each in by_office.items():
        before = states[office]
        requests = [request_for(order, wired.get(order.station_id or 0)) for order in each]
        states[office], decisions = decide(before, requests)
        if errors := prove(before, states[office], decisions, ledger.by.at):
            raise Conflict(
                [Problem("The simulation refused this assignment, so nothing was written.")]
                + [Problem(f"{error.message} Ordered: {error.expected}.") for error in errors]
            )
        for state in states.values():  # one switchboard may take lines from several offices
            state.switchboard_room = states[office].switchboard_room
        decided += zip(each, decisions, strict=True)
    _explain_holds([pair for pair in decided if pair[1].obstacles], states)
    answers = [(order, _answer(order, d, wired.get(order.station_id or 0))) for order, d in decided]
    ledger.update(
        (
            order,
            {
                "status": "held" if decision.held else "assigned",
                "next_step": "" if decision.held else answer["steps"][0],
                "assignment": answer,
            },
        )
        for (order, answer), (_, decision) in zip(answers, decided, strict=True)
    )
    _reserve(ledger, [pair for pair in decided if pair[1].placement])
    _report(ledger, decided, reports)


def _explain_holds(held: list[tuple[Order, Decision]], states: dict[int, OfficeState]) -> None:
    if not held:
        return
    nearby = nearby_offices(list({order.office for order, _ in held}))
    known = office_states({pk for pks in nearby.values() for pk in pks} - states.keys()) | states
    for order, decision in held:
        others = [known[pk] for pk in nearby[order.office_id]]
        explain_holds(states[order.office_id], decision, others)


def _answer(order: Order, decision: Decision, wired: Circuit | None) -> dict[str, Any]:
    placed, request = decision.placement, decision.request
    answer: dict[str, Any] = {"first": decision.first, "notices": _notices(order, decision)}
    if order.action == Action.DISCONNECT:
        assert wired
        present = request.present
        return answer | {
            "unit": present.unit or None,
            "line": present.line,
            "options": list(wired.straps),
            "pairs": wired.pairs,
            "loop_ohms": wired.loop.ohms,
            "reasons": ["The line, pairs and number come free when the order is complete."],
            "steps": steps_for(order.action, new_jumper=True, new_options=False),
        }
    if not placed:
        limits = [obstacle.limit for obstacle in decision.obstacles if obstacle.limit]
        loop = request.loop.ohms if decision.obstacles else None
        return answer | {"loop_ohms": loop, "limit_ohms": max(limits, default=None)}
    home, line, pairs = placed.choice
    present = request.present
    same_line = wired and (present.unit, present.kind, present.line) == (home, request.kind, line)
    same_jumper = wired and same_line and present.pairs == pairs and not wired.reversed
    same_options = (
        wired and same_line and wired.straps == placed.straps and not wired.cross_connected
    )
    return answer | {
        "unit": home or None,
        "line": line,
        "options": list(placed.straps),
        "pairs": list(pairs),
        "loop_ohms": request.loop.ohms,
        "limit_ohms": placed.limit,
        "restrap": placed.restrap,
        "marked_ssm": bool(request.kind == Kind.DIAL and order.terminal and not order.terminal.ssm),
        "loads": placed.loads,
        "reasons": placed.reasons,
        "steps": steps_for(
            order.action,
            new_jumper=order.action == Action.MOVE or not same_jumper,
            new_options=request.kind != Kind.DIAL and (placed.restrap or not same_options),
        ),
    }


def _notices(order: Order, decision: Decision) -> list[str]:
    if order.action == Action.DISCONNECT:
        return []
    loop, item = decision.request.loop, order.ordered
    notices = list(decision.placement.notices) if decision.placement else []
    if item.test_withholds_alert:
        notices.append(
            "On a bell-only set, Restrict Test also withholds signal 2: it receives 3 and 4 only."
        )
    if (order.siren_amps or 0) > RELAY_AMPS:
        notices.append(
            f"The siren draws {figure(order.siren_amps or 0)} A and our contacts take {RELAY_AMPS}"
            " A: the customer supplies a further relay."
        )
    if loop.disagrees:
        notices.append(
            f"The measured loop, {ohms(loop.ohms or 0)}, is over 5 % off the"
            f" {ohms(loop.computed or 0)} that the make-up gives. The measurement is used."
        )
    if loop.ohms is None:
        notices.append("No loop is recorded, so it was not checked against the limit.")
    elif order.is_estimate:
        notices.append("The loop is an estimate from a plan. Measure it when the pair is in.")
    elif order.loop_ohms is None and any(section.estimated for section in loop.sections):
        notices.append("The ohms of open, drop and inside wire and of load coils are estimates.")
    if not order.access and item.kind not in BOXES:
        notices.append("AC is empty: the order does not say who directs placement of the set.")
    return notices


def _reserve(ledger: Ledger, placed: Sequence[tuple[Order, Decision]]) -> None:
    lines = _line_circuits(placed)
    circuits = []
    for order, decision in placed:
        assert decision.placement
        (home, line, pairs), item = decision.placement.choice, order.ordered
        circuits.append(
            Circuit(
                station=_station_of(order),
                state=Circuit.RESERVED,
                office=order.office,
                kind=item.kind,
                line=lines.get((order.office_id, home, item.kind, line)),
                seat=decision.placement.seat,
                options=" ".join(decision.placement.straps),
                pairs=list(pairs),
                apparatus=item.apparatus,
                extension=order.extension,
                siren_on=order.siren_on,
                siren_off=order.siren_off,
                **{name: getattr(order, name) for name in LOOP_FACTS},
            )
        )
    ledger.add(circuits)
    hold_pairs(ledger, circuits)


def _station_of(order: Order) -> Station:
    """Enough of the station to point at it and name it, without reading it."""
    named_by = ("number", "item", "office", "exchange", "concentrator", "headquarters")
    return Station(pk=order.station_id, **{name: getattr(order, name) for name in named_by})


def _lines(home: str, offices: Slot, numbers: Slot) -> QuerySet[LineCircuit]:
    lines = LineCircuit.objects.filter(number__in=numbers, **{f"{home}__office__in": offices})
    return lines.order_by().select_related(home)


_LINES = {home: Compiled(partial(_lines, home)) for home in ("unit", "concentrator")}


def _line_circuits(placed: Sequence[tuple[Order, Decision]]) -> dict[tuple[Any, ...], LineCircuit]:
    numbers = {d.placement.choice.line for _, d in placed if d.placement} - {None}
    offices = {order.office_id: order.office for order, _ in placed}
    found = {}
    for home in {"concentrator" if o.ordered.kind == Kind.BOX else "unit" for o, _ in placed}:
        for line in _LINES[home](offices, numbers):
            equipment = getattr(line, home)
            equipment.office = offices[equipment.office_id]
            found[equipment.office_id, equipment.name, line.kind, line.number] = line
    return found


def _report(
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
                "cures": [cure._asdict() for cure in cures],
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
