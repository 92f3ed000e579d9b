"""Posting the work of plant orders, completing several at once, and cancelling one."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from carw.practice.backbone import Facility
from carw.practice.plant_work import COMPLETE, TEST, PlantAction
from carw.practice.steps import RESTORE, read_initials
from carw.practice.wording import listing
from carw.tables.problems import Conflict, Refusal, refusing
from orders.desk.leave import lack_of_leave, without_leave
from orders.plant.building import carry_out, close
from orders.plant.models import CircuitOrder, PlantOrder, Posting
from orders.plant.queries import PlantPosted, circuit_orders, equipment_orders, waiting_for_it
from orders.plant.testing import (
    FEW_NAMED,
    may_lose,
    obstacle_to_starting,
    test_each,
    test_in_turn,
    told_of,
)
from orders.results import Completed
from records.store.ledger import Actor, Ledger, writing
from records.store.trial import Impact


def post_plant_step(*, order: PlantOrder, step: str, initials: str, by: Actor) -> PlantPosted:
    """A test that fails is posted as failed. Completion is tested again."""
    with refusing("initials"):
        initials = read_initials(initials)
    with writing(by, whole_plant=True, fact="work") as ledger:
        found = afresh(order)
        ledger.note = f"{found.noun.capitalize()} {found}"
        _check_turn(found, step)
        failures = list(test_each([found], by.at).values()) if step in (TEST, COMPLETE) else []
        if step == COMPLETE and failures:
            raise Conflict(f"{found} no longer passes its test. {failures[0]}")
        _post(ledger, found, [step], initials, failures)
        notices = _lack_of_leave([found])
        if step == TEST and not failures and _is_unmeasured(found):
            notices.append(
                f"{found} lacks its ohms or miles, so the test has not proved its range."
            )
        if step == RESTORE:
            ledger.update([(found, {"restore_by": ""})])
        if step == COMPLETE:
            notices += carry_out(ledger, [found])
        impact = _tried(ledger, [found])
    return {
        "order": found.name,
        "step": step,
        "test": failures,
        "status": found.status,
        "next_step": found.next_step or None,
        "notices": notices,
        "impact": impact.as_json(),
    }


@dataclass
class Built:
    """What came of completing some plant orders."""

    completed: list[PlantOrder] = field(default_factory=list)
    failed: dict[PlantOrder, str] = field(default_factory=dict)  # with the reasons
    notices: list[str] = field(default_factory=list)
    impact: Impact = field(default_factory=Impact)

    def told_with(self, results: list[Completed], named: Collection[PlantOrder]) -> list[Completed]:
        """One that nobody named is told in a notice, since scripts count the results."""
        every = [*self.completed, *self.failed]
        listed = [order for order in every if order in named or not results]
        unnamed = [order for order in every if order not in listed]
        notices = []
        if len(built := [order for order in unnamed if order not in self.failed]) > FEW_NAMED:
            names = listing([order.name for order in built], len(built))
            notices.append(f"Each of these was completed first, with these initials: {names}.")
            unnamed = [order for order in unnamed if order in self.failed]
        for order in unnamed:
            told = f"{order} ({order.action} {order.subject})"
            if order in self.failed:
                notices.append(f"{told} could not be completed first. {self.failed[order]}")
            else:
                notices.append(f"{told} was completed first, with these initials.")
        notices += self.notices
        own: list[Completed] = [
            {
                "order": order.name,
                "status": order.status,
                "station": "",
                "test": [self.failed[order]] if order in self.failed else [],
                "impact": Impact().as_json(),
                "notices": [],
            }
            for order in listed
        ]
        if own and not results:
            own[0]["impact"] = self.impact.as_json()
        for first in [*own, *results][:1]:
            first["notices"] = notices + [each for each in first["notices"] if each not in notices]
        return own + results


def complete_plant_orders(ledger: Ledger, orders: Sequence[PlantOrder], initials: str) -> Built:
    """Post every step that is left, under the lock on the whole plant.

    One that fails its test is left as it is.
    """
    passed, failures = test_in_turn(orders, ledger.by.at)
    for order in passed:
        _post(ledger, order, order.steps_left, initials, [])
    notices = _lack_of_leave(passed) + carry_out(ledger, passed)
    failed = {order: failures[order.name] for order in orders if order.name in failures}
    return Built(passed, failed, notices, _tried(ledger, passed))


def complete_plant_order(*, order: PlantOrder, initials: str, by: Actor) -> Completed:
    with refusing("initials"):
        initials = read_initials(initials)
    with writing(by, f"Completion of {order}", whole_plant=True, fact="work") as ledger:
        found = afresh(order)
        if not found.is_open:
            raise Conflict(f"{found} is {found.status}.")
        built = complete_plant_orders(ledger, [found], initials)
    return built.told_with([], [found])[0]


def cancel_plant_order(*, order: PlantOrder, by: Actor, reason: str = "") -> list[str]:
    """Gives notices."""
    with writing(by, reason, whole_plant=True, right=f"{order.section}-cancel") as ledger:
        found = afresh(order)
        if not found.is_open:
            raise Conflict(f"{found} is {found.status}.")
        waiting, notices = waiting_for_it(found), []
        close(ledger, [found], "cancelled")
        if way_back := found.way_back:
            ledger.update([(found, {"restore_by": way_back.who})])
            notices.append(
                f"Work was posted on {found}. {way_back.work}, and post its step “{RESTORE}”. "
                f"Until then it is in the queue of the {way_back.who.lower()}."
            )
    # The impact names only those that are blocked, and the lack of a link blocks none.
    if waiting:
        notices.append(
            f"{listing(waiting)} waited for {found}. Order what takes its place, or have "
            "Assignment assign afresh."
        )
    return notices


def afresh(order: PlantOrder) -> PlantOrder:
    """Read again, now that the plant is locked."""
    orders = circuit_orders() if isinstance(order, CircuitOrder) else equipment_orders()
    if not (found := orders.filter(pk=order.pk).first()):
        raise Conflict("That order has been removed.")
    return found


def _check_turn(order: PlantOrder, step: str) -> None:
    if step == RESTORE:
        if not order.restore_by:
            raise Conflict(f"{order} has no work to be put back.")
        return
    if not order.is_open:
        raise Conflict(f"{order} is {order.status}.")
    if step not in order.tasks:
        raise Refusal(f"The steps of {order} are {listing(order.tasks)}.", column="step")
    if step != order.next_step:
        raise Conflict(f"The next step of {order} is {order.next_step}, not {step}.")
    if why := obstacle_to_starting(order):
        raise Conflict(f"{order} cannot be begun yet. {why}")


def _post(
    ledger: Ledger, order: PlantOrder, steps: Sequence[str], initials: str, failures: list[str]
) -> None:
    at, user = order.offices[0].network.moment(ledger.by.at), ledger.by.user
    postings = [
        Posting(step=step, at=at, initials=initials, user=user, failures=failures) for step in steps
    ]
    ledger.update([(order, {"postings": [*order.postings, *postings]})])


def _tried(ledger: Ledger, orders: Sequence[PlantOrder]) -> Impact:
    """The test looked ahead. This is the trial of the real write, which has the last word."""
    allowed = {station for order in orders for station in may_lose(order)}
    impact = ledger.try_out()
    if losses := [each for each in impact.lose if each.station not in allowed]:
        raise Conflict(f"{listing(orders)} cannot be completed. {told_of(losses, orders[0])}")
    return impact


def _lack_of_leave(orders: Sequence[PlantOrder]) -> list[str]:
    offices = [office for order in orders if order.is_at_the_bay for office in order.offices]
    return list(map(lack_of_leave, without_leave(offices)))


def _is_unmeasured(order: PlantOrder) -> bool:
    if not isinstance(order, CircuitOrder) or order.action == PlantAction.REMOVE:
        return False
    link = order.as_link
    return link.miles is None or (link.facility == Facility.PAIR and link.ohms is None)
