"""xlsx, xls and ods."""

import zipfile
import zlib
from typing import Any, BinaryIO
from xml.parsers import expat

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from carw.practice.errors import BadValue
from carw.tables.sheet import Sheet
from carw.tables.surveys import survey_xls, survey_zipped
from carw.tables.values import NO_VALUE

ZIP = b"PK\x03\x04"
OLE = b"\xd0\xcf\x11\xe0"
_DAMAGE = (
    CalamineError, zipfile.BadZipFile, zlib.error, expat.ExpatError,
    ArithmeticError, EOFError, LookupError, RuntimeError, ValueError,
)  # fmt: skip


def read_workbook(stream: BinaryIO, file: str, *, zipped: bool) -> list[Sheet]:
    try:
        errors = (survey_zipped if zipped else survey_xls)(stream)
        stream.seek(0)
        book = CalamineWorkbook.from_filelike(stream)
        if errors.cells.keys() - set(book.sheet_names):
            raise ValueError("it has error cells on a sheet that it does not list")
        sheets = []
        for about in book.sheets_metadata:
            sheet = Sheet(file, about.name)
            if about.visible == SheetVisibleEnum.Visible:
                grid = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                _mark(grid, errors.cells[about.name])
                for number, cells in enumerate(grid, 1):
                    sheet.add(number, cells)
            else:
                sheet.notices.append("This sheet is hidden, and was not read.")
            sheets.append(sheet)
    except BadValue:
        raise
    except BaseException as error:
        # A panic in the reader's Rust code is no Exception, and its class cannot be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise BadValue(
            f"The workbook is damaged, locked with a password, or not a workbook ({error})."
        ) from None
    return sheets


def _mark(grid: list[list[Any]], errors: dict[int, list[int]]) -> None:
    """So that an error is reported with its row and column, and only where that is read."""
    for row, columns in errors.items():
        grid.extend([] for _ in range(row - len(grid)))
        cells = grid[row - 1]
        cells.extend([""] * (max(columns) - len(cells)))
        for column in columns:
            cells[column - 1] = NO_VALUE
