"""xlsx, xls and ods."""

import re
import zipfile
import zlib
from collections.abc import Callable
from typing import IO, BinaryIO
from xml.parsers import expat

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from carw.practice.errors import BadValue
from carw.tables import limits
from carw.tables.sheet import Sheet, check_extent

ZIP = b"PK\x03\x04"
OLE = b"\xd0\xcf\x11\xe0"


def read_workbook(stream: BinaryIO, file: str, *, zipped: bool) -> list[Sheet]:
    try:
        if zipped:
            _survey(stream)
            stream.seek(0)
        book = CalamineWorkbook.from_filelike(stream)
        sheets = []
        for about in book.sheets_metadata:
            sheet = Sheet(file, about.name)
            if about.visible == SheetVisibleEnum.Visible:
                grid = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                for number, cells in enumerate(grid, 1):
                    sheet.add(number, cells)
            else:
                sheet.notices.append("This sheet is hidden, and was not read.")
            sheets.append(sheet)
    except (
        CalamineError, zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, RuntimeError
    ) as error:  # fmt: skip
        raise BadValue(
            f"The workbook is damaged, locked with a password, or not a workbook ({error})."
        ) from None
    return sheets


def _survey(stream: BinaryIO) -> None:
    """Look the sheets over without keeping them.

    The reader lays out every cell up to the farthest one, and takes an error or a formula that
    was never calculated for a blank.
    """
    with zipfile.ZipFile(stream) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise BadValue(f"The workbook unpacks to over {limits.UNPACKED_BYTES // 2**20} MB.")
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                survey = _ExcelSurvey(name.rpartition("/")[2][:-4])
                _parse(archive.open(name), survey.element, survey.text)
            elif name == "content.xml":
                _parse(archive.open(name), _OpenDocumentSurvey().element)


def _parse(
    member: IO[bytes],
    element: Callable[[str, dict[str, str]], None],
    text: Callable[[str], None] | None = None,
) -> None:
    def refuse_entities(*_: object) -> None:
        raise BadValue("The workbook declares XML entities, which no spreadsheet writes.")

    parser = expat.ParserCreate()
    parser.StartElementHandler = element
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = refuse_entities
    with member:
        parser.ParseFile(member)
    element("row", {})


def _no_value(where: str) -> BadValue:
    return BadValue(
        f"{where} holds an error, or a formula with no saved result. Correct it in the "
        "spreadsheet and save again."
    )


class _ExcelSurvey:
    def __init__(self, sheet: str) -> None:
        self.sheet, self.cell = sheet, ""
        self.row = self.width = 0
        self.uncalculated = self.is_text = self.in_value = False

    def text(self, text: str) -> None:
        if self.in_value and text.strip():
            self.uncalculated = False

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.in_value = tag == "v"
        if tag in ("c", "row"):
            if not self.uncalculated and tag == "c":
                self.cell, self.is_text = attributes.get("r", ""), attributes.get("t") == "str"
            if self.uncalculated or attributes.get("t") == "e":
                raise _no_value(f"Cell {self.cell} of {self.sheet}")
            if tag == "row":
                self.row = _count(attributes.get("r"), self.row + 1)
        elif tag == "f":
            self.uncalculated = True
        elif tag in ("v", "is"):
            if self.is_text or tag == "is":  # only text can be calculated and yet empty
                self.uncalculated = False
            letters = self.cell.rstrip("0123456789")
            column = 0
            for letter in letters[:4]:
                column = column * 26 + ord(letter) - 64
            self.width = max(self.width, column)
            row = _count(self.cell[len(letters) :], self.row)
            check_extent(row - 1, self.width, row * self.width)


class _OpenDocumentSurvey:
    def __init__(self) -> None:
        self.row = self.column = self.width = 0

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.row = self.width = 0
        elif tag == "table:table-row":
            self.row += _count(attributes.get("table:number-rows-repeated"), 1)
            self.column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.column += _count(attributes.get("table:number-columns-repeated"), 1)
            if attributes.get("calcext:value-type") == "error":
                raise _no_value(f"Row {self.row}, column {self.column}")
            if "office:value-type" in attributes:
                self.width = max(self.width, self.column)
                check_extent(self.row - 1, self.width, self.row * self.width)


def _count(text: str | None, default: int) -> int:
    return int(text) if text and re.fullmatch(r"[0-9]{1,18}", text) else default
