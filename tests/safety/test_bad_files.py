"""Files that once stopped the server."""

import io
import json
import struct
import zipfile

import pytest

from carw.practice.errors import BadValue
from carw.tables import limits, workbook_reader
from carw.tables.jsonfiles import parse_json
from carw.tables.problems import Refusal
from carw.tables.reading import read_sheets
from tests.tables.savers import xlsx


@pytest.mark.parametrize(
    ("text", "why"),
    [
        pytest.param('{"a":"' + '\\"' * 400_000, "Unterminated string", id="open string"),
        pytest.param(
            "{" + "".join(f'"{n}":1,' for n in range(200_000)) + '"199999":2}',
            "“199999” stands twice",
            id="doubled key",
        ),
        pytest.param("[" * 100_000, "nested over 20", id="deep"),
        ("[" * 21 + "]" * 21, "nested over 20"),
        ('{"a": 1e999}', "too large"),
        ('{"a": 1}}', "line 1, column 9: Extra data"),
        ('{"a": 1}\n{"a": 2}\n{"a": }', "line 3, column 7"),
    ],
)
def test_bad_json_is_refused_with_its_place(text, why):
    """The first two are of a size that a reader which is not linear would never finish."""
    with pytest.raises(BadValue, match=why):
        parse_json(text)


def test_json_may_have_an_object_to_a_line_and_be_twenty_deep():
    assert parse_json('{"a": 1}\r\n\n{"a": "[["}\n') == [{"a": 1}, {"a": "[["}]
    assert parse_json("[NaN, 1.5]") == [None, 1.5]
    assert parse_json(deep := "[" * 20 + "]" * 20) == json.loads(deep)


def zipped(members):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out


def record(kind, content=b""):
    head = bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])
    return head + bytes([len(content)]) + content


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(cells):
    """From [MS-XLSB]. `cells` are (row, column, text), from 0."""
    rows = b"".join(
        record(0, struct.pack("<I", row) + bytes(13))
        + record(6, struct.pack("<II", column, 0) + wide(text))
        for row, column, text in cells
    )
    sheet = record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("networks"))
    link = '<Relationships><Relationship Id="rId1" Target="{}" Type="{}"/></Relationships>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
    return zipped(
        {
            "_rels/.rels": link.format("xl/workbook.bin", f"{kinds}officeDocument"),
            "xl/_rels/workbook.bin.rels": link.format("worksheets/s.bin", f"{kinds}worksheet"),
            "xl/workbook.bin": record(131) + sheet + record(144) + record(157, bytes(26)),
            "xl/worksheets/s.bin": record(148, bytes(16)) + record(145) + rows + record(146),
        }
    )


def test_a_binary_workbook_is_held_to_the_limits():
    (sheet,) = read_sheets(xlsb([(0, 0, "network"), (1, 0, "Town")]), "a.xlsb")
    assert sheet.rows == [(1, ["network"]), (2, ["Town"])]
    with pytest.raises(Refusal, match="over 500,000 rows"):
        read_sheets(xlsb([(0, 0, "network"), (999_999, 98, "stray")]), "a.xlsb")


@pytest.mark.parametrize("path", ["worksheets/deep/one.xml", "Worksheets/ONE.dat", "one.xml"])
def test_a_sheet_is_held_to_the_limits_wherever_it_lies(path):
    with zipfile.ZipFile(io.BytesIO(xlsx({"networks": [["network"], ["Town"]]}))) as book:
        members = {name: book.read(name) for name in book.namelist()}
    members[f"xl/{path}"] = members.pop("xl/worksheets/sheet1.xml").replace(b'"A2"', b'"B600000"')
    links = "xl/_rels/workbook.xml.rels"
    members[links] = members[links].replace(b"worksheets/sheet1.xml", path.lower().encode())
    with pytest.raises(Refusal, match="over 500,000 rows"):
        read_sheets(zipped(members), "a.xlsx")


def test_a_reader_that_dies_takes_only_its_own_file_with_it(monkeypatch, tmp_path):
    far = xlsb([(0, 0, "network"), (400_000, 40, "stray")])  # within the limits, but 500 MB
    monkeypatch.setattr(limits, "READER_BYTES", 200 * 2**20)
    with pytest.raises(Refusal, match="more memory or time"):
        read_sheets(far, "a.xlsb")
    (tmp_path / "dies.py").write_text("import os; os.kill(os.getpid(), 9)")
    monkeypatch.setattr(workbook_reader, "__file__", str(tmp_path / "dies.py"))
    with pytest.raises(Refusal, match="more memory or time"):
        read_sheets(io.BytesIO(xlsx({"networks": [["network"]]})), "a.xlsx")
