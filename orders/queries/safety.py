"""What must be seen to before an order's work is done: the siren, and toll control's leave."""

from collections.abc import Iterable, Sequence

from carw.practice import craft
from carw.practice.equipment import SETS, Kind
from carw.practice.steps import RESTORE, Action, Step
from orders.desk.leave import lack_of_leave, without_leave
from orders.models import Order, WorkStep
from orders.queries import primary_dial
from records.proof.models import Failing
from records.store.reading import among
from records.store.trial import Impact

CONFIRMED = "siren_disconnected"  # in what a test's posting says
UNCONFIRMED = (
    "This is a siren line, and it was not confirmed that the siren was disconnected before the "
    "line was rung (--siren-disconnected yes)."
)


def is_bay_work(order: Order, step: str) -> bool:
    """Straps and timings are on the bay, and a dial's pair ends on a repeater (PP 5.02, 5.05)."""
    item, assigned = order.ordered, order.assignment
    if item.kind == Kind.DIAL:
        return step in (Step.JUMPER, Step.TEST, RESTORE)
    if step not in (Step.OPTIONS, RESTORE):
        return False
    if item.kind == Kind.BS:
        return bool(assigned.get("restrap"))
    return item.kind == Kind.BL and bool(assigned.get("options") or item.denied)


def has_bay_work(order: Order) -> bool:
    return any(is_bay_work(order, step) for step in order.assignment.get("steps", []))


def rings_a_siren_line(order: Order) -> bool:
    return order.ordered.kind == Kind.BS and order.action != Action.DISCONNECT


def cautions(order: Order, step: str = "") -> list[str]:
    """For one step; by default, for the whole order."""
    found = [craft.SIREN_CAUTION] if order.ordered.kind == Kind.BS else []
    if order.is_open and (is_bay_work(order, step) if step else has_bay_work(order)):
        found.append(craft.bay_caution(order.office.exchange.trouble_phone))
    return found + primary_dial.on_order(order)


def lacks_leave(order: Order, step: str) -> bool:
    return is_bay_work(order, step) and bool(without_leave([order.office]))


def notices_on(postings: Sequence[WorkStep]) -> dict[int, list[str]]:
    """By order: what was not seen to before these steps were posted."""
    at_the_bay = [each.order for each in postings if is_bay_work(each.order, each.step)]
    lacking = {o.pk: lack_of_leave(o) for o in without_leave(order.office for order in at_the_bay)}
    notices = {o.pk: [lacking[o.office_id]] for o in at_the_bay if o.office_id in lacking}
    for order in _unconfirmed(postings):
        notices.setdefault(order.pk, []).append(UNCONFIRMED)
    return notices


def _unconfirmed(postings: Iterable[WorkStep]) -> list[Order]:
    tests = (each for each in postings if each.step == Step.TEST and not each.wired.get(CONFIRMED))
    return [test.order for test in tests if rings_a_siren_line(test.order)]


def not_as_ordered(completed: Sequence[Order], impact: Impact) -> dict[int, list[str]]:
    """By order. The station test leaves out the backbone, and a new station has nothing to lose."""
    whole = {effect.id for effect in impact.gain if not effect.in_part}
    doubtful = {
        order.station_id: order
        for order in completed
        if order.action == Action.NEW and order.ordered.kind in SETS
        if order.station_id not in whole
    }
    return {
        doubtful[row.station].pk: [
            f"{doubtful[row.station].station_name} is in service, and not as ordered. {row.cause}"
        ]
        for row in among(Failing.objects.all(), "station", doubtful)
    }
