"""Saying when a trouble or a fault really began and ended: by page, API and file."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from carw.practice.errors import BadValue
from carw.tables.moments import Moment, in_zone
from carw.tables.problems import Refusal
from orders.desk.models import LogEntry, Trouble
from orders.desk.operations import troubles
from records.models import LineCircuit, Station
from records.outages.models import Outage, Spell
from records.proof.models import Fault
from tests.helpers import exports, load, text_of
from tests.record.conftest import minute_of, time

SILENT = dict.fromkeys("1234", "nothing")
PACIFIC = ZoneInfo("US/Pacific")
CUT = {"fault": "cut", "subject": "TWN.EA:TWN.FA"}


@pytest.mark.parametrize(
    ("typed", "utc"),
    [
        ("2020-07-01 14:05", "2020-07-01 21:05"),
        ("1 Jan 2020, 2:05 pm", "2020-01-01 22:05"),
        ("2020-01-01 12:30 AM", "2020-01-01 08:30"),
        ("2020-11-01 01:30 PDT", "2020-11-01 08:30"),
        ("2020-11-01 01:30 PST", "2020-11-01 09:30"),
        ("2020-11-01T01:30:15.25-08:00", "2020-11-01 09:30:15.25"),
        ("2020-03-08 02:30Z", "2020-03-08 02:30"),
        ("2020-03-08 02:30 +0530", "2020-03-07 21:00"),
    ],
)
def test_a_time_is_the_network_s_unless_it_says(typed, utc):
    at = in_zone(Moment().read(typed), PACIFIC)
    assert at == datetime.fromisoformat(utc).replace(tzinfo=UTC)
    assert in_zone(Moment().read(Moment().write(at.astimezone(PACIFIC))), UTC) == at


@pytest.mark.parametrize(
    ("typed", "answer"),
    [
        ("2020-11-01 01:30", "came twice.*01:30-07:00 for the first, or .*01:30-08:00"),
        ("2020-03-08 02:30", "no 02:30 on 2020-03-08.*went forward"),
        ("2020-07-01 14:05 PST", "PST is not the time of US/Pacific"),
        ("2020-07-01", "Expected a day and a time"),
        ("2020-07-01 24:05", "no such time"),
        ("2020-02-30 10:00", "no such day"),
        ("2020-07-01 13:05 pm", "Expected a day and a time"),
        ("2020-07-01 14:05 +25", "not an offset"),
    ],
)
def test_a_time_that_is_in_doubt_is_refused(typed, answer):
    with pytest.raises(BadValue, match=answer):
        in_zone(Moment().read(typed), PACIFIC)


def test_a_fault_takes_its_beginning_from_the_report_that_it_explains(town):
    trouble = troubles.report(station="5", seen=SILENT, began="2020-11-01 00:10", by=town.at(30).by)
    assert (town.out(5), town.out(6)) == ([(10, None)], [])
    troubles.confirm(troubles=[trouble.pk], fault="cut:TWN.EA:TWN.FA", by=town.at(40).by)
    troubles.clear(trouble=trouble.pk, cause="backbone", ended=time(35), by=town.at(200).by)
    assert town.out(5) == town.out(6) == [(10, 35)]
    trouble.refresh_from_db()
    times = (trouble.began, trouble.reported, trouble.ended, trouble.cleared)
    assert (times, trouble.stations_lost) == (tuple(map(time, (10, 30, 35, 200))), 2)
    spell = Spell.objects.get(model="fault")
    times = (spell.began, spell.entered, spell.ended, spell.left)
    assert list(map(minute_of, times)) == [10, 40, 35, 200]
    assert "It ended 2020-11-01 00:35 PDT." in LogEntry.objects.last().text


def test_nothing_is_dated_in_the_future_or_ends_before_it_began(town):
    with pytest.raises(Refusal, match="in the future") as refusal:
        town.at(30).fault(**CUT, began=time(31))
    assert refusal.value.problems[0].column == "began"
    fault = town.fault(**CUT, began=time(20))
    trouble = troubles.report(station="1", seen=SILENT, by=town.by)
    for ended, answer in ((19, "cannot have ended"), (41, "in the future")):
        with pytest.raises(Refusal, match=answer):
            town.at(40).repair(fault, time(ended))
        with pytest.raises(Refusal, match=answer):
            troubles.clear(trouble=trouble.pk, cause="backbone", ended=time(ended), by=town.by)
    assert (town.out(5), town.out(1)) == ([(20, None)], [(30, None)])


def test_time_before_the_record_is_not_counted(town):
    town.at(30).fault(**CUT, began="1999-01-01 00:00")
    assert town.out(5) == [(0, None)]


def test_a_beginning_can_be_taken_back(town):
    town.edit(town.at(30).fault(**CUT, began=time(10)), began="")
    assert town.out(5) == [(30, None)]


def test_an_earlier_repair_leaves_what_else_was_wrong(town):
    fault = town.at(10).fault(**CUT)
    line = LineCircuit.objects.get(unit__office__code="TWN.FA", kind="BL", number=5)
    town.at(20).edit(line, defective="yes")
    town.at(40).repair(fault, time(30))
    assert town.out(6) == [(10, 30)]
    assert (town.out(5)[0][0], town.out(5)[-1][1], len({r.onset for r in town.rows(5)})) == (
        10,
        None,
        1,
    )


@pytest.mark.parametrize("wrong", [{"loop_ohms": 9000}, {"options": "N"}, {"reversed": "yes"}, {}])
def test_an_earlier_beginning_reaches_a_station_that_has_since_failed_otherwise(town, wrong):
    station = Station.objects.get(number=5)
    if wrong:
        town.at(20).edit(station, **wrong)
    else:
        town.at(20).edit(station.wired.line, defective="yes")
    town.at(30).fault(**CUT, began=time(10))
    assert {minute_of(row.onset) for row in town.rows(5)} == {10}


def test_a_fault_that_is_dated_into_planned_work_changes_the_work_s_figure(town):
    work = town.at(10).begin("link", "TWN.MA:TWN.EA")
    town.at(20).restore(work)
    town.at(30).fault(**CUT, began=time(5))
    work.refresh_from_db()
    assert work.lost == ["BL-0003 TWN.EA", "BL-0004 TWN.EA"]


def test_a_repair_can_be_dated_after_its_office_is_renamed(town):
    fault = town.at(10).fault("dead", "TWN.FA")
    town.at(20).edit(fault.office, office="TWN.ZZ")
    town.at(40).repair(fault, time(30))
    assert town.out(5)[-1][1] == 30


def test_an_export_has_the_beginning_and_loads_to_the_same(town):
    town.at(200).fault(**CUT, began="2020-11-01 01:30 PST")
    files = {"faults.csv": exports()["faults"]}
    assert "2020-11-01 01:30-08:00" in str(files)
    assert load(files).problems == load({"faults.csv": [CUT]}).problems == []
    assert town.out(5) == [(150, None)]
    town.repair(Fault.objects.get())
    assert load(files).problems == []
    assert (exports()["faults"], town.out(5)) == (files["faults.csv"], [(150, 200), (200, None)])


def test_a_file_posts_a_repair_or_a_fault_that_has_come_and_gone(town):
    town.at(30).fault("open", "1", began=time(10))
    town.at(50)
    past = CUT | {"began": "2020-11-01 00:05", "ended": "2020-11-01 00:15"}
    rows = [past, {"fault": "open", "subject": "1", "ended": "2020-11-01 00:20"}]
    assert load({"faults.csv": rows}).problems == load({"faults.csv": [past]}).problems == []
    assert (town.out(1), town.out(5), Fault.objects.count()) == ([(10, 20)], [(5, 15)], 0)
    town.at(60).fault(**CUT)
    assert load({"faults.csv": [past]}).changeset is None  # as that file gave it before
    (problem,) = load({"faults.csv": [past]}, rewire=True).problems
    assert "cannot have ended" in problem.message and Fault.objects.exists()
    (problem,) = load({"faults.csv": rows[1:]}, rewire=True).problems
    assert "No such fault stands" in problem.message


def test_by_the_api(town, admin):
    def post(address, **body):
        return admin.post(f"/api/v1/{address}", body, content_type="application/json")

    began, ended = "2020-11-01 00:10", "2020-11-01 00:20"
    fault = post("faults/", **CUT, began=began).json()
    assert fault["began"] == "2020-11-01 00:10-07:00"
    address = f"/api/v1/faults/{fault['id']}/"
    assert admin.patch(address, {"ended": ended}, "application/json").status_code == 400
    assert admin.delete(f"{address}?ended=soon").status_code == 400
    assert admin.delete(f"{address}?ended={ended}").status_code == 204
    assert post("troubles/", station="1", seen=SILENT, began="2020-11-01 01:30").status_code == 400
    pk = post("troubles/", station="1", seen=SILENT, began=began).json()["id"]
    post(f"troubles/{pk}/confirm/", fault="open:1", began="2020-11-01 00:05")
    cleared = post(f"troubles/{pk}/clear/", cause="cable pair", ended=ended).json()
    assert (cleared["began"][:16], cleared["stations_lost"]) == ("2020-11-01T07:10", 1)
    assert (town.out(1), town.out(5)) == ([(5, 20)], [(10, 20)])


def test_by_the_pages(town, admin):
    began, ended = "2020-11-01 00:10", "2020-11-01 00:20"
    fault = town.at(5).fault(**CUT)
    assert "Really ended" not in text_of(admin.get("/faults/add/"))
    address = f"/faults/{fault.pk}/remove/"
    assert "came twice" in text_of(admin.post(address, {"ended": "2020-11-01 01:30"}))
    admin.post(address, {"ended": ended})
    admin.post("/troubles/add/", {"station": "1", "seen1": "nothing", "began": began})
    pk = Trouble.objects.get().pk
    admin.post(f"/troubles/{pk}/clear/", {"cause": "cable pair", "ended": ended})
    page = text_of(admin.get(f"/troubles/{pk}/"))
    assert "Really began 2020-11-01 00:10 PDT" in page
    assert "Really ended 2020-11-01 00:20 PDT" in page
    assert (town.out(1), town.out(5), Outage.objects.count()) == ([(10, 20)], [(5, 20)], 3)
