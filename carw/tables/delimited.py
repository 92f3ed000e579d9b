"""CSV and TSV, with any delimiter and any line ends."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import TextIO

from carw.practice.errors import BadValue
from carw.practice.wording import numbered
from carw.tables import limits
from carw.tables.sheet import Sheet, check_extent
from carw.tables.values import character_name

DELIMITERS = ("\t", ";", ",", "|")
FENCE = re.compile(r"(?:`{3,}|~{3,}) ?[\w+-]*[ \t]*")  # as in ```csv
_RULE = re.compile(r":?-{3,}:? *")
_WIDE_COMMA = "，"
_LONGEST_LINE = 2**20

# Text that a spreadsheet would run as a formula is written behind an apostrophe.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def guard(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unguard(text: str) -> str:
    if text.startswith("'") and _FORMULA.match(text):
        return text[1:]
    return text[2:-1] if text.startswith("=") and re.fullmatch(r'="[0-9]+"', text) else text


def read_delimited(stream: TextIO, file: str) -> Sheet:
    head = stream.read(2**16)
    is_padded = _is_padded(head)
    if is_padded:
        head = "\n".join(map(_unpadded, head.splitlines()))
    declared = re.match(r'"?sep=(.)"?[,;\t]*[\r\n]', head, re.I)
    inner = "" if declared else _delimiter_within_quotes(head)
    delimiter = declared[1] if declared else inner or _delimiter(head) or ","
    sheet = Sheet(file, delimiter=delimiter)
    stream.seek(0)
    width = _usual_width(_rows(stream, delimiter, is_padded), delimiter, all_wrapped=bool(inner))
    stream.seek(0)
    cell_for = lru_cache(maxsize=2**16)(unguard)  # so cells that are alike are kept once
    markup, wrapped = [], []
    for number, row in islice(_rows(stream, delimiter, is_padded), bool(declared), None):
        if _is_markup(row, delimiter):
            markup.append(number)
            continue
        # Under two columns, "Smith, John" alone may as well be a row that stops short.
        if len(row) == 1 and (width > 2 or inner):
            cells = _unwrapped(row[0], delimiter)
            if len(cells) == width:
                wrapped.append(number)
                row = cells
        sheet.add(number, list(map(cell_for, row)))
    if is_padded:
        sheet.notices.append(
            "Commas part the cells, so the “;” that end the rows were passed over."
        )
    if markup:
        sheet.notices.append(f"Passed over as a code fence or a rule: {numbered('row', markup)}.")
    if wrapped:
        sheet.notices.append(
            f"Wrapped whole in quotes, and read as cells: {numbered('row', wrapped)}."
        )
    return sheet


def _usual_width(
    rows: Iterator[tuple[int, list[str]]], delimiter: str, *, all_wrapped: bool
) -> int:
    """Of the rows that have several cells. Counting first keeps too many rows out of memory."""
    widths = Counter[int]()
    cells = 0
    filled = (row for _, row in rows if any(row))
    for before, row in enumerate(filled):
        width = len(_unwrapped(row[0], delimiter) if all_wrapped else row)
        widths[width] += 1
        cells += width
        check_extent(before, 0, cells)
    return next((width for width, _ in widths.most_common() if width > 1), 1)


def _is_markup(row: list[str], delimiter: str) -> bool:
    """Markdown's: the fence round a table, or the rule under its header."""
    if row and row[0].startswith(("```", "~~~")):
        return bool(FENCE.fullmatch(row[0])) and not any(row[1:])
    if delimiter != "|" or not any(row):
        return False
    return all(_RULE.fullmatch(cell) for cell in row if cell)


def _unwrapped(text: str, delimiter: str) -> list[str]:
    """A spreadsheet that expects another delimiter takes a row for one cell, and quotes it."""
    try:
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return [text]


def _delimiter_within_quotes(head: str) -> str:
    """Blank unless every row is wrapped whole in quotes, the header too."""
    if not head.startswith('"') or _delimiter(head):
        return ""
    rows = islice(csv.reader(io.StringIO(head, newline="")), 100)
    texts = [row[0] for row in rows if row]
    delimiter = _delimiter("\n".join(texts))
    return delimiter if delimiter in texts[0] else ""


def _is_padded(head: str) -> bool:
    """Whether a spreadsheet took each row of commas for one cell, and added empty cells to it."""
    lines = [line for line in head.splitlines()[:100] if line.strip(";")]
    padded = [
        line.endswith(";") and line.count(",") > 1 and ";" not in _unpadded(line) for line in lines
    ]
    return 2 * sum(padded) > len(lines) and padded[0]


def _unpadded(line: str) -> str:
    text = line.rstrip("\r\n")
    return text.rstrip(";") + line[len(text) :]


def _lines(stream: TextIO) -> Iterator[str]:
    while line := stream.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise BadValue(f"A line is over {_LONGEST_LINE:,} characters long.")
        yield line.rstrip("\x1a")  # DOS ends a file with Ctrl-Z


def _rows(stream: TextIO, delimiter: str, is_padded: bool) -> Iterator[tuple[int, list[str]]]:
    lines = map(_unpadded, _lines(stream)) if is_padded else _lines(stream)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, row in enumerate(reader, 1):
            if "\0" in "".join(row):
                raise BadValue(_stray_nul(number, row))
            yield number, row
    except csv.Error as error:
        if "field limit" in str(error):
            why = f"a cell is over {limits.CELL_CHARACTERS:,} characters long"
        else:
            why = 'a quotation mark is not closed, or one inside a quoted cell is not doubled ("")'
        raise BadValue(f"In row {number + 1}, {why}.") from None


def _stray_nul(number: int, row: list[str]) -> str:
    column, cell = next((at, cell) for at, cell in enumerate(row, 1) if "\0" in cell)
    before = cell.partition("\0")[0][-30:]
    place = f"in column {column}, after “{before}”" if before else f"in column {column}"
    name = character_name("\0")
    return f"Row {number} holds {name} {place}. Take it out, and save the file again."


def _delimiter(head: str) -> str:
    """The one that divides the most rows alike; blank if none divides any."""

    def regularity(delimiter: str) -> tuple[int, int]:
        rows = csv.reader(io.StringIO(head, newline=""), delimiter=delimiter, skipinitialspace=True)
        widths = Counter(len(row) for row in islice(rows, 100) if len(row) > 1)
        return max(((times, width) for width, times in widths.items()), default=(0, 0))

    best = max(DELIMITERS, key=regularity)
    if regularity(best)[0]:
        return best
    # Sentences have full-width commas too, so they count only if the header has one.
    return _WIDE_COMMA if _WIDE_COMMA in head.partition("\n")[0] else ""
