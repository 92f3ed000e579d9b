"""What a sheet shows and its bare values do not: merged cells, zeros, and compass letters."""

import operator
import re
from collections import defaultdict
from functools import lru_cache
from typing import Any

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
