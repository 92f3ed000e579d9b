"""Links, alarms and drills.

A ⇄ B → C → D        dials at A and B
"""

from itertools import pairwise

import pytest

from carw.simulation.checks.dryrun import dry_run
from carw.simulation.checks.findings import Ordered
from carw.simulation.drills import DRILLS, drill_script
from carw.simulation.faults import inject, parse_fault
from carw.simulation.warning.script import Step
from carw.simulation.warning.snapshot import Dial, Link, Set
from tests.simulation.plants import bench, changes, dialled


def with_office(plant, office):
    return plant._replace(offices={**plant.offices, office.code: office})


def chain(codes="ABCD", edition="1959", **first_link):
    plant = bench(edition)
    office = plant.offices["A"]
    offices, ordered = {}, {}
    for n, code in enumerate(codes):
        sets = (
            Set(f"BL-{100 + n:04d} {code}", "BL", 1, loop_ohms=100),
            Set(f"BL-{200 + n:04d} {code}", "BS", 1, "relay", loop_ohms=100),
        )
        dials = {0: (Dial("dial"),), 1: (Dial("alternate", alternate=True),)}.get(n, ())
        offices[code] = office._replace(
            code=code, units=(office.units[0]._replace(sets=sets, dc_test_lines=3),), dials=dials
        )
        ordered |= {
            sets[0].name: Ordered((1, 2, 3, 4)),
            sets[1].name: Ordered((3, 4) if edition == "colour" else (2, 3)),
        }
    links = [Link(f"{a}:{b}", a, b, two_way=a == codes[0]) for a, b in pairwise(codes)]
    return (
        plant._replace(offices=offices, links=(links[0]._replace(**first_link), *links[1:])),
        ordered,
    )


def faulty(*texts, **options):
    plant, ordered = chain(**options)
    return inject(plant, map(parse_fault, texts)), ordered


def ringing(run):
    return "".join(code for (code, _), record in run.units.items() if record.spells)


def codes(report):
    """The chain's dials have no indicators, which is no matter of its links."""
    return [(f.code, f.subject) for f in report.findings if f.code != "no_indicator"]


def test_one_way_links_carry_one_way():
    plant, ordered = chain(two_way=False)
    assert (
        ringing(dialled(plant, "8@0 8@2")),
        ringing(dialled(plant, "8@0 8@2", origin="alternate")),
    ) == ("ABCD", "BCD")
    (finding,) = dry_run(plant, ordered).errors
    assert (finding.code, finding.subject, "two-way" in finding.cure) == ("unreachable", "A", True)


def test_a_standby_link_carries_nothing_until_patched():
    plant, ordered = chain()
    plant = plant._replace(links=(*plant.links, Link("A:C", "A", "C", False, standby=True)))
    cut = inject(plant, [parse_fault("cut:C:B")])
    (finding,) = dry_run(cut, ordered, origins=["dial"]).errors
    assert (finding.subject, len(finding.stations), finding.path) == (
        "C",
        4,
        ["dial dial", "A", "B", "link B:C (cut)"],
    )
    assert "patch standby link A:C" in finding.cure
    assert dry_run(inject(cut, [parse_fault("patch:A:C")]), ordered).verdict == "pass"


@pytest.mark.parametrize(
    ("edition", "link", "works"),
    [
        ("1959", {"ohms": 1500, "miles": 15}, True),
        ("1959", {"ohms": 1501}, False),
        ("1959", {"miles": 15.1}, False),
        ("1959", {"facility": "side", "miles": 50, "ohms": 4000}, True),
        ("1959", {"facility": "side", "miles": 51}, False),
        ("1959", {"facility": "phantom", "miles": 100}, True),
        ("1959", {"facility": "phantom", "miles": 101}, False),
        ("1959", {"facility": "telegraph", "miles": 10}, False),
        ("cdw", {"facility": "telegraph", "miles": 900}, True),
    ],
)
def test_ranges(edition, link, works):
    assert codes(dry_run(*chain(edition=edition, **link))) == (
        [] if works else [("link_over_limit", "A:B")]
    )


def test_relay_option_t_follows_1200_ohms():
    plant, ordered = chain("AB", two_way=False, ohms=1201)
    office = plant.offices["B"]
    plant = with_office(
        plant, office._replace(dials=(), units=(office.units[0]._replace(relay_option="T"),))
    )
    assert [finding.cause for finding in dry_run(plant, ordered).errors] == ["relay_option"]


def test_a_break_isolates_a_two_way_link_and_alarms_both_ends():
    run = dialled(chain()[0], "8@5 8@7", steps=[Step(1, "cut", "A:B")])
    assert changes(run, "alarms", "B") == [(1.501, ["isolated"])]
    assert (changes(run, "alarms", "A")[0], ringing(run)) == ((1.501, ["isolated"]), "A")
    brief = dialled(chain()[0], "8@5 8@7", steps=[Step(1, "cut", "A:B"), Step(1.4, "mend", "A:B")])
    assert (brief.alarms["B"], ringing(brief)) == ({"major"}, "ABCD")


def test_an_open_one_way_link_alarms_the_units_that_it_feeds():
    run = dialled(chain()[0], "2@100", steps=[Step(0, "cut", "B:C")])
    assert [code for code, alarms in sorted(run.alarms.items()) if "loop" in alarms] == ["C", "D"]
    assert 13 <= changes(run, "alarms", "C")[0][0] <= 32


@pytest.mark.parametrize(
    ("fault", "office", "alarm"),
    [
        ("open:201", "B", "siren-line"),
        ("short:101", "B", "resistance-lamp"),
        ("supply:B=5", "B", "fuse"),
        ("dead:B", "A", "isolated"),
    ],
)
def test_office_alarms(fault, office, alarm):
    assert alarm in dialled(faulty(fault)[0], "8@0 8@2").alarms[office]
    assert dialled(chain()[0], "8@0 8@2").alarms == {"A": {"dial", "major"}} | {
        code: {"major"} for code in "BCD"
    }


@pytest.mark.parametrize("late", [0, 0.02, 0.3])
def test_two_dials_at_once_mutilate_the_digits(late):
    run = dialled(chain()[0], f"8@0 8@{late}/alternate 8@3 8@{3 + late}/alternate")
    assert run.clashed
    assert 8 not in run.units["C", "1"].digits
    assert 3 not in [spell.signal for spell in run.units["C", "1"].spells]


def test_a_hand_test_set_warns_an_isolated_office():
    plant, ordered = faulty("cut:B:C")
    report = dry_run(plant, ordered, origins=["C"])
    assert {o.office for o in report.stations if o.received} == {"C"}
    assert report.verdict == "pass"


def test_a_lost_pulse_lights_wd_beyond_it():
    run = dialled(faulty("lost-pulse:B:C")[0], "8@0 8@2")
    assert (ringing(run), run.units["D", "1"].digits, run.units["D", "1"].lamps) == (
        "AB",
        [7, 7],
        {"WD"},
    )


def test_more_than_ten_links_and_rings_are_warnings():
    plant, ordered = chain("ABCDEFGHIJKL")
    assert codes(dry_run(plant, ordered)) == [("too_many_links", "L")]
    assert codes(dry_run(*chain("ABCDEFGHIJK"))) == []
    plant, ordered = chain("ABC")
    ring = plant._replace(
        links=(*(link._replace(two_way=True) for link in plant.links), Link("A:C", "A", "C"))
    )
    assert codes(dry_run(ring, ordered)) == [("ring", "A:C")]


@pytest.mark.parametrize(
    ("edition", "drill", "lamps", "sirens"),
    [
        ("1959", "daily", (1,), ()),
        ("1959", "weekly", (2,), (2,)),
        ("1959", "alert", (2, 3, 4), (2, 3)),
        ("1959", "test-9", (), ()),
        ("colour", "weekly", (4,), (4,)),
        ("colour", "five-signal", (1, 2, 3, 4), (3, 4)),
        ("cdw", "alert", (2, 3), (2, 3)),
    ],
)
def test_drills(edition, drill, lamps, sirens):
    plant, ordered = chain(edition=edition)
    report = dry_run(plant, ordered, script=drill_script(drill, plant.edition), origins=["dial"])
    assert drill in DRILLS
    assert ([outcome.received for outcome in report.stations[-2:]], report.verdict) == (
        [lamps, sirens],
        "pass",
    )
    assert report.offices["D"]["lamps"] == ["TST"] * (drill == "test-9")


def test_test_9_finds_a_cut():
    plant, ordered = faulty("cut:C:D")
    assert codes(
        dry_run(plant, ordered, script=drill_script("test-9", plant.edition), origins=["dial"])
    ) == [("unreachable", "D")]
