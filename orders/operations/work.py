"""Posting work steps, and completing orders."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from carw.practice.equipment import Kind
from carw.practice.steps import RESTORE, TAKE_DOWN, Action, Step, read_initials
from carw.progress import Progress, silent
from carw.tables.problems import Conflict, Problem, Refusal, refusing
from orders.models import Order, WorkStep
from orders.operations.cancel import circuits_of, close_reports, stations_of
from orders.operations.locking import lock_orders
from orders.operations.removals import see_to_removals
from orders.operations.waiting import build_first, plant_needed_by, refuse_without_its_line
from orders.operations.wiring import (
    keep_wiring,
    leave_old_lines,
    post_wiring,
    restore_wiring,
    take_down,
)
from orders.plant.models import PlantOrder
from orders.plant.operations import Built
from orders.queries.postings import check_take_down, check_turn, read_wired
from orders.queries.primary_dial import DIALS
from orders.queries.safety import CONFIRMED, not_as_ordered, notices_on, rings_a_siren_line
from orders.queries.station_test import next_step, test_orders, test_stations
from orders.queries.wiring import Wiring, Work, steps_left
from orders.results import Completed
from records.models import Circuit
from records.models.stations import TERMS
from records.operations.circuits import settle_pairs
from records.store.ledger import Actor, Ledger, writing
from records.store.reading import chunks
from records.store.trial import Effect, Impact


def post_step(
    *,
    order: int,
    step: str,
    initials: str,
    by: Actor,
    wired: Mapping[str, Any] | None = None,
    after: int | None = None,
) -> WorkStep:
    """Post one step. Jumper and options may be corrected by posting again; the test then lapses.

    With `after`, only if the order has had just so many postings.
    """
    initials = _initials(initials)
    with writing(by, fact="work") as ledger:
        (found,) = lock_orders([order])
        ledger.note = f"Work step of {found}"
        if after is not None and found.steps.count() != after:
            raise Conflict(f"Work was posted on {found} since you opened it. Look at it again.")
        if step == RESTORE:
            return _restore(ledger, found, initials, wired or {})
        if step == TAKE_DOWN:
            check_take_down(found, wired or {})
            return _take_down(ledger, [found], initials)[0]
        _assigned([found])
        check_turn(found, step)
        refuse_without_its_line(found)
        work, posting = Work([found]), _posting(ledger, found, step, initials)
        posting.wired = read_wired(found, step, wired or {})
        ledger.intended.add(found.name)  # if it is wired wrongly, its own test will tell
        if step in (Step.TEST, Step.COMPLETE):
            tested = test_orders(work, by.at)
            failures = tested.failures.get(found.pk, [])
            if found.pk in tested.waits_for:
                raise Conflict(f"{found} cannot have this step posted yet. {failures[0]}")
            if step == Step.TEST:
                posting.passed, posting.result = not failures, failures
            elif failures:
                raise Conflict([Problem(f"The station no longer passes its test. {failures[0]}")])
        ledger.add([posting])
        if step in (Step.JUMPER, Step.OPTIONS):
            post_wiring(ledger, found, posting)
        if step == Step.COMPLETE:
            _finish(ledger, [found], work.wiring)
        else:
            posted = [*work.postings[found.pk], posting]
            ledger.update([(found, {"next_step": next_step(found, posted)})])
    return posting


def _restore(ledger: Ledger, order: Order, initials: str, wired: Mapping[str, object]) -> WorkStep:
    if not order.restore_by:
        raise Conflict(f"{order} has no wiring to be restored.")
    if given := [name for name, value in wired.items() if value not in (None, "")]:
        raise Refusal(
            "Restoring puts the wiring back as it was; it takes no values.", column=given[0]
        )
    restore_wiring(ledger, order)
    posting = _posting(ledger, order, RESTORE, initials)
    ledger.add([posting])
    return posting


def _take_down(ledger: Ledger, orders: Sequence[Order], initials: str) -> list[WorkStep]:
    postings = [_posting(ledger, order, TAKE_DOWN, initials) for order in orders]
    ledger.add(postings)
    take_down(ledger, orders)
    return postings


def complete(
    *,
    orders: Collection[int] | None = None,
    initials: str,
    by: Actor,
    progress: Progress = silent,
    siren_disconnected: bool = False,
    plant: Sequence[PlantOrder] = (),
    plant_first: bool = True,
) -> list[Completed]:
    """Post every remaining step, wiring as assigned. An order that fails its test stays open.

    A move's take-down is one of them, even where the order was completed before.
    With `plant_first`, the plant orders that these wait for are completed first; and so are
    those in `plant`.
    `siren_disconnected` confirms that each siren was off its line for the test.
    """
    initials = _initials(initials)
    # Only plant orders need the whole plant, so that is asked before it is locked.
    builds = plant_first and bool(plant or plant_needed_by(orders))
    with writing(by, "Completion", whole_plant=builds, fact="work") as ledger:
        built = build_first(ledger, orders, plant, initials) if builds else Built()
        every = lock_orders(orders, ["assigned"], take_downs=True)
        found = _assigned([order for order in every if order.status != "completed"])
        found.sort(key=lambda order: order.office_id)
        failures: dict[int, list[str]] = {}
        notices: dict[int, list[str]] = {}
        for number, part in enumerate(chunks(found, 2000)):
            progress("Completing", number * 2000, len(found))
            failed, postings = _complete(ledger, part, initials, confirmed=siren_disconnected)
            failures |= failed
            notices |= notices_on(postings)
        left = [order for order in every if order.status == "completed" and order.take_down_at_id]
        _take_down(ledger, left, initials)
        built.impact.add(ledger.try_out())
        completed = [order for order in found if order.pk not in failures]
        for pk, told in not_as_ordered(completed, built.impact).items() if plant_first else ():
            notices[pk] = [*notices.get(pk, []), *told]
        shares = _shares(built.impact, completed or found[:1])
    results: list[Completed] = [
        {
            "order": o.name,
            "status": o.status,
            "station": o.station_name,
            "test": failures.get(o.pk, []),
            "impact": shares[o.pk].as_json(),
            "notices": notices.get(o.pk, []),
        }
        for o in every
    ]
    return built.told_with(results, plant)


def _shares(impact: Impact, completed: Sequence[Order]) -> dict[int, Impact]:
    """By order. An effect goes to its station's order, else to a dial's, else to its office's."""
    shares: dict[int, Impact] = defaultdict(Impact)
    if not completed:
        return shares
    by_station = {order.station_id: order for order in completed}
    by_office = {order.office_id: order for order in completed}
    dial = next((order for order in completed if order.ordered.kind == Kind.DIAL), None)

    def share_of(effect: Effect) -> Impact:
        order = by_station.get(effect.id) or dial or by_office.get(effect.office) or completed[0]
        return shares[order.pk]

    for effect in impact.lose:
        share_of(effect).lose.append(effect)
    for effect in impact.gain:
        share_of(effect).gain.append(effect)
    for effect in impact.silenced:
        share_of(effect).silenced.append(effect)
    shares[completed[0].pk].orders = impact.orders
    shares[completed[0].pk].ended = impact.ended
    dials_out = (o for o in completed if o.item in DIALS and o.action == Action.DISCONNECT)
    shares[next(dials_out, completed[0]).pk].primary_dials = impact.primary_dials
    return shares


def _complete(
    ledger: Ledger, orders: Sequence[Order], initials: str, *, confirmed: bool
) -> tuple[dict[int, list[str]], list[WorkStep]]:
    """The failures and the postings. Of an order that fails, only the test is posted."""
    work = Work(orders)
    failures = test_stations(work, ledger.by.at)
    postings, failed = [], []
    for order in orders:
        if order.pk in failures:
            test = _posting(ledger, order, Step.TEST, initials)
            test.passed, test.result = False, failures[order.pk]
            postings.append(test)
            failed.append(
                (order, {"next_step": next_step(order, [*work.postings[order.pk], test])})
            )
        else:
            postings += _remaining(ledger, order, work.postings[order.pk], initials)
    for posting in postings:
        if confirmed and posting.step == Step.TEST and rings_a_siren_line(posting.order):
            posting.wired = {CONFIRMED: True}
    ledger.add(postings)
    ledger.update(failed)
    ledger.intended |= {order.name for order in orders}
    _finish(ledger, [order for order in orders if order.pk not in failures], work.wiring)
    return failures, postings


def _remaining(
    ledger: Ledger, order: Order, posted: Sequence[WorkStep], initials: str
) -> Iterator[WorkStep]:
    for step in steps_left(order, posted):
        posting = _posting(ledger, order, step, initials)
        posting.passed = True if step == Step.TEST else None
        yield posting


def _initials(text: str) -> str:
    with refusing("initials"):
        return read_initials(text)


def _assigned(orders: list[Order]) -> list[Order]:
    if others := [order for order in orders if order.status != "assigned"]:
        raise Conflict([Problem(f"{order} is {order.status}, not assigned.") for order in others])
    return orders


def _posting(ledger: Ledger, order: Order, step: str, initials: str) -> WorkStep:
    by = ledger.by
    return WorkStep.made(
        {"order": order, "step": step, "at": by.at, "user": by.user, "initials": initials}
    )


def _finish(ledger: Ledger, orders: Sequence[Order], wiring: Mapping[int, Wiring]) -> None:
    """The old service comes off the record, and the new goes on as it was wired."""
    stations = stations_of(orders)
    old = circuits_of(stations.values(), Circuit.WIRED)
    new = circuits_of(stations.values(), Circuit.RESERVED)
    ledger.update(
        (o, {"status": "completed", "next_step": "", "blocked": "", "waits_for": []})
        for o in orders
    )
    retimed = {}
    for order in orders:
        line = new[order.station_id].line if order.station_id in new else None
        if line and line.unit and (timing := wiring[order.pk].retime):
            retimed[line.unit] = timing
    keep_wiring(ledger, orders, new, retimed)
    leave_old_lines(ledger, orders, old)
    seats = {station: circuit.seat for station, circuit in old.items()}
    ledger.remove(list(old.values()))
    circuits, terms = [], []
    for order in orders:
        station, wired = stations[order.pk], wiring[order.pk]
        if not (circuit := new.get(station.pk)):
            terms.append((station, {"status": "disconnected"}))
            ledger.intended.add(station.pk)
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
    ledger.update(terms)
    ledger.update(circuits)
    settle_pairs(ledger, (circuit.station for circuit in old.values() if circuit.terminal_id))
    close_reports(ledger, orders)
    see_to_removals(ledger, orders, old)
