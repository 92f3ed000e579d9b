"""What some releases of our libraries get wrong. The clean installs run these on the oldest."""

import io

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from carw.tables.writing import Grid, to_xlsx


@pytest.mark.parametrize("text", ["<r>a & b</r>", "<r><t>a</t></r>", "a <b> & &amp; c"])
def test_markup_in_a_workbook_stays_text(text):
    book = openpyxl.load_workbook(io.BytesIO(to_xlsx([Grid("orders", [text], [[text]])])))
    assert list(book["orders"].values) == [(text,), (text,)]


def test_what_looks_like_an_escape_in_a_workbook_stays_text():
    """By the reader that loads it again, since openpyxl undoes no escapes."""
    texts = ["_x0041_", "a\x01b"]
    book = CalamineWorkbook.from_filelike(io.BytesIO(to_xlsx([Grid("orders", texts, [])])))
    assert book.get_sheet_by_index(0).to_python() == [texts]
