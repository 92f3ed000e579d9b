"""Posting the work of a circuit order, and cancelling one."""

from collections.abc import Sequence

from carw.practice.backbone import Facility, beyond_range
from carw.practice.circuit_steps import COMPLETE, TEST, LinkAction
from carw.practice.pairs import format_cable_pairs
from carw.practice.steps import read_initials
from carw.practice.wording import listing
from carw.tables.problems import Conflict, Refusal, refusing
from orders.circuits.kinds import CIRCUIT_ORDERS, FACTS
from orders.circuits.models import CircuitOrder, Posting
from orders.circuits.queries import CircuitPosted
from orders.desk.leave import lack_of_leave, without_leave
from records.kinds import LINKS
from records.models import Link, Pair
from records.queries.specs import ordered_link_specs
from records.store import saving
from records.store.batch import Batch
from records.store.ledger import Actor, Ledger, Touch, rehearsing, writing
from records.store.reading import among
from records.store.trial import Impact, impact_lines


def post_circuit_step(*, order: int, step: str, initials: str, by: Actor) -> CircuitPosted:
    """A test that fails is posted as failed. Completion is tested again."""
    with refusing("initials"):
        initials = read_initials(initials)
    with writing(by, whole_plant=True, fact="work") as ledger:
        found = _open(order)
        ledger.note = f"Circuit order {found}"
        if step not in found.work:
            raise Refusal(f"The steps of {found} are {listing(found.work)}.", column="step")
        if step != found.next_step:
            raise Conflict(f"The next step of {found} is {found.next_step}, not {step}.")
        failures = _test(found, by) if step in (TEST, COMPLETE) else []
        if step == COMPLETE and failures:
            raise Conflict(f"{found} no longer passes its test. {failures[0]}")
        at = found.source.network.moment(by.at)
        posting = Posting(step=step, at=at, initials=initials, user=by.user, failures=failures)
        ledger.update([(found, {"postings": [*found.postings, posting]})])
        notices = list(map(lack_of_leave, without_leave([found.source, found.target])))
        if step == TEST and not failures and _is_unmeasured(found):
            notices.append(
                f"{found} lacks its ohms or miles, so the test has not proved its range."
            )
        if step == COMPLETE:
            notices += _carry_out(ledger, found)
        impact = ledger.try_out()
    return {
        "order": found.name,
        "step": step,
        "test": failures,
        "status": found.status,
        "next_step": found.next_step or None,
        "notices": notices,
        "impact": impact.as_json(),
    }


def cancel_circuit_order(*, order: int, by: Actor) -> list[str]:
    """Gives notices."""
    with writing(by, whole_plant=True, right="circuit_orders-cancel") as ledger:
        found = _open(order)
        _close(ledger, found, "cancelled")
    begun = f"Work was posted on {found}. Have any jumpers that were run for it taken off."
    return [begun] if found.done.keys() - {TEST} else []


def follow_links(ledger: Ledger, touched: Sequence[Touch]) -> None:
    """What an open order was not to change follows a correction of its link."""
    if ledger.recording.undoes:  # it has put the order back too, as it was
        return
    links = [t for t in touched if isinstance(t.record, Link) and t.action == "changed"]
    pairs, ids = [], {touch.record.pk for touch in links}
    for touch in touched:
        if isinstance(touch.record, Pair) and (touch.record.link_id or "link" in touch.before):
            pairs.append(touch)
            ids.add(touch.record.link_id or touch.was("link").pk)
    for order in among(CircuitOrder.objects.select_related("link"), "link", ids):
        for touch in links:
            if touch.record.pk == order.link_id:
                _follow_facts(ledger, order, touch)
        if order.action == LinkAction.CHANGE:
            _follow_pairs(ledger, order, pairs)


def _follow_facts(ledger: Ledger, order: CircuitOrder, touch: Touch) -> None:
    corrected = [name for name in FACTS if name in touch.before]
    names = [name for name in corrected if getattr(order, name) == touch.before[name]]
    if "type" in names:  # the order may have named the ends of a two-way link the other way round
        names += ["source", "target"]
    ledger.update([(order, {name: getattr(touch.record, name) for name in names})])


def _follow_pairs(ledger: Ledger, order: CircuitOrder, touched: Sequence[Touch]) -> None:
    now = set(Pair.objects.filter(link=order.link_id or 0).select_related("cable__office"))
    before = {pair.pk for pair in now}
    for touch in reversed(touched):
        if touch.action == "added" or "link" in touch.before:
            was_on_it = touch.action != "added" and touch.before["link"] == order.link
            (before.add if was_on_it else before.discard)(touch.record.pk)
    reserved = set(order.reserved)
    if {pair.pk for pair in reserved} == before:
        ledger.update((pair, {"reserved_for": ""}) for pair in reserved - now)
        ledger.update((pair, {"reserved_for": order.name}) for pair in now)


def _is_unmeasured(order: CircuitOrder) -> bool:
    lacks_ohms = order.facility == Facility.PAIR and order.ohms is None
    return order.action != LinkAction.REMOVE and (lacks_ohms or order.miles is None)


def _open(pk: int) -> CircuitOrder:
    found = CIRCUIT_ORDERS.records().filter(pk=pk).first()
    if not found or not found.is_open:
        raise Conflict(f"{found} is {found.status}." if found else "That order has been removed.")
    return found


def _close(ledger: Ledger, order: CircuitOrder, status: str) -> None:
    ledger.update((pair, {"reserved_for": ""}) for pair in order.reserved)
    ledger.update([(order, {"status": status, "link": None})])


def _carry_out(ledger: Ledger, order: CircuitOrder) -> list[str]:
    link, batch = order.link, Batch(ledger, only_new=not order.link)
    cells = {name: getattr(order, name) for name in FACTS} | {
        "from": order.source.code,
        "to": order.target.code,
        "pairs": format_cable_pairs(order.cable_pairs),
        "authorized_by": order.name,
    }
    _close(ledger, order, "completed")
    if not link:
        return saving.save_cells(batch, LINKS, [cells]).notices
    if order.action == LinkAction.REMOVE:
        LINKS.remove(batch, link)
        return []
    return saving.edit_within(batch, LINKS, link.pk, cells).notices


def _test(order: CircuitOrder, by: Actor) -> list[str]:
    """The link must carry pulses, and no station may lose a signal by the change.

    Authorized work on the link is no fault of it, and hides no loss: see records.proof.impact.
    """
    if order.action != LinkAction.REMOVE:
        own = CircuitOrder.objects.filter(pk=order.pk)
        link = ordered_link_specs(own)[order.pk]
        why = beyond_range(order.source.network.edition, link.facility, link.ohms, link.miles)
        if why or link.cut:
            return [f"No pulses cross {link.name}: {why or f'it is cut ({link.flaw})'}."]
        if order.link and (faults := list(order.link.faults.exclude(kind="patch"))):
            return [f"{link.name} has a standing fault, to be cleared first: {listing(faults)}."]
    unweighed = Actor(by.user, by.at)
    try:
        with rehearsing(unweighed), writing(unweighed, whole_plant=True, fact="work") as ledger:
            _carry_out(ledger, _open(order.pk))
            impact = ledger.try_out()
    except Refusal as refusal:
        return [problem.message for problem in refusal.problems]
    return impact_lines(Impact(impact.lose, silenced=impact.silenced).as_json())
