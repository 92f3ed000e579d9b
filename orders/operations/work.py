"""Posting work steps, and completing orders."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from carw.practice.concentrators import LONG_LINE, parse_box_number
from carw.practice.equipment import BOXES, Kind
from carw.practice.errors import BadValue
from carw.practice.options import check_straps_exist, parse_straps
from carw.practice.sirens import SETTINGS, Timing
from carw.practice.steps import STEPS, Action, Step
from carw.progress import Progress, silent
from carw.tables.columns import Column, Layout
from carw.tables.problems import Conflict, Problem, Refusal
from carw.tables.rows import read_row
from carw.tables.values import Number, Parsed, YesNo
from orders.desk.operations.troubles import carry_faults
from orders.models import Order, WorkStep
from orders.operations.cancel import circuits_of, close_reports, stations_of
from orders.operations.locking import lock_orders
from orders.operations.removals import see_to_removals
from orders.queries.station_test import Wiring, as_wired, next_step, test_stations
from orders.results import Completed
from records import columns as shared
from records.models import Circuit, LineCircuit, Unit
from records.models.stations import TERMS
from records.operations.circuits import settle_pairs
from records.store.ledger import Actor, Ledger, writing
from records.store.reading import among, chunks

# What a posting may say was really wired, where that is not what was assigned.
WIRED = Layout(
    "wired",
    [
        Column("line", Number(0, 200, whole=True), "The line circuit that the jumper runs to."),
        Column("reversed", YesNo(), "Tip and ring are turned over.", label="Pair reversed"),
        Column("options", Parsed(parse_straps), "The straps that are in: N Q, Q, N, W, V or none."),
        shared.SIREN_ON,
        shared.SIREN_OFF,
        Column("long_line", YesNo(), label="Long line circuit"),
        Column("number", Parsed(parse_box_number), label="Number cross-connected"),
    ],
)


def wired_columns(order: Order, step: str) -> list[str]:
    """Those of WIRED that a step of this order can report."""
    kind = order.ordered.kind
    if order.action == Action.DISCONNECT:
        return []
    if step == Step.JUMPER:
        return ["line"] * (order.assignment["line"] is not None) + ["reversed"]
    if step != Step.OPTIONS:
        return []
    if kind in BOXES:
        return ["long_line"] + ["number"] * (kind == Kind.BOX)
    return ["options"] if kind == Kind.BL else ["siren_on", "siren_off"] if order.timing else []


def post_step(
    *, order: int, step: str, initials: str, by: Actor, wired: Mapping[str, Any] | None = None
) -> WorkStep:
    """Post one step. Jumper and options may be corrected by posting again; the test then lapses."""
    initials = _initials(initials)
    with writing(by, "Work step") as ledger:
        (found,) = _assigned(lock_orders([order]))
        posted = list(found.steps.filter(withdrawn=False))
        _check_turn(found, step)
        posting = _posting(ledger, found, step, initials)
        posting.wired = _read_wired(found, step, wired or {})
        wiring = {found.pk: as_wired(found, [*posted, posting])}
        if step in (Step.TEST, Step.COMPLETE):
            failures = test_stations([found], wiring, by.at).get(found.pk, [])
            if step == Step.TEST:
                posting.passed, posting.result = not failures, failures
            elif failures:
                raise Conflict([Problem(f"The station no longer passes its test. {failures[0]}")])
        ledger.add([posting])
        if step == Step.COMPLETE:
            _finish(ledger, [found], wiring)
        else:
            ledger.update([(found, {"next_step": next_step(found, [*posted, posting])})])
    return posting


def complete(
    *, orders: Collection[int] | None = None, initials: str, by: Actor, progress: Progress = silent
) -> list[Completed]:
    """Post every remaining step, wiring as assigned. An order that fails its test stays open."""
    initials = _initials(initials)
    with writing(by, "Completion") as ledger:
        every = lock_orders(orders, ["assigned"])
        found = _assigned([order for order in every if order.status != "completed"])
        found.sort(key=lambda order: order.office_id)
        failures: dict[int, list[str]] = {}
        for number, part in enumerate(chunks(found, 2000)):
            progress("Completing", number * 2000, len(found))
            failures |= _complete(ledger, part, initials)
    return [
        {
            "order": o.name,
            "status": o.status,
            "station": o.station_name,
            "test": failures.get(o.pk, []),
        }
        for o in every
    ]


def _complete(ledger: Ledger, orders: Sequence[Order], initials: str) -> dict[int, list[str]]:
    posted = defaultdict(list)
    for posting in among(WorkStep.objects.filter(withdrawn=False), "order", (o.pk for o in orders)):
        posted[posting.order_id].append(posting)
    wiring = {order.pk: as_wired(order, posted[order.pk]) for order in orders}
    failures = test_stations(orders, wiring, ledger.by.at)
    postings = []
    for order in orders:
        steps, failed = order.assignment["steps"], failures.get(order.pk, [])
        remaining = steps[steps.index(order.next_step) :]
        done = {posting.step for posting in posted[order.pk]} - {Step.TEST}
        for step in dict.fromkeys([*remaining[:-1], *[Step.TEST] * bool(failed), Step.COMPLETE]):
            if step not in done and not (failed and step == Step.COMPLETE):
                postings.append(posting := _posting(ledger, order, step, initials))
                if step == Step.TEST:
                    posting.passed, posting.result = not failed, failed
    ledger.add(postings)
    ledger.update((order, {"next_step": Step.TEST}) for order in orders if order.pk in failures)
    _finish(ledger, [order for order in orders if order.pk not in failures], wiring)
    return failures


def _initials(text: str) -> str:
    if not re.fullmatch(r"[^\W\d_]{1,8}", initials := re.sub(r"[.\s]", "", text).upper()):
        raise Refusal(
            "Give the initials of whoever did the work: one to eight letters.", column="initials"
        )
    return initials


def _assigned(orders: list[Order]) -> list[Order]:
    if others := [order for order in orders if order.status != "assigned"]:
        raise Conflict([Problem(f"{order} is {order.status}, not assigned.") for order in others])
    return orders


def _posting(ledger: Ledger, order: Order, step: str, initials: str) -> WorkStep:
    return WorkStep(order=order, step=step, at=ledger.by.at, user=ledger.by.user, initials=initials)


def _check_turn(order: Order, step: str) -> None:
    sequence = list(Step)
    if step not in sequence:
        raise Refusal(f"The steps are {', '.join(Step)}.", column="step")
    if step not in order.assignment["steps"] and not wired_columns(order, step):
        raise Conflict(f"{order} has no step “{STEPS[Step(step)]}”.")
    if sequence.index(Step(step)) > sequence.index(Step(order.next_step)):
        failed = order.next_step == Step.TEST and order.steps.filter(passed=False, withdrawn=False)
        why = (
            "Its station test has not passed"
            if failed
            else f"“{STEPS[Step(order.next_step)]}” comes first"
        )
        raise Conflict(f"{order} cannot have “{STEPS[Step(step)]}” posted yet. {why}.")


def _read_wired(order: Order, step: str, cells: Mapping[str, Any]) -> dict[str, Any]:
    row, problems = read_row(WIRED, cells)
    wired = {name: value for name, value in row.values.items() if value is not None}
    problems += [
        row.problem(f"This is no part of “{STEPS[Step(step)]}” on this order.", name)
        for name in wired.keys() - set(wired_columns(order, step))
    ]
    if problems:
        raise Refusal(problems)
    assert order.station
    reserved = order.station.reserved
    line = reserved.line if reserved else None
    if line and "line" in wired:
        lines = LineCircuit.objects.filter(
            unit=line.unit, concentrator=line.concentrator, kind=line.kind
        )
        if not lines.filter(number=wired["line"]).exists():
            raise Refusal(f"{line.unit or line.concentrator} has no such line.", column="line")
    if line and line.unit and "options" in wired:
        try:
            check_straps_exist(line.kind, line.unit.type, line.number, wired["options"])
        except BadValue as error:
            raise Refusal(str(error), column="options") from None
    if wired.keys() & {"siren_on", "siren_off"}:
        seconds = {"siren_on": order.siren_on, "siren_off": order.siren_off} | wired
        timing = Timing(seconds["siren_on"] or 0, seconds["siren_off"] or 0)
        if timing not in SETTINGS:
            raise Refusal(f"No strapping gives {timing}.", column="siren_on")
        wired |= {"siren_on": timing.on, "siren_off": timing.off}
    if "long_line" in wired:
        wired["options"] = [LONG_LINE] * wired.pop("long_line")
    return wired


def _finish(ledger: Ledger, orders: Sequence[Order], wiring: Mapping[int, Wiring]) -> None:
    """The old service comes off the record, and the new goes on as it was wired."""
    stations = stations_of(orders)
    old = circuits_of(stations.values(), Circuit.WIRED)
    new = circuits_of(stations.values(), Circuit.RESERVED)
    ledger.update((order, {"status": "completed", "next_step": ""}) for order in orders)
    seats = {station: circuit.seat for station, circuit in old.items()}
    ledger.remove(list(old.values()))
    circuits, terms = [], []
    timings: dict[Unit, dict[str, float | None]] = {}
    for order in orders:
        station, wired = stations[order.pk], wiring[order.pk]
        if not (circuit := new.get(station.pk)):
            terms.append((station, {"status": "disconnected"}))
            continue
        changes = {"status": "working", "kind": order.ordered.kind}
        terms.append((station, changes | {name: getattr(order, name) for name in TERMS}))
        circuits.append(
            (
                circuit,
                {
                    "state": Circuit.WIRED,
                    "seat": circuit.seat or seats.get(station.pk),
                    "options": " ".join(wired.options),
                    "reversed": wired.reversed,
                    "siren_on": None,
                    "siren_off": None,
                },
            )
        )
        if order.timing and circuit.line and circuit.line.unit:
            timings[circuit.line.unit] = {"siren_on": order.siren_on, "siren_off": order.siren_off}
    ledger.update(terms)
    ledger.update(circuits)
    ledger.update(timings.items())
    settle_pairs(ledger, (circuit.station for circuit in old.values() if circuit.terminal_id))
    close_reports(ledger, orders)
    carry_faults(ledger, [station for station in stations.values() if station.pk in old])
    see_to_removals(ledger, orders, old)
