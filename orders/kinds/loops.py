"""An order's loop has one source: with another terminal or make-up, the older facts go."""

from carw.tables.rows import Row
from carw.tables.writing import cell_text
from orders.columns import LAYOUT, NO_TERMINAL
from orders.models import Order
from records.kinds.outside import TERMINALS
from records.kinds.terms import read_loop
from records.models import Office
from records.models.stations import LOOP_FACTS
from records.store.batch import Batch, RowError
from records.store.kinds import Draft, Values

Superseded = dict[str, list[object]]
NEEDS_A_LOOP = "Give a terminal, a make-up or a measured loop."
_DEPENDENT = ("makeup", "loop_ohms", "estimated")


def read_order_loop(
    batch: Batch, row: Row, values: Values, office: Office, older: Values, old: Order | None
) -> Values:
    """The loop facts and `superseded`. `older` holds the facts that the row starts from."""
    superseded: Superseded = old.superseded if old else {}
    stated = {name: values[name] for name in LOOP_FACTS if name in values}
    if row.file and superseded:
        stated = _without_superseded(batch, row, stated, superseded)
    if _names_no_terminal(batch, stated, office):
        stated["terminal"] = None
    loop = read_loop(batch, stated, office, older)
    if not _is_known(older):
        return loop

    gone = {name: loop[name] for name in _older_facts(row, stated, loop, older)}
    loop |= {name: LAYOUT.by_name[name].empty for name in gone}
    if not _is_known(loop):
        why = " Those given are of the earlier loop." if gone or superseded else ""
        raise RowError("makeup", NEEDS_A_LOOP + why)
    if older["terminal"] and not loop["terminal"]:
        gone["terminal"] = older["terminal"].name
    return loop | {"superseded": _brought_up_to_date(superseded, gone, loop)}


def note_loop(batch: Batch, draft: Draft[Order]) -> None:
    order, old = draft.record, draft.old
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
    if same_makeup and loop["makeup"]:
        between_terminals = loop["terminal"] and older["terminal"]
        is_stated = "makeup" in stated and "makeup" not in row.resent
        if not (between_terminals and is_stated):
            names.append("makeup")
    if loop["loop_ohms"] is not None and loop["loop_ohms"] == older["loop_ohms"]:
        names.append("loop_ohms")
    # Files and edits resend the mark; a row that was made for this loop, as a plan's is, means it.
    estimated_afresh = stated.get("estimated") and not row.file and not row.target
    if loop["estimated"] and older["estimated"] and not estimated_afresh:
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
