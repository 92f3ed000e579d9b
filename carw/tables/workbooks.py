"""xlsx, xlsb, xls and ods."""

import zipfile
import zlib
from typing import Any, BinaryIO
from xml.parsers import expat

from carw.practice.errors import BadValue
from carw.tables import workbook_reader
from carw.tables.apart import read_apart
from carw.tables.looks import looks_by_sheet
from carw.tables.sheet import Sheet
from carw.tables.surveys import survey_xls, survey_zipped
from carw.tables.values import NO_VALUE

ZIP = b"PK\x03\x04"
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
        grids = _read_apart(stream.read())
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


def _read_apart(content: bytes) -> workbook_reader.Grids:
    answer: workbook_reader.Grids | str = read_apart(workbook_reader.__file__, content, "workbook")
    if isinstance(answer, str):
        raise ValueError(answer)
    return answer


def _mark(grid: list[list[Any]], errors: dict[int, list[int]]) -> None:
    """So that an error is reported with its row and column, and only where that is read."""
    for row, columns in errors.items():
        grid.extend([] for _ in range(row - len(grid)))
        cells = grid[row - 1]
        cells.extend([""] * (max(columns) - len(cells)))
        for column in columns:
            cells[column - 1] = NO_VALUE
