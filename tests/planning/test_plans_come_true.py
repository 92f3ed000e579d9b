"""What a plan calls servable is assigned, completed and warned, whatever plant it meets."""

import random

import pytest

from orders.models import Order
from records.models import Link, Office, Station
from tests.helpers import SIREN, errors, exports, spread
from tests.planning.lists import MILE, STATED, north, planned
from tests.simulation.plants import FULL

ITEMS = ["CARW BL REC", "CARW BL REC (Restrict 1)", "CARW B REC", "CARW B-S", SIREN["item"]]
UNITS = [False, {"lines": 50}, {"type": 8, "lines": 4}, {"type": 5, "lines": 2}, {"siren_lines": 5}]
CONDITIONS = [
    {}, {}, {"ac_volts": 65, "earth_volts": 0}, {"positive_battery": "no"}, {"dc_volts": 40},
    {"temperature_f": 120}, {"ringing_ma": 20}, {"latitude": None, "longitude": None},
]  # fmt: skip
OF_A_SIREN = {name: str(value) for name, value in SIREN.items() if name != "item"}


def somewhere(chance, miles=30):
    return {
        "latitude": chance.uniform(0, miles) * MILE,
        "longitude": 10 + chance.uniform(0, miles) * MILE,
    }


def old_plant(plant, chance, edition):
    """Offices in any state, linked anyhow or not at all, with faults and waiting orders."""
    plant.start(edition, dial=chance.random() < 0.6, unit=chance.choice(UNITS), **somewhere(chance))
    codes = ["TWN.MA"]
    for code in ["TWN.EA", "TWN.NO", "TWN.SO"][: chance.randint(0, 3)]:
        trouble = chance.choice(CONDITIONS)
        plant.office(code, unit=chance.choice(UNITS), **somewhere(chance) | trouble)
        source, target = chance.sample([chance.choice(codes), code], 2)
        link = chance.choice(
            [None, {}, {}, {"type": "one-way"}, {"ohms": 2000}, {"standby": "yes"}]
        )
        if link is not None:
            plant.add("links", **{"from": source, "to": target, "type": "two-way"} | link)
        codes.append(code)
    for _ in range(chance.choice([0, 3, 8])):
        item = chance.choice([{}, {"item": "CARW B-S"}, SIREN | {"siren_on": 2, "siren_off": 2}])
        plant.order(office=chance.choice(codes), loop_ohms=chance.choice([300, 9000]), **item)
    if chance.random() < 0.5:
        plant.assign()
    if chance.random() < 0.2 and (link := Link.objects.first()):
        plant.add("faults", fault="cut", subject=str(link))


@pytest.mark.parametrize("seed", range(200) if FULL else spread(range(12), 3))
def test_a_seeded_plan_comes_true(plant, seed):
    chance = random.Random(seed)
    edition, item = chance.choice(["1959", "colour", "cdw"]), chance.choice(ITEMS)
    if seed % 4:
        old_plant(plant, chance, edition)
    spread = chance.choice([10, 30, 80])
    rows = [
        {"name": f"Place {n}"} | somewhere(chance, spread) for n in range(chance.randint(1, 14))
    ]
    brief = {"item": item, "edition": edition, "defaults": STATED | OF_A_SIREN}
    before, preview = exports(), planned(rows, **brief)
    assert exports() == before
    result = planned(rows, True, **brief)
    assert result["sites"] == preview["sites"]
    servable = {site["customer"] for site in result["sites"] if site["servable"]}
    assert seed % 4 or len(servable) == len(rows)
    entered = Order.objects.filter(customer__startswith="Place")
    assert set(entered.values_list("customer", flat=True)) == servable

    for work in (lambda: None, plant.assign, plant.complete):
        work()
        before, again = exports(), planned(rows, True, **brief)
        assert (again["applied"], exports()) == (False, before)
        assert {site["customer"] for site in again["sites"] if site["servable"]} == servable
    assert set(entered.values_list("status", flat=True)) <= {"completed"}
    warned = {station["station"] for station in plant.dry_run()["stations"] if station["ok"]}
    assert {str(s) for s in Station.objects.filter(customer__in=servable)} <= warned


def carried_out(plant):
    assert {result["status"] for result in plant.assign()} == {"assigned"}
    plant.complete()
    return errors(plant.dry_run())


def test_an_office_without_a_link_gets_one(plant):
    plant.start(latitude=0, longitude=10).office("TWN.NO", latitude=30 * MILE, longitude=10)
    (link,) = planned(north(31), True)["links"]
    assert (link["from"], link["to"], link["facility"], carried_out(plant)) == (
        "TWN.MA",
        "TWN.NO",
        "side",
        [],
    )


def test_the_dial_goes_at_the_head_of_one_way_links_and_its_office_gets_a_unit(plant):
    plant.start(dial=False, latitude=0, longitude=10)
    plant.office("TWN.NO", unit=False, latitude=10 * MILE, longitude=10)
    plant.add("links", **{"from": "TWN.NO", "to": "TWN.MA", "type": "one-way"})
    assert (planned(north(1), True)["control_point"], carried_out(plant)) == ("TWN.NO", [])


def test_orders_that_are_held_for_a_line_do_not_take_the_plan_s(plant):
    plant.start(latitude=0, longitude=10)
    plant.assign(*(plant.order(item="CARW B-S") for _ in range(10)))
    assert planned(north(1), True, item="CARW B-S")["sites"][0]["servable"]
    assert carried_out(plant) == []


def test_a_place_goes_to_a_further_office_where_the_nearest_would_fail_it(plant):
    plant.start(latitude=0, longitude=10, dc_volts=40)
    alone = planned(north(1), True)
    assert (alone["applied"], alone["sites"][0]["servable"]) == (False, False)
    assert "d-c" in alone["sites"][0]["reason"]
    plant.office("TWN.NO", link_from="TWN.MA", latitude=5 * MILE, longitude=10)
    assert (planned(north(1), True)["sites"][0]["office"], carried_out(plant)) == ("TWN.NO", [])


def test_offices_stand_where_the_user_puts_them(plant):
    result = planned(north(1, 2, 60), True, offices=["0, 10"])
    assert [site["servable"] for site in result["sites"]] == [True, True, False]
    assert list(Office.objects.values_list("latitude", "longitude")) == [(0, 10)]
