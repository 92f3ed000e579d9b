"""The station test sees faults and neighbours; and the simulation holds only the order at fault."""

import random

import pytest

from orders.models import Order
from orders.operations.rebalance import rebalance_office
from orders.queries.orders import now_servable
from records.models import Office
from records.queries import e4052
from tests.helpers import BY, DIAL, SIREN, causes, errors


@pytest.mark.parametrize(
    ("cells", "fault", "says"),
    [
        ({}, ("cable-cut", "TWN.MA/7", ""), "is cut"),
        ({}, ("dead", "TWN.MA", ""), "is dead"),
        ({}, ("rco", "TWN.MA/1", ""), "RCO key"),
        ({}, ("no-battery", "TWN.MA", ""), "no positive battery"),
        ({}, ("supply", "TWN.MA", "5"), "draws 10 mA"),
        (SIREN, ("timing", "TWN.MA/1", "4/4"), "warble 4 s on"),
        (DIAL, ("cable-cut", "TWN.MA/7", ""), "sends no pulses"),
        (DIAL, ("dead", "TWN.MA", ""), "is dead"),
        ({"item": "520C BOX", "station": 1024}, ("cable-cut", "TWN.MA/7", ""), "is open"),
        ({"item": "520C BOX", "station": 1024}, ("sender", "C", "dead"), "sender of C failed"),
    ],
)
def test_a_standing_fault_holds_no_assignment_and_fails_the_test(town, cells, fault, says):
    town.terminal()
    town.concentrator("C")
    standing = town.add("faults", **dict(zip(("fault", "subject", "value"), fault, strict=True)))
    result = town.assigned(terminal="T1", **cells)
    assert result["status"] == "assigned" and says in result["notices"][-1]
    assert says in town.complete()[0]["test"][0]
    town.remove(standing)
    assert Order.objects.get().blocked == ""
    assert town.complete()[0]["status"] == "completed"


def test_a_dial_is_tested_in_an_office_that_has_no_set(town):
    terminal = town.terminal()
    town.assigned(terminal="T1", **DIAL)
    town.edit(terminal, makeup="30000 ft 24 ga")  # 1557 Ω
    assert "the limit is 1500 Ω" in town.complete()[0]["test"][0]


def test_a_siren_does_not_join_a_line_where_it_would_silence_another(town):
    hill = town.station(1, item="CARW B-S", line=1, options="", loop_ohms=1900)
    town.assign(town.order(item="CARW B-S", share="yes"), town.order())
    town.edit(hill, loop_ohms=2100)
    joining, other = town.complete()
    assert "Other stations would suffer. BL-0001 TWN.MA" in joining["test"][0]
    assert (other["status"], errors(town.dry_run())) == ("completed", [])


def test_orders_are_completed_as_far_as_the_supply_goes(town):
    town.assign(*(town.order() for _ in range(6)))
    town.edit(Office.objects.get(), ringing_ma=20)
    assert [result["status"] for result in town.complete()] == ["completed"] * 4 + ["assigned"] * 2
    assert errors(town.dry_run()) == []


def test_the_order_that_the_simulation_refuses_takes_no_line_from_the_others(plant):
    """Without a positive battery a type 200 unit lights no lamp 2 or 4, but it rings a bell."""
    plant.start(positive_battery="no")
    items = ["CARW BL REC", "CARW B REC", "CARW BL REC", "CARW B REC"]
    results = plant.assign(*(plant.order(item=item) for item in items))
    assert [result["line"] for result in results] == [None, 1, None, 2]
    assert causes(results[0]) == ["simulation"]
    assert "no positive battery" in results[0]["p102"][0]["message"]
    assert now_servable() == []


def test_what_was_wrong_before_is_not_blamed_on_an_order(town):
    town.station(7, line=1, options="Q")
    assert town.carry_out(town.order(station=7, **DIAL))["p102"] == []
    town.edit(Office.objects.get(), dc_volts=44)
    assert town.assign(town.alter("change", 7, customer="Academy"))[0]["status"] == "assigned"


@pytest.mark.parametrize("seed", range(6))
def test_the_assigner_fills_a_supply_exactly_as_far_as_the_simulator_allows(plant, seed):
    chance = random.Random(seed)
    plant.start(unit=False, ringing_ma=60)
    for name in "123":
        size = chance.choice([{"type": 200, "lines": 50}, {"type": 8, "lines": 8}])
        plant.unit(unit=name, single_digit=name == "1", continuous_4=chance.random() < 0.2, **size)
    results = plant.assign(*(plant.order(unit=chance.choice("123")) for _ in range(14)))
    assert {cause for result in results for cause in causes(result)} == {"no_line"}
    assert not any(result["test"] for result in plant.complete())
    assert errors(plant.dry_run()) == []
    plant.edit(Office.objects.get(), ringing_ma=59)
    assert errors(plant.dry_run()) == [("ringing_overload", "TWN.MA")]


def test_every_report_of_the_balance_gives_one_figure(town):
    for number in (1, 3, 5, 7):
        town.station(number, line=number)
    office = Office.objects.get()

    def reported():
        warnings = [f["message"] for f in town.dry_run()["findings"] if f["code"] == "unbalanced"]
        sheet = e4052.sheets(office)[0]
        moves = rebalance_office(office=office, by=BY)
        return warnings and warnings[0].split("carries ")[1][:25], (sheet.odd, sheet.even), moves

    assert "4 to 1 after" in town.assigned()["reasons"][-1]
    warning, sheet, moves = reported()
    assert (warning, sheet, moves[0]["loads"]) == ("4 on odd lines and 1 on e", (4, 1), [4, 1])
    assert len(rebalance_office(office=office, by=BY, apply=True)) == 1
    assert rebalance_office(office=office, by=BY, apply=True) == []
    assert "3 to 2 after" in town.assign()[0]["reasons"][-1]
    assert reported() == ([], (3, 2), [])
    town.complete()
    assert reported() == ([], (3, 2), [])
