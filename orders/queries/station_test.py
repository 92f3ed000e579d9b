"""The station test, of assigned orders and of decisions that are not yet written."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime

from carw.practice.equipment import BOXES
from carw.practice.steps import Step
from carw.simulation.checks.findings import Finding
from orders.assigner.decide import Decision, Delay, decide, refusal
from orders.assigner.proof import as_decided
from orders.assigner.state import OfficeState, Request
from orders.models import Order, WorkStep
from orders.queries.snapshots import Bench
from orders.queries.wiring import Work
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


def _offices_of(by_office: Mapping[int, list[Order]]) -> Iterator[tuple[int, OfficePicture]]:
    for some in chunks(list(by_office), OFFICES_AT_ONCE):
        orders = [order for pk in some for order in by_office[pk]]
        boxes = any(order.ordered.kind in BOXES for order in orders)
        cabled = {order.office_id for order in orders if order.terminal_id}
        yield from read_offices(some, boxes=boxes, cabled=cabled).items()


def _now_and_later(office: OfficePicture) -> Iterator[OfficePicture]:
    """Work or a fault may hide what is wrong with an order, which would then outlast it."""
    yield office
    if office.work:
        yield office.without_work()
    if office.faults:
        yield office.without_faults()


def test_stations(work: Work, now: datetime) -> dict[int, list[str]]:
    """By order: what is wrong, and the cure. Orders that pass are left out."""
    pending, by_office = work.pending(), defaultdict(list)
    for order in work.orders:
        by_office[order.office_id].append(order)
    failures = {}
    for pk, office in _offices_of(by_office):
        orders = {order.station_id or 0: order for order in by_office[pk]}
        coming = {station: each for station in orders if (each := pending[station])}
        disconnected = dict.fromkeys(orders.keys() - coming.keys())
        found: Failures = {}
        for picture in _now_and_later(office):
            found = _tests(picture, coming, disconnected, now) | found
        for station, findings in found.items():
            failures[orders[station].pk] = _worded(office, coming[station], findings)
    return failures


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
