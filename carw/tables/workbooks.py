"""xlsx, xlsb, xls and ods."""

import zipfile
import zlib
from typing import Any, BinaryIO
from xml.parsers import expat

from carw.practice.errors import BadValue
from carw.tables.looks import looks_by_sheet
from carw.tables.sheet import Sheet
from carw.tables.surveys import survey_xls, survey_zipped
from carw.tables.values import NO_VALUE

OLE = b"\xd0\xcf\x11\xe0"
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, expat.ExpatError,
    ArithmeticError, EOFError, LookupError, RuntimeError, ValueError,
)  # fmt: skip


def read_workbook(stream: BinaryIO, file: str, *, zipped: bool) -> list[Sheet]:
    try:
        looks = looks_by_sheet()
        errors = (survey_zipped if zipped else survey_xls)(stream, looks)
        stream.seek(0)
        grids = _grids(stream)
        if errors.cells.keys() - {name for name, _ in grids}:
            raise ValueError("it has error cells on a sheet that it does not list")
        sheets = []
        for name, grid in grids:
            sheet = Sheet(file, name)
            if grid is None:
                sheet.notices.append("This sheet is hidden, and was not read.")
            else:
                _mark(grid, errors.cells[name])
                looks[name].apply(grid)
                sheet.notices += looks[name].hidden(grid)
                for number, cells in enumerate(grid, 1):
                    sheet.add(number, cells)
            sheets.append(sheet)
    except BadValue:
        raise
    except _DAMAGE as error:
        raise BadValue(
            f"The workbook is damaged, locked with a password, or not a workbook ({error})."
        ) from None
    return sheets


def _grids(stream: BinaryIO) -> list[tuple[str, list[list[Any]] | None]]:
    """By name; a hidden sheet has no cells."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    grids = []
    try:
        book = CalamineWorkbook.from_filelike(stream)
        for about in book.sheets_metadata:
            cells = None
            if about.visible == SheetVisibleEnum.Visible:
                cells = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
            grids.append((about.name, cells))
    except BaseException as error:  # a panic in the reader's Rust code is no Exception
        raise ValueError(error) from None
    return grids


def _mark(grid: list[list[Any]], errors: dict[int, list[int]]) -> None:
    """So that an error is reported with its row and column, and only where that is read."""
    for row, columns in errors.items():
        grid.extend([] for _ in range(row - len(grid)))
        cells = grid[row - 1]
        cells.extend([""] * (max(columns) - len(cells)))
        for column in columns:
            cells[column - 1] = NO_VALUE
