"""A change order that would leave its station just as it is."""

from carw.practice.steps import Action, Step
from orders.assigner.decide import Decision
from orders.assigner.fits import rotate
from orders.assigner.placing import place
from orders.assigner.state import Choice, OfficeState
from orders.models import Order
from orders.queries.answers import answer_of
from orders.queries.snapshots import office_states, request_for
from records.models import Circuit
from records.models.stations import LOOP_FACTS, TERMS
from records.store.batch import Batch
from records.store.kinds import Draft, asks_for_nothing
from records.store.ledger import differences


def check_change(batch: Batch, draft: Draft[Order]) -> None:
    order, station = draft.record, draft.record.station
    if order.action != Action.CHANGE or not station or order.status == "assigned":
        return
    terms = {name: getattr(order, name) for name in TERMS if name != "words"}
    if differences(station, terms) or not (wired := station.wired):
        return
    if differences(wired, {name: getattr(order, name) for name in LOOP_FACTS}):
        return
    if order.pairs and order.pairs != wired.pairs:
        return
    if order.unit and wired.line and wired.line.unit and order.unit != wired.line.unit.name:
        return
    if not _calls_for_wiring(_office_of(batch, order), order, wired):
        asks_for_nothing(batch, draft, station)


def _office_of(batch: Batch, order: Order) -> OfficeState:
    # What is read of an office depends on the kind of order, and on whether it has a terminal.
    key = ("office state", order.office_id, order.ordered.kind, bool(order.terminal_id))
    if key not in batch.scratch:
        batch.scratch[key] = office_states([order.office_id], [order])[order.office_id]
    state: OfficeState = batch.scratch[key]
    return state


def _calls_for_wiring(office: OfficeState, order: Order, wired: Circuit) -> bool:
    """An order with the same terms is how wrong straps, a bad pair or a bad line are put right."""
    request = request_for(order, wired)
    choice = rotate(office, request)
    if not isinstance(choice, Choice):  # it cannot stay as it is, and its P-102 will say why
        return True
    decision = Decision(request, place(office.copy(), request, choice))
    steps = answer_of(order, decision, wired)["steps"]
    return Step.JUMPER in steps or Step.OPTIONS in steps
