"""How far the cells of an xlsb sheet reach. It is a run of records: type, length, content."""

from typing import IO

from carw.tables.sheet import check_extent

_BEGIN_CELLS, _END_CELLS, _ROW = 145, 146, 0
_VALUES = range(2, 12)  # 1 is a cell that has only a format


def survey_binary(records: IO[bytes]) -> None:
    among_cells, row, height, width = False, 0, 0, 0
    while (kind := _number(records, 2)) is not None:
        place = int.from_bytes(records.read(_number(records, 4) or 0)[:4], "little") + 1
        if kind in (_BEGIN_CELLS, _END_CELLS):
            among_cells = kind == _BEGIN_CELLS
        elif among_cells and kind == _ROW:
            row = place
        elif among_cells and kind in _VALUES:
            height, width = max(height, row), max(width, place)
            check_extent(height - 1, width, height * width)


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
