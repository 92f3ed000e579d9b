"""A mark on a line or pair counts in the station test and in every dry run."""

import pytest

from orders.models import Order
from records.models import Terminal, Unit
from tests.helpers import DIAL, SIREN, causes, errors, load, received

PAIR = {"office": "TWN.MA", "cable": "7", "pair": 1}
MARKS = {
    "line": (
        {
            "lines.csv": [
                {"office": "TWN.MA", "unit": 1, "kind": "BL", "line": 1, "defective": "yes"}
            ]
        },
        "BL line 1 of unit 1 is marked defective",
    ),
    "pair": ({"pairs.csv": [PAIR | {"defective": "yes"}]}, "pair 1 of cable 7 is marked defective"),
    "cleared": ({"pairs.csv": [PAIR | {"cleared_for": "T2"}]}, "no longer appears at terminal T1"),
}


@pytest.fixture
def cabled(town):
    town.terminal()
    town.terminal("T2")
    return town


@pytest.mark.parametrize("mark", MARKS)
def test_an_order_is_not_completed_on_marked_plant(cabled, mark):
    files, words = MARKS[mark]
    cabled.assign(order := cabled.order(terminal="T1"))
    assert list(load(files).impact.orders) == ["SO-1"]
    assert errors(cabled.dry_run(pending=True)) == [("defective_plant", "BL-0001 TWN.MA")]
    (result,) = cabled.complete()
    assert result["status"] == "assigned" and words in result["test"][0]
    assert words in Order.objects.get().blocked
    assert cabled.post(order, "jumper", "options", "record-book", "test").passed is False


@pytest.mark.parametrize("mark", MARKS)
def test_a_dry_run_names_a_working_station_on_marked_plant(cabled, mark):
    files, words = MARKS[mark]
    cabled.station(1, line=1, terminal="T1", pairs=1)
    cabled.station(2, line=2, terminal="T1", pairs=2)
    load(files)
    run = cabled.dry_run()
    assert errors(run) == [("defective_plant", "BL-0001 TWN.MA")]
    assert words in run["findings"][0]["message"]
    assert received(run) == {"BL-0001 TWN.MA": [], "BL-0002 TWN.MA": [1, 2, 3, 4]}


@pytest.mark.parametrize("mark", MARKS)
def test_a_change_order_takes_a_station_off_marked_plant(cabled, mark):
    cabled.station(1, line=1, terminal="T1", pairs=1)
    load(MARKS[mark][0])
    cabled.carry_out(cabled.alter("change", 1))
    assert errors(cabled.dry_run()) == []


@pytest.mark.parametrize("how", ["listed", "second terminal"])
def test_a_tap_on_a_dial_s_pair_fails_the_run_though_there_is_nobody_to_warn(plant, how):
    plant.start(dial=False)
    terminal = plant.terminal()
    plant.carry_out(plant.order(terminal="T1", **DIAL))
    assert errors(plant.dry_run()) == []
    plant.edit(terminal, bridged="pairs 1-2") if how == "listed" else plant.terminal("T2")
    assert errors(plant.dry_run()) == [("defective_plant", "BL-0001 TWN.MA")]


def test_four_wires_need_two_pairs(plant):
    plant.start(unit={"type": 8, "lines": 4})
    plant.terminal()
    plant.terminal("T2", cable="8", last_pair=1)
    plant.station(1, line=1, options="", terminal="T1", pairs="1")
    plant.station(2, line=2, options="", terminal="T2")
    plant.station(3, line=3, options="", terminal="T1", pairs="2-3")
    assert sorted(errors(plant.dry_run())) == [
        ("defective_plant", "BL-0001 TWN.MA"),
        ("defective_plant", "BL-0002 TWN.MA"),
    ]


def test_a_station_that_goes_to_four_wires_is_given_both_its_pairs(town):
    town.unit(unit=2, type=8, lines=4)
    town.terminal(last_pair=1)
    town.station(1, line=1, terminal="T1")
    order = town.alter("change", 1, unit=2)
    assert causes(town.assign(order)[0]) == ["no_pairs"]
    town.edit(Terminal.objects.get(), last_pair=2)
    assert town.carry_out(order)["pairs"] == [1, 2]


@pytest.mark.parametrize("direct", [False, True])
def test_a_call_box_is_not_completed_on_a_defective_pair(cabled, direct):
    cabled.add("headquarters", headquarters="HQ", service="fire")
    cabled.concentrator("C")
    item = "520C BOX DIRECT" if direct else "520C BOX"
    home = {"headquarters": "HQ"} if direct else {}
    cabled.assign(cabled.order(item=item, station=1024, terminal="T1", **home))
    load(MARKS["pair"][0])
    assert "marked defective" in cabled.complete()[0]["test"][0]


def test_a_concentrator_s_run_names_a_box_on_a_defective_line(town):
    town.concentrator("C")
    town.add("boxes", box=1024, concentrator="C", line=3, loop_ohms=300)
    line = {"office": "TWN.MA", "unit": "C", "kind": "box", "line": 3, "defective": "yes"}
    (lost,) = load({"lines.csv": [line]}).impact.lose
    assert (lost.station, lost.signals) == ("Box 1024 C", ["fire"])
    assert errors(town.dry_run("C")) == [("defective_plant", "Box 1024 C")]


def test_a_timing_that_is_only_assumed_is_not_proved(town):
    siren = SIREN | {"siren_on": 2, "siren_off": 2, "options": ""}
    town.station(1, line=1, **siren)
    town.edit(Unit.objects.get(), siren_on="", siren_off="")
    (unchecked,) = town.dry_run()["unchecked"]
    assert unchecked["subject"] == "BL-0001 TWN.MA" and "its unit" in unchecked["reason"]


def test_a_run_says_where_a_measurement_has_outlived_its_cable(town):
    terminal = town.terminal(makeup="10000 ft 24 ga")  # 519 Ω
    town.station(1, line=1, terminal="T1", pairs="1", loop_ohms=520)
    assert not any("measured" in notice for notice in town.dry_run()["notices"])
    town.edit(terminal, makeup="100000 ft 24 ga")
    assert any("520 Ω against 5190 Ω" in notice for notice in town.dry_run()["notices"])
