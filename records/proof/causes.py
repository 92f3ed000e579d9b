"""Each sort of record that can stand against service: how a page tells it, and what ends it.

Troubles, authorizations and orders are further up, so their types cannot be named here.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from carw.practice.maintenance import EVERY_WORK
from carw.practice.steps import RESTORE, TAKE_DOWN, Step
from carw.practice.wording import count
from records.models import LineCircuit, Pair, Station
from records.proof.models import Fault

# A cause acts as a kind of fault, or else as one of these.
MARK = "mark"  # on a line or a pair
STRAY = "stray"  # another jumper on a station's line
POSTED_JUMPER = "posted jumper"
POSTED_STRAPS = "posted straps"
REPORT = "report"  # a trouble that is not cleared
REQUEST = "request"  # an open authorization that silences nobody at present
ORDER = "order"  # an open one, for a station or a link


class Remedy(NamedTuple):
    """A button, which leads to the page on which a cure is posted."""

    route: str
    label: str
    args: Sequence[Any] = ()
    query: Mapping[str, Any] = {}
    work: str = ""  # the route that does the cure, where `route` is a page that anyone may see

    @property
    def posts_to(self) -> str:
        return self.work or self.route


class Cause(NamedTuple):
    """A page shows its label, a link to its record, and then its words."""

    acts_as: str
    label: str
    record: Any
    words: str
    remedies: Sequence[Remedy]
    troubles: Sequence[Any] = ()  # that a fault was confirmed on

    @property
    def identity(self) -> tuple[Any, str]:
        """One line can be marked and carry a stray too, so the record alone does not tell."""
        return self.record, self.words


def edit_station(station: Station, label: str) -> Remedy:
    section = "boxes" if station.concentrator_id else "stations"
    return Remedy(f"{section}-edit", label, [station.pk])


def of_fault(fault: Fault) -> Cause:
    troubles = sorted(fault.troubles.all(), key=lambda trouble: trouble.pk)
    if troubles:  # to clear one of them clears them all, and ends the fault
        first = troubles[0].pk
        remedy = Remedy("troubles-clear", f"Clear trouble {first}", [first])
    else:
        remedy = Remedy("faults-remove", "Post its repair", [fault.pk])
    return Cause(fault.kind, "fault", fault, "", [remedy], troubles)


def of_defective(part: LineCircuit | Pair) -> Cause:
    remedy = Remedy(f"{part.section}-edit", "Take the mark off", [part.pk])
    return Cause(MARK, "defective", part, " is marked defective", [remedy])


def of_cleared_pair(pair: Pair) -> Cause:
    """One whose taps were removed for another terminal than the station's."""
    assert pair.cleared_for
    words = f" is cleared for terminal {pair.cleared_for.name}, and appears only there"
    return Cause(MARK, "mark", pair, words, [Remedy("pairs-edit", "Edit the pair", [pair.pk])])


def of_strays(line: LineCircuit, jumpers: int) -> Cause:
    """Those that no order answers for."""
    remedy = Remedy("lines-edit", "Take the stray jumper off", [line.pk])
    return Cause(STRAY, "stray", line, f" carries {count(jumpers, 'stray jumper')}", [remedy])


def of_misplaced_jumper(station: Station, line: str) -> Cause:
    remedy = edit_station(station, "Move that jumper back")
    return Cause(STRAY, "stray", station, f" has its jumper on line {line}", [remedy])


def of_report(trouble: Any) -> Cause:
    if not trouble.takes_a_fault:
        remedy = Remedy("troubles-clear", f"Clear trouble {trouble.pk}", [trouble.pk])
    else:
        label = f"Test or clear trouble {trouble.pk}"
        remedy = Remedy("troubles-detail", label, [trouble.pk], work="troubles-confirm")
    return Cause(REPORT, "trouble", trouble, f" is {trouble.state}", [remedy])


def of_work(authorization: Any) -> Cause:
    pk, state = authorization.pk, authorization.state
    if state == "in force":
        # Its own page has the steps by which the plant is put back.
        label, work = "Restore it to normal", "authorizations-restore"
    elif state == "granted":
        label, work = "Begin the work", "authorizations-begin"
    else:
        label, work = "Grant or refuse it", "authorizations-decide"
    acts_as = EVERY_WORK[authorization.work].fault if state == "in force" else ""
    remedy = Remedy("authorizations-detail", label, [pk], work=work)
    return Cause(acts_as or REQUEST, "work", authorization, f" is {state}", [remedy])


def of_order(order: Any) -> Cause:
    if order.status == "assigned":
        remedy = Remedy(
            "orders-detail", f"Post the work on {order}", [order.pk], work="orders-step"
        )
    else:
        remedy = Remedy("orders-detail", f"Assign {order}", [order.pk], work="orders-assign")
    return Cause(ORDER, "order", order, f" is open for this: {order.standing}", [remedy])


def of_plant_order(order: Any) -> Cause:
    label, section = f"Post the work on {order}", order.section
    remedy = Remedy(f"{section}-detail", label, [order.pk], work=f"{section}-step")
    return Cause(ORDER, "order", order, f" is open, to {order.action} {order.subject}", [remedy])


def of_posting(restoration: Any) -> Cause:
    """Wiring that an order has changed, and that it has neither completed nor put back."""
    order = restoration.order
    if restoration.line_id:
        acts_as = STRAY
    elif restoration.unit_id:
        acts_as = "timing"
    else:
        acts_as = POSTED_JUMPER if restoration.step == Step.JUMPER else POSTED_STRAPS
    if restoration.step == TAKE_DOWN:
        remedy = Remedy("orders-step", "Post the take-down", [order.pk, TAKE_DOWN])
        words = f" has left its old jumper on. {restoration.work.removesuffix('.')}"
        return Cause(acts_as, "order", order, words, [remedy])
    if not restoration.due:
        return of_order(order)._replace(acts_as=acts_as)
    remedy = Remedy("orders-step", "Post that it is restored", [order.pk, RESTORE])
    words = f" has left wiring to be restored. {restoration.work.removesuffix('.')}"
    return Cause(acts_as, "order", order, words, [remedy])


def without_repeats(causes: Sequence[Cause]) -> list[Cause]:
    """A trouble that is linked from its fault is not listed again."""
    linked = {trouble for cause in causes for trouble in cause.troubles}
    kept: dict[tuple[Any, str], Cause] = {}
    for cause in causes:
        if cause.record not in linked:
            kept.setdefault(cause.identity, cause)
    return list(kept.values())
