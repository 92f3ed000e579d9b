"""Tables out, as CSV or xlsx. Text stays text: nothing written here runs as a formula."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from carw.practice.quantities import plain
from carw.tables.delimited import guard

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


class Grid(NamedTuple):
    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[Any]]

    def objects(self) -> list[dict[str, object]]:
        return [dict(zip(self.header, row, strict=True)) for row in self.rows]


def cell_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return plain(value)
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds")
    return "" if value is None else str(value)


def to_csv(grid: Grid) -> str:
    out = io.StringIO(newline="")
    writer = csv.writer(out)
    writer.writerow(map(guard, grid.header))
    for row in grid.rows:
        writer.writerow([guard(c) if isinstance(c, str) else cell_text(c) for c in row])
    return out.getvalue()


def _sheet_name(name: str) -> str:
    """Excel takes 31 characters, without some of the signs."""
    words = re.sub(r"[][:*?/\\'\x00-\x1f]", " ", name).split()
    return " ".join(words)[:31].strip() or "Sheet"


def to_xlsx(grids: Iterable[Grid]) -> bytes:
    import xlsxwriter  # slow to import, and most commands never need it

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True})
        text = book.add_format({"num_format": "@"})
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        for grid in grids:
            sheet = book.add_worksheet(_sheet_name(grid.name))
            sheet.freeze_panes(1, 0)
            for column, title in enumerate(grid.header):
                sheet.set_column(column, column, max(14, len(title) + 2))
                sheet.write_string(0, column, title, bold)
            for number, row in enumerate(grid.rows, 1):
                for column, cell in enumerate(row):
                    if type(cell) in (int, float):
                        sheet.write_number(number, column, cell)
                    elif type(cell) is date:
                        sheet.write_datetime(number, column, cell, day)
                    elif cell not in (None, ""):
                        sheet.write_string(number, column, cell_text(cell), text)
    return out.getvalue()


def to_bytes(grid: Grid, form: str) -> bytes:
    """A CSV file gets a byte-order mark where Excel needs one to show its accents."""
    if form == "xlsx":
        return to_xlsx([grid])
    if form == "json":
        return json.dumps(grid.objects(), default=cell_text, ensure_ascii=False, indent=1).encode()
    text = to_csv(grid)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
