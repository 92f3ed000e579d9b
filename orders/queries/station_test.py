"""The station test: keys 1 to 4 through the simulator, on the wiring that was posted."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from carw.practice.concentrators import LONG_LINE, needs_long_line
from carw.practice.equipment import WARNING_KINDS, Kind
from carw.practice.sirens import Timing, timing_of
from carw.practice.steps import Action, Step
from carw.simulation.checks.dryrun import dry_run
from carw.simulation.concentrator.snapshot import Line
from carw.simulation.concentrator.validation import Listed, validate
from carw.simulation.faults import Fault, inject
from orders.models import Order, WorkStep
from orders.queries.snapshots import pending_of
from records.callboxes.queries import bare_wiring
from records.models import Unit
from records.proof.picture import snapshot
from records.store.reading import among


class Wiring(NamedTuple):
    line: int | None
    reversed: bool
    options: tuple[str, ...]
    timing: Timing | None  # None where the control circuit was left as it is
    number: int


def as_wired(order: Order, posted: Iterable[WorkStep]) -> Wiring:
    """As assigned, but for what the latest posting of each step says."""
    latest = {posting.step: posting.wired for posting in posted}
    wired, assigned = latest.get(Step.JUMPER, {}) | latest.get(Step.OPTIONS, {}), order.assignment
    strapped = timing_of(wired.get("siren_on"), wired.get("siren_off"))
    restrapped = assigned.get("restrap") or Step.OPTIONS in latest
    return Wiring(
        wired.get("line", assigned["line"]),
        wired.get("reversed", False),
        tuple(wired.get("options", assigned["options"])),
        strapped or (order.timing if restrapped else None),
        wired.get("number", order.number),
    )


def next_step(order: Order, posted: Iterable[WorkStep]) -> str:
    done: set[str] = set()
    for posting in posted:
        if posting.step in (Step.JUMPER, Step.OPTIONS) or posting.passed is False:
            done.discard(Step.TEST)
        if posting.passed is not False:
            done.add(posting.step)
    step: str = next(step for step in order.assignment["steps"] if step not in done)
    return step


def test_stations(
    orders: Sequence[Order], wiring: Mapping[int, Wiring], now: datetime
) -> dict[int, list[str]]:
    """By order: what is wrong, and the cure. Orders that pass are left out."""
    failures: dict[int, list[str]] = defaultdict(list)
    by_network = defaultdict(list)
    for order in orders:
        if order.action == Action.DISCONNECT:
            continue
        if order.ordered.kind in WARNING_KINDS:
            by_network[order.office.network].append(order)
        else:
            failures[order.pk] += _test_box(order, wiring[order.pk], now)
    for each in by_network.values():
        for order, failure in _test_warning_stations(each, wiring):
            failures[order.pk].append(failure)
    return {order: found for order, found in failures.items() if found}


def _test_warning_stations(
    orders: Sequence[Order], wiring: Mapping[int, Wiring]
) -> Iterator[tuple[Order, str]]:
    by_office = defaultdict(list)
    for order in orders:
        by_office[order.office].append(order)
    offices = [office.pk for office in by_office]
    taken = snapshot(orders[0].office.network, offices=offices, pending=pending_of(orders))
    strapped = {
        (u.office_id, u.name): u.timing for u in among(Unit.objects.order_by(), "office", offices)
    }
    for office, each in by_office.items():
        spec = taken.plant.offices[office.code]
        timings = {o.assignment["unit"]: t for o in each if (t := wiring[o.pk].timing)}
        units = (
            u._replace(timing=timings.get(u.name, strapped[office.pk, u.name])) for u in spec.units
        )
        assigned = taken.plant._replace(offices={office.code: spec._replace(units=tuple(units))})
        wired = inject(assigned, [fault for o in each for fault in _departures(o, wiring[o.pk])])
        dials = [order.station_name for order in each if order.ordered.kind == Kind.DIAL]
        report = dry_run(wired, taken.ordered, origins=[office.code], recorded=assigned)
        for dial in dials:
            report.findings += [
                finding
                for finding in dry_run(wired, taken.ordered, origins=[dial]).errors
                if finding.path == [f"dial {dial}"]
            ]
        for finding in report.findings:
            concerned = {finding.subject, *finding.stations}
            for order in each if finding.code != "ringing_overload" else ():
                # Retiming a circuit must not put the sirens already on it out of time.
                retimed = (
                    finding.code == "siren_timing"
                    and wiring[order.pk].timing
                    not in (None, strapped.get((office.pk, order.assignment["unit"] or "")))
                    and f"unit {order.assignment['unit']}" in finding.path
                )
                is_dial = order.ordered.kind == Kind.DIAL
                if retimed or (
                    order.station_name in concerned and is_dial == (len(finding.path) == 1)
                ):
                    yield order, f"{finding.message} {finding.cure}"


def _departures(order: Order, wired: Wiring) -> Iterator[Fault]:
    name, assigned = order.station_name, order.assignment
    if order.ordered.kind == Kind.DIAL:
        return
    if list(wired.options) != assigned["options"]:
        yield Fault("strap", name, " ".join(wired.options) or "none")
    if wired.line != assigned["line"]:
        yield Fault("jumper", name, str(wired.line))
    if wired.reversed:
        yield Fault("reversed", name)


def _test_box(order: Order, wired: Wiring, now: datetime) -> list[str]:
    loop, long_line = order.loop_at(order.office).ohms, LONG_LINE in wired.options
    if wired.line != (right := order.assignment["line"]):
        return [
            f"The jumper of {order.station_name} runs to line {wired.line}. Move it to line"
            f" {right}."
        ]
    if not order.concentrator or wired.line is None:
        short = needs_long_line(loop) and not long_line
        return [f"{order.station_name} is out of range. Give it a long line circuit."] * short
    box = f"{order.number:04d}"
    line = Line(box, wired.line, wired.number, loop, long_line)
    listed = {box: Listed(order.number, str(order.headquarters or ""))}
    report = validate(bare_wiring(order.concentrator)._replace(lines=(line,)), listed, start=now)
    return [f"{finding.message} {finding.cure}" for finding in report.errors]
