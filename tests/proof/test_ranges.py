"""What no rule covers is unchecked, and never passed in silence."""

import pytest

from records.models import Office
from tests.helpers import causes, errors, received

FIRST = "BL-0001 TWN.MA"
BELL = "CARW B REC"


def unchecked(run):
    return {each["subject"] for each in run["unchecked"]}


def warnings(run):
    return {f["code"] for f in run["findings"] if f["severity"] == "warning"} - {"no_indicator"}


@pytest.mark.parametrize(("volts", "is_unchecked"), [(52, False), (53, True)])
def test_the_tables_end_at_52_volts_d_c(plant, volts, is_unchecked):
    plant.start(dc_volts=volts, ringing_ma=100).station(1, line=1)
    assert ("TWN.MA" in unchecked(plant.dry_run())) == is_unchecked


@pytest.mark.parametrize("terms", [{}, {"item": "CARW B-S", "options": ""}])
def test_over_90_volts_fails_for_being_too_high(town, terms):
    town.station(1, line=1, **terms)
    town.edit(Office.objects.get(), ac_volts=91)
    assert "91 V, which is too high" in town.dry_run()["findings"][0]["message"]


def test_the_lamps_of_an_extension_indicator_are_checked(town):
    town.station(1, line=1, item=BELL, extension="indicator", loop_ohms=300)
    assert errors(town.dry_run(faults=["reversed:1"])) == [("wrong_lamp", FIRST)]
    assert received(town.dry_run(faults=["no-battery:TWN.MA"])) == {FIRST: [1, 3]}


def test_a_set_without_lamps_goes_to_a_coded_unit_while_one_has_room(plant):
    plant.start(unit={"type": 5, "lines": 5}).unit(unit="2", type=8, lines=4)
    assigned = [plant.carry_out(plant.order(item=BELL)) for _ in range(4)]
    assert [each["unit"] for each in assigned] == ["2"] * 4
    assert "signals_alike" not in warnings(plant.dry_run())
    last = plant.carry_out(plant.order(item=BELL))
    assert last["unit"] == "1" and "rings every signal alike" in last["notices"][0]
    assert "signals_alike" in warnings(plant.dry_run())


@pytest.mark.parametrize(
    ("digits", "deaf"),
    [
        ("6@0 6@2 8@30 8@32 2@90", "TWN.EA"),  # the longer time-out refuses a new signal
        ("8@0 8@30 2@90", "TWN.MA"),  # the shorter one forgets the first digit
    ],
)
def test_no_unit_judges_itself_by_its_own_time_out(plant, digits, deaf):
    plant.start().office("TWN.EA", link_from="TWN.MA", unit={"timeout": 48})
    plant.station(1, line=1)
    plant.station(2, line=1, office="TWN.EA")
    assert errors(plant.dry_run(dial=digits)) == [("signal_missed", deaf)]
    assert errors(plant.dry_run()) == []


def test_a_signal_that_every_unit_refuses_for_a_long_time_out_earns_a_warning(plant):
    plant.start(unit={"timeout": 48}).station(1, line=1)
    assert warnings(plant.dry_run(dial="6@0 6@2 8@30 8@32 2@90")) == {"long_timeout"}


@pytest.mark.parametrize(("edition", "verdict"), [("1959", "fail"), ("cdw", "pass")])
def test_a_long_pair_is_a_plain_one_in_1959_and_unchecked_elsewhere(plant, edition, verdict):
    plant.start(edition).office("TWN.EA", unit={"relay_option": "T"})  # which follows 1200 Ω
    plant.station(1, line=1, office="TWN.EA")
    facts = {"type": "one-way", "facility": "long-pair", "ohms": 1400, "miles": 5}
    plant.add("links", **{"from": "TWN.MA", "to": "TWN.EA"}, **facts)
    run = plant.dry_run()
    assert (run["verdict"], "TWN.MA:TWN.EA" in unchecked(run)) == (verdict, verdict == "pass")


def test_a_station_uses_a_pair_of_its_terminal_recorded_or_not(town):
    town.terminal(last_pair=2)
    town.station(1, line=1, terminal="T1")
    first, second = town.assign(town.order(terminal="T1"), town.order(terminal="T1"))
    assert first["pairs"] == [1] and "not recorded" in first["notices"][0]
    assert causes(second) == ["no_pairs"]


def test_a_station_cannot_be_on_the_only_pair_left_if_that_is_defective(town):
    town.terminal(last_pair=2)
    town.station(1, line=1, terminal="T1")
    town.station(2, line=2, terminal="T1", pairs=1)
    assert errors(town.dry_run()) == []
    town.add("pairs", office="TWN.MA", cable="7", pair=2, defective="yes")
    assert errors(town.dry_run()) == [("defective_plant", FIRST)]
