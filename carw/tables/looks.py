"""What a sheet shows and its bare values do not: merges, zeros, compass letters, hidden rows."""

import operator
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from carw.practice.wording import listing, numbered
from carw.tables.sheet import check_extent
from carw.tables.values import Shown

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_].|.', re.S)
_CONDITION = re.compile(r"\[(<=|>=|<|>|=)([0-9]{1,18})\]")
_TESTS = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
COMPASS = re.compile(r"(?:°|[.,][0-9]{2,})[\\ ]{0,3}([SW])\b")  # as in 122.30°W
_PLACES = ("0", "#", "?")


class Looks:
    """Of one sheet. Rows and columns count from 1."""

    def __init__(self) -> None:
        self.merged: list[tuple[int, int, int]] = []  # column, first row, last row
        self.formats: dict[tuple[int, int], str] = {}  # by row and column
        self.texts: dict[tuple[int, int], str] = {}  # where the file keeps what it shows
        self.hidden_rows: list[range] = []  # by hand, by a filter or in a closed group
        self.hidden_columns: list[range] = []

    def hide_rows(self, first: int, last: int) -> None:
        _add_span(self.hidden_rows, first, last)

    def hide_columns(self, first: int, last: int) -> None:
        _add_span(self.hidden_columns, first, last)

    def hidden(self, grid: list[list[Any]]) -> Iterator[str]:
        """Notices of what is read although the sheet does not show it.

        It is read, as a filter that was left on must not cost a station its order.
        """
        rows = [
            row
            for row in _within(self.hidden_rows, len(grid))
            if any(cell != "" for cell in grid[row - 1])
        ]
        if rows:
            yield _read_though_hidden(numbered("row", rows), len(rows))
        letters = [
            _column_letters(column)
            for column in _within(self.hidden_columns, max(map(len, grid), default=0))
            if any(cells[column - 1] != "" for cells in grid if column <= len(cells))
        ]
        if letters:
            noun = "column" if len(letters) == 1 else "columns"
            yield _read_though_hidden(f"{noun} {listing(letters)}", len(letters))

    def merge(self, column: int, first: int, last: int) -> None:
        if last > first > 0 and column > 0:
            self.merged.append((column, first, last))
            check_extent(0, 0, len(self.merged))

    def apply(self, grid: list[list[Any]]) -> None:
        for row, column in self.formats.keys() | self.texts.keys():
            cells = grid[row - 1] if 0 < row <= len(grid) else []
            if 0 < column <= len(cells) and type(cells[column - 1]) in (int, float):
                cells[column - 1] = self._shown(cells[column - 1], (row, column))
        self._fill_down(grid)

    def _shown(self, number: float, cell: tuple[int, int]) -> Any:
        code, text = self.formats.get(cell, ""), self.texts.get(cell, "")
        sections = code.split(";")
        if letter := COMPASS.search(text or sections[-1 if number < 0 else 0].replace('"', "")):
            return f"{abs(number):.15g} {letter[1]}"
        if (
            not 0 <= number < 1e15
            or number != int(number)
            or not (text or is_for_identifiers(code))
        ):
            return number
        digits, text = str(int(number)), text or as_shown(int(number), code)
        is_same = text != digits and digits in re.sub(r"\D", "", text)
        return Shown(int(number), text) if is_same else number

    def _fill_down(self, grid: list[list[Any]]) -> None:
        """A cell that is merged over several rows is of each of them that holds anything."""
        in_use = [any(cell != "" for cell in cells) for cells in grid] if self.merged else []
        filled = 0
        for column, first, last in self.merged:
            for row in range(first, min(last, len(grid))):
                check_extent(0, 0, filled := filled + 1)
                if in_use[row] and column <= min(len(grid[row]), len(grid[first - 1])):
                    grid[row][column - 1] = grid[first - 1][column - 1]


def _add_span(spans: list[range], first: int, last: int) -> None:
    if spans and spans[-1].stop == first:  # a filter hides long runs, row by row
        first = spans.pop().start
    spans.append(range(first, last + 1))
    check_extent(0, 0, len(spans))


def _within(spans: list[range], most: int) -> Iterator[int]:
    """Each number once, in order. A span may run to the end of the sheet, far past its cells."""
    reached = 1
    for span in sorted(spans, key=lambda span: span.start):
        yield from range(max(span.start, reached), min(span.stop, most + 1))
        reached = max(reached, span.stop)


def _column_letters(column: int) -> str:
    letters = ""
    while column:
        column, place = divmod(column - 1, 26)
        letters = chr(ord("A") + place) + letters
    return letters


def _read_though_hidden(named: str, number: int) -> str:
    named = named[0].upper() + named[1:]
    if number == 1:
        return f"{named} is hidden, and was read with the rest. To leave it out, delete it."
    return f"{named} are hidden, and were read with the rest. To leave them out, delete them."


def looks_by_sheet() -> dict[str, Looks]:
    return defaultdict(Looks)


def tells_more(code: str) -> bool:
    """Whether a number format shows what the bare number does not."""
    return is_for_identifiers(code) or bool(COMPASS.search(code.replace('"', "")))


@lru_cache(maxsize=256)
def _sections(code: str) -> list[list[str]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:255]):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


def is_for_identifiers(code: str) -> bool:
    """Like `0000`, `"SO-"0` or `(###) ###-####`; not like `#,##0.00`, `0" Ω"` or a date's."""
    tokens = [token for token in _sections(code)[0] if token[0] not in "[_"]
    if any(len(token) == 1 and (token.isalpha() or token in ".,%*@") for token in tokens):
        return False
    places = [at for at, token in enumerate(tokens) if token in _PLACES]
    return bool(places) and (tokens.count("0") > 1 or len(places) <= places[-1])


def as_shown(number: int, code: str) -> str:
    """A whole number, in a spreadsheet's number format."""
    sections = _sections(code)
    tokens = next((each for each in sections if _applies(each, number)), sections[-1])
    digits, shown = list(str(number)), []
    first = next((at for at, token in enumerate(tokens) if token in _PLACES), None)
    for at, token in reversed(list(enumerate(tokens))):
        if at == first and digits:
            shown.append("".join(digits))
        elif token in _PLACES:
            shown.append(digits.pop() if digits else "0" * (token == "0"))
        elif token[0] not in "[_":
            shown.append(token.strip('"').removeprefix("\\"))
    return "".join(reversed(shown)).strip()


def _applies(tokens: list[str], number: int) -> bool:
    conditions = filter(None, map(_CONDITION.fullmatch, tokens))
    return all(_TESTS[each[1]](number, int(each[2])) for each in conditions)
