"""A large file of stations is saved by area, and passes over rows that change nothing.

The judge is the way of a small file, which checks every row in full.
"""

import csv
import io

import pytest
from django.db import transaction

from records.kinds import stations
from records.models import Station
from records.proof.models import Failing
from records.store.models import Change
from tests.helpers import SIREN, exports, load

EDITS = [
    {},
    {"customer": "Mill"}, {"customer": "school"}, {"customer": ""}, {"address": "1 Elm St"},
    {"access": ""}, {"call_number": ""}, {"remarks": "Loud dog"},
    {"latitude": 47, "longitude": -122},
    {"item": "CARW BL REC (Restrict 1)"}, {"item": "nonsense"}, {"sector": "nonsense"},
    {"exchange": "Outer"}, {"exchange": ""}, {"office": "TWN.B"}, {"office": "NO.NE"},
    {"line": 2}, {"line": 40}, {"line": ""}, {"unit": ""}, {"options": "Q"}, {"options": ""},
    {"loop_ohms": 2600}, {"loop_ohms": ""}, {"estimated": "yes"}, {"reversed": "yes"},
    {"terminal": "T1", "pairs": "3"}, {"pairs": "2"}, {"extension": "ringer"},
    {"station": "BL-0002"}, {"station": "BL-0077"}, {"station": "BL-0001 TWN.B"},
    {"Asset": "8"}, {"Asset": ""},
]  # fmt: skip


@pytest.fixture
def rows(plant):
    plant.start(unit={"siren_lines": 5, "siren_on": 6, "siren_off": 4})
    plant.office("TWN.B", link_from="TWN.MA", numbering_area="East")
    plant.terminal()
    plant.station(1, line=1, access="Janitor", **{"own:Asset": "7"})
    plant.station(2, line=2, terminal="T1", pairs="2", exchange="Outer")
    plant.station(3, line=1, options="", **SIREN)
    plant.station(1, line=1, office="TWN.B")
    text = exports()["stations"]
    return list(csv.DictReader(io.StringIO(text.lstrip("\ufeff"))))


def effect(rows, rewire):
    with transaction.atomic():
        since = Change.objects.count()
        told = load({"stations.csv": rows}, rewire=rewire).as_json()
        history = Change.objects.order_by("pk")[since:].values_list("label", "before", "after")
        told["changes"] = [c for c in told["changes"] if c["outcome"] != "unchanged"]
        for gained in told["impact"]["gain"]:
            del gained["id"]  # PostgreSQL takes back no id that it has given
        told["changeset"] = bool(told["changeset"])
        found = told["errors"], told["written"] and (told, exports(), list(history))
        transaction.set_rollback(True)
    return found


@pytest.mark.parametrize("rewire", [False, True])
def test_every_edit_has_the_effect_that_it_has_in_a_small_file(rows, monkeypatch, rewire):
    first = next(row for row in rows if row["Asset"])
    for edit in EDITS:
        edited = [row | edit if row is first else row for row in rows]
        monkeypatch.setattr(stations, "MANY_ROWS", 500)
        in_full = effect(edited, rewire)
        monkeypatch.setattr(stations, "MANY_ROWS", 0)
        assert effect(edited, rewire) == in_full, edit


def test_new_stations_have_the_impact_that_they_have_in_a_small_file(rows, monkeypatch):
    model = next(row for row in rows if row["Asset"])
    new = [model | {"station": 10 + n, "line": 10 + n} for n in range(3)]
    new[2] |= {"options": "Q"}  # which withholds signal 1
    in_full = effect(new, False)
    monkeypatch.setattr(stations, "MANY_ROWS", 0)
    assert effect(new, False) == in_full
    gained = load({"stations.csv": new}).impact.gain
    # BL-0012 gains the other three signals, though it fails.
    assert [each.station for each in gained] == [f"BL-00{n} TWN.MA" for n in (10, 11, 12)]
    assert [row.station for row in Failing.objects.all()] == [Station.objects.get(number=12).pk]


def test_an_exported_row_holds_the_cells_of_the_station_s_form(sample):
    kind = stations.STATIONS
    chosen = kind.exported()
    by_record = [[kind.cells(one)[name] for name in kind.layout.by_name] for one in chosen]
    assert [cells for cells, _ in kind.rows(chosen)] == by_record


def test_a_record_that_is_made_quickly_is_as_django_makes_it(plant):
    office = plant.start().office("TWN.B")
    fields = {"number": 7, "office": office, "customer": "School", "concentrator": None}
    quick, usual = Station.made(fields), Station(**fields)
    assert quick.office is office and quick._state.adding
    assert vars(quick) | {"_state": None} == vars(usual) | {"_state": None}
