"""An order's loop has one source: with another terminal or make-up, the older facts go.

Only the wire at the premises stays, since the set has not moved.
"""

from carw.practice.steps import Action
from carw.tables.rows import Row
from carw.tables.writing import cell_text
from orders.columns import LAYOUT, NO_TERMINAL
from orders.kinds import premises
from orders.models import Order
from records.kinds.outside import TERMINALS
from records.kinds.terms import read_loop
from records.models import Circuit, Office
from records.models.stations import LOOP_FACTS
from records.store.batch import Batch, RowError
from records.store.kinds import Draft, Values

Superseded = dict[str, list[object]]
NEEDS_A_LOOP = "Give a terminal, a make-up or a measured loop."
_DEPENDENT = ("makeup", "loop_ohms", "estimated")


def read_order_loop(
    batch: Batch,
    row: Row,
    values: Values,
    office: Office,
    older: Values,
    old: Order | None,
    working: Circuit | None,
) -> Values:
    """The loop facts, the named pairs and `superseded`.

    `older` holds the facts that the row starts from. `working` is the circuit that an open change
    order is to replace.
    """
    superseded: Superseded = old.superseded if old else {}
    stated = {name: values[name] for name in LOOP_FACTS if name in values}
    if row.file and superseded:
        stated = _without_superseded(batch, row, stated, superseded)
    if _names_no_terminal(batch, stated, office):
        stated["terminal"] = None
    loop = read_loop(batch, stated, office, older)
    loop["pairs"] = _named_pairs(batch, row, values, loop, old)
    if not _is_known(older) and not (working and loop["terminal"]):
        return loop

    names = _older_facts(row, stated, loop, older)
    if not names and _flatters_another_pair(row, stated, loop, older, old, working):
        names = ["loop_ohms"]
    gone = {name: loop[name] for name in names}
    loop |= {name: LAYOUT.by_name[name].empty for name in gone}
    if (makeup := _makeup_for_the_set(row, stated, loop, older, working)) != loop["makeup"]:
        batch.notice(row, _kept_in_words(loop, makeup))
        loop["makeup"] = makeup
    if not _is_known(loop):
        why = " Those given are of the earlier loop." if gone or superseded else ""
        raise RowError("makeup", NEEDS_A_LOOP + why)
    if older["terminal"] and not loop["terminal"]:
        gone["terminal"] = older["terminal"].name
    return loop | {"superseded": _brought_up_to_date(superseded, gone, loop)}


def _named_pairs(
    batch: Batch, row: Row, values: Values, loop: Values, old: Order | None
) -> list[int]:
    """Those that were named at one terminal go with it, unless they appear at the next too."""
    if "pairs" in values and "pairs" not in row.resent:
        return values["pairs"] or []
    if not old or not old.pairs or not old.terminal:
        return []
    terminal = loop["terminal"]
    same_cable = terminal and terminal.cable_id == old.terminal.cable_id
    appear = same_cable and all(pair in terminal.pair_numbers for pair in old.pairs)
    if appear or terminal == old.terminal:  # whose longer count may be only on order
        return list(old.pairs)
    batch.notice(row, f"{old} leaves terminal {old.terminal.name}, and the pairs named there.")
    return []


def _flatters_another_pair(
    row: Row,
    stated: Values,
    loop: Values,
    older: Values,
    old: Order | None,
    working: Circuit | None,
) -> bool:
    """Whether the order would hand on a measurement that is better than the cable's own figure.

    That was the merit of the old pair. A worse one may be due to the wire that stays.
    """
    before = old.pairs if old and old.pairs else working.pairs if working else loop["pairs"]
    if not loop["terminal"] or not loop["pairs"] or set(loop["pairs"]) == set(before):
        return False
    is_stated = "loop_ohms" in stated and "loop_ohms" not in row.resent
    if is_stated or loop["loop_ohms"] is None or loop["loop_ohms"] != older["loop_ohms"]:
        return False
    figures = premises.loop_from(loop, loop["terminal"].office)
    return (figures.ohms or 0) < (figures.computed or 0)


def _makeup_for_the_set(
    row: Row, stated: Values, loop: Values, older: Values, working: Circuit | None
) -> str:
    """The make-up of `loop`, with any wire at the premises that the row would have lost."""
    makeup: str = loop["makeup"]
    if not loop["terminal"]:
        if makeup and working and working.terminal:
            return premises.with_premises_wire(makeup, working.makeup)
        return makeup
    if makeup or loop["terminal"] == older["terminal"]:
        return makeup
    # On a form, a whole make-up is emptied to make way for the terminal, and not to deny the drop.
    is_blanked = "makeup" in stated and not stated["makeup"] and "makeup" not in row.resent
    if is_blanked and (row.file or older["terminal"]):
        return ""
    if older["makeup"] or not working:
        return premises.recorded_wire(older)
    if loop["terminal"] == working.terminal:
        return working.makeup
    return premises.wire_that_stays(
        premises.facts_of(working), working.office, measured_afresh=loop["loop_ohms"] is not None
    )


def _kept_in_words(loop: Values, makeup: str) -> str:
    if not loop["terminal"]:
        return (
            f"The set has not moved, so its own wire is added to the make-up: {makeup}. If that "
            "wire is to be replaced, end the make-up with the new drop or inside wire."
        )
    unknown = " Bare ohms stand for wire of which no make-up tells." if "ohms" in makeup else ""
    return (
        f"The set has not moved, so it keeps {makeup} beyond terminal {loop['terminal'].name}."
        f"{unknown} If that is wrong, correct the order's make-up."
    )


def _note_wire_of_a_rehoming(batch: Batch, draft: Draft[Order]) -> None:
    """A move states its whole loop afresh, even where the set stays put."""
    order, station = draft.record, draft.record.station
    if draft.old or order.action != Action.MOVE or not order.is_open or not station:
        return
    wired, loop = station.wired, order.loop_at(order.office)
    is_rehoming = order.office_id != station.office_id and order.address == station.address
    if not is_rehoming or not wired or loop.insulation <= wired.loop.insulation:
        return
    if wire := premises.recorded_wire(premises.facts_of(wired)):
        batch.notice(
            draft.row,
            f"{station} has {wire} at its end of the loop. If the set stays where it is, add that "
            "to the order's make-up, since it lowers the limit.",
        )


def note_loop(batch: Batch, draft: Draft[Order]) -> None:
    order, old = draft.record, draft.old
    _note_wire_of_a_rehoming(batch, draft)
    before: Superseded = old.superseded if old else {}
    for name, values in order.superseded.items():
        if any(value not in before.get(name, ()) for value in values):
            batch.notice(draft.row, order.loop_notice)
            break
    if not old or "office" not in draft.changes:
        return
    same_makeup = order.makeup and order.makeup == old.makeup and not order.terminal
    if same_makeup or (order.loop_ohms is not None and order.loop_ohms == old.loop_ohms):
        batch.notice(
            draft.row,
            f"{order} keeps the loop that it had from {old.office}. Check that it is the loop "
            f"from {order.office}.",
        )


def _is_known(loop: Values) -> bool:
    return bool(loop.get("terminal") or loop.get("makeup") or loop.get("loop_ohms") is not None)


def _names_no_terminal(batch: Batch, stated: Values, office: Office) -> bool:
    if (stated.get("terminal") or "").casefold() != NO_TERMINAL:
        return False
    return not batch.index(TERMINALS).get((office.pk, NO_TERMINAL))


def _without_superseded(batch: Batch, row: Row, stated: Values, superseded: Superseded) -> Values:
    repeated = [name for name in _DEPENDENT if stated.get(name) in superseded.get(name, ())]
    for name in repeated:
        batch.notice(
            row,
            f"The {name} “{cell_text(stated[name])}” is of an earlier loop, and was not read. If "
            "it holds for this loop too, type it on the order's Edit page.",
        )
    return {name: value for name, value in stated.items() if name not in repeated}


def _older_facts(row: Row, stated: Values, loop: Values, older: Values) -> list[str]:
    """Those of `loop` that were said of another terminal or make-up."""
    other_terminal = loop["terminal"] != older["terminal"]
    same_makeup = loop["makeup"] == older["makeup"]
    if same_makeup and not other_terminal:
        return []
    names = []
    # What lay beyond one terminal lies beyond the next.
    between_terminals = loop["terminal"] and older["terminal"]
    stays = bool(same_makeup and loop["makeup"] and between_terminals)
    if same_makeup and loop["makeup"] and not stays:
        names.append("makeup")
    if loop["loop_ohms"] is not None and loop["loop_ohms"] == older["loop_ohms"]:
        names.append("loop_ohms")
    # Files and edits resend the mark; a row that was made for this loop, as a plan's is, means it.
    estimated_afresh = stated.get("estimated") and not row.file and not row.target
    if loop["estimated"] and older["estimated"] and not estimated_afresh and not stays:
        names.append("estimated")
    return names


def _brought_up_to_date(superseded: Superseded, gone: Values, loop: Values) -> Superseded:
    """With what has just gone, and without what the order has again."""
    found: Superseded = {}
    for name in LOOP_FACTS:
        values = [value for value in superseded.get(name, ()) if value != loop[name]]
        if name in gone and gone[name] not in values:
            values.append(gone[name])
        if values:
            found[name] = values
    if loop["terminal"]:
        found.pop("terminal", None)
    return found
