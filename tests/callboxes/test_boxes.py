"""Call boxes, on the same orders and records as everything else."""

import pytest
from django.utils import timezone

from carw.tables.problems import Refusal
from records.callboxes.calls import play_calls
from records.callboxes.models import Concentrator
from records.callboxes.testing import run_test_frame
from tests.helpers import BY, errors, load, received


@pytest.fixture
def city(plant):
    plant.start()
    for name, service in (("North", "fire"), ("South", "fire"), ("Police", "police")):
        plant.add("headquarters", headquarters=name, service=service)
    plant.concentrator(
        "City",
        switch="split",
        line_groups=3,
        police_trunks=2,
        test_number=9990,
        fire_headquarters="North",
        police_headquarters="Police",
    )
    plant.add(
        "trunk_groups",
        concentrator="City",
        first_group=2,
        last_group=2,
        fire_headquarters="South",
        fire_trunks=2,
        test_number=9991,
    )
    return plant


def box(plant, number, **cells):
    return plant.assigned(**{"item": "520C BOX", "station": number, "call_number": ""} | cells)


def test_boxes_are_spread_over_the_groups_that_reach_their_headquarters(city):
    city.terminal()
    assert [box(city, n, headquarters="North")["line"] for n in (1, 2, 3)] == [0, 10, 1]
    far = box(city, 4, headquarters="South", terminal="T1", makeup="4 mi 26 ga")
    assert (far["station"], far["line"], far["pairs"], far["options"]) == (
        "Box 0004 City",
        20,
        [1],
        ["LL"],
    )
    assert box(city, 5, loop_ohms=1800)["options"] == []
    assert received(city.dry_run("City")) == {}
    assert len(city.dry_run("City", pending=True)["stations"]) == 5
    city.complete()
    run = city.dry_run("City")
    assert (run["findings"], received(run)["Box 0001 City"], received(run)["Box 0004 City"]) == (
        [],
        ["fire", "police"],
        ["fire"],
    )
    calls = play_calls(Concentrator.objects.get(), "4@0 1p@0", {}, timezone.now())["calls"]
    assert [(c["box"], c["headquarters"], c["ticket"]) for c in calls] == [
        ("0001", "Police", "P0001A"),
        ("0004", "South", "E0004A"),
    ]


def test_a_box_is_moved_and_disconnected_by_order(city):
    city.add("boxes", box=1024, concentrator="City", headquarters="North")
    assert (
        city.carry_out(city.alter("move", "Box 1024", headquarters="South", loop_ohms=90))["line"]
        == 20
    )
    city.carry_out(city.alter("disconnect", "Box 1024"))
    assert city.dry_run("City")["stations"] == []


def test_the_test_line_is_never_given_to_a_box(city):
    assert [box(city, n, headquarters="South")["line"] for n in range(10)] == [*range(20, 29), None]


def test_what_is_refused(city):
    concentrator = Concentrator.objects.get()
    city.add("boxes", box=1024, concentrator="City")
    for attempt, why in (
        (lambda: box(city, 1024), "belongs to Box 1024 City"),
        (
            lambda: box(city, 1024, item="520C BOX DIRECT", headquarters="North"),
            "belongs to Box 1024 City",
        ),
        (lambda: box(city, 9991), "belongs to the test line"),
        (lambda: city.add("boxes", box=9990, concentrator="City"), "belongs to the test line"),
        (lambda: city.add("boxes", box=7, concentrator="City", line=0), "already serves"),
        (lambda: city.add("boxes", box=7, concentrator="City", line=30), "lines 0 to 29"),
        (lambda: city.edit(concentrator, test_number=1024), "has the number of a test line"),
        (lambda: city.edit(concentrator, trunk_ohms=2001), "2000 Ω"),
        (lambda: city.edit(concentrator, fire_trunks=1, police_trunks=0), "at least 2 trunks"),
        (lambda: city.edit(concentrator, fire_trunks=3), "split switch gives a line 4"),
        (lambda: city.edit(concentrator, test_number=""), "needs a test line"),
        (lambda: city.edit(concentrator, fire_headquarters="Police"), "is a police headquarters"),
    ):
        with pytest.raises(Refusal, match=why):
            attempt()
    assert city.edit(concentrator, trunk_ohms=2000).trunk_ohms == 2000


def test_boxes_are_taken_in_as_wired_and_the_dry_run_finds_the_rest(city):
    text = (
        "box,concentrator,line,loop_ohms,long_line,cross_connected,headquarters\n"
        "1,City,,2500,,,\n2,City,0,2500,no,,\n3,City,,,,30,\n4,City,5,,,,South\n"
    )
    assert load({"boxes.csv": text}).written
    assert load({"boxes.csv": text}).counts["boxes"]["unchanged"] == 4
    assert sorted(errors(city.dry_run("City"))) == [
        ("over_limit", "Box 0002 City"),
        ("wrong_headquarters", "Box 0004 City"),
        ("wrong_number", "Box 0003 City"),
    ]
    city.add("faults", fault="trunk", subject="City", value="police 1")
    city.add("faults", fault="leak", subject="1")
    assert {("trunk_fault", "Police trunk 1"), ("line_fault", "Box 0001 City")} < set(
        errors(city.dry_run("City"))
    )
    assert errors(city.dry_run()) == []


def test_a_concentrator_s_intervals_say_how_soon_its_frame_finds_a_fault(plant):
    """520C 6.04: the sender is tested at every fourth line test, here 3 × 20 minutes on."""
    city = plant.start().concentrator(
        "City", test_number=9990, line_test_minutes=20, trunk_test_every=4
    )
    result = run_test_frame(city, {"hours": 4}, BY.at, ["sender:City=dead"])
    assert [(t["every_minutes"], t["made"]) for t in result["tests"][:2]] == [(20, 12), (80, 3)]
    assert {int(f["minutes"]) for f in result["found"] if f["test"] == "sender"} == {60}


def test_a_controller_left_made_busy_fails_the_run(plant):
    """520C 6.18."""
    plant.start().concentrator("City", test_number=9990)
    plant.add("boxes", box=1024, concentrator="City", address="Elm St")
    plant.add("faults", fault="made-busy", subject="City")
    run = plant.dry_run("City")
    assert (run["verdict"], run["stations"][0]["received"]) == ("fail", [])
