"""Results of routine tests: partial, back-dated, and entered in any order."""

import io
from datetime import UTC, datetime, timedelta
from itertools import permutations

import pytest
from django.db import transaction

from carw.tables.problems import Refusal
from carw.tables.writing import to_csv
from orders.desk.models import LogEntry, Observation, Trouble
from orders.desk.operations import troubles
from orders.field.rounds.kinds import RESULTS
from orders.field.rounds.operations import routine_test
from records.models import Network, Station
from records.outages.models import Outage, time_of
from records.store import backup
from records.store.ledger import Actor
from tests.helpers import BY, errors, load

FIRST = "BL-0001 TWN.MA"
IN_THE_FIELD = [("failed_in_field", FIRST)]
SOUND, SILENT = "1,2,3,4", "nothing,nothing,nothing,nothing"
HEADER = "station,signal_1,signal_2,signal_3,signal_4,at,initials\n"
NOW = datetime(2100, 1, 15, 20, tzinfo=UTC)  # long after the plant is loaded


@pytest.fixture
def town(plant):
    plant.start()
    plant.station(1, line=1)
    plant.station(2, line=2, item="CARW BL REC (Restrict 1)", options="Q")
    return plant


def ago(**span):
    return (NOW - timedelta(**span)).isoformat()


def enter(*rows, name="results.csv", later=timedelta()):
    loaded = load({name: HEADER + "\n".join(rows)}, by=Actor("tester", NOW + later))
    assert loaded.problems == []
    return loaded


def first():
    return Station.objects.get(number=1)


def test_a_stated_time_and_initials_are_kept(town, admin):
    at = BY.at.replace(microsecond=0) - timedelta(days=3)
    body = {"station": "1", "as_ordered": True, "at": at.isoformat(), "initials": "j.k."}
    answer = admin.post("/api/v1/routine-tests/", body, content_type="application/json").json()
    assert (answer["initials"], answer["passed"], answer["seen"]["4"]) == ("JK", True, "4")
    assert Observation.objects.get().at == first().last_tested == first().last_passed == at


@pytest.mark.parametrize(
    ("results", "stands", "passed_days_ago"),
    [
        ([(SILENT, 3), (SOUND, 2)], False, 2),
        ([(SOUND, 3), (SILENT, 2)], True, None),
        ([(SOUND, 4), (SILENT, 3), (SOUND, 2)], False, 2),
        ([(SILENT, 4), (SOUND, 3), (SILENT, 2)], True, None),
        ([(SOUND, 2), (SILENT, 2)], True, None),  # at one time, the failure counts
        ([(",,nothing,", 3), ("1,2,,4", 2)], True, None),  # signal 3 was not tried again
        ([(",,nothing,", 3), (",,3,", 2)], False, None),  # but the others have yet to be tried
        ([(SILENT, 4), ("1,2,,", 3), (",,3,4", 2)], False, 3),
        ([(SILENT, 3), ("no answer,,,", 2)], True, None),
        ([(SOUND, 3), ("no answer,,,", 2)], False, 3),
    ],
)
def test_the_newer_result_counts_in_any_order_of_entry(town, results, stands, passed_days_ago):
    rows = [f"1,{cells},{ago(days=days)}," for cells, days in results]
    ways = [[[row] for row in order] for order in permutations(rows)] + [[rows]]
    for way in ways:
        with transaction.atomic():
            for number, sheet in enumerate(way):
                enter(*sheet, later=timedelta(minutes=number))
            assert errors(town.dry_run()) == (IN_THE_FIELD if stands else []), way
            assert first().last_passed == (passed_days_ago and NOW - timedelta(passed_days_ago))
            # No failure is lost, though it may no longer stand.
            assert Trouble.objects.count() == sum("nothing" in row for row in rows)
            transaction.set_rollback(True)


def test_a_pass_from_before_a_call_does_not_end_its_report(town):
    rang_in = Actor("desk", NOW - timedelta(days=1))
    troubles.report(station="1", remarks="Dead", began=ago(days=5), by=rang_in)
    enter(f"1,{SOUND},{ago(days=2)},")
    assert errors(town.dry_run()) == IN_THE_FIELD
    enter(f"1,{SOUND},{ago(hours=2)},")
    assert errors(town.dry_run()) == []


def test_on_a_day_without_times_the_failure_is_the_later(town):
    day = (NOW - timedelta(days=2)).date()
    loaded = enter(f"1,{SILENT},{day},", f"1,{SOUND},{day} 12:00,")
    assert f"A failure still stands at {FIRST}" in " ".join(loaded.notices)
    assert errors(town.dry_run()) == IN_THE_FIELD
    assert enter(f"1,{SILENT},{day},").counts["results"]["added"] == 0


def test_back_dated_failures_reach_the_record_of_outages_each_from_its_own_time(town):
    enter(f"1,{SILENT},{ago(hours=5)},", f"2,{SILENT},{ago(hours=3)},")
    began = {o.station: time_of(o.began) for o in Outage.objects.order_by("-began")}
    numbers = dict(Station.objects.values_list("pk", "number"))
    assert {numbers[pk]: NOW - at for pk, at in began.items()} == {
        1: timedelta(hours=5),
        2: timedelta(hours=3),
    }


@pytest.mark.parametrize("at", ["", ago(days=1), str(NOW.date())])
def test_loading_twice_adds_nothing_even_after_the_trouble_is_cleared(town, at):
    rows = (f"1,{SILENT},{at},AB", f"2,nothing,2,3,4,{at},AB")
    assert enter(*rows).counts["results"] == {"added": 2, "changed": 0, "unchanged": 0}
    soon = timedelta(minutes=1)
    troubles.clear(trouble=Trouble.objects.get().pk, cause="power", by=Actor("desk", NOW + soon))
    entries = LogEntry.objects.count()
    for name in ("results.csv", "results copy.csv"):
        again = enter(*reversed(rows), name=name, later=2 * soon)
        assert (again.counts["results"]["unchanged"], again.changeset) == (2, None)
    assert (Observation.objects.count(), LogEntry.objects.count()) == (2, entries)


def test_an_undated_pass_that_is_loaded_again_ends_no_newer_report(town):
    enter(f"1,{SOUND},,")
    troubles.report(station="1", seen={"3": "nothing"}, by=Actor("desk", NOW + timedelta(days=2)))
    grown = enter(f"1,{SOUND},,", "2,ok,ok,ok,ok,,", name="more.csv", later=timedelta(days=3))
    assert grown.counts["results"] == {"added": 1, "changed": 0, "unchanged": 1}
    assert "give its date" in " ".join(grown.notices)
    enter(f"1,{SOUND},,", later=timedelta(days=60))
    assert errors(town.dry_run()) == IN_THE_FIELD


@pytest.mark.parametrize("at", ["", str(NOW.date())])
def test_a_failure_that_comes_back_is_news(town, at):
    enter(f"1,{SILENT},{at},")
    troubles.clear(trouble=Trouble.objects.get().pk, cause="power", by=Actor("desk", NOW))
    enter(f"1,{SILENT},{at},", "2,ok,ok,ok,ok,,", name="later.csv", later=timedelta(seconds=1))
    assert errors(town.dry_run()) == IN_THE_FIELD


@pytest.mark.parametrize("word", ["none", "None", "NOTHING", "dark"])
def test_no_word_for_nothing_is_taken_for_a_blank(town, word):
    enter(f"1,1,2,{word},4,,")
    assert Trouble.objects.get().failed == {"3": "nothing"}


def test_a_restricted_signal_that_comes_is_a_failure(town):
    enter(f"2,{SOUND},,")
    assert Trouble.objects.get().failed == {"1": "1"}


@pytest.mark.parametrize(
    ("row", "column", "words"),
    [
        (f"77,{SOUND},,", "station", "no working set 77"),
        (f",{SOUND},,", "station", "needs a value"),
        ("2,1,2,7,4,,", "signal_3", "Expected 1, 2"),
        ("2,no answer,2,,,,", "signal_1", "Another signal has a result"),
        (f"2,{SOUND},{ago(days=-2)},", "at", "in the future"),
        (f"2,{SOUND},{(NOW + timedelta(2)).date()},", "at", "in the future"),
        (f"2,{SOUND},,42", "initials", "letters"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_written(town, row, column, words):
    loaded = load({"results.csv": f"{HEADER}1,{SILENT},,\n{row}"}, by=Actor("tester", NOW))
    (problem,) = loaded.problems
    assert (problem.row, problem.column) == (3, column) and words in problem.message
    assert not (Observation.objects.exists() or Trouble.objects.exists())


@pytest.mark.parametrize("told", [{}, {"as_ordered": True, "no_answer": True}])
def test_a_post_must_say_one_thing(town, told):
    with pytest.raises(Refusal, match="no answer"):
        routine_test(station="1", **told, by=BY)


def test_only_the_desk_s_roles_may_load_results(town):
    loaded = load({"results.csv": f"{HEADER}1,{SOUND},,"}, allowed=["stations"])
    assert [problem.message for problem in loaded.problems] == [
        "Your roles may not change results."
    ]


def test_results_survive_an_export_and_a_backup(town):
    enter(f"1,{SILENT},{ago(days=2)},AB", "2,no answer,,,,,CD")
    exported, file = to_csv(RESULTS.grid()), io.BytesIO()
    again = load({"out.csv": exported}, by=Actor("tester", NOW))
    assert again.counts == {"results": {"added": 0, "changed": 0, "unchanged": 2}}
    before = list(Observation.objects.values()), list(Station.objects.values())
    backup.backup(file=file, at=NOW)
    backup.restore(file=file, replace=True)
    assert (list(Observation.objects.values()), list(Station.objects.values())) == before
    assert errors(town.dry_run()) == IN_THE_FIELD


def test_a_spreadsheet_s_serial_number_keeps_its_time_of_day(town):
    town.edit(Network.objects.get(), time_zone="UTC")
    enter(f"1,{SOUND},21854.75,")  # days since 30 December 1899
    assert first().last_passed == datetime(1959, 10, 31, 18, tzinfo=UTC)
