"""Looks over the parts of an xlsb workbook. Each is a run of records: type, length, content."""

from collections.abc import Iterator
from typing import IO

from carw.tables.looks import Looks
from carw.tables.sheet import check_extent

_BEGIN_CELLS, _END_CELLS, _ROW, _MERGED, _SHEET = 145, 146, 0, 176, 156
_FORMAT, _STYLE, _BEGIN_CELL_STYLES, _END_CELL_STYLES = 44, 47, 617, 618
_COLUMNS = 60
_HIDDEN_ROW, _HIDDEN_COLUMNS = 0x10, 0x01  # bits among the flags of those records
_VALUES = range(2, 12)  # 1 is a cell that has only a format


def survey_binary(records: IO[bytes], looks: Looks, formats: dict[int, str]) -> None:
    among_cells, row, height, width = False, 0, 0, 0
    for kind, content in _records(records):
        place = _whole(content[:4]) + 1
        if kind in (_BEGIN_CELLS, _END_CELLS):
            among_cells = kind == _BEGIN_CELLS
        elif among_cells and kind == _ROW:
            row = place
            if _whole(content[11:12]) & _HIDDEN_ROW:
                looks.hide_rows(row, row)
        elif kind == _COLUMNS and _whole(content[16:17]) & _HIDDEN_COLUMNS:
            looks.hide_columns(place, _whole(content[4:8]) + 1)
        elif among_cells and kind in _VALUES:
            height, width = max(height, row), max(width, place)
            check_extent(height - 1, width, height * width)
            if code := formats.get(_whole(content[4:7])):
                looks.formats[row, place] = code
        elif kind == _MERGED:
            looks.merge(_whole(content[8:12]) + 1, place, _whole(content[4:8]) + 1)


def binary_titles(book: IO[bytes]) -> dict[str, str]:
    """The sheets' titles, by the keys of their files."""
    titles = {}
    for kind, content in _records(book):
        if kind == _SHEET:
            key = _text(content[8:])
            titles[key] = _text(content[12 + 2 * len(key) :])
            check_extent(len(titles), 0, 0)
    return titles


def binary_formats(styles: IO[bytes]) -> list[str]:
    """The number format of each style of cell; blank where it is one of Excel's own."""
    codes, found, of_cells = {}, [], False
    for kind, content in _records(styles):
        if kind == _FORMAT:
            codes[content[:2]] = _text(content[2:])
        elif kind in (_BEGIN_CELL_STYLES, _END_CELL_STYLES):
            of_cells = kind == _BEGIN_CELL_STYLES
        elif kind == _STYLE and of_cells:
            found.append(codes.get(content[2:4], ""))
            check_extent(len(found), 0, 0)
    return found


def _records(records: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    while (kind := _number(records, 2)) is not None:
        yield kind, records.read(_number(records, 4) or 0)


def _whole(content: bytes) -> int:
    return int.from_bytes(content, "little")


def _text(content: bytes) -> str:
    return content[4 : 4 + 2 * _whole(content[:4])].decode("utf-16-le", "replace")


def _number(records: IO[bytes], most_bytes: int) -> int | None:
    """Seven bits to a byte, the lowest first; the eighth says that more follow."""
    number = 0
    for place in range(most_bytes):
        if not (byte := records.read(1)):
            return None
        number |= (byte[0] & 0x7F) << 7 * place
        if byte[0] < 0x80:
            break
    return number
