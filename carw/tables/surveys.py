"""Looks a workbook over without keeping its cells.

The reader lays out every cell up to the farthest one, so sizes are tested here first. It also takes
an error, or a formula that was never calculated, for a blank, so those cells are found here; as are
merged cells, number formats and hidden rows, which it passes over.
"""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import product
from typing import IO, BinaryIO

from carw.practice.errors import BadValue
from carw.tables import limits
from carw.tables.binary_sheets import binary_formats, binary_titles, survey_binary
from carw.tables.looks import COMPASS, Looks, tells_more
from carw.tables.markup import Attributes, parse_xml
from carw.tables.sheet import check_extent

MOST_ERRORS = 1_000_000
_IDENTIFIER = re.compile(r"[^.,]*[0-9]")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([ '’][0-9]{3})+")


class Errors:
    """The cells that have no value: by sheet and row, their columns. Both count from 1."""

    def __init__(self) -> None:
        self.cells: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        self._count = 0

    def add(self, sheet: str, row: int, column: int) -> None:
        self._count += 1
        if self._count > MOST_ERRORS:
            raise BadValue(f"Over {MOST_ERRORS:,} cells hold errors. Correct them and save again.")
        self.cells[sheet][row].append(column)


def survey_zipped(stream: BinaryIO, looks: dict[str, Looks]) -> Errors:
    """Of xlsx, xlsb or ods. A sheet is found by what points to it, wherever it lies."""
    errors = Errors()
    with zipfile.ZipFile(stream) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise BadValue(f"The workbook unpacks to over {limits.UNPACKED_BYTES // 2**20} MB.")
        titles, binary = _sheet_titles(archive), _binary_parts(archive)
        formats = _telling_formats(archive)
        for member in archive.infolist():
            if (name := _last_part(member.filename)) in titles:
                survey = _ExcelSurvey(titles[name], errors, looks[titles[name]], formats)
                _parse(archive.open(member), survey.element, survey.text)
            if name in binary:
                with archive.open(member) as records:
                    survey_binary(records, looks[binary[name]], formats)
            if member.filename.casefold() == "content.xml":
                document = _OpenDocumentSurvey(errors, looks)
                _parse(archive.open(member), document.element, document.text)
    return errors


def survey_xls(stream: BinaryIO, looks: dict[str, Looks]) -> Errors:
    """Of the older Excel format."""
    import olefile
    import xlrd

    errors = Errors()
    try:
        # xlrd can open the container too, but never returns from one whose sectors form a loop.
        container = olefile.OleFileIO(stream)
        records = container.openstream(
            "Workbook" if container.exists("Workbook") else "Book"
        ).read()
        book = xlrd.open_workbook(
            file_contents=records,
            logfile=io.StringIO(),
            on_demand=True,
            ragged_rows=True,
            formatting_info=True,
        )
        codes = [book.format_map[style.format_key].format_str or "" for style in book.xf_list]
        formats = {style: code for style, code in enumerate(codes) if tells_more(code)}
        for sheet in book:
            width = 0
            for row in range(sheet.nrows):
                for column, kind in enumerate(sheet.row_types(row), 1):
                    if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                        continue
                    width = max(width, column)
                    check_extent(row, width, (row + 1) * width)
                    if kind == xlrd.XL_CELL_ERROR:
                        errors.add(sheet.name, row + 1, column)
                    elif code := formats.get(sheet.cell_xf_index(row, column - 1)):
                        looks[sheet.name].formats[row + 1, column] = code
            for top, below, left, _ in sheet.merged_cells:
                looks[sheet.name].merge(left + 1, top + 1, below)
            for row, about in sheet.rowinfo_map.items():
                if about.hidden:
                    looks[sheet.name].hide_rows(row + 1, row + 1)
            for column, about in sheet.colinfo_map.items():
                if about.hidden:
                    looks[sheet.name].hide_columns(column + 1, column + 1)
            book.unload_sheet(sheet.name)
    except BadValue:
        raise
    except Exception as error:  # both raise whatever a damaged file leads them into
        raise RuntimeError(error) from None
    return errors


def _last_part(path: str) -> str:
    """The reader takes a path in any case, and with either slash."""
    return re.split(r"[/\\]", path)[-1].casefold()


def _elements(archive: zipfile.ZipFile, name: str) -> list[tuple[str, Attributes]]:
    """Of every member that has this name, in any folder; without their prefixes."""
    found = []

    def element(tag: str, attributes: Attributes) -> None:
        plain = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        found.append((tag.rpartition(":")[2], plain))
        check_extent(len(found), 0, 0)

    for member in _members(archive, name):
        _parse(member, element)
    return found


def _targets(archive: zipfile.ZipFile, book: str) -> list[tuple[str | None, str]]:
    """The files that a workbook points to, each with its key."""
    return [
        (attributes.get("Id"), _last_part(attributes["Target"]))
        for _, attributes in _elements(archive, f"{book}.rels")
        if "Target" in attributes
    ]


def _sheet_titles(archive: zipfile.ZipFile) -> dict[str, str]:
    """Of an xlsx workbook, by the name of each sheet's file."""
    titles = {
        attributes.get("id"): attributes.get("name", "")
        for tag, attributes in _elements(archive, "workbook.xml")
        if tag == "sheet"
    }
    return {file: titles[key] for key, file in _targets(archive, "workbook.xml") if key in titles}


def _members(archive: zipfile.ZipFile, name: str) -> Iterator[IO[bytes]]:
    for member in archive.infolist():
        if _last_part(member.filename) == name:
            with archive.open(member) as content:
                yield content


def _binary_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Those of an xlsb workbook that may be sheets, with their titles."""
    titles: dict[str, str] = {}
    for book in _members(archive, "workbook.bin"):
        titles |= binary_titles(book)
    return {file: titles.get(key or "", "") for key, file in _targets(archive, "workbook.bin")}


def _telling_formats(archive: zipfile.ZipFile) -> dict[int, str]:
    """By the number of a cell's style."""
    codes, styles, part = {}, [], ""
    for tag, attributes in _elements(archive, "styles.xml"):
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            part = tag
        elif (part, tag) == ("numFmts", "numFmt"):
            codes[attributes.get("numFmtId")] = attributes.get("formatCode", "")
        elif (part, tag) == ("cellXfs", "xf"):
            styles.append(codes.get(attributes.get("numFmtId"), ""))
    for records in _members(archive, "styles.bin"):
        styles = binary_formats(records)
    return {style: code for style, code in enumerate(styles) if tells_more(code)}


def _parse(
    member: IO[bytes],
    element: Callable[[str, Attributes], None],
    text: Callable[[str], None] | None = None,
) -> None:
    with member:
        parse_xml(member, element, text)
    element("row", {})


class _ExcelSurvey:
    def __init__(self, sheet: str, errors: Errors, looks: Looks, formats: dict[int, str]) -> None:
        self.sheet, self.errors, self.looks, self.formats = sheet, errors, looks, formats
        self.style: str | None = None
        self.row = self.column = self.width = 0
        self.type = ""
        self.uncalculated = self.in_value = False

    def text(self, text: str) -> None:
        if self.in_value and text.strip():
            self.uncalculated = False

    def element(self, tag: str, attributes: Attributes) -> None:
        tag = tag.rpartition(":")[2]
        self.in_value = tag == "v"
        if tag in ("c", "row"):
            if self.uncalculated or self.type == "e":  # the cell that has just ended
                self._check_extent()
                self.errors.add(self.sheet, self.row, self.column)
            self.uncalculated, self.type = False, attributes.get("t", "")
            if tag == "row":
                self.row, self.column = _count(attributes.get("r"), self.row + 1), 0
                if _is_hidden(attributes, "ht"):
                    self.looks.hide_rows(self.row, self.row)
            else:
                self.row, self.column = _cell_at(attributes.get("r", ""), self.row, self.column + 1)
                self.style = attributes.get("s")
        elif tag == "col" and _is_hidden(attributes, "width"):
            start = _count(attributes.get("min"), 0)
            self.looks.hide_columns(start, _count(attributes.get("max"), start))
        elif tag == "mergeCell":
            first, _, last = attributes.get("ref", "").partition(":")
            row, column = _cell_at(first, 0, 0)
            self.looks.merge(column, row, _cell_at(last, 0, 0)[0])
        elif tag == "f":
            self.uncalculated = True
        elif tag in ("v", "is"):
            if self.type == "str" or tag == "is":  # only text can be calculated and yet empty
                self.uncalculated = False
            self._check_extent()
            if self.formats and (code := self.formats.get(_count(self.style, 0))):
                self.looks.formats[self.row, self.column] = code

    def _check_extent(self) -> None:
        self.width = max(self.width, self.column)
        check_extent(self.row - 1, self.width, self.row * self.width)


def _is_hidden(attributes: Attributes, size: str) -> bool:
    return attributes.get("hidden") in ("1", "true") or attributes.get(size) in ("0", "0.0")


def _cell_at(name: str, row: int, column: int) -> tuple[int, int]:
    """The row and column of a cell such as B7; those given, where the name does not tell."""
    letters, named = name.rstrip("0123456789"), 0
    for letter in letters[:4].upper():
        named = named * 26 + ord(letter) - 64
    return _count(name[len(letters) :], row), named if named > 0 else column


class _OpenDocumentSurvey:
    def __init__(self, errors: Errors, looks: dict[str, Looks]) -> None:
        self.sheet, self.errors, self.looks = "", errors, looks
        self.numbers = range(0)  # the columns of the cell in hand, if it is a number
        self.value = self.shown = ""
        self.rows, self.column, self.width = range(1, 1), 0, 0
        self.declared = 0  # columns, which are described before the rows

    def text(self, text: str) -> None:
        if self.numbers:
            self.shown = (self.shown + text)[:100]

    def _end_cell(self) -> None:
        shown = " ".join(self.shown.split())
        is_identifier = _IDENTIFIER.fullmatch(shown) and not _GROUPED.fullmatch(shown)
        if (is_identifier and shown != self.value) or COMPASS.search(shown):
            for cell in product(self.rows, self.numbers):
                self.looks[self.sheet].texts[cell] = shown
        self.numbers, self.shown = range(0), ""

    def element(self, tag: str, attributes: Attributes) -> None:
        if self.numbers and not tag.startswith("text:"):
            self._end_cell()
        is_hidden = attributes.get("table:visibility") in ("collapse", "filter")
        if tag == "table:table":
            self.sheet, self.rows, self.width = attributes.get("table:name", ""), range(1, 1), 0
            self.declared = 0
        elif tag == "table:table-column":
            first = self.declared + 1
            self.declared += _count(attributes.get("table:number-columns-repeated"), 1)
            if is_hidden:
                self.looks[self.sheet].hide_columns(first, self.declared)
        elif tag == "table:table-row":
            repeated = _count(attributes.get("table:number-rows-repeated"), 1)
            self.rows, self.column = range(self.rows.stop, self.rows.stop + repeated), 0
            if is_hidden:
                self.looks[self.sheet].hide_rows(self.rows.start, self.rows.stop - 1)
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            first = self.column + 1
            self.column += _count(attributes.get("table:number-columns-repeated"), 1)
            is_error = attributes.get("calcext:value-type") == "error"
            if is_error or "office:value-type" in attributes:
                self.width, last = max(self.width, self.column), self.rows.stop - 1
                check_extent(last - 1, self.width, last * self.width)
            self.value = attributes.get("office:value", "")
            if attributes.get("office:value-type") == "float":
                self.numbers = range(first, self.column + 1)
            spanned = _count(attributes.get("table:number-rows-spanned"), 1)
            self.looks[self.sheet].merge(first, self.rows.start, self.rows.start + spanned - 1)
            for row in self.rows if is_error else ():
                for column in range(first, self.column + 1):
                    self.errors.add(self.sheet, row, column)


def _count(text: str | None, default: int) -> int:
    return int(text) if text and re.fullmatch(r"[0-9]{1,18}", text) else default
