import io

import openpyxl

from records.models import Network, Unit
from tests.helpers import load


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


def test_a_closing_total_is_passed_over_with_a_notice(db):
    loaded = load({"networks.csv": "network,remarks\nTotal,Refinery\nTown,\nTotal:,2\n"})
    assert [network.name for network in Network.objects.all()] == ["Total", "Town"]
    assert loaded.notices == ["networks.csv: row 4 is taken for a total, and was not read."]


def test_a_code_page_need_not_be_stated_where_all_read_alike(db):
    assert load({"networks.csv": b"network,remarks\nTown,\xa9\n"}).written
    assert Network.objects.get().remarks == "©"
