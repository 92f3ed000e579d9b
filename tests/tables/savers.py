"""The ways in which people save a table, written with other libraries than those that read it."""

import csv
import io
import json

import openpyxl
import xlwt
from odf import namespaces, opendocument, table, text


def delimited(rows, delimiter=",", ending="\r\n", encoding="utf-8", before="", **options):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator=ending, **options).writerows(rows)
    return (before + out.getvalue()).encode(encoding)


CALCEXT = "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"
namespaces.nsdict[CALCEXT] = "calcext"


def typed(cell):
    """As a spreadsheet would store it, eating any leading zeros."""
    try:
        return float(cell)
    except ValueError:
        return cell


def xlsx(sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([typed(cell) if isinstance(cell, str) else cell for cell in row])
    book.save(out)
    return out.getvalue()


def xls(rows):
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sheet1")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            if cell == "#N/A":
                sheet.row(r).set_cell_error(c, "#N/A!")
            else:
                sheet.write(r, c, typed(cell))
    book.save(out)
    return out.getvalue()


def ods(rows):
    document, sheet, out = (
        opendocument.OpenDocumentSpreadsheet(),
        table.Table(name="Sheet1"),
        io.BytesIO(),
    )
    for row in rows:
        sheet.addElement(line := table.TableRow())
        for cell in row:
            number = isinstance(typed(cell), float)
            line.addElement(
                box := table.TableCell(
                    **{"valuetype": "float", "value": cell} if number else {"valuetype": "string"}
                )
            )
            box.addElement(text.P(text=cell))
            if cell == "#N/A":  # as LibreOffice marks it
                box.attributes[CALCEXT, "value-type"] = "error"
                box.get_nsprefix(CALCEXT)
    document.spreadsheet.addElement(sheet)
    document.write(out)
    return out.getvalue()


def _xlsx_with_looks(rows, formats, merged_down):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for (row, column), (code, _) in formats.items():
        book.active.cell(row + 1, column + 1).number_format = code
    row, column = (each + 1 for each in merged_down)
    book.active.merge_cells(start_row=row, end_row=row + 1, start_column=column, end_column=column)
    book.save(out)
    return out.getvalue()


def _xls_with_looks(rows, formats, merged_down):
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sheet1")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            style = xlwt.easyxf(num_format_str=formats.get((r, c), ["General"])[0])
            if (r, c) == merged_down:
                sheet.write_merge(r, r + 1, c, c, cell)
            elif cell is not None:
                sheet.write(r, c, cell, style)
    book.save(out)
    return out.getvalue()


def _ods_with_looks(rows, formats, merged_down):
    document, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet1")
    for r, row in enumerate(rows):
        sheet.addElement(line := table.TableRow())
        for c, cell in enumerate(row):
            kind = (
                {"valuetype": "float", "value": cell}
                if type(cell) is int
                else {"valuetype": "string"}
            )
            kind |= {"numberrowsspanned": 2} if (r, c) == merged_down else {}
            line.addElement(box := table.TableCell(**kind) if cell else table.CoveredTableCell())
            if cell:
                box.addElement(text.P(text=formats.get((r, c), [None, cell])[1]))
    document.spreadsheet.addElement(sheet)
    document.write(out := io.BytesIO())
    return out.getvalue()


WITH_LOOKS = {"xlsx": _xlsx_with_looks, "xls": _xls_with_looks, "ods": _ods_with_looks}


def decimal_commas(rows):
    return [
        [cell.replace(".", ",") if isinstance(typed(cell), float) else cell for cell in row]
        for row in rows
    ]


def untidy(rows):
    header = [f" {name.replace('_', ' ').upper()} " for name in rows[0]]
    body = [[f"\u00a0{cell} " for cell in row] for row in rows[1:]]
    return [
        ["Plant department records"],
        [],
        *(["", *row[::-1], ""] for row in [header, [""] * len(header), *body]),
        [],
    ]


WAYS = {
    "bom.csv": lambda rows: delimited(rows, encoding="utf-8-sig"),
    "unicode.txt": lambda rows: delimited(rows, "\t", encoding="utf-16"),
    "big-endian.csv": lambda rows: delimited(rows, encoding="utf-16-be"),
    "windows.csv": lambda rows: delimited(rows, encoding="cp1252"),
    "mac.csv": lambda rows: delimited(rows, ending="\r", encoding="mac_roman"),
    "european.csv": lambda rows: delimited(decimal_commas(rows), ";", "\n"),
    "sep.csv": lambda rows: delimited(rows, "|", before="sep=|\r\n"),
    "quoted.tsv": lambda rows: delimited(rows, "\t", quoting=csv.QUOTE_ALL),
    "untidy.csv": lambda rows: delimited(untidy(rows)),
    "book.xlsx": lambda rows: xlsx({"Sheet1": rows}),
    "untidy.xlsx": lambda rows: xlsx({"Sheet1": untidy(rows)}),
    "book.xls": xls,
    "book.ods": ods,
    "list.json": lambda rows: json.dumps(
        [dict(zip(rows[0], map(typed, row), strict=True)) for row in rows[1:]]
    ).encode(),
}
