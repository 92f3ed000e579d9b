"""The data back whole."""

import csv
import io
import random

import openpyxl
import pytest
from django.db import transaction

from carw.tables import writing
from carw.tables.writing import to_bytes, to_xlsx
from orders.kinds import KINDS
from orders.operations.cancel import cancel
from records.models import Station
from tests.helpers import BY, SIREN, exports, load, loaded_and_undone, spread

HEAD = "order,item,customer,office"


AWKWARD = [
    "=1+1",
    "+1 555",
    "-",
    "@x",
    "'=a",
    "''",
    'a "b", c;',
    "two\nlines",
    "Ünï Ω 東京",
    "007",
    "1,300",
    "n/a",
    "<b>&amp;",
    "a\tb",
    '="1"',
    "TRUE",
]


@pytest.mark.parametrize("form", ["csv", "xlsx", "json", "workbook"])
@pytest.mark.parametrize("seed", spread(range(3), 3))
def test_random_plants_with_awkward_text_come_back_whole(plant, form, seed):
    chance = random.Random(seed)

    def word():
        return chance.choice(AWKWARD)

    with transaction.atomic():
        plant.start(
            "cdw",
            unit={"siren_lines": 10, "dc_test": 6},
            name=word(),
            remarks=word(),
            earth_volts=-2.125,
            latitude=1.234,
            longitude=-0.5,
        )
        plant.add("exchanges", exchange="=cmd", trouble_phone=word())
        plant.office("TWN.10", link_from="TWN.MA", unit={"unit": "-1", "type": 8, "lines": 8})
        plant.add(
            "links",
            **{
                "from": "TWN.10",
                "to": "TWN.MA",
                "type": "one-way",
                "standby": True,
                "circuit": 2,
                "miles": 1.125,
            },
        )
        plant.terminal("1-2", last_pair=25, bridged="pair 1", address=word())
        plant.concentrator("@C", test_number=7)
        for number in range(12):
            cells = {
                name: word() for name in ("customer", "address", "access", "call_number", "remarks")
            }
            cells |= chance.choice(
                [
                    {"terminal": "1-2"},
                    {"makeup": "1.125 mi 22 ga + 2 coils"},
                    {"loop_ohms": chance.choice([1.125, 9000])},
                ]
            )
            cells |= chance.choice(
                [
                    {},
                    {"exchange": "=cmd", "due": "2030-01-02"},
                    SIREN | {"share": True},
                    {"item": "520C BOX", "station": number + 10},
                ]
            )
            order = plant.order(**cells)
            if (
                chance.random() < 0.8
                and plant.assign(order)[0]["status"] == "assigned"
                and chance.random() < 0.8
            ):
                plant.complete(order)
            elif chance.random() < 0.3:
                cancel(orders=[order.pk], by=BY)
        first, second = Station.objects.filter(status="working").exclude(kind__in=["dial", "box"])[
            :2
        ]
        plant.carry_out(plant.alter("disconnect", first.number))
        plant.alter("change", second.number, customer=word(), remarks="Renamed")
        before = exports()
        if form == "workbook":
            files = {"all.xlsx": to_xlsx(kind.grid() for kind in KINDS)}
        else:
            files = {f"{kind.name}.{form}": to_bytes(kind.grid(), form) for kind in KINDS}
        again = load(files)
        assert (again.problems, again.changes) == ([], [])
        transaction.set_rollback(True)
    assert loaded_and_undone(files) == before


def test_text_stays_text_in_a_spreadsheet(plant):
    plant.add("exchanges", exchange="=SUM(A1)", trouble_phone="+1 555")
    sheet = openpyxl.load_workbook(
        io.BytesIO(to_bytes(plant.kind("exchanges").grid(), "xlsx"))
    ).active
    assert [(cell.value, cell.data_type) for cell in sheet[2][:2]] == [
        ("=SUM(A1)", "s"),
        ("+1 555", "s"),
    ]
    assert exports()["exchanges"].splitlines()[1] == "'=SUM(A1),'+1 555,no"


def test_line_2_sorts_before_line_10(plant):
    plant.start(unit={"unit": "10", "lines": 50})
    plant.unit(unit="2", lines=50)
    rows = list(csv.DictReader(io.StringIO(exports()["lines"])))
    assert [(row["unit"], int(row["line"])) for row in rows] == [
        (unit, n) for unit in ("2", "10") for n in range(1, 51)
    ]


def test_a_table_too_long_for_a_sheet_is_refused_and_not_cut_short(plant, admin, monkeypatch):
    for name in ("East", "West", "North"):
        plant.add("exchanges", exchange=name, trouble_phone="555-0100")
    monkeypatch.setattr(writing, "SHEET_ROWS", 3)
    book = openpyxl.load_workbook(io.BytesIO(admin.get("/exchanges/?export=xlsx").content))
    assert book.active.max_row == 4
    monkeypatch.setattr(writing, "SHEET_ROWS", 2)
    refused = admin.get("/exchanges/?export=xlsx")
    assert refused.status_code == 400 and "Export these as CSV" in refused.text
