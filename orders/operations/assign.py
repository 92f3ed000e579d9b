"""Assigning orders: lock, take a snapshot, decide, simulate, and only then write."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import Any

from django.db.models import QuerySet

from carw.practice.equipment import Kind
from carw.progress import Progress, silent
from carw.tables.problems import Conflict, Problem
from orders.assigner.decide import Decision
from orders.models import DelayReport, Order
from orders.operations.delays import explain, open_reports, report_delays
from orders.operations.locking import lock_orders
from orders.queries.answers import answer_of
from orders.queries.orders import result_of
from orders.queries.snapshots import (
    Bench,
    benches,
    wired_circuits,
)
from orders.queries.station_test import decide_and_prove, test_orders
from orders.queries.take_downs import losing_office
from orders.queries.wiring import Work, assigned_orders
from orders.results import Assigned
from records.models import Circuit, LineCircuit, Station
from records.models.stations import LOOP_FACTS, WAITING
from records.operations.circuits import hold_pairs
from records.proof.models import Fault
from records.store.compiled import Compiled, Slot
from records.store.ledger import Actor, Ledger, writing
from records.store.reading import among, chunks

OFFICES_AT_ONCE = 20


def assign(
    *, orders: Collection[int] | None = None, by: Actor, progress: Progress = silent
) -> list[Assigned]:
    """Assign the orders with these ids, or all that are entered or held, in the order of entry.

    An order that is assigned already is reported as it stands.
    """
    with writing(by, "Assignment", right="assign") as ledger:
        return assign_within(ledger, orders, progress)


def assign_within(
    ledger: Ledger, orders: Collection[int] | None, progress: Progress = silent
) -> list[Assigned]:
    """As one part of a larger operation, whose fingerprint then covers the lines chosen."""
    found = lock_orders(orders, WAITING)
    if closed := [order for order in found if not order.is_open]:
        raise Conflict([Problem(f"{order} is {order.status}.") for order in closed])
    reports = open_reports(o.pk for o in found if o.status != "entered" or o.assignment)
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
    found, wired = benches(by_office, orders), wired_circuits(orders, whole=True)
    states = {office: bench.state for office, bench in found.items()}
    decided: list[tuple[Order, Decision]] = []
    blocked: dict[int, str] = {}
    for office, each in by_office.items():
        requests = [found[office].request_for(o, wired.get(o.station_id or 0)) for o in each]
        states[office], decisions, failing = decide_and_prove(found[office], requests, ledger.by.at)
        blocked |= failing
        for state in states.values():  # one switchboard may take lines from several offices
            state.switchboard_room = states[office].switchboard_room
        decided += zip(each, decisions, strict=True)
    explain([pair for pair in decided if pair[1].obstacles], states)
    changes = []
    for order, decision in decided:
        answer = answer_of(order, decision, wired.get(order.station_id or 0))
        fields: dict[str, object] = {
            "status": "held" if decision.held else "assigned",
            "next_step": "" if decision.held else answer["steps"][0],
            "assignment": answer,
            "blocked": blocked.get(order.station_id or 0, ""),
        }
        present = wired.get(order.station_id or 0)
        if present and losing_office(order, present) and not decision.held:
            fields["take_down_at"] = present.office
        changes.append((order, fields))
    ledger.update(changes)
    _reserve(ledger, [pair for pair in decided if pair[1].placement], found)
    report_delays(ledger, decided, reports)
    assigned = [order for order, decision in decided if not decision.held]
    unsure = _moving_with_a_fault(assigned, wired)
    unsure |= {office for office, bench in found.items() if bench.picture.any_plant_order}
    if unsure:
        _test_as_written(ledger, assigned, unsure)
    # An assignment may block a plant order, and may free a blocked order or alter its reason.
    pictures = (found[order.office_id].picture for order in assigned)
    ledger.retest_in |= {p.id for p in pictures if p.any_plant_order or p.any_blocked_order}


def _moving_with_a_fault(orders: list[Order], wired: Mapping[int, Circuit]) -> set[int]:
    """A set takes its fault to another office, which can see that only once a line is reserved."""
    moving = {}
    for order in orders:
        present = wired.get(order.station_id or 0)
        if present and present.office_id != order.office_id:
            moving[present.station_id] = order.office_id
    faulty = among(Fault.objects.values_list("station", flat=True), "station", moving)
    return {moving[station] for station in faulty}


def _test_as_written(ledger: Ledger, orders: list[Order], offices: set[int]) -> None:
    """The decisions took ordered plant as built. This tells who must wait for it."""
    tested = test_orders(Work(assigned_orders(offices)), ledger.by.at)
    ledger.update(
        (
            order,
            {
                "blocked": " ".join(tested.blocked.get(order.pk, [])),
                "waits_for": tested.waits_for.get(order.pk, []),
            },
        )
        for order in orders
        if order.office_id in offices
    )


def _reserve(
    ledger: Ledger, placed: Sequence[tuple[Order, Decision]], found: Mapping[int, Bench]
) -> None:
    lines = _line_circuits(placed)
    circuits = []
    for order, decision in placed:
        assert decision.placement
        (home, line, pairs), item = decision.placement.choice, order.ordered
        wiring = {
            "station": _station_of(order),
            "state": Circuit.RESERVED,
            "office": order.office,
            "kind": item.kind,
            "line": lines.get((order.office_id, home, item.kind, line)),
            "seat": decision.placement.seat,
            "options": " ".join(decision.placement.straps),
            "pairs": list(pairs),
            "apparatus": item.apparatus,
        }
        if (home, item.kind, line) in found[order.office_id].picture.ordered_lines:
            wiring |= {"line": None, "awaited_unit": home, "awaited_line": line}
        as_ordered = ("extension", "siren_on", "siren_off", *LOOP_FACTS)
        circuits.append(Circuit.made(wiring | {name: getattr(order, name) for name in as_ordered}))
    ledger.add(circuits)
    hold_pairs(ledger, circuits)


def _station_of(order: Order) -> Station:
    """Enough of the station to point at it and name it, without reading it."""
    named_by = ("number", "item", "office", "exchange", "concentrator", "headquarters")
    return Station.made(
        {"id": order.station_id} | {name: getattr(order, name) for name in named_by}
    )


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
