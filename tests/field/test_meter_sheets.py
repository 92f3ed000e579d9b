"""Readings are judged by the rules, and reach the verdict through faults and troubles.

The office has 75 V and 5 V of earth potential. A 2-wire set whose loop is only measured may then
have 1300 Ω, and 800 Ω at 70 V.
"""

import io
import json
import re
from datetime import UTC, datetime, timedelta

import pytest
from django.core.management import call_command
from django.utils import timezone

from carw.practice.creep import rise_of
from carw.tables.problems import Refusal
from orders.desk.models import LogEntry, Observation, Trouble
from orders.field.meters import queries
from orders.field.meters.operations import correct_record, enter_readings
from orders.field.meters.sheets import find_part, sheet_of
from orders.printing import print_form
from records.models import Network, Office
from records.proof.models import Fault
from records.store.ledger import Actor
from tests import ready
from tests.helpers import DIAL, SAMPLE, SIREN, Home, errors, pdf_pages
from tests.web.pages import hidden_fields, send

SET, OFFICE, THE_DIAL, THE_SIREN = "BL-0001 TWN.MA", "TWN.MA", "BL-4999 dial", "BL-0002 TWN.MA"
NOW = timezone.now().replace(microsecond=0)


@pytest.fixture
def town(plant):
    plant.start(unit={"siren_lines": 5, "siren_on": 6, "siren_off": 4})
    plant.station(1, line=1)
    plant.station(2, **SIREN, line=1, options="")
    return plant


def read(subject, days_ago=None, **readings):
    at = None if days_ago is None else NOW - timedelta(days_ago)
    by = Actor("tester")
    return enter_readings(part=find_part(subject), readings=readings, at=at, initials="AB", by=by)


def faults():
    return sorted(Fault.objects.values_list("kind", "value"))


def state(entered):
    (reading,) = entered["readings"]
    return reading["state"]


def names(subject):
    return [check.name for check in sheet_of(find_part(subject)).checks]


def test_each_sheet_has_what_its_own_records_call_for(town):
    town.unit(unit="2", type=5, lines=5)
    town.station(3, unit="2", line=1, options="")
    town.station(4, item="CARW B REC (Restrict Test)", line=2, options="")
    assert names(OFFICE) == ["ac_volts", "dc_volts", "positive_battery"]
    assert names(SET) == ["loop_ohms", "ground", *(f"cadence_{n}" for n in "1234")]
    assert names("3") == ["loop_ohms"]  # four wires, and a steady bell
    assert names("4") == ["loop_ohms", "cadence_3", "cadence_4"]
    assert names(THE_DIAL) == ["loop_ohms", "dial_speed", "dial_break"]
    assert names(THE_SIREN) == ["loop_ohms", "siren_on", "siren_off"]
    assert not sheet_of(find_part(THE_SIREN)).keys
    printed = print_form(form="meter", subjects=[SET, THE_DIAL, THE_SIREN], now=NOW)
    of_the_office = print_form(form="office-meter", subjects=[OFFICE], now=NOW)
    pages = pdf_pages(printed.pdf) + pdf_pages(of_the_office.pdf)
    assert len(pages) == 4 and all("Ringing voltage" in page for page in pages)
    assert "At most 1300" in pages[0] and "At most 1500" in pages[1] and "At most 2700" in pages[2]


@pytest.mark.parametrize(
    ("subject", "name", "states"),
    [
        (SET, "loop_ohms", {525: "good", 526: "off", 474: "off", 1300: "off", 1301: "out"}),
        (SET, "cadence_1", {3.6: "good", 4.4: "good", 4.41: "out", 3.5: "out"}),
        (SET, "cadence_4", {32: "good", 36: "out"}),
        (THE_DIAL, "loop_ohms", {1500: "off", 1501: "out"}),
        (THE_DIAL, "dial_speed", {9: "good", 11: "good", 8.9: "out", 11.1: "out"}),
        (THE_DIAL, "dial_break", {48: "good", 52: "good", 47.9: "out", 52.1: "out"}),
        (THE_SIREN, "siren_on", {6.6: "good", 4: "out"}),
        (THE_SIREN, "siren_off", {4: "good", 6: "out"}),
        # A siren line needs 72 V.
        (OFFICE, "ac_volts", {75: "good", 72: "off", 71: "out", 90: "off", 91: "out", 64: "out"}),
        (OFFICE, "dc_volts", {48: "good", 45: "off", 44.9: "out", 52: "off", 52.1: "unchecked"}),
        (OFFICE, "positive_battery", {45: "good", 0: "out", -48: "out", 53: "unchecked"}),
    ],
)
def test_the_bounds(town, subject, name, states):
    check = next(each for each in sheet_of(find_part(subject)).checks if each.name == name)
    assert {value: check.judge(value).state.split()[0] for value in states} == states


@pytest.mark.parametrize(
    ("subject", "reading", "fault"),
    [
        (SET, {"loop_ohms": "1,400"}, ("loop", "1400")),
        (THE_DIAL, {"loop_ohms": 1600}, ("loop", "1600")),
        (SET, {"ground": "open"}, ("no-ground", "")),
        (OFFICE, {"ac_volts": 71}, ("ac-volts", "71")),
        (OFFICE, {"ac_volts": 95}, ("ac-volts", "95")),
        (OFFICE, {"dc_volts": "-40 V"}, ("dc-volts", "40")),
        (OFFICE, {"positive_battery": 0}, ("no-battery", "")),
    ],
)
def test_a_reading_that_costs_service_is_a_fault_from_its_time(town, subject, reading, fault):
    assert town.dry_run()["verdict"] == "pass"
    assert read(subject, 2, **reading)["out_of_bounds"] == list(reading)
    assert faults() == [fault] and Fault.objects.get().began == NOW - timedelta(2)
    assert town.dry_run()["verdict"] == "fail"
    assert "Read by AB" in LogEntry.objects.get(kind="meter reading").text


@pytest.mark.parametrize(
    ("subject", "name"), [(SET, "cadence_3"), (THE_SIREN, "siren_on"), (THE_DIAL, "dial_break")]
)
def test_a_bad_time_opens_one_standing_trouble(town, subject, name):
    first, second = read(subject, 2, **{name: 20}), read(subject, 1, **{name: 21})
    trouble = Trouble.objects.get(stands=True, found_by="meter reading")
    assert first["trouble"] == second["trouble"] == trouble.pk
    assert trouble.began == NOW - timedelta(2)
    read(SET, key_1="1", key_2="2", key_3="3", key_4="4", cadence_3=1)
    assert [code for code, _ in errors(town.dry_run())] == ["failed_in_field"]


def test_a_standing_fault_is_never_made_better(town):
    for ohms in (2000, 1500, 2500, 500):
        read(SET, loop_ohms=ohms)
    for ac, dc in ((70, 55), (95, 40), (60, 56), (75, 44)):
        read(OFFICE, ac_volts=ac, dc_volts=dc)
    assert faults() == [("ac-volts", "95"), ("dc-volts", "40"), ("loop", "2500")]


def test_too_much_dc_is_unchecked_and_never_passed(town):
    assert state(read(OFFICE, dc_volts=55)) == "unchecked"
    assert not Observation.objects.get().passed
    assert "high superimposed d-c (55 V)" in str(Fault.objects.get())
    assert any("55 V d-c" in each["reason"] for each in town.dry_run()["unchecked"])


def test_an_old_bad_reading_and_a_repeat_open_nothing(town):
    read(SET, 1, loop_ohms=500, cadence_3=1)
    read(SET, 2, loop_ohms=2000, cadence_3=2)
    assert faults() == [] and not Trouble.objects.exists()
    read(SET, 3, ground="open")  # nobody has measured that since
    town.remove(Fault.objects.get())
    entries = LogEntry.objects.count()
    assert read(SET, 3, ground="open")["is_repeat"]
    assert (faults(), Observation.objects.count(), LogEntry.objects.count()) == ([], 3, entries)


def test_a_later_edit_cannot_pass_on_a_record_that_a_reading_has_outdated(plant):
    plant.start().station(1, line=1)
    assert state(read(SET, loop_ohms=1000)) == "off the record"
    plant.edit(Office.objects.get(), ac_volts=70)  # which brings the limit down to 800 Ω
    assert plant.dry_run()["verdict"] == "fail"
    plant.edit(Office.objects.get(), ac_volts=75)
    correct_record(part=find_part(SET), name="loop_ohms", by=Actor("clerk"))
    assert (faults(), find_part(SET).wired.loop_ohms) == ([], 1000)


@pytest.mark.parametrize("order", [1, -1])
def test_two_readings_that_cost_service_only_together(plant, order):
    plant.start().station(1, line=1)
    sheets = [(SET, {"loop_ohms": 1000}), (OFFICE, {"ac_volts": 70})][::order]
    assert state(read(sheets[0][0], **sheets[0][1])) == "off the record"
    assert plant.dry_run()["verdict"] == "pass"
    assert state(read(sheets[1][0], **sheets[1][1])) == "out of bounds"
    assert faults() == [("ac-volts", "70"), ("loop", "1000")]
    assert plant.dry_run()["verdict"] == "fail"


@pytest.mark.parametrize(
    "readings",
    [{}, {"loop_ohms": " "}, {"ac_volts": 75}, {"loop_ohms": "open"}, {"loop_ohms": "nan"},
     {"loop_ohms": -1}, {"loop_ohms": 2000, "ground": "none"}, {"loop_ohms": 2000, "key_1": "7"}],
)  # fmt: skip
def test_what_cannot_be_read_saves_nothing(town, readings):
    with pytest.raises(Refusal):
        read(SET, **readings)
    assert faults() == [] and not Observation.objects.exists()


def test_the_trend_of_a_loop():
    def yearly(*ohms):
        first = datetime(1960, 1, 1, tzinfo=UTC)
        return rise_of((first + timedelta(365.25 * n), each) for n, each in enumerate(ohms))

    assert yearly(1000, 1050, 1100).ohms_a_year == pytest.approx(50)
    assert yearly(1000, 1050, 1100).reaches(1225).year == 1964
    assert yearly(1000, 1050, 1100).reaches(1400) is None  # six years off
    assert yearly(1000, 1200, 500, 600).readings == 2
    assert yearly() is yearly(1000) is yearly(1000, 1010) is yearly(1000, 1200, 500) is None


def test_a_creeping_loop_shows_until_its_station_moves(town, admin):
    for days_ago, ohms in ((100, 1100), (300, 900), (200, 1000)):
        read(SET, days_ago, loop_ohms=ohms)
    network, station = Network.objects.get(), find_part(SET)
    (loop,) = admin.get(f"/api/v1/networks/{network.pk}/creeping-loops/").json()
    due = datetime.fromisoformat(loop["reaches_limit"]).date() - NOW.date()
    assert loop["station"] == SET and abs(due.days - 100) <= 1  # an ohm a day
    assert SET in admin.get("/creeping-loops/").text
    assert "365 Ω a year" in admin.get(f"/stations/{station.pk}/meter/").text
    assert town.dry_run()["verdict"] == "pass"
    town.carry_out(town.alter("move", 1, address="2 Hill St", loop_ohms=1200, call_number="MA 5-1"))
    assert queries.latest_readings(sheet_of(find_part(SET))) == {}
    read(SET, loop_ohms=1200)
    assert queries.creeping_loops(network) == []


def test_a_button_corrects_the_record(town, admin):
    town.station(5, line=2, makeup="10000 ft 24 ga", loop_ohms="")
    for part, name, figure in (
        (find_part("5"), "loop_ohms", 600),
        (find_part(OFFICE), "ac_volts", 73),
    ):
        url = f"{part.get_absolute_url()}meter/"
        page = send(admin, url, initials="AB", **{name: figure})
        action = f"{url}correct/?name={name}"
        page = admin.post(action, hidden_fields(page, action)[0], follow=True)
        assert "Correct the record" not in page.text
    assert find_part("5").wired.loop_ohms == 600 and faults() == []
    assert Office.objects.values_list("ac_volts", "positive_battery").get() == (73, True)


def test_a_good_reading_points_at_what_stands(town, admin):
    url, typed = f"/stations/{find_part(SET).pk}/meter/", {"ground": "open", "initials": "AB"}
    asked = send(admin, url, **typed)
    assert "would lose service" in asked.text and not Observation.objects.exists()
    admin.post(url, hidden_fields(asked)[0] | typed)
    page = send(admin, url, ground="good", initials="AB")
    assert "Post its repair" in page.text and faults() == [("no-ground", "")]


@pytest.mark.parametrize(
    ("seen", "fault", "test"),
    [
        (["1", "2", "bell", "4"], f"tube:{SET}=3", "Try a new tube"),
        (["bell"] * 4, f"no-ground:{SET}", "Measure the set&#x27;s ground"),
    ],
)
@pytest.mark.django_db(transaction=True)  # a diagnosis is worked out on another thread
def test_the_walk_at_the_bench(town, admin, seen, fault, test):
    def ring(sights):
        return send(admin, sheet, initials="AB", **{f"key_{n + 1}": sights[n] for n in range(4)})

    station = find_part(SET)
    sheet = f"/stations/{station.pk}/meter/"
    assert sheet in admin.get(station.get_absolute_url()).text
    assert "the dark lamp moves" in admin.get(sheet).text
    trouble = ring(seen).redirect_chain[-1][0]
    page = admin.get(f"{trouble}?wait=1")
    assert re.search(r'name="fault" value="([^"]+)"', page.text)[1] == fault and test in page.text
    confirm, clear = f"{trouble}confirm/", f"{trouble}clear/"
    asked = admin.post(confirm, hidden_fields(page, confirm)[0] | {"fault": fault})
    assert "Confirm all the same" in asked.text
    admin.post(confirm, hidden_fields(asked)[0] | {"fault": fault})
    assert Fault.objects.get().station == station and town.dry_run()["verdict"] == "fail"
    admin.post(clear, hidden_fields(page, clear)[0] | {"cause": "station apparatus"})
    assert ring("1234").redirect_chain[-1][0] == sheet
    assert town.dry_run()["verdict"] == "pass" and find_part(SET).last_passed


def test_the_api_does_the_same(town, admin):
    url = f"/api/v1/stations/{find_part(SET).pk}/meter/"
    body = {"readings": {"loop_ohms": 1400, "key_1": "nothing"}, "initials": "AB"}
    tried = admin.post(f"{url}?preview=true", body, content_type="application/json").json()
    assert [each["station"] for each in tried["impact"]["lose"]] == [SET] and faults() == []
    entered = admin.post(url, body, content_type="application/json").json()
    assert entered["out_of_bounds"] == ["loop_ohms", "key_1"]
    assert admin.get(url).json()["history"][0]["readings"] == {"loop_ohms": 1400}
    out = io.StringIO()
    call_command("meter", SET, "--json", stdout=out)
    assert json.loads(out.getvalue())["checks"][0]["latest"]["state"] == "out of bounds"


def test_those_who_touch_the_line_are_warned(town):
    def warned(order):
        town.assign(order)
        copies = ("frame", "switchman", "installer", "center")
        printed = {
            copy: print_form(form="order", ids=[order.pk], copies=[copy], now=NOW)
            for copy in copies
        }
        return [c for c in copies if "Ringing voltage" in pdf_pages(printed[c].pdf)[0]]

    assert warned(town.order()) == ["frame", "switchman", "installer"]
    assert warned(town.order(**DIAL)) == []


def test_the_command_and_a_backup(home, tmp_path):
    home.run("load", SAMPLE / "plant")
    sheet = ["meter", "1003", "--initials", "AB", "--reading"]
    assert "good" in home.run(*sheet, "cadence_3=1", "key_3=3", "--at", "2020-01-02").stdout
    assert "Stands until" in home.run(*sheet, "loop_ohms=9000", "cadence_3=2", status=1).stdout
    home.run("meter", "sea.ma", "--reading", "dc_volts=48")
    home.run(*sheet, "loop_ohms", status=2)
    home.run("meter", "SEA.MA", "-o", tmp_path / "sheet.pdf")
    home.run("backup", tmp_path / "backup.zip")
    ready.copy_a_migrated_home(tmp_path / "other")
    with Home(tmp_path / "other") as other:
        other.run("restore", tmp_path / "backup.zip")
        for subject, sheets in (("1003", 2), ("SEA.MA", 1)):
            restored = other.json("meter", subject)
            assert restored == home.json("meter", subject) and len(restored["history"]) == sheets


def test_a_failure_that_comes_back_on_the_same_day_is_news(plant):
    plant.start().station(1, line=1)
    morning = datetime(2026, 1, 15, 15, tzinfo=UTC)
    for hour in (0, 1):
        by = Actor("tester", morning + timedelta(hours=hour))
        enter_readings(part=find_part(SET), readings={"ground": "open"}, at="2026-01-15", by=by)
        assert faults() == [("no-ground", "")]
        plant.remove(Fault.objects.get())
