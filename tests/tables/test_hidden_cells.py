"""What a sheet hides is read, and a notice says so."""

import io
import struct
import zipfile

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from carw.tables.places import read_places, sheet_of_places
from carw.tables.reading import read_sheets
from records.models import Exchange
from tests.helpers import load
from tests.safety import test_bad_files as binary

# Each workbook hides rows 3 and 9 and columns B and E. Row 9 and column E hold nothing.
ROWS = [["exchange", "trouble_phone"], ["Kent", "5-0100"], ["Mill", "5-0101"], ["Quay", "5-0102"]]


def saved(book):
    book.save(out := io.BytesIO())
    return out.getvalue()


def xlsx():
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    for row, column in ((3, "B"), (9, "E")):
        book.active.row_dimensions[row].hidden = True
        book.active.column_dimensions[column].hidden = True
    return saved(book)


def xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet1")
    for r, row in enumerate(ROWS):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    for part in (sheet.row(2), sheet.row(8), sheet.col(1), sheet.col(4)):
        part.hidden = True
    return saved(book)


def ods():
    document, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet1")
    for repeated, visibility in ((1, "visible"), (1, "collapse"), (2, "visible"), (99, "collapse")):
        sheet.addElement(table.TableColumn(numbercolumnsrepeated=repeated, visibility=visibility))
    for number, row in enumerate([*ROWS, [], [], [], [], []], 1):
        line = table.TableRow(visibility="filter" if number in (3, 9) else "visible")
        sheet.addElement(line)
        for cell in row:
            line.addElement(box := table.TableCell(valuetype="string"))
            box.addElement(text.P(text=cell))
    document.spreadsheet.addElement(sheet)
    return saved(document)


def xlsb():
    """The flags are those of BrtRowHdr and BrtColInfo in [MS-XLSB]."""
    cells = [(r, c, cell) for r, row in enumerate(ROWS) for c, cell in enumerate(row)]
    with zipfile.ZipFile(binary.xlsb(cells)) as book:
        members = {name: book.read(name) for name in book.namelist()}
    shown = binary.record(0, struct.pack("<I", 2) + bytes(13))
    hidden = binary.record(0, struct.pack("<I", 2) + bytes(7) + b"\x10" + bytes(5))
    column, begin = binary.record(60, struct.pack("<4IH", 1, 1, 0, 0, 1)), binary.record(145)
    (part,) = (name for name, content in members.items() if shown in content)
    members[part] = members[part].replace(shown, hidden).replace(begin, column + begin)
    return binary.zipped(members).getvalue()


@pytest.mark.parametrize("save", [xlsx, xls, ods, xlsb])
def test_hidden_rows_and_columns_are_named_if_they_hold_anything(db, save):
    rows, columns = load({"book": save()}, kind="exchanges").notices
    assert "Row 3 is hidden, and was read" in rows and "Column B is hidden" in columns
    assert Exchange.objects.get(name="Mill").trouble_phone == "5-0101"


def test_a_plan_tells_of_hidden_rows_hidden_sheets_and_words_for_a_blank():
    book = openpyxl.Workbook()
    book.active.append(["name", "phone", "latitude", "longitude", "ward"])
    book.active.append(["Ash School", "555-0131", 48.41, -122.31, "TBD"])
    book.active.append(["Elm Hospital", "\\N", "４８．４２", "－１２２．３２", "North"])
    book.active.row_dimensions[3].hidden = True
    book.create_sheet("Closed").sheet_state = "hidden"
    sheet, notices = sheet_of_places(read_sheets(io.BytesIO(saved(book)), "a.xlsx"), "", "a.xlsx")
    listed = read_places(sheet, [], {}, keep_columns=True)
    said = " ".join(notices + listed.notices)
    assert "Closed" in said and "Row 3 is hidden" in said and "“\\N” counts as a blank" in said
    ash, elm = listed.places
    assert (ash.own, elm.details, elm.position) == ({"ward": "TBD"}, {}, (48.42, -122.32))
