"""What becomes of a word such as NULL in a row, once it is known which record the row is for."""

from carw.practice.steps import Action
from carw.tables.columns import Layout
from carw.tables.rows import Row
from records.store.batch import Batch, RowError
from records.store.models import Record


def settle_blank_words(batch: Batch, layout: Layout, row: Row, old: Record | None) -> None:
    """Each is a blank, and is refused where a blank would be, unless it is on record already."""
    on_record = _keep_as_stored(layout, row, old) if old else []
    for name, word in row.blank_words.items():
        column = layout.by_name[name]
        if name in on_record:
            continue
        if name == "customer" and column.required and not old and _has_no_other_name(row):
            # No record can be without one. A working station must go on record all the same,
            # and an order is held until it has a real name.
            row.values[name] = word
            notice = f"“{word}” names no customer. Enter the real name once it is known."
        elif name in layout.needed:
            raise RowError(name, f"This needs a value, and “{word}” stands for a blank.")
        else:
            notice = f"{column.title}: “{word}” counts as a blank."
        if not row.file:  # a file has one notice for each column
            batch.notice(row, notice)


def _has_no_other_name(row: Row) -> bool:
    """An open order for a working station takes that station's customer in place of a blank."""
    return row.values.get("action") in (None, Action.NEW) or bool(row.values.get("closed"))


def _keep_as_stored(layout: Layout, row: Row, old: Record) -> list[str]:
    """A cell that repeats what is stored changes nothing, even if it is read otherwise today.

    Else a closed order that an earlier release stored could not be loaded again from its export.
    """
    kept = []
    for name in layout.facts:
        stored = vars(old).get(name)
        if stored and name in row.values and row.text(name) == stored:
            row.values[name] = stored
            kept.append(name)
    return kept
