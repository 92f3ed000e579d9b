"""The premises' own wire outlasts a change of terminal.

At 75 V and 5 V of earth potential the limit is 2000 Ω for a loop wholly in cable, and 1300 Ω for
any other. Per thousand feet 24 gauge is 51.9 Ω, so T1 is 259.5 Ω out, and T2 1557 Ω.
"""

import pytest
from django.db import transaction

from tests.helpers import causes, exports, load, loaded_and_undone
from tests.kinds.test_loops import CHANGE, load_order, loop, submit

DROP, FAR = "100 ft drop", "30000 ft 24 ga"
AT_T1 = {"terminal": "T1", "pairs": 1, "loop_ohms": ""}
CASES = [
    (AT_T1 | {"makeup": DROP}, {"terminal": "T2"}, ("T2", DROP)),
    (AT_T1 | {"makeup": DROP}, {"terminal": "none", "makeup": FAR}, (None, f"{FAR} + {DROP}")),
    (
        {"makeup": f"1 mi 24 ga + {DROP} + 9 ft inside"},
        {"terminal": "T2"},
        ("T2", f"{DROP} + 9 ft inside"),
    ),
    ({"makeup": "1 mi open + 1 mi 24 ga + 90 ft open"}, {"terminal": "T2"}, ("T2", "90 ft open")),
    ({"makeup": f"{DROP} + 1 mi 24 ga"}, {"terminal": "T2"}, ("T2", DROP)),
    ({"makeup": "400 ohms"}, {"terminal": "T2"}, ("T2", "0 ohms")),
    ({"loop_ohms": 400}, {"terminal": "T2"}, ("T2", "0 ohms")),
    (AT_T1 | {"loop_ohms": 300}, {"terminal": "T2"}, ("T2", "40.5 ohms")),
]


@pytest.fixture
def town(plant):
    town = plant.start()
    town.terminal("T1")
    town.terminal("T2", first_pair=11, last_pair=20, makeup=FAR)
    return town


@pytest.mark.parametrize(("station", "cells", "expected"), CASES)
@pytest.mark.parametrize("way", ["file", "api", "correction"])
def test_the_set_keeps_its_wire_and_so_its_limit(town, way, station, cells, expected):
    town.station(17, line=1, **station)
    if way == "file":
        load_order(CHANGE, **cells)
        assert load_order(CHANGE, **cells).changes == []
    elif way == "api":
        town.alter("change", 17, **cells)
    else:
        town.edit(town.alter("change", 17, access="Porter"), **cells)
    assert loop() == (*expected, None)
    (result,) = town.assign()
    assert (causes(result), result["limit_ohms"]) == (["over_limit"], 1300)


@pytest.mark.parametrize(("station", "cells", "_"), CASES)
@pytest.mark.parametrize("corrected", [False, True])
def test_an_export_loads_as_the_same_order(town, station, cells, _, corrected):
    town.station(17, line=1, **station)
    with transaction.atomic():
        order = town.alter("change", 17, **cells)
        if corrected:
            town.edit(order, makeup="" if order.terminal else FAR)
        exported = exports()["orders"]
        assert load({"orders.csv": exported}).changes == []
        transaction.set_rollback(True)
    assert loaded_and_undone({"orders.csv": exported})["orders"] == exported


def test_a_form_that_gives_up_a_whole_makeup_keeps_its_drop(admin, town):
    station = town.station(17, line=1, makeup=f"1 mi 24 ga + {DROP}")
    page = submit(admin, f"/orders/add/?action=change&of={station.pk}", terminal="T2", makeup="")
    assert "The set has not moved" in page and loop() == ("T2", DROP, None)


@pytest.mark.parametrize("end", ["20 ft inside", "100 ft 26 ga"])
def test_a_makeup_that_tells_of_the_premises_is_believed(town, end):
    town.station(17, line=1, makeup=DROP, **AT_T1)
    town.alter("change", 17, terminal="none", makeup=f"{FAR} + {end}")
    assert town.assign()[0]["limit_ohms"] == 2000


def test_a_rehoming_is_told_of_the_wire_that_it_leaves_out(town):
    town.office("TWN.EA")
    town.station(17, line=1, makeup=DROP, **AT_T1)
    loaded = load_order(CHANGE, action="move", office="TWN.EA", makeup=FAR)
    assert any(f"has {DROP} at its end" in notice for notice in loaded.notices)
