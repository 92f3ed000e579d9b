import io
import random

import openpyxl
import pytest

from carw.tables import reading
from carw.tables.problems import Refusal
from carw.tables.reading import read_sheets
from orders.models import Order
from records.models import Network, Unit
from tests.fuzz.parsers import read_here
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
def test_a_damaged_workbook_is_read_or_refused_in_words(form, monkeypatch):
    monkeypatch.setattr(reading, "read_apart", read_here)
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


ORDERS = [
    ["order", "item", "customer", "office", "sector", "call_number", "loop_ohms"],
    [42, "CARW BL REC", "Ash", "TWN.MA", "federal", 1632960123, 300],
    [43, "CARW BL REC", "Elm", "TWN.MA", None, 2065550100, 300],
]
# By row and column, from 0: the format, and what a spreadsheet shows with it.
FORMATS = {
    (1, 0): ("0000", "0042"),
    (2, 0): ('"SO-"0', "SO-43"),
    (1, 5): ("00000000000", "01632960123"),
    (2, 5): ("[<=9999999]###\\-####;\\(###\\)\\ ###\\-####", "(206) 555-0100"),
    (1, 6): ("0000", "0300"),
}


@pytest.mark.parametrize("form", savers.WITH_LOOKS)
def test_merged_cells_and_identifiers_are_read_as_the_sheet_shows_them(plant, form):
    plant.start()
    book = savers.WITH_LOOKS[form](ORDERS, FORMATS, merged_down=(1, 4))
    assert load({f"orders.{form}": book}).problems == []
    assert list(Order.objects.values_list("name", "sector", "call_number", "loop_ohms")) == [
        ("0042", "federal", "01632960123", 300),
        ("SO-43", "federal", "(206) 555-0100", 300),
    ]


@pytest.mark.parametrize(
    ("unit", "why"), [("(Ω)", []), ("kΩ", ["The column is in kΩ. Give it in Ω."])]
)
def test_a_header_of_two_rows_and_a_row_of_units(plant, unit, why):
    plant.start()
    rows = [
        ["Order", "Item", "Customer", "Office", "Siren", "", "Loop"],
        ["", "", "", "", "type", "amps", "resistance"],
        ["", "", "", "", "", "A", unit],
        ["S-1", "CARW PU B ALARM SIG RLY", "Ash", "TWN.MA", "Rotary", "3", "300"],
    ]
    loaded = load({"orders.xlsx": savers.xlsx({"Sheet1": rows})})
    assert [problem.message for problem in loaded.problems] == why
    found = list(Order.objects.values_list("siren_type", "siren_amps", "loop_ohms"))
    assert found == ([] if why else [("Rotary", 3, 300)])


@pytest.mark.parametrize(
    ("row", "why"),
    [("2.06555E+09,300,", "digits are lost"), ("555-0100,2,300,", "8 cells and the header 7")],
)
def test_lost_digits_and_a_cell_too_many_are_refused(plant, row, why):
    plant.start()
    text = f"order,item,customer,office,call_number,loop_ohms,remarks\nS-1,BL REC,Ash,TWN.MA,{row}"
    (problem,) = load({"orders.csv": text}).problems
    assert why in problem.message


@pytest.mark.parametrize(
    ("names", "code_page"),
    [
        (["Szkoła Łąkowa", "Straż Pożarna"], "cp1250"),
        (["Základní škola Příbram", "Hasiči"], "cp1250"),
        (["Petőfi Sándor", "Tűzoltóság"], "cp1250"),
        (["Çınar İlkokulu", "Sağlık Ocağı"], "cp1254"),
        (["Kuşadası"], "cp1254"),
        (["École Sainte-Thérèse", "Müller"], "cp1252"),
    ],
)
def test_text_is_read_right_or_its_code_page_is_offered(db, names, code_page):
    loaded = load({"networks.csv": "\n".join(["network", *names]).encode(code_page)})
    if loaded.problems:
        assert f"in {code_page}" in loaded.problems[0].message
    else:
        assert {network.name for network in Network.objects.all()} == set(names)


def test_a_first_row_that_only_looks_like_units_is_read(plant):
    plant.start().office("MI")
    assert load({"cables.csv": "office,cable\nMI,A\n"}).counts["cables"]["added"] == 1
