import io
import random

import openpyxl
import pytest

from carw.tables.problems import Refusal
from carw.tables.reading import read_sheets
from records.models import Network, Unit
from tests.helpers import load
from tests.tables import savers


def test_a_number_that_a_spreadsheet_has_reformatted_still_names_its_record(plant):
    plant.start()
    for unit, lines in (("1.0", "100.0"), ("1E+00", "1.0E+02"), ("１", "100")):
        row = {"office": "TWN.MA", "unit": unit, "type": "2.0E+02", "lines": lines}
        assert load({"units.csv": [row]}).as_json()["counts"]["units"]["unchanged"] == 1
    (problem,) = load({"units.csv": [row | {"unit": "#REF!"}]}).problems
    assert (problem.column, Unit.objects.count()) == ("unit", 1)


def test_a_sheet_of_notes_is_passed_over_with_a_notice(db):
    book = openpyxl.Workbook()
    book.active.append(["Kept by the wire chief."])
    table = book.create_sheet("Sheet2")
    for row in (["exchange", "trouble_phone"], ["Mill", "5-0100"]):
        table.append(row)
    book.save(saved := io.BytesIO())
    loaded = load({"exchanges.xlsx": saved.getvalue()})
    assert loaded.written and loaded.notices == [
        "exchanges.xlsx: sheet Sheet was not read as any table."
    ]


WORKBOOKS = {
    "xlsx": lambda rows: savers.xlsx({"Sheet1": rows}),
    "xls": savers.xls,
    "ods": savers.ods,
}


@pytest.mark.parametrize("form", WORKBOOKS)
def test_an_error_cell_is_never_read_as_blank_and_counts_only_where_it_is_read(db, form):
    rows = [
        ["exchange", "ratio", "trouble_phone"],
        ["Kent", "#N/A", "5-0100"],
        ["Mill", "", "#N/A"],
        ["#N/A", "", "#N/A"],
    ]
    problems = load({f"exchanges.{form}": WORKBOOKS[form](rows)}).problems
    assert [(p.sheet, p.row, p.column) for p in problems] == [
        ("Sheet1", 3, "trouble_phone"),
        ("Sheet1", 4, "exchange"),
        ("Sheet1", 4, "trouble_phone"),
    ]
    assert load({f"exchanges.{form}": WORKBOOKS[form](rows[:2])}).written


@pytest.mark.parametrize("form", WORKBOOKS)
def test_a_damaged_workbook_is_read_or_refused_in_words(form):
    whole, chance, refusals = WORKBOOKS[form]([["exchange"], ["Kent"]]), random.Random(1), []
    for _ in range(300):
        damaged = bytearray(whole)
        for _ in range(4):
            damaged[chance.randrange(8, len(whole))] = chance.choice([0, 1, 200, 255])
        try:
            read_sheets(io.BytesIO(damaged), f"exchanges.{form}")
        except Refusal as refusal:
            refusals.append(str(refusal))
    assert any("damaged" in refusal for refusal in refusals)


def test_a_closing_total_is_passed_over_with_a_notice(db):
    loaded = load({"networks.csv": "network,remarks\nTotal,Refinery\nTown,\nTotal:,2\n"})
    assert [network.name for network in Network.objects.all()] == ["Total", "Town"]
    assert loaded.notices == ["networks.csv: row 4 is taken for a total, and was not read."]


def test_a_code_page_need_not_be_stated_where_all_read_alike(db):
    assert load({"networks.csv": b"network,remarks\nTown,\xa9\n"}).written
    assert Network.objects.get().remarks == "©"
