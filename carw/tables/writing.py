"""Tables out, as CSV or xlsx. Text stays text: nothing written here runs as a formula."""

import codecs
import csv
import io
import json
import re
import shutil
import tempfile
from collections.abc import Generator, Iterable, Sequence
from datetime import date, datetime
from functools import lru_cache
from itertools import chain, islice
from typing import IO, Any, NamedTuple, TextIO

from carw.practice.quantities import plain
from carw.tables.delimited import guard
from carw.tables.problems import Refusal

SHEET_ROWS = 2**20 - 1  # under the header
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

    def close(self) -> None:
        """Rows that were not all read may be holding a query open."""
        if isinstance(self.rows, Generator):
            self.rows.close()


def cell_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return plain(value)
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds")
    return "" if value is None else str(value)


def write_csv(grid: Grid, out: TextIO, line_end: str = "\r\n") -> None:
    cell_for = lru_cache(maxsize=2**14, typed=True)(_csv_cell)  # most cells recur
    lines = io.StringIO(newline="")
    writer, rows = csv.writer(lines), chain([grid.header], grid.rows)
    while some := list(islice(rows, 1000)):
        try:
            cells = [list(map(cell_for, row)) for row in some]
        except TypeError:  # a list, in a table that is exported as it is shown
            cells = [list(map(_csv_cell, row)) for row in some]
        writer.writerows(cells)
        out.write(lines.getvalue().replace("\r\n", line_end))
        lines.seek(0)
        lines.truncate()


def _csv_cell(value: Any) -> str:
    return guard(value) if isinstance(value, str) else cell_text(value)


def to_csv(grid: Grid) -> str:
    write_csv(grid, out := io.StringIO(newline=""))
    return out.getvalue()


def _sheet_name(name: str) -> str:
    """Excel takes 31 characters, without some of the signs."""
    words = re.sub(r"[][:*?/\\'\x00-\x1f]", " ", name).split()
    return " ".join(words)[:31].strip() or "Sheet"


def to_xlsx(grids: Iterable[Grid]) -> bytes:
    write_xlsx(grids, out := io.BytesIO())
    return out.getvalue()


def write_xlsx(grids: Iterable[Grid], out: IO[bytes]) -> None:
    import xlsxwriter  # slow to import, and most commands never need it

    packed, failure = io.BytesIO(), None  # a zip that fails on a file fails again as it is freed
    with tempfile.TemporaryDirectory() as scratch:
        book = xlsxwriter.Workbook(packed, {"constant_memory": True, "tmpdir": scratch})
        for grid in grids:
            _add_sheet(book, grid)
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            failure = OSError(*error.args[0].args)
    if failure:
        raise failure
    out.write(packed.getvalue())


def _add_sheet(book: Any, grid: Grid) -> None:
    bold = book.add_format({"bold": True})
    text = book.add_format({"num_format": "@"})
    day = book.add_format({"num_format": "yyyy-mm-dd"})
    sheet = book.add_worksheet(_sheet_name(grid.name))
    sheet.freeze_panes(1, 0)
    for column, title in enumerate(grid.header):
        sheet.set_column(column, column, max(14, len(title) + 2))
        sheet.write_string(0, column, title, bold)
    for number, row in enumerate(grid.rows, 1):
        if number > SHEET_ROWS:  # the library would drop the rest in silence
            raise Refusal(f"A sheet holds {SHEET_ROWS:,} rows at most. Export these as CSV.")
        for column, cell in enumerate(row):
            if type(cell) in (int, float):
                sheet.write_number(number, column, cell)
            elif type(cell) is date:
                sheet.write_datetime(number, column, cell, day)
            elif cell not in (None, ""):
                sheet.write_string(number, column, cell_text(cell), text)


def write_json(grid: Grid, out: TextIO) -> None:
    """A list with an object to a line."""
    encode = json.JSONEncoder(default=cell_text, ensure_ascii=False).encode
    out.write("[")
    for number, row in enumerate(grid.rows):
        out.write(f"{',' * bool(number)}\n{encode(dict(zip(grid.header, row, strict=True)))}")
    out.write("\n]\n")


def write_table(grid: Grid, form: str, out: IO[bytes]) -> None:
    """Row by row. A CSV file gets a byte-order mark where Excel needs one to show its accents."""
    if form == "xlsx":
        write_xlsx([grid], out)
        return
    with tempfile.TemporaryFile() as draft:
        text = io.TextIOWrapper(draft, "utf-8", newline="")
        (write_json if form == "json" else write_csv)(grid, text)
        text.flush()
        draft.seek(0)
        blocks = iter(lambda: draft.read(2**20), b"")
        if form != "json" and not all(block.isascii() for block in blocks):
            out.write(codecs.BOM_UTF8)
        draft.seek(0)
        shutil.copyfileobj(text.detach(), out)


def to_bytes(grid: Grid, form: str) -> bytes:
    write_table(grid, form, out := io.BytesIO())
    return out.getvalue()
