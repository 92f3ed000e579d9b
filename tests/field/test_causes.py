"""Rounds through the real path: the plant is loaded, then its results, and the round is read."""

import pytest
from django.utils import timezone

from orders.desk.operations import authorizations, troubles
from orders.field import causes as explaining
from orders.field.rounds.explaining import the_round
from records.models import Network
from tests.field.hidden_faults import SIREN
from tests.helpers import BY, load, town_tables

DARK, SOUND, TURNED = "nothing " * 4, "1 2 3 4", "3 4 1 2"


def start(*links, edition="1959", offices=4, sets=3, changes=None, **more):
    """Station 10 * n + line is on that line of TWN.n. The dial is at TWN.0."""
    tables = town_tables(offices=offices, lines=50)
    tables["networks"][0]["edition"] = edition
    for unit in tables["units"]:
        unit |= {"siren_lines": 5, "siren_on": 6, "siren_off": 4}
    tables["links"] = [
        {"from": f"TWN.{near}", "to": f"TWN.{far}", "type": "two-way"} | (cells[0] if cells else {})
        for near, far, *cells in links or [(n, n + 1) for n in range(offices - 1)]
    ]
    usual = {"item": "CARW BL REC", "customer": "School", "loop_ohms": 500}
    tables["stations"] = [
        usual
        | {"station": 10 * n + line, "office": f"TWN.{n}", "unit": 1, "line": line}
        | {"options": "N Q"}
        | (changes or {}).get(10 * n + line, {})
        for n in range(offices)
        for line in range(1, sets + 1)
    ]
    tables["stations"].append(
        usual | {"station": 4999, "item": "CARW BL CONT D", "office": "TWN.0"}
    )
    enter(**{name: rows for name, rows in (tables | more).items() if rows})


def enter(**tables):
    assert load({f"{name}.csv": rows for name, rows in tables.items()}).problems == []


def results(*groups):
    """Each group is what was seen on the four signals, and the stations that saw it."""
    columns = [f"signal_{n}" for n in "1234"]
    enter(
        results=[
            {"station": number} | dict(zip(columns, seen.split(), strict=True))
            for seen, *stations in groups
            for number in stations
        ]
    )
    return read_round()


def read_round():
    return the_round(Network.objects.get(), timezone.now())


def written(cause):
    return f"{cause['fault']}:{cause['subject']}" + (f"={cause['value']}" if cause["value"] else "")


def named(found):
    assert found["fewest_proved"] and not found["unexplained"]
    return {
        written(cause): [int(name[3:7]) for name in cause["stations"]] for cause in found["causes"]
    }


@pytest.fixture(autouse=True)
def _records(db):
    pass


def test_a_cut_link_is_one_cause_before_and_after_it_is_confirmed():
    start()
    found = results((SOUND, 1, 11, 12), (TURNED, 13), (DARK, 21, 22, 31, 32))
    expected = {"cut:TWN.1:TWN.2": [21, 22, 31, 32], "reversed:BL-0013 TWN.1": [13]}
    assert named(found) == expected
    cut = found["causes"][0]
    assert {written(each) for each in cut["alternatives"]} == {
        "dead:TWN.2", "lost-pulse:TWN.1:TWN.2", "added-pulse:TWN.1:TWN.2",
    }  # fmt: skip
    assert "line alarm" in cut["test"] and not cut["on_record"]

    troubles.confirm(troubles=cut["troubles"], fault=written(cut), by=BY)
    found = read_round()
    assert named(found) == expected
    assert [(each["on_record"], each["test"] == "") for each in found["causes"]] == [
        (True, True), (False, False),
    ]  # fmt: skip


def test_a_pass_beyond_a_link_rules_out_its_cut():
    start()
    assert named(results((SOUND, 1, 11, 31), (DARK, 21, 22, 23))) == {"rco:TWN.2/1": [21, 22, 23]}


def test_a_pass_that_the_records_contradict_is_no_witness():
    start(faults=[{"fault": "cut", "subject": "TWN.2:TWN.3"}])
    found = results((SOUND, 1, 31), (DARK, 11, 12, 21, 22))
    assert named(found) == {"cut:TWN.0:TWN.1": [11, 12, 21, 22]}


def test_a_wrong_strap_on_record_is_a_cause_with_nothing_to_confirm():
    start(changes={11: {"options": "Q"}})
    (cause,) = results(("nothing 2 3 4", 11))["causes"]
    assert (cause["fault"], cause["stations"]) == ("strap", ["BL-0011 TWN.1"])
    assert cause["on_record"] and not cause["test"]


def test_two_faults_at_one_station_and_many_in_one_office():
    start(offices=1, sets=9)
    found = results((SOUND, 1), ("bell 4 1 2", 2), (TURNED, *range(3, 10)))
    assert named(found) == {"tube:BL-0002 TWN.0=3": [2]} | {
        f"reversed:BL-000{n} TWN.0": [n] for n in range(2, 10)
    }


def test_low_volts_darken_only_the_long_loops():
    start(offices=1, sets=5, changes={n: {"loop_ohms": 1200} for n in (3, 4, 5)})
    # With 5 V of earth potential, 75 V reaches 1,300 ohms and anything less only 800.
    assert named(results((SOUND, 1, 2), (DARK, 3, 4, 5))) == {"ac-volts:TWN.0=74": [3, 4, 5]}


def test_a_short_takes_a_shared_siren_line():
    siren = SIREN | {"line": 1, "options": ""}
    start(edition="cdw", offices=1, sets=5, changes={3: siren, 4: siren, 5: siren | {"line": 2}})
    found = results((SOUND, 1), ("nothing bell bell nothing", 5), (DARK, 3, 4))
    assert named(found) == {"short:BL-0003 TWN.0": [3, 4]}
    assert "ground:BL-0004 TWN.0" in map(written, found["causes"][0]["alternatives"])


def test_a_jumper_on_another_line_takes_its_straps_and_darkens_its_long_loop():
    restricted = {"item": "CARW BL REC (Restrict 1)", "options": "Q", "loop_ohms": 1200}
    start(offices=1, changes={1: {"loop_ohms": 300}, 2: restricted})
    found = results(("nothing 2 3 4", 1), (DARK, 2), (SOUND, 3))
    assert named(found) == {"jumper:BL-0001 TWN.0=2": [1, 2]}


def test_it_takes_two_cuts_to_darken_part_of_a_ring_and_a_standby_link_is_no_way_round():
    start((0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (0, 2, {"standby": "yes"}), offices=5)
    found = results((SOUND, 1), (DARK, 11, 12, 21, 22, 31, 32, 41, 42))
    # One link that mutilates is not enough either: the far half has its pulses the other way.
    assert named(found).keys() == {"cut:TWN.0:TWN.1", "cut:TWN.0:TWN.4"}


def test_one_of_two_parallel_links_keeps_its_number():
    start((0, 1), (0, 1, {"circuit": 2, "standby": "yes"}), (1, 2), offices=3)
    assert named(results((SOUND, 1), (DARK, 11, 21))) == {"cut:TWN.0:TWN.1#1": [11, 21]}


@pytest.mark.parametrize("beyond", [DARK, SOUND])
def test_a_cut_cable_takes_the_link_that_runs_in_it(beyond):
    terminal = {"office": "TWN.0", "terminal": "T1", "cable": "7", "first_pair": 1, "last_pair": 9}
    start(
        (0, 1, {"pairs": "TWN.0 cable 7 pair 9"}),
        offices=2,
        changes={n: {"terminal": "T1", "pairs": n} for n in (1, 2)},
        terminals=[terminal | {"makeup": "500 ft 24 ga"}],
    )
    found = named(results((SOUND, 3), (DARK, 1, 2), (beyond, 11, 12)))
    if beyond == DARK:
        assert found == {"cable-cut:TWN.0/7": [1, 2, 11, 12]}
    else:
        assert found == {"open:BL-0001 TWN.0": [1], "open:BL-0002 TWN.0": [2]}


def test_two_lost_pulses_ring_the_signal_before():
    start()
    found = results((SOUND, 1), (DARK, 11, 12), ("nothing 1 2 3", 21, 22))
    assert named(found).keys() == {"lost-pulse:TWN.0:TWN.1", "lost-pulse:TWN.1:TWN.2"}


def test_what_no_fault_gives_is_unexplained_and_hides_nothing_else():
    start()
    found = results((SOUND, 1, 12), ("2 2 2 2", 11), (DARK, 21, 31))
    assert found["unexplained"] == ["BL-0011 TWN.1"]
    assert list(map(written, found["causes"])) == ["cut:TWN.1:TWN.2"]


def test_a_search_that_runs_out_of_time_says_so(monkeypatch):
    monkeypatch.setattr(explaining, "SECONDS", 0)
    start()
    found = results((SOUND, 1), (TURNED, 2))
    assert (found["fewest_proved"], found["unexplained"]) == (False, ["BL-0002 TWN.0"])


def test_each_standing_fault_and_work_is_a_cause_of_its_own():
    start(faults=[{"fault": "reversed", "subject": "BL-0002"}])
    work = authorizations.request(work="link", subject="TWN.2:TWN.3", reason="Splice", by=BY)
    authorizations.decide(authorization=work.pk, granted=True, by=BY)
    authorizations.begin(authorization=work.pk, by=BY)
    found = results((SOUND, 1, 21), (TURNED, 2), (DARK, 31, 32))
    assert named(found) == {"cut:TWN.2:TWN.3": [31, 32], "reversed:BL-0002 TWN.0": [2]}
    assert all(cause["on_record"] for cause in found["causes"])


def test_a_dead_dial_stays_the_cause_while_the_alternate_is_used():
    start()
    alternate = {"station": 4998, "item": "CARW BL CONT D ALT", "office": "TWN.1"}
    no_line = {"unit": "", "line": "", "options": ""}
    enter(stations=[alternate | no_line | {"customer": "Police", "loop_ohms": 300}])
    (cause,) = results((DARK, 1, 11, 21))["causes"]
    assert written(cause) == "open:BL-4999 TWN.0 dial"
    troubles.confirm(troubles=cause["troubles"], fault=written(cause), by=BY)
    assert named(results((SOUND, 12), (TURNED, 13))) == {
        "open:BL-4999 TWN.0 dial": [1, 11, 21],
        "reversed:BL-0013 TWN.1": [13],
    }
