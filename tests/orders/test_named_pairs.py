"""An order can name its pair. Terminal T1 is 5000 ft of 24 gauge, or 259.5 Ω."""

import pytest
from django.db import transaction

from carw.tables.problems import Refusal
from records.models import Station, Terminal
from tests.helpers import causes, exports, load, loaded_and_undone, text_of


@pytest.fixture
def town(plant):
    town = plant.start()
    town.terminal("T1", last_pair=3)
    town.station(17, line=1, terminal="T1", pairs=1, loop_ohms="")
    return town


def test_a_change_of_pair_alone_is_carried_out_and_still_shown(admin, town):
    order = town.alter("change", 17, pairs=3)
    assert town.carry_out(order)["pairs"] == [3]
    order.refresh_from_db()
    assert order.assignment["steps"] == ["jumper", "record-book", "test", "complete"]
    assert Station.objects.get(number=17).wired.pairs == [3]
    town.carry_out(town.alter("change", 17, pairs=2))
    assert "pair 3 (white-green)" in text_of(admin.get(order.get_absolute_url()))
    assert ",pair 3," in exports()["orders"]


@pytest.mark.parametrize(
    ("cells", "why"),
    [
        ({"terminal": "T1", "pairs": 4}, "has pairs 1–3"),
        ({"loop_ohms": 100, "pairs": 2}, "Name the terminal"),
        ({"terminal": "T1", "pairs": "1-3"}, "Name one pair"),
    ],
)
def test_a_pair_that_cannot_be_is_refused(town, cells, why):
    with pytest.raises(Refusal, match=why):
        town.order(**cells)


def test_naming_the_pair_that_it_has_changes_nothing(town):
    with pytest.raises(Refusal):
        town.alter("change", 17, pairs=1)


@pytest.mark.parametrize(
    ("table", "cells", "why"),
    [
        ("pairs", {"office": "TWN.MA", "cable": "7", "pair": 2, "defective": "yes"}, "defective"),
        ("faults", {"fault": "open", "subject": "TWN.MA/7 pair 2"}, "standing fault"),
    ],
)
def test_a_bad_pair_is_refused_but_an_export_that_names_it_loads(town, table, cells, why):
    with transaction.atomic():
        town.order(terminal="T1", pairs=2)
        exported = exports()["orders"]
        transaction.set_rollback(True)
    town.add(table, **cells)
    with pytest.raises(Refusal, match=why):
        town.order(terminal="T1", pairs=2)
    assert why in load({"orders.csv": exported}).notices[0]
    (result,) = town.assign()
    assert causes(result) == ["no_pairs"] and why in result["p102"][0]["message"]


def test_a_pair_in_use_is_waited_for(town):
    town.station(18, line=2, terminal="T1", pairs=2)
    row = {"action": "change", "item": "", "customer": "", "office": "TWN.MA"}
    rows = [row | {"order": f"SO-{n}", "station": 16 + n, "pair": n + 1} for n in (1, 2)]
    assert "serves BL-0018 TWN.MA" in load({"orders.csv": rows}).notices[0]
    first, second = town.assign()
    assert (causes(first), second["pairs"]) == (["no_pairs"], [3])
    assert "held by BL-0018 TWN.MA until SO-2 is completed" in first["p102"][0]["message"]
    assert first["p102"][0]["cures"][0].startswith("Complete SO-2 first")
    town.complete()
    assert town.assign()[0]["pairs"] == [2]


def test_a_held_order_can_give_up_its_pair(town):
    order = town.order(terminal="T1", pairs=1)
    town.assign(order)
    assert town.edit(order, pairs="").pairs == []
    assert town.assign(order)[0]["pairs"] == [2]


@pytest.mark.parametrize("together", [False, True])
def test_others_leave_a_named_pair_alone(town, together):
    other, naming = town.order(terminal="T1"), town.order(terminal="T1", pairs=2)
    results = town.assign() if together else town.assign(other) + town.assign(naming)
    assert [each["pairs"] for each in results] == [[3], [2]]


def test_an_earlier_order_takes_it_where_no_other_would_do(town):
    for cells in ({}, {}, {"pairs": 2}):
        town.order(terminal="T1", **cells)
    results = town.assign()
    assert [each["pairs"] for each in results] == [[3], [2], []]
    assert f"held by {results[1]['station']}" in results[2]["p102"][-1]["message"]


def test_a_batch_is_arranged_round_a_named_pair(town):
    town.terminal("T2", first_pair=2, last_pair=4)
    for cells in ({"terminal": "T2"}, {"terminal": "T1"}, {"terminal": "T2", "pairs": 3}):
        town.order(**cells)
    assert [each["pairs"] for each in town.assign()] == [[4], [2], [3]]


def test_a_four_wire_line_needs_both_pairs_named(town):
    town.unit(unit="2", type=8, lines=8)
    result = town.assigned(terminal="T1", pairs=2, unit="2")
    assert "names 1 pair, and the station needs 2" in result["p102"][0]["message"]
    assert town.assigned(terminal="T1", pairs="3, 2")["pairs"] == [3, 2]


@pytest.mark.parametrize(("measured", "kept"), [(250, None), (280, 280)])
def test_a_measurement_never_flatters_another_pair(town, measured, kept):
    town.edit(Station.objects.get(number=17), loop_ohms=measured)
    with transaction.atomic():
        assert town.alter("change", 17, pairs=2).loop_ohms == kept
        exported = exports()["orders"]
        transaction.set_rollback(True)
    assert loaded_and_undone({"orders.csv": exported})["orders"] == exported


def test_named_pairs_go_with_their_terminal_which_must_keep_them(town):
    town.terminal("T2", cable="8")
    order = town.order(terminal="T1", pairs=3)
    with pytest.raises(Refusal, match="SO-1 names pair 3"):
        town.edit(Terminal.objects.get(name="T1"), last_pair=2)
    assert town.edit(order, terminal="T2").pairs == []
