"""A grid of cells as it stands in a file, before any column is recognised."""

from dataclasses import dataclass, field
from typing import Any

from carw.practice.errors import BadValue
from carw.tables import limits


@dataclass
class Sheet:
    file: str
    name: str = ""
    rows: list[tuple[int, list[Any]]] = field(default_factory=list)  # numbered; none is empty
    delimiter: str = ""  # of a text file
    keyed: bool = False  # from JSON: the first row holds the keys
    placed: bool = False  # its latitude and longitude are the centres of a map's features
    system: str = ""  # the coordinate system that those were stated in
    notices: list[str] = field(default_factory=list)
    _widest: int = 0

    def add(self, number: int, cells: list[Any]) -> None:
        if not any(cell.strip() if isinstance(cell, str) else cell is not None for cell in cells):
            return
        if len(cells) > limits.COLUMNS and not any(cells[limits.COLUMNS :]):
            cells = cells[: limits.COLUMNS]
        # Short rows count in full, as whatever goes through the columns will fill them out.
        self._widest = max(self._widest, len(cells))
        check_extent(len(self.rows), len(cells), len(self.rows) * self._widest)
        texts = cells if self.delimiter else [cell for cell in cells if isinstance(cell, str)]
        if max(map(len, texts), default=0) > limits.CELL_CHARACTERS:
            raise BadValue(
                f"Row {number} has a cell of over {limits.CELL_CHARACTERS:,} characters."
            )
        self.rows.append((number, cells))


def check_extent(rows: int, columns: int, cells: int) -> None:
    for found, most, what in (
        (rows, limits.ROWS, "rows"),
        (columns, limits.COLUMNS, "columns"),
        (cells, limits.CELLS, "cells"),
    ):
        if found > most:
            raise BadValue(f"The table has over {most:,} {what}. Divide it into smaller files.")
