"""How an assigned order's station will be wired: as assigned, but for what has been posted."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from django.db.models import QuerySet

from carw.practice.equipment import BOXES
from carw.practice.sirens import Timing, timing_of
from carw.practice.steps import TAKE_DOWN, Action, Step
from orders.assigner.proof import box_of, seated
from orders.models import Order, Restoration, WorkStep
from orders.queries.snapshots import request_for, wired_circuits
from records.models import Circuit, Network
from records.proof.picture import Coming, Pending
from records.store.compiled import Compiled, Slot
from records.store.models import Named
from records.store.reading import among, share_related

ORDER_PARTS = ("office__network", "exchange", "terminal__cable", "concentrator", "headquarters")


class Wiring(NamedTuple):
    jumper: str  # the line that it runs to, if that is not the assigned one
    reversed: bool
    options: tuple[str, ...]
    number: int  # that a box's line sends
    retime: Timing | None  # what the siren control circuit is yet to be strapped for


def kept_circuit(order: Order, wired: Circuit | None) -> Circuit | None:
    """The station's working circuit, if the order's work is done on that very line."""
    if not wired or wired.office_id != order.office_id:
        return None
    line = wired.line
    home = line and (line.unit or line.concentrator)
    present = (wired.kind, home.name if home else None, line.number if line else None)
    assigned = (order.ordered.kind, order.assignment["unit"], order.assignment["line"])
    return wired if order.action == Action.DISCONNECT or present == assigned else None


def as_posted(order: Order, postings: Iterable[WorkStep]) -> Wiring:
    """As assigned, but for what the latest posting of each step says."""
    latest = {posting.step: posting.wired for posting in postings}
    said = latest.get(Step.JUMPER, {}) | latest.get(Step.OPTIONS, {})
    assigned = order.assignment
    line = said.get("line", assigned["line"])
    to_strap = Step.OPTIONS in assigned["steps"] and Step.OPTIONS not in latest
    return Wiring(
        "" if line == assigned["line"] else str(line),
        said.get("reversed", False),
        tuple(said.get("options", assigned["options"])),
        said.get("number", order.number),
        order.timing if to_strap else None,
    )


def as_wired(order: Order, postings: Sequence[WorkStep], wired: Circuit | None) -> Wiring:
    """On a working line the record itself is the latest word, but for steps still to be done."""
    wiring = as_posted(order, postings)
    if not (kept := kept_circuit(order, wired)):
        return wiring
    to_do = set(order.assignment["steps"]) - {posting.step for posting in postings}
    if Step.JUMPER not in to_do:
        wiring = wiring._replace(jumper=kept.jumper, reversed=kept.reversed)
    if Step.OPTIONS not in to_do:
        sends = order.number if kept.cross_connected is None else kept.cross_connected
        wiring = wiring._replace(options=kept.straps, number=sends)
    return wiring


def steps_left(order: Order, posted: Iterable[WorkStep]) -> list[str]:
    """Of an assigned order, up to its completion. A test counts only until the wiring changes."""
    steps = order.assignment["steps"]
    done = {posting.step for posting in posted} - {Step.TEST}
    return [step for step in steps[steps.index(order.next_step) :] if step not in done]


class Work:
    """The postings of some assigned orders, and where they leave each station."""

    def __init__(self, orders: Sequence[Order]) -> None:
        self.orders, ids = orders, [order.pk for order in orders]
        self.postings: dict[int, list[WorkStep]] = defaultdict(list)
        for posting in among(WorkStep.objects.filter(withdrawn=False, step__in=Step), "order", ids):
            self.postings[posting.order_id].append(posting)
        self.restorations: dict[int, list[Restoration]] = defaultdict(list)
        begun = [order.pk for order in orders if self.postings[order.pk] or order.restore_by]
        for row in among(Restoration.objects.select_related("line__unit", "unit"), "order", begun):
            self.restorations[row.order_id].append(row)
        working = self.working = wired_circuits(orders)
        self.wiring = {
            order.pk: as_wired(order, self.postings[order.pk], working.get(order.station_id or 0))
            for order in orders
        }

    def timing_said(self, order: Order) -> Timing | None:
        """What the latest posting says that the siren control circuit was strapped for."""
        options = [p.wired for p in self.postings[order.pk] if p.step == Step.OPTIONS]
        said = options[-1] if options else {}
        return timing_of(said.get("siren_on"), said.get("siren_off")) or order.timing

    def pending(self) -> Pending:
        return {
            order.station_id or 0: None
            if order.action == Action.DISCONNECT
            else self._coming(order)
            for order in self.orders
        }

    def _coming(self, order: Order) -> Coming:
        request = request_for(order, self.working.get(order.station_id or 0))
        wiring, assigned = self.wiring[order.pk], order.assignment
        circuit = seated(request, assigned["unit"] or "", assigned["line"])
        circuit = circuit._replace(
            set=circuit.set._replace(reversed=wiring.reversed),
            straps=wiring.options,
            jumper=wiring.jumper,
            pairs=assigned["pairs"],
            estimated=order.is_estimate,
        )
        coming = Coming(order.office_id, circuit, box_of(request, wiring.number), wiring.retime)
        for row in self.restorations[order.pk]:
            if row.line and row.line.unit and row.line.unit.office_id == order.office_id:
                # One that is left from an earlier assignment stays, unless it is on this very line.
                if (
                    not row.due
                    or (row.line.unit.name, row.line.kind, row.line.number) == circuit.line
                ):
                    coming = coming._replace(stray=(row.line.unit.name, row.line.number))
            elif row.unit and not row.due:
                earlier = timing_of(row.was["siren_on"], row.was["siren_off"])
                coming = coming._replace(retimed_from=(earlier,))
        return coming


@Compiled
def _assigned_in(offices: Slot) -> QuerySet[Order]:
    return Order.objects.filter(status="assigned", office__in=offices)


def assigned_orders(offices: Iterable[int] | None = None) -> list[Order]:
    """In the order of entry; of every office, by default."""
    if offices is None:
        orders = list(Order.objects.filter(status="assigned"))
    else:
        orders = _assigned_in(set(offices))
    share_related(orders, ORDER_PARTS)
    return sorted(orders, key=lambda order: order.pk)


def posted_on_working_plant(subject: Named) -> list[str]:
    """A notice for each order whose postings stand on working lines, and so count in a dry run."""
    rows = Restoration.objects.exclude(circuit=None, unit=None, line=None).select_related("order")
    if isinstance(subject, Network):
        rows = rows.filter(order__office__network=subject)
        rows = rows.exclude(circuit__kind__in=BOXES).exclude(line__kind__in=BOXES)
    else:
        rows = rows.filter(order__concentrator=subject.pk)
    return list(dict.fromkeys(map(_notice_of, rows)))


def _notice_of(row: Restoration) -> str:
    if row.step == TAKE_DOWN:
        return f"{row.order} has moved its station, but its take-down is not posted. {row.work}"
    if row.due:
        return (
            f"{row.order} was given up, and what was wired for it has not been put back. {row.work}"
        )
    return f"{row.order} is under way, and what has been posted on it counts in this run."
