"""Correcting the records while orders are open."""

import pytest

from carw.tables.problems import Conflict
from orders.queries.search import search
from records.callboxes.models import Concentrator
from records.models import Office, Unit


@pytest.fixture
def school(plant):
    return plant.start().station(17, line=1, customer="School", call_number="5-0100")


@pytest.mark.parametrize("assigned", [False, True])
def test_a_correction_outlives_an_order_that_was_entered_before_it(plant, school, assigned):
    order = plant.alter("change", 17, customer="Academy")
    if assigned:
        plant.assign(order)
    plant.edit(school, customer="Old School", call_number="5-0199")
    plant.carry_out(order)
    school.refresh_from_db()
    assert (school.customer, school.call_number) == ("Academy", "5-0199")
    assert [hit["name"] for hit in search("academy 5-0199")] == ["BL-0017 TWN.MA"]


@pytest.mark.parametrize("cells", [{"station": 18}, {"loop_ohms": 700}, {"extension": "ringer"}])
def test_a_correction_that_an_open_order_would_undo_is_refused(plant, school, cells):
    order = plant.alter("change", 17, customer="Academy")
    with pytest.raises(Conflict, match="has an open order, SO-1"):
        plant.edit(school, **cells)
    plant.carry_out(order)
    assert plant.edit(school, **cells).version > 2


def test_a_unit_keeps_the_name_that_an_assigned_order_gives(plant):
    plant.start().assigned()
    with pytest.raises(Conflict, match="gives the present name"):
        plant.edit(Unit.objects.get(), unit="2")
    plant.complete()
    assert plant.edit(Unit.objects.get(), unit="2").name == "2"


def test_so_does_a_concentrator(sample, plant):
    plant.assign()
    with pytest.raises(Conflict, match="gives the present name"):
        plant.edit(Concentrator.objects.get(), concentrator="Uptown")


@pytest.mark.parametrize("code", ["TWN.MA", "TWN.EA"])
def test_neither_end_of_a_move_may_leave_the_numbering_area(plant, school, code):
    plant.office("TWN.EA", link_from="TWN.MA")
    plant.order()
    order = plant.alter("move", 17, office="TWN.EA", loop_ohms=300)
    with pytest.raises(Conflict, match="on order to move"):
        plant.edit(Office.objects.get(code=code), numbering_area="East")
    plant.carry_out(order)
    assert plant.edit(Office.objects.get(code=code), numbering_area="East").numbering_area == "East"


def test_completion_leaves_what_was_corrected_meanwhile(plant):
    town = plant.start()
    terminal = town.terminal("T1")
    station = town.station(17, line=1, terminal="T1", pairs=1, loop_ohms="")
    order = town.alter("change", 17, line=3)
    town.edit(station, pairs=2)
    town.assign(order)
    town.edit(terminal, makeup="10000 ft 24 ga")
    town.edit(station, call_number="MA 5-0177")
    town.complete(order)
    station.refresh_from_db()
    assert (station.wired.pairs, station.wired.loop.ohms) == ([2], 519)
    assert station.call_number == "MA 5-0177"


def test_the_position_of_the_old_premises_does_not_follow_a_move(plant):
    town = plant.start()
    station = town.station(17, line=1, address="1 Quay")
    order = town.alter("move", 17, address="9 Hill", loop_ohms=300)
    town.edit(station, latitude=47.5, longitude=-122.25)
    order.refresh_from_db()
    assert order.latitude is None
