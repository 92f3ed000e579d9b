"""The station test, of assigned orders and of decisions that are not yet written."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from carw.practice.equipment import BOXES, Kind
from carw.practice.plant_work import PlantAction
from carw.practice.steps import Action, Step
from carw.practice.wording import listing
from carw.simulation.checks.findings import Finding
from orders.assigner.decide import Decision, Delay, decide, refusal
from orders.assigner.proof import as_decided
from orders.assigner.state import OfficeState, Request
from orders.models import Order, WorkStep
from orders.plant.on_order import links_awaited, on_order_at
from orders.queries.snapshots import Bench
from orders.queries.wiring import Work
from records.proof.on_order import LinkOnOrder, OnOrder, UnitOnOrder, foreseen
from records.proof.picture import Coming, OfficePicture, Pending
from records.proof.reading import read_offices
from records.proof.station_test import Failures
from records.proof.subjects import provers
from records.store.reading import chunks

OFFICES_AT_ONCE = 20  # in memory


def next_step(order: Order, posted: Iterable[WorkStep]) -> str:
    done: set[str] = set()
    for posting in posted:
        if posting.step in (Step.JUMPER, Step.OPTIONS) or posting.passed is False:
            done.discard(Step.TEST)
        if posting.passed is not False:
            done.add(posting.step)
    return next(step for step in order.assignment["steps"] if step not in done)


def _tests(
    office: OfficePicture,
    coming: Mapping[int, Coming],
    done: Pending,
    now: datetime,
    *,
    excusing: bool = False,
) -> Failures:
    failures: Failures = {}
    for prover in provers():
        if own := {pk: c for pk, c in coming.items() if c.circuit.set.kind in prover.kinds}:
            failures |= prover.test(office, own, done, now, excusing=excusing)
    return failures


def _worded(office: OfficePicture, coming: Coming, findings: Iterable[Finding]) -> list[str]:
    lines = [f"{finding.message} {finding.cure}" for finding in findings]
    if faults := [str(fault) for fault in office.faults_of(coming.circuit)]:
        lines.append(f"Standing in the records, and to be cleared first: {'; '.join(faults)}.")
    return lines


def _offices_of(
    by_office: Mapping[int, list[Order]],
) -> Iterator[tuple[OfficePicture, list[OnOrder]]]:
    """Each with the plant that is on order there."""
    for some in chunks(list(by_office), OFFICES_AT_ONCE):
        orders = [order for pk in some for order in by_office[pk]]
        boxes = any(order.ordered.kind in BOXES for order in orders)
        cabled = {order.office_id for order in orders if order.terminal_id}
        pictures = read_offices(some, boxes=boxes, cabled=cabled)
        on_order = on_order_at(pictures.values())
        yield from ((office, on_order[pk]) for pk, office in pictures.items())


def _now_and_later(office: OfficePicture) -> Iterator[OfficePicture]:
    """Work or a fault may hide what is wrong with an order, which would then outlast it."""
    yield office
    if office.work:
        yield office.without_work()
    if office.faults:
        yield office.without_faults()


class Tested(NamedTuple):
    """By order. One that passes, and waits for nothing, is in none."""

    failures: dict[int, list[str]]  # what is wrong as the plant stands, and the cure
    waits_for: dict[int, list[str]]  # the names of plant orders
    blocked: dict[int, list[str]]  # what would still be wrong once those were completed


def waiting_for(plant_orders: Sequence[str]) -> str:
    return f"It waits for {listing(plant_orders)}, which must be completed first."


def failures_in(office: OfficePicture, pending: Pending, now: datetime) -> dict[int, list[str]]:
    """By station, of the orders of one office, taken in turn."""
    coming = {station: each for station, each in pending.items() if each}
    disconnected = dict.fromkeys(pending.keys() - coming.keys())
    # The simulator would pass over a station whose line is not there, so it must not be asked.
    unbuilt = {each.station: each for each in office.awaiting if coming.pop(each.station, None)}
    found: Failures = {}
    for picture in _now_and_later(office):
        found = _tests(picture, coming, disconnected, now) | found
    failures = {pk: _worded(office, coming[pk], findings) for pk, findings in found.items()}
    for station, circuit in unbuilt.items():
        line = f"{circuit.set.kind} line {circuit.set.line} of unit {circuit.home}"
        failures[station] = [
            f"It is assigned to {line}, which was ordered and is not built. Order that again, or "
            "withdraw the assignment."
        ]
    return failures


def test_orders(work: Work, now: datetime) -> Tested:
    pending, by_office = work.pending(), defaultdict(list)
    for order in work.orders:
        by_office[order.office_id].append(order)
    tested, may_wait = Tested({}, {}, {}), set()
    for office, on_order in _offices_of(by_office):
        pk = office.id
        orders = {order.station_id or 0: order.pk for order in by_office[pk]}
        own = {station: pending[station] for station in orders}
        failures = failures_in(office, own, now)
        blocked, waits_for = _once_built(office, on_order, own, failures, now)
        for station, coming in own.items():
            if names := timing_awaited(office, on_order, coming):
                waits_for[station] = list(dict.fromkeys([*waits_for.get(station, []), *names]))
        for found, by_station in zip(tested, (failures, waits_for, blocked), strict=True):
            found.update((orders[station], each) for station, each in by_station.items())
        if office.any_plant_order:
            may_wait.add(pk)
    for pk, links in links_awaited(may_wait).items() if may_wait else ():
        for order in filter(comes_to_its_office, by_office[pk]):
            tested.waits_for[order.pk] = [*tested.waits_for.get(order.pk, []), *links]
    for pk, names in tested.waits_for.items():
        tested.failures[pk] = [waiting_for(names), *tested.blocked.get(pk, [])]
    return tested


def comes_to_its_office(order: Order) -> bool:
    """Then it waits for the links that will bring pulses there."""
    return order.action in (Action.NEW, Action.MOVE) and order.ordered.kind not in BOXES


def timing_awaited(
    office: OfficePicture, on_order: Iterable[OnOrder], coming: Coming | None
) -> list[str]:
    """A siren's own order would pass its test by strapping the unit, which is another's work."""
    if not coming or not coming.retime:
        return []
    home = coming.circuit.home
    if all(unit.timing == coming.retime for unit in office.units if unit.name == home):
        return []
    units = (each for each in on_order if isinstance(each, UnitOnOrder) and each.unit == home)
    return [each.order for each in units if each.stated.get("timing") == coming.retime]


def _once_built(
    office: OfficePicture,
    on_order: Sequence[OnOrder],
    pending: Pending,
    failures: dict[int, list[str]],
    now: datetime,
) -> tuple[dict[int, list[str]], dict[int, list[str]]]:
    """By station: what would be wrong even with the equipment on order; and which it needs."""
    equipment = [each for each in on_order if not isinstance(each, LinkOnOrder)]
    if not failures or not equipment:
        return failures, {}
    built = foreseen(office, equipment)
    later = failures_in(built, pending, now)
    blocked = {station: later[station] for station in failures if station in later}
    waits_for: dict[int, list[str]] = defaultdict(list)
    for each in equipment:
        without = foreseen(office, [other for other in equipment if other is not each])
        needing = _failing(without, pending, now) if len(equipment) > 1 else failures.keys()
        seated_by_it = {c.station for c in without.awaiting} - {c.station for c in built.awaiting}
        for station in failures.keys() & needing:
            if station not in blocked or station in seated_by_it:
                waits_for[station].append(each.order)
    for station in failures.keys() - blocked.keys() - waits_for.keys():  # any of several would do
        waits_for[station] = [each.order for each in equipment if each.action != PlantAction.REMOVE]
    return blocked, waits_for


def _failing(office: OfficePicture, pending: Pending, now: datetime) -> Collection[int]:
    """With no supply no bell rings. The simulation would find that out for one set at a time."""
    if office.spec.ringing_ma != 0:
        return failures_in(office, pending, now).keys()
    bells = {pk for pk, each in pending.items() if each and each.circuit.set.kind == Kind.BL}
    others = {pk: each for pk, each in pending.items() if pk not in bells}
    return bells | failures_in(office, others, now).keys()


def test_stations(work: Work, now: datetime) -> dict[int, list[str]]:
    """By order: what is wrong, and the cure. Orders that pass are left out."""
    return test_orders(work, now).failures


def decide_and_prove(
    bench: Bench, requests: Sequence[Request], now: datetime
) -> tuple[OfficeState, list[Decision], dict[int, str]]:
    """Decide, holding any order that the simulation refuses, and decide the rest again without it.

    A standing fault holds no order. The third part says, by station, why the test would fail for
    one, or for anything else that was wrong before.
    """
    refused: dict[int, Delay] = {}
    office = bench.picture
    while True:
        after, decisions = decide(bench.state, requests, refused)
        coming = as_decided(office.id, decisions)
        failures = _tests(office, coming, bench.reserved, now)
        if not failures and not office.faults and not office.work:
            return after, decisions, {}
        own = _tests(office.without_faults(), coming, bench.reserved, now, excusing=True)
        if not own:
            for later in list(_now_and_later(office))[1:]:
                failures = _tests(later, coming, bench.reserved, now) | failures
            blocked = {
                pk: " ".join(_worded(office, coming[pk], each)) for pk, each in failures.items()
            }
            return after, decisions, blocked
        refused |= {station: refusal(findings, office.code) for station, findings in own.items()}
