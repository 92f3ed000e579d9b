"""The pairs that an order names, as they are checked when it is entered or corrected."""

from carw.practice.pairs import format_pairs
from carw.practice.plant_work import Part
from carw.practice.steps import Action
from orders.models import Order
from orders.plant.models import EquipmentOrder
from records.models import Pair, Terminal
from records.models.stations import PAIR_RELATED
from records.proof.models import Fault
from records.store.batch import Batch, RowError
from records.store.kinds import Draft

MOST_PAIRS = 2  # of a 4-wire line


def check_named_pairs(batch: Batch, draft: Draft[Order]) -> None:
    order, terminal = draft.record, draft.record.terminal
    if not order.pairs or order.action == Action.DISCONNECT:
        return
    if not terminal:
        raise RowError("pairs", "Name the terminal at which these pairs appear.")
    if len(order.pairs) > MOST_PAIRS:
        raise RowError("pairs", "Name one pair, or the two of a 4-wire line.")
    if draft.old and not draft.changes.keys() & {"pairs", "terminal"}:
        return
    _check_count(batch, draft, terminal)
    marked, faulty = _state_of_cable(batch, terminal)
    for number in order.pairs:
        pair, name = marked.get(number), f"Pair {number} of cable {terminal.cable.name}"
        if flaw := _flaw(pair, terminal, is_faulty=number in faulty):
            # The pair may have failed since the order was exported, and an export must load.
            if not draft.row.file:
                raise RowError("pairs", f"{name} {flaw}. Name another, or leave the choice open.")
            batch.notice(draft.row, f"{name} {flaw}. {order} cannot be carried out while it is so.")
        elif pair and pair.holder and pair.holder != order.station:
            batch.notice(draft.row, f"{name} serves {pair.holder}. {order} must wait for it.")


def _check_count(batch: Batch, draft: Draft[Order], terminal: Terminal) -> None:
    """The pairs must appear at the terminal, now or once an open plant order is completed."""
    absent = [pair for pair in draft.record.pairs if pair not in terminal.pair_numbers]
    if not absent:
        return
    extending = EquipmentOrder.objects.filter(
        status="open", part=Part.TERMINAL, of_terminal=terminal
    )
    for first, last in extending.values_list("first_pair", "last_pair"):
        ordered = range(first or terminal.first_pair, (last or terminal.last_pair) + 1)
        if all(pair in ordered for pair in absent):
            return
    told = (
        f"{terminal} has pairs {terminal.first_pair}–{terminal.last_pair}, and not "
        f"{format_pairs(absent)}."
    )
    # The longer count may have been cancelled since, and an export must load.
    if not draft.row.file:
        raise RowError("pairs", f"{told} Name one of those, or another terminal.")
    batch.notice(draft.row, f"{told} {draft.record} cannot be carried out while that is so.")


def _flaw(pair: Pair | None, terminal: Terminal, *, is_faulty: bool) -> str:
    if pair and pair.defective:
        return "is marked defective"
    if pair and pair.cleared_for_id not in (None, terminal.pk):
        return "is cleared for another terminal"
    return "has a standing fault" if is_faulty else ""


def _state_of_cable(batch: Batch, terminal: Terminal) -> tuple[dict[int, Pair], set[int]]:
    """Its pairs that have a row, and those with a fault. A throw names many, so it is read once."""
    key = ("pairs of cable", terminal.cable_id)
    if key not in batch.scratch:
        rows = Pair.objects.filter(cable=terminal.cable_id).select_related(*PAIR_RELATED)
        faults = Fault.objects.filter(cable=terminal.cable_id).values_list("pairs", flat=True)
        faulty = {pair for pairs in faults for pair in pairs}
        batch.scratch[key] = ({pair.number: pair for pair in rows}, faulty)
    state: tuple[dict[int, Pair], set[int]] = batch.scratch[key]
    return state
