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
from carw.tables import limits
from carw.tables.sheet import Sheet, check_extent

DELIMITERS = ("\t", ";", ",", "|")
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
    declared = re.match(r'"?sep=(.)"?[,;\t]*[\r\n]', head, re.I)
    delimiter = declared[1] if declared else _delimiter(head)
    sheet = Sheet(file, delimiter=delimiter)
    # Counting first keeps a file of too many rows out of memory.
    stream.seek(0)
    cells = 0
    for rows, (_, row) in enumerate(entry for entry in _rows(stream, delimiter) if any(entry[1])):
        cells += len(row)
        check_extent(rows, 0, cells)
    stream.seek(0)
    cell_for = lru_cache(maxsize=2**16)(unguard)  # so cells that are alike are kept once
    for number, row in islice(_rows(stream, delimiter), bool(declared), None):
        sheet.add(number, list(map(cell_for, row)))
    return sheet


def _lines(stream: TextIO) -> Iterator[str]:
    while line := stream.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise BadValue(f"A line is over {_LONGEST_LINE:,} characters long.")
        yield line.rstrip("\x1a")  # DOS ends a file with Ctrl-Z


def _rows(stream: TextIO, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(_lines(stream), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, row in enumerate(reader, 1):
            yield number, row
    except csv.Error as error:
        if "field limit" in str(error):
            why = f"a cell is over {limits.CELL_CHARACTERS:,} characters long"
        else:
            why = 'a quotation mark is not closed, or one inside a quoted cell is not doubled ("")'
        raise BadValue(f"In row {number + 1}, {why}.") from None


def _delimiter(head: str) -> str:
    """The one that divides the most rows alike."""

    def regularity(delimiter: str) -> tuple[int, int]:
        rows = csv.reader(io.StringIO(head, newline=""), delimiter=delimiter, skipinitialspace=True)
        widths = Counter(len(row) for row in islice(rows, 100) if len(row) > 1)
        return max(((times, width) for width, times in widths.items()), default=(0, 0))

    best = max(DELIMITERS, key=regularity)
    return best if regularity(best)[0] else ","
