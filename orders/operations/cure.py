"""Ordering a P-102's cure or putting it on record, and assigning its order, in one step."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from carw.tables.problems import Conflict
from orders.assigner.trial import HELD_ORDER, Edit
from orders.kinds import ORDERS
from orders.models import Order
from orders.operations.assign import assign
from orders.plant.kinds.ordering import can_be_ordered, order_rows
from orders.plant.models import PlantOrder
from orders.queries.cures import (
    FOR_COMMERCIAL,
    StoredCure,
    cures_of,
    holding,
    is_measured_afterwards,
    order_in_the_way,
    sections_to_order,
)
from records.kinds import LINKS
from records.store import saving
from records.store.batch import Batch
from records.store.kinds import kind_named
from records.store.ledger import Actor, Ledger, writing


class Cured(NamedTuple):
    applied: bool  # false where the plant has moved on, and the cure is no longer offered
    status: str
    entered: list[Order]  # that must be completed first
    notices: list[str]
    ordered: Sequence[PlantOrder] = ()  # entered, or changed to take the cure in


def apply_cure(
    *,
    order: int,
    text: str,
    answers: Mapping[str, Any],
    by: Actor,
    assigning: bool = True,
    ordering: bool = False,
) -> Cured:
    """`text` is that of the cure, and `answers` are the columns that it asks for.

    The order is first tried again, so that a cure is never applied to a plant that has changed.
    Answers that leave its cause standing are refused.
    Without `assigning`, only what the order lacks can be filled in.
    With `ordering`, work on the plant is ordered and not recorded as done. The order waits for it.
    """
    note = f"{'Cure ordered' if ordering else 'Cure'}: {text}"
    with writing(by, note, whole_plant=True, right="orders-cure") as ledger:
        found = Order.objects.get(pk=order)
        if found.status != "held":
            raise Conflict(f"{found} is {found.status}, so it needs no cure.")
        status = assign(orders=[order], by=by)[0]["status"] if assigning else found.status
        cure = next((each for each in cures_of(order) if each["text"] == text), None)
        if status != "held" or not cure:
            return Cured(False, status, [], [])
        if not cure.get("edits") or not (assigning or cure["kind"] == FOR_COMMERCIAL):
            raise Conflict("That cure cannot be put on record from here.")
        if ordering and not sections_to_order(cure):
            raise Conflict("No plant order does that work. Apply the cure once it is done.")
        causes = [report.cause for report in holding(order) if cure in report.cures]
        cured = _write(ledger, order, cure, answers, ordering=ordering)
        if assigning:
            results = assign(orders=[order, *(each.pk for each in cured.entered)], by=by)
            status = next(each["status"] for each in results if each["id"] == order)
            stays_held = cured.entered or (ordering and is_measured_afterwards(cure))
            if not stays_held and (left := holding(order).filter(cause__in=causes).first()):
                raise Conflict(f"That would not cure it, so nothing was saved. {left.message}")
    return cured._replace(status=status)


def _write(
    ledger: Ledger, order: int, cure: StoredCure, answers: Mapping[str, Any], *, ordering: bool
) -> Cured:
    entered, notices, ordered = [], [], dict[str, PlantOrder]()
    # Nobody can measure cable that is not laid, and the old measurement stands until they do.
    later = ["loop_ohms"] if ordering and is_measured_afterwards(cure) else []
    for edit in cure["edits"]:
        table, asked = edit["table"], [name for name in edit["asks"] if name not in later]
        cells = edit["cells"] | {name: answers.get(name, "") for name in asked}
        batch = Batch(ledger, rewire=True)
        if table == HELD_ORDER:
            _correct(batch, order, cells)
        elif ordering and can_be_ordered(table):
            ordered |= {each.name: each for each in order_rows(batch, table, [cells])}
        elif table == ORDERS.name:
            entered += saving.save_cells(batch, ORDERS, [cells]).records
        else:
            _record_as_done(batch, edit, cells)
        notices += batch.notices
    ledger.try_out()
    ledger.flush()
    return Cured(True, "held", entered, notices, list(ordered.values()))


def _record_as_done(batch: Batch, edit: Edit, cells: dict[str, Any]) -> None:
    if other := order_in_the_way(edit):
        raise Conflict(
            f"{other} is still open, to {other.action} {other.subject}. Complete it first, or "
            "order this work, which that order will then take in."
        )
    if edit["table"] == LINKS.name:  # a further one, even between offices that have one
        saving.save_cells(batch, LINKS, [cells])
    else:
        saving.merge(batch, kind_named(edit["table"]), cells)


def _correct(batch: Batch, order: int, cells: dict[str, Any]) -> saving.Saved[Order]:
    if "office" in cells:  # its name has the office in it; its premises stay where they are
        found = Order.objects.get(pk=order)
        cells |= {"station": found.number, "exchange": found.exchange.name}
    return saving.edit_within(batch, ORDERS, order, cells)
