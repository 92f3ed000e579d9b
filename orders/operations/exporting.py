"""The whole plant as one workbook, for the command, the page and the API."""

from contextlib import ExitStack, closing
from typing import IO

from carw.practice.wording import count
from carw.tables.writing import write_xlsx
from orders.kinds import KINDS
from records.proof.bad_news import standing_reports, work_in_force
from records.store.reading import consistent_read

WHOLE_PLANT = "all"  # in place of a kind of table
WORKBOOK = "plant.xlsx"


def write_workbook(out: IO[bytes], *, template: bool = False) -> None:
    """A sheet for each kind of table, all as of one moment. A template has the headers only."""
    with consistent_read(), ExitStack() as opened:
        grids = [kind.grid(kind.records().none() if template else None) for kind in KINDS]
        write_xlsx([opened.enter_context(closing(grid)) for grid in grids], out)


def left_out() -> list[str]:
    """The bad news that no table holds, so that a dry run of the loaded export may differ."""
    return [
        f"The workbook leaves out {count(number, *nouns)}, so its dry run may pass where this "
        "plant's fails. A backup has everything."
        for number, nouns in (
            (standing_reports().count(), ["standing trouble report"]),
            (work_in_force().count(), ["authorization in force", "authorizations in force"]),
        )
        if number
    ]
