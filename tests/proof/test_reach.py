"""A run speaks only of what it reached.

TWN.MA ⇄ TWN.EA → TWN.NO → TWN.SO        the dial is at TWN.MA; each office has one set
"""

import pytest

from carw.tables.problems import Refusal
from records.models import Link, Station
from records.proof.models import DryRun
from records.proof.paper import tally
from tests.helpers import DIAL, errors

OFFICES = ["TWN.MA", "TWN.EA", "TWN.NO", "TWN.SO"]


@pytest.fixture
def chain(plant):
    plant.start().station(4999, line=1)
    plant.office("TWN.EA", link_from="TWN.MA")
    for number, (source, office) in enumerate([OFFICES[1:3], OFFICES[2:]]):
        plant.office(office)
        plant.add("links", **{"from": source, "to": office, "type": "one-way"})
        plant.station(30 + number, office=office, line=1)
    plant.station(20, office="TWN.EA", line=1)
    return plant


def rung(run):
    return sorted(station["office"] for station in run["stations"] if station["received"])


def warnings(run):
    return {f["code"]: f["subject"] for f in run["findings"] if f["severity"] == "warning"}


@pytest.mark.parametrize(
    ("origin", "jack", "reached"),
    [
        ("TWN.EA", "", ["TWN.EA"]),
        ("TWN.EA", "unit", ["TWN.EA"]),
        ("TWN.EA", "TWN.NO", ["TWN.NO", "TWN.SO"]),
        ("TWN.MA", "digit-9", OFFICES),
    ],
)
def test_a_hand_test_set_reaches_what_lies_beyond_its_jack(chain, origin, jack, reached):
    """GD 5.13 and 7.01."""
    run = chain.dry_run(origin=origin, jack=jack)
    assert (run["verdict"], rung(run)) == ("pass", sorted(reached))
    assert sum(station["rung"] for station in run["stations"]) == len(reached)
    assert f"{len(reached)} of {len(reached)} " in tally(DryRun.objects.get(pk=run["id"]))


def test_a_cut_beyond_the_jack_fails_the_run_and_one_behind_it_does_not(chain):
    asked = {"origin": "TWN.EA", "jack": "TWN.NO"}
    assert errors(chain.dry_run(**asked, cuts=["TWN.NO:TWN.SO"])) == [("unreachable", "TWN.SO")]
    assert errors(chain.dry_run(**asked, cuts=["TWN.MA:TWN.EA"])) == []


@pytest.mark.parametrize(("origin", "jack"), [("TWN.EA", "TWN.MA"), ("TWN.EA", "digit-9")])
def test_a_jack_that_is_not_there_is_refused(chain, origin, jack):
    with pytest.raises(Refusal, match="jack"):
        chain.dry_run(origin=origin, jack=jack)


def test_test_9_reports_each_office_s_lamp_and_no_station(chain):
    """GD 5.05: 9 lights TST and rings nothing."""
    run = chain.dry_run(dial="9@0", cuts=["TWN.NO:TWN.SO"])
    lamps = {lamp["office"]: lamp["lit"] for lamp in run["test_lamps"]}
    assert lamps == {"TWN.MA": True, "TWN.EA": True, "TWN.NO": True, "TWN.SO": False}
    assert (run["verdict"], rung(run)) == ("fail", [])
    assert "3 of 4" in tally(DryRun.objects.get(pk=run["id"]))


@pytest.mark.parametrize(
    ("dialled", "is_incomplete"),
    [("8@0 8@2", True), ("8@0", True), ("8@0 8@2 2@30", False), ("9@0", False)],
)
def test_a_cycle_that_does_not_end_in_stop_is_incomplete(chain, dialled, is_incomplete):
    """PP 5.0504."""
    assert ("incomplete_cycle" in warnings(chain.dry_run(dial=dialled))) == is_incomplete


@pytest.mark.parametrize(("stop", "is_short"), [(10, True), (25, False)])
def test_a_signal_that_is_stopped_before_the_even_lines_ring_earns_a_warning(chain, stop, is_short):
    """CD 8: on signal 4, they follow the odd lines by 16 s."""
    assert ("cut_short" in warnings(chain.dry_run(dial=f"0@0 0@2 2@{stop}"))) == is_short


def test_a_dial_wants_an_indicator_beside_it_and_no_rival(chain):
    """GD 3.07; PP 2.11."""
    assert not warnings(chain.dry_run()).keys() & {"no_indicator", "second_primary_dial"}
    chain.station(21, office="TWN.EA", unit="", options="", **DIAL)
    found = warnings(chain.dry_run())
    assert (found["no_indicator"], "second_primary_dial" in found) == ("BL-0021 TWN.EA", True)
    chain.edit(Station.objects.get(number=21), item="CARW BL CONT D ALT")
    chain.station(21, office="TWN.EA", line=2)
    assert not warnings(chain.dry_run()).keys() & {"no_indicator", "second_primary_dial"}


@pytest.mark.parametrize(("edition", "carries"), [("colour", True), ("cdw", True), ("1959", False)])
def test_a_long_pair_with_balancing_networks_carries_pulses_unchecked(plant, edition, carries):
    """GD 2.12 gives no figure for it, and PP 2.10 allows no such exception."""
    plant.start(edition).office("TWN.EA", link_from="TWN.MA")
    plant.station(20, office="TWN.EA", line=1)
    plant.edit(Link.objects.get(), ohms=2400, miles=22)
    assert plant.dry_run()["verdict"] == "fail"
    plant.edit(Link.objects.get(), facility="long-pair")
    run = plant.dry_run()
    assert (run["verdict"] == "pass") == carries
    assert any("balancing" in each["reason"] for each in run["unchecked"]) == carries


@pytest.mark.parametrize(("edition", "served"), [("1959", 2), ("cdw", 4), ("colour", 4)])
def test_an_extension_indicator_takes_a_line_s_place_in_1959_alone(plant, edition, served):
    """The footnote to PP's tables; CDW Table A note 1; GD 4.32."""
    plant.start(edition, unit={"type": 8, "lines": 4})
    results = plant.assign(*(plant.order(extension="indicator", loop_ohms=100) for _ in range(4)))
    assert [result["status"] for result in results].count("assigned") == served
