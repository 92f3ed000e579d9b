"""Putting a P-102's cure on record, and assigning its order, in one step."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from carw.tables.problems import Conflict
from orders.assigner.trial import HELD_ORDER
from orders.kinds import ORDERS
from orders.models import Order
from orders.operations.assign import assign
from orders.queries.cures import FOR_COMMERCIAL, StoredCure, cures_of, holding
from records.store import saving
from records.store.batch import Batch
from records.store.kinds import kind_named
from records.store.ledger import Actor, Ledger, writing

_ALWAYS_ADDED = ("links", "orders")


class Cured(NamedTuple):
    applied: bool  # false where the plant has moved on, and the cure is no longer offered
    status: str
    entered: list[Order]  # that must be completed first
    notices: list[str]


def apply_cure(
    *, order: int, text: str, answers: Mapping[str, Any], by: Actor, assigning: bool = True
) -> Cured:
    """`text` is that of the cure, and `answers` are the columns that it asks for.

    The order is first tried again, so that a cure is never applied to a plant that has changed.
    Answers that leave its cause standing are refused.
    Without `assigning`, only what the order lacks can be filled in.
    """
    with writing(by, f"Cure: {text}", whole_plant=True, right="orders-cure") as ledger:
        found = Order.objects.get(pk=order)
        if found.status != "held":
            raise Conflict(f"{found} is {found.status}, so it needs no cure.")
        status = assign(orders=[order], by=by)[0]["status"] if assigning else found.status
        cure = next((each for each in cures_of(order) if each["text"] == text), None)
        if status != "held" or not cure:
            return Cured(False, status, [], [])
        if not cure.get("edits") or not (assigning or cure["kind"] == FOR_COMMERCIAL):
            raise Conflict("That cure cannot be put on record from here.")
        causes = [report.cause for report in holding(order) if cure in report.cures]
        entered, notices = _record(ledger, order, cure, answers)
        if assigning:
            results = assign(orders=[order, *(each.pk for each in entered)], by=by)
            status = next(each["status"] for each in results if each["id"] == order)
            if not entered and (left := holding(order).filter(cause__in=causes).first()):
                raise Conflict(f"That would not cure it, so nothing was saved. {left.message}")
    return Cured(True, status, entered, notices)


def _record(
    ledger: Ledger, order: int, cure: StoredCure, answers: Mapping[str, Any]
) -> tuple[list[Order], list[str]]:
    entered, notices = [], []
    for edit in cure["edits"]:
        cells = edit["cells"] | {name: answers.get(name, "") for name in edit["asks"]}
        batch = Batch(ledger, rewire=True)
        if edit["table"] == HELD_ORDER:
            saved = _correct(batch, order, cells)
        elif edit["table"] in _ALWAYS_ADDED:
            saved = saving.save_cells(batch, kind_named(edit["table"]), [cells])
        else:
            saved = saving.merge(batch, kind_named(edit["table"]), cells)
        entered += saved.records if edit["table"] == ORDERS.name else []
        notices += saved.notices
    ledger.try_out()
    ledger.flush()
    return entered, notices


def _correct(batch: Batch, order: int, cells: dict[str, Any]) -> saving.Saved[Order]:
    if "office" in cells:  # its name has the office in it; its premises stay where they are
        found = Order.objects.get(pk=order)
        cells |= {"station": found.number, "exchange": found.exchange.name}
    return saving.edit_within(batch, ORDERS, order, cells)
