"""The causes that the console is given, and the set that a name finds.

TWN.MA ⇄ TWN.EA        the dial is at TWN.MA, and station 1 at TWN.EA
"""

import pytest

from carw.simulation.warning.script import Step
from orders.desk.operations import troubles
from records.models import LineCircuit, Network, Station
from records.proof.console import layout, play_steps
from tests.helpers import BY, SIREN, text_of

DIAL = "BL-4999 TWN.MA"
RESTRICTED = {"item": "CARW BL REC (Restrict 1)", "options": "Q"}


@pytest.fixture
def two(plant):
    plant.start()
    plant.office(
        "TWN.EA", link_from="TWN.MA", unit={"siren_lines": 5, "siren_on": 6, "siren_off": 4}
    )
    return plant


def played(steps=(), faults=()):
    return play_steps(Network.objects.get(), steps, "TWN.EA", faults)


def explained(*faults):
    return played(faults=faults)["units"][0]["sets"][0]["explained"]


def outcomes(*faults):
    return {signal: each["outcome"] for signal, each in explained(*faults).items()}


def logged(what, steps, faults=()):
    return [event.value for event in played(steps, faults)["events"] if event.what == what]


def dialled(digits, origin=DIAL):
    return [Step(1 + 2 * place, "dial", origin, int(digit)) for place, digit in enumerate(digits)]


def test_the_console_tells_of_a_failure_in_the_field(two):
    two.station(1, office="TWN.EA", line=1)
    troubles.report(station="BL-0001", seen={"3": "nothing"}, by=BY)
    assert outcomes() == {3: "doubted"} and "failed in the field" in explained()[3]["cause"]


def test_the_console_tells_of_a_siren_that_is_out_of_time(two):
    two.station(1, office="TWN.EA", line=1, options="", **SIREN)
    assert outcomes("timing:TWN.EA/1=10/10")[3] == "flawed"


def test_a_withheld_signal_is_as_ordered_only_where_the_straps_withhold_it(two):
    two.station(1, office="TWN.EA", line=1, **RESTRICTED)
    assert outcomes() == {1: "withheld"}
    assert outcomes("strap:BL-0001=N Q") == {1: "unwanted"}
    assert outcomes("strap:BL-0001=none") == {1: "withheld", 2: "silent"}
    masked = explained("strap:BL-0001=N Q", "open:BL-0001")[1]
    assert masked["outcome"] == "masked" and "line is open" in masked["cause"]


@pytest.mark.parametrize(
    ("fault", "signals", "outcome", "cause"),
    [
        ("strap:BL-0001=Q", [1], "silent", "has strap Q"),
        ("open:BL-0001", [1, 2, 3, 4], "silent", "is open"),
        ("short:BL-0001", [1, 2, 3, 4], "silent", "is shorted"),
        ("ground:BL-0001", [1, 2, 3, 4], "silent", "is grounded"),
        ("loop:BL-0001=4000", [1, 2, 3, 4], "silent", "its limit is"),
        ("jumper:BL-0001=7", [1, 2], "silent", "runs to line 7"),  # a spare line has no straps
        ("ac-volts:TWN.EA=60", [1, 2, 3, 4], "silent", "rings at 60 V"),
        ("reversed:BL-0001", [1, 2, 3, 4], "flawed", "tip and ring are reversed"),
        ("dc-volts:TWN.EA=30", [1, 2, 3, 4], "flawed", "30 V"),
        ("no-battery:TWN.EA", [2, 4], "flawed", "no positive battery"),
        ("tube:BL-0001=3", [3], "flawed", "tube"),
        ("ringer:BL-0001", [1, 2, 3, 4], "flawed", "ringer"),
        ("no-ground:BL-0001", [1, 2, 3, 4], "flawed", "ground"),
    ],
)
def test_a_set_that_fails_has_its_cause(two, fault, signals, outcome, cause):
    two.station(1, office="TWN.EA", line=1)
    assert explained() == {}
    found = explained(fault)
    assert list(found) == signals
    assert all(each["outcome"] == outcome and cause in each["cause"] for each in found.values())


def test_a_mark_and_a_cut_cable_in_the_records_are_causes_too(two):
    two.terminal(office="TWN.EA")
    two.station(1, office="TWN.EA", line=1, terminal="T1", pairs="1", loop_ohms="")
    cut = two.add("faults", fault="cable-cut", subject="TWN.EA/7")
    assert "TWN.EA/7 is cut" in explained()[3]["cause"]
    two.remove(cut)
    line = LineCircuit.objects.get(unit__office__code="TWN.EA", kind="BL", number=1)
    two.edit(line, defective="yes")
    assert "marked defective" in explained()[3]["cause"]


def test_so_is_a_jumper_that_a_disconnect_has_taken_off(two):
    two.station(1, office="TWN.EA", line=1)
    two.assign(order := two.alter("disconnect", 1, office="TWN.EA"))
    two.post(order, "jumper")
    assert "its jumper is off" in explained()[3]["cause"]


def test_a_bell_with_an_extension_indicator_is_shown_with_lamps(admin, two):
    for number, extension in enumerate(["indicator", "none"], 1):
        two.station(number, office="TWN.EA", line=number, item="CARW B REC", extension=extension)
    assert [each["has_lamps"] for each in played()["units"][0]["sets"]] == [True, False]
    address = f"/networks/{Network.objects.get().pk}/console/?drawing=yes&station="
    tubes = [admin.get(f"{address}{number}").content.count(b'class="tube"') for number in (1, 2)]
    assert tubes == [4, 0]


def test_sirens_are_silent_as_ordered_on_the_signals_that_they_do_not_sound(two):
    two.station(1, office="TWN.EA", line=1, options="", **SIREN)
    assert outcomes() == {1: "not-for-sirens", 4: "not-for-sirens"}
    assert "is open" in explained("open:BL-0001")[3]["cause"]


def test_the_colour_edition_locks_the_sirens_out_of_white_after_yellow(plant):
    plant.start("colour")
    plant.office("TWN.EA", link_from="TWN.MA", unit={"siren_lines": 5})
    assert logged("sirens", dialled("442002882002")) == [False, False, True, True]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("cut:TWN.MA:TWN.EA", "is cut"),
        ("dead:TWN.EA", "TWN.EA is dead"),
        ("dead:TWN.MA", "TWN.MA is dead"),
        ("open:BL-4999 dial", "loop of the dial"),
        ("lost-pulse:TWN.MA:TWN.EA", "loses a pulse"),
        ("added-pulse:TWN.MA:TWN.EA", "adds a pulse"),
    ],
)
def test_a_digit_that_does_not_arrive_has_its_cause(two, fault, cause):
    (took,) = logged("took", dialled("6"), [fault])
    assert took["outcome"] == "unreached" and cause in took["cause"]


def test_a_link_that_is_cut_on_the_console_is_the_cause_until_it_is_mended(two):
    (link,) = (each["name"] for each in layout(Network.objects.get())["links"])
    steps = [*dialled("222"), Step(2.5, "cut", link), Step(4.5, "mend", link)]
    before, during, after = logged("took", steps)
    assert before == after == {"outcome": "stopped", "cause": ""}
    assert "is cut" in during["cause"]


def test_a_hand_test_set_is_not_taken_for_a_broken_backbone(two):
    assert "hand test set" in logged("took", dialled("6", "TWN.MA"))[0]["cause"]
    assert logged("took", dialled("6", "TWN.EA"))[0]["outcome"] == "primed"


@pytest.mark.parametrize(
    ("digits", "taken"),
    [
        ("66682", "primed sending sending busy stopped"),
        ("466", "primed wrong locked-out"),
        ("46246", "primed wrong stopped primed wrong"),  # with WD still lit from the first
        ("993", "tested tested no-hole"),
    ],
)
def test_what_the_unit_made_of_each_digit(two, digits, taken):
    assert [each["outcome"] for each in logged("took", dialled(digits))] == taken.split()


def test_a_unit_that_is_out_of_service_counts_and_shows_its_key_operated(two):
    faults = ["out-of-service:TWN.EA/1"]
    assert logged("RCO", [], faults) == [True]
    assert logged("took", dialled("66"), faults)[-1] == {"outcome": "sending", "cause": ""}


@pytest.mark.parametrize(
    ("name", "found"),
    [
        ("bl 1", "BL-0001 TWN.EA"),
        ("BL-0002 TWN.EA · Old Mill", "BL-0002 TWN.EA"),
        ("mill", "BL-0001 TWN.EA"),  # the whole of one customer, and a part of another
        ("old", "BL-0002 TWN.EA"),
        ("School", "4 sets match “School”: BL-0003 TWN.EA (School), BL-0004 TWN.EA (School),"),
        ("School", "BL-0005 TWN.EA (School) and 1 more."),
        ("Zebra", "No working set of Town matches “Zebra”."),
        ("BL-4999", "No working set of Town matches"),  # a dial
        ("Far", "No working set of Town matches"),  # in another network
    ],
)
def test_a_name_finds_one_set_or_says_why_not(admin, two, name, found):
    for number, customer in enumerate(["Mill", "Old Mill", *["School"] * 4], 1):
        two.station(number, office="TWN.EA", line=number, customer=customer)
    town = Station.objects.get(number=1).office.network
    two.add("networks", network="Other")
    two.office("OTH.MA", network="Other")
    two.station(9, office="OTH.MA", line=1, customer="Far")
    answer = admin.get(f"/networks/{town.pk}/console/", {"drawing": "yes", "station": name})
    assert found in text_of(answer)
    assert ("face" in answer.context) != ("match" in text_of(answer))
