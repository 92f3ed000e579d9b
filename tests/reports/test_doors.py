"""One day's story, as the command, the pages, the API and the files tell it.

TWN.MA ⇄ TWN.EA     the primary dial and stations 1 and 2; an alternate dial and stations 3 and 4

The record begins at midnight, and it is now 20:00. The figures are worked out by hand.

    02:00 to 05:00   station 1's loop is open                   3 h, with no dial
    06:00 to 08:00   the link is cut: 3 and 4 lose the primary  4 h, with only the alternate
                     1 and 2 lose the alternate                 4 h, but warned
    10:00 to 11:00   work on the bay of TWN.EA: 3 and 4         2 h, planned
                     1 and 2 lose the alternate, which is there 2 h, but warned
    12:00 to 18:00   box 1024's loop is open                    6 h, of a box
    19:00 on         station 2's loop is open                   1 h, with no dial

So 10 of 80 station-hours were without warning, and 6 of 40 box-hours without service.
"""

import csv
import io
import json
import re
from datetime import UTC, datetime, timedelta

import pytest
from django.core.management import call_command
from django.utils import timezone
from python_calamine import CalamineWorkbook

from carw.practice.items import ALTERNATE_DIAL
from orders.desk.operations import authorizations, troubles
from records.models import Network, Station
from records.outages import exports
from records.outages.models import RecordStart
from tests.helpers import BY, pdf_pages, text_of

MIDNIGHT = datetime(2021, 6, 1, 7, tzinfo=UTC)  # on the Pacific coast
SILENT = dict.fromkeys("1234", "nothing")
FORMULA = "=1+1 <b>Mill</b>"


@pytest.fixture
def set_clock(monkeypatch):
    def to(hour):
        at = MIDNIGHT + timedelta(hours=hour)
        monkeypatch.setattr(timezone, "now", lambda: at)
        monkeypatch.setitem(vars(BY), "at", at)

        class Stopped(datetime):
            @classmethod
            def now(cls, tz=None):
                return at

        monkeypatch.setattr(timezone, "datetime", Stopped)

    return to


@pytest.fixture
def town(plant, set_clock):
    set_clock(0)
    plant.start(latitude=47.6, longitude=-122.3)
    plant.network = plant.edit(Network.objects.get(), time_zone="America/Los_Angeles")
    plant.office("TWN.EA", link_from="TWN.MA", latitude=47.7, longitude=-122.2)
    plant.station(4998, office="TWN.EA", item=ALTERNATE_DIAL, unit="", line="", options="")
    for number, office in enumerate(["TWN.MA", "TWN.MA", "TWN.EA", "TWN.EA"], 1):
        point = {"latitude": 47.6 + number / 50, "longitude": -122.3}
        plant.station(number, office=office, line=number, customer=FORMULA, **point)
    plant.concentrator("Hall")
    for box in (1024, 1025):
        plant.add("boxes", box=box, concentrator="Hall", loop_ohms=300, **point)

    def fault(kind, subject, start, end):
        set_clock(start)
        standing = plant.add("faults", fault=kind, subject=subject)
        set_clock(end)
        plant.remove(standing)

    set_clock(2)
    trouble = troubles.report(station="1", seen=SILENT, by=BY).pk
    troubles.confirm(troubles=[trouble], fault="open:1", by=BY)
    set_clock(5)
    troubles.clear(trouble=trouble, cause="cable pair", by=BY)
    fault("cut", "TWN.MA:TWN.EA", 6, 8)
    set_clock(10)
    work = authorizations.request(work="bay", subject="TWN.EA", reason="Paint", by=BY).pk
    authorizations.decide(authorization=work, granted=True, by=BY)
    authorizations.begin(authorization=work, by=BY)
    set_clock(11)
    authorizations.restore(authorization=work, by=BY)
    fault("open", "Box 1024", 12, 18)
    set_clock(19)
    plant.add("faults", fault="open", subject="2")
    set_clock(20)
    plant.api = f"/api/v1/networks/{plant.network.pk}"
    return plant


def said(*arguments):
    call_command("outages", "Town", *map(str, arguments), stdout=(out := io.StringIO()))
    return out.getvalue()


def told(*arguments):
    return json.loads(said(*arguments, "--json"))


def numbers(outages):
    return [int(re.search("[0-9]{4}", each["station"])[0]) for each in outages]


def test_the_command_gives_the_figures_and_every_outage(town):
    found = told()
    expected = {
        "station_hours": 10, "availability": 0.875, "service_hours": 80, "failure_hours": 8,
        "planned_hours": 2, "total_loss_hours": 6, "primary_loss_hours": 4,
        "alternate_loss_hours": 6, "outage_count": 6, "record_since": "2021-06-01T00:00:00-07:00",
    }  # fmt: skip
    assert {key: found[key] for key in expected} == expected
    assert found["repair"] == {
        "repaired": 3, "median_hours": 2, "mean_hours": pytest.approx(7 / 3), "longest_hours": 3,
        "unrepaired": 1,
    }  # fmt: skip
    assert [(each["office"], each["availability"]) for each in found["offices"]] == [
        ("TWN.EA", 0.85),
        ("TWN.MA", 0.9),
    ]
    assert [(c["station_hours"], c["stations"]) for c in found["causes"]] == [
        (4, 2), (3, 1), (2, 2), (1, 1),
    ]  # fmt: skip
    first, *_, last = found["outages"]
    assert (first["station"], first["signals"]) == ("BL-0001 TWN.MA", [1, 2, 3, 4])
    assert (first["began"], first["ended"]) == (
        "2021-06-01T02:00:00-07:00",
        "2021-06-01T05:00:00-07:00",
    )
    assert (last["station"], last["ended"], last["hours"]) == ("BL-0002 TWN.MA", None, 1)
    assert "outages" not in told("--totals")
    assert "Availability: 87.5%" in said() and "it still lasts" in said()


def test_a_period_a_moment_an_office_and_a_station(town):
    part = told("--from", "2021-06-01T11:00Z", "--to", "2021-06-01 07:00")  # 04:00 to 07:00
    assert (part["station_hours"], part["service_hours"]) == (1 + 2, 12)
    then = told("--at", "2021-06-01T07:00:00-07:00")
    losses = dict(zip(numbers(then["outages"]), (o["loss"] for o in then["outages"]), strict=True))
    assert losses == {1: "alternate", 2: "alternate", 3: "primary", 4: "primary"}
    assert (then["availability"], then["stations_without_warning"]) == (0.5, 2)
    assert told("--at", "2021-06-01 05:00")["outages"] == []
    assert told("--office", "twn.ea")["station_hours"] == 6
    assert told("--station", "BL-0001")["availability"] == 0.85


def test_call_boxes_are_reported_apart(town):
    boxes = told("--boxes")
    assert (boxes["of"], boxes["station_hours"], boxes["availability"]) == ("boxes", 6, 0.85)
    assert numbers(boxes["outages"]) == [1024] and 1024 not in numbers(told()["outages"])
    assert "Box-hours without service: 6" in said("--station", "Box 1024")


def test_time_before_the_record_is_unknown(town, admin):
    RecordStart.objects.update(upgraded=True)
    wider = told("--from", "2021-05-31")
    assert (wider["availability"], wider["unknown_hours"]) == (0.875, 24)
    before = told("--from", "2021-05-01", "--to", "2021-05-31")
    assert (before["availability"], before["on_record"], before["outages"]) == (None, False, [])
    summary = admin.get(f"{town.api}/summary/", {"day": "2021-05-31"}).json()
    assert (summary["availability"], summary["on_record"]) == (None, False)
    for url in (
        "/outages/?from=2021-05-01&to=2021-05-31",
        "/log/?day=2021-05-31",
        "/desk/?at=2021-05-31T12:00",
        f"/networks/{town.network.pk}/map/?at=2021-05-31T12:00",
    ):
        page = admin.get(url)
        text = text_of(page)
        assert "unknown" in text and "2021-06-01 00:00 PDT" in text, url
        assert "100%" not in text and "Nobody" not in text, url
        assert not page.context.get("chart", {}).get("stations")


def test_the_api_gives_the_same_in_pages(town, admin):
    whole, url, outages = told(), f"{town.api}/outages/?page_size=3", []
    while url:
        page = admin.get(url).json()
        outages, url = outages + page.pop("outages"), page.pop("next")
        assert page.items() <= whole.items()
    assert outages == whole["outages"] and len(outages) == 10
    unescaped = admin.get(f"{town.api}/outages/?at=2021-06-01T16:00:00.000+02:00").json()
    assert unescaped["start"] == "2021-06-01T07:00:00-07:00"
    refused = admin.get(f"{town.api}/outages/", {"at": "soon"})
    assert (refused.status_code, refused.json()["errors"][0]["field"]) == (400, "at")


def test_the_summary_is_of_the_record(town, admin):
    summary = admin.get(f"{town.api}/summary/").json()
    assert (summary["station_hours_without_warning"], summary["availability"]) == (10, 0.875)
    assert (summary["reported"], summary["by_cause"]) == (1, {"cable pair": 1})
    for text in (
        text_of(admin.get("/log/")),
        " ".join(pdf_pages(admin.get("/print/log/", {"of": "Town"}).content)),
    ):
        assert "10, of which 2 by planned work" in text and "87.5%" in text


def test_the_page_and_its_lists(town, admin):
    page = admin.get("/outages/")
    text, source = text_of(page), page.content.decode()
    assert "Availability 87.5%" in text and "TWN.EA 85% 4 4 2 0" in text
    assert "<b>Mill" not in source and not re.search(r'class="[^"]*\b(pass|good|success)\b', source)
    bars = re.findall(r"<title>2021-06-01 (..):00 PDT: (.) h, (\w+)", source)
    failures = [(hour, lost, "failure") for hour, lost in zip("23467", "11122", strict=True)]
    assert [(hour.lstrip("0"), *rest) for hour, *rest in bars] == [
        *failures, ("10", "2", "planned"), ("19", "1", "failure"),
    ]  # fmt: skip
    for show, rows in (("offices", 2), ("stations", 4), ("outages", 10)):
        assert len(admin.get("/outages/", {"show": show}).context["listing"].rows) == rows
    assert "Box-hours without service 6" in text_of(admin.get("/outages/?boxes=yes"))
    refused = admin.get("/outages/?from=soon")
    assert refused.status_code == 400 and "Expected a date" in text_of(refused)


def test_the_desk_and_the_map_in_the_past(town, admin):
    def desk(at):
        return text_of(admin.get("/desk/", {"at": at}))

    def states(at):
        chart = admin.get(f"{town.api}/map/", {"at": at}).json()
        return {re.search("[0-9]{4}", s["name"])[0]: s["state"] for s in chart["stations"]}

    text = desk("2021-06-01T07:00")
    assert "This is the past: at 2021-06-01 07:00 PDT" in text and "Back to now" in text
    assert re.findall("BL-000.", text) == ["BL-0003", "BL-0004"] and "2 stations would not" in text
    assert "Trouble" in desk("2021-06-01T03:00").partition("not yet cleared")[2]
    assert "Authorization" in desk("2021-06-01T10:30").partition("Work in force then")[2]
    assert "Nobody, by the record" in desk("2021-06-01T09:00")
    assert states("2021-06-01T07:00") == {
        "0001": "not-as-ordered", "0002": "not-as-ordered", "0003": "unwarned", "0004": "unwarned",
        "1024": "passing", "1025": "passing",
    }  # fmt: skip
    assert states("2021-06-01T13:00")["1024"] == "failing"
    assert states("2021-06-01T20:00") == states("")
    # A moment that cannot be read shows no plant, or the present would be taken for it.
    assert "BL-0002" in desk("") and "BL-0002" not in desk("last Tuesday")
    assert "chart" not in admin.get(f"/networks/{town.network.pk}/map/?at=soon").context


def test_a_station_s_page_and_a_box_s_show_their_own_record(town, admin):
    for number, words in (
        (3, "Availability since then: 85% . Hours without warning: 2 by failure, 1 by planned"),
        (1024, "Availability since then: 70% . Hours without service: 6 by failure"),
        (1025, "No outage is on record"),
    ):
        assert words in text_of(admin.get(Station.objects.get(number=number).get_absolute_url()))


def test_a_station_that_has_been_removed_keeps_its_name_and_its_hours(town, admin):
    town.remove(Station.objects.get(number=3))
    found = told("--at", "2021-06-01 10:30", "--office", "TWN.EA")["outages"]
    assert [(each["station"], bool(each["station_id"])) for each in found] == [
        ("BL-0003 TWN.EA", False),
        ("BL-0004 TWN.EA", True),
    ]
    assert told()["station_hours"] == 10
    page = admin.get(f"/networks/{town.network.pk}/map/", {"at": "2021-06-01T10:30"})
    assert "Of those, 1 would not have been warned" in text_of(page)


def test_the_files(town, admin, tmp_path):
    for name in ("a.pdf", "a.csv", "a.xlsx"):
        said("-o", tmp_path / name)
    query = {"from": "2021-06-01", "to": "2021-06-01"}
    for pdf in (
        (tmp_path / "a.pdf").read_bytes(),
        admin.get("/outages/", query | {"export": "pdf"}).content,
        admin.get("/print/outages/", query | {"of": "Town"}).content,
        admin.get("/api/v1/print/outages/", query | {"of": "Town"}).content,
        admin.get(f"{town.api}/outages/export/", query | {"format": "pdf"}).content,
    ):
        text = " ".join(pdf_pages(pdf))
        assert "Availability 87.5%" in text and "TWN.EA 85%" in text and FORMULA in text
    earlier = admin.get("/print/box-outages/", {"of": "Town", "to": "2021-06-01 15:00"})
    assert "Availability 90%" in pdf_pages(earlier.content)[0]
    assert admin.get("/print/log/", query | {"of": "Town"}).status_code == 400

    text = (tmp_path / "a.csv").read_text()
    assert (
        admin.get(f"{town.api}/outages/export/").content.decode().splitlines() == text.splitlines()
    )
    rows = list(csv.DictReader(io.StringIO(text)))
    assert sum(float(row["hours"]) for row in rows if row["without_warning"] == "yes") == 10
    assert (rows[0]["began"], rows[0]["customer"]) == ("2021-06-01 02:00:00-07:00", f"'{FORMULA}")
    book = CalamineWorkbook.from_path(tmp_path / "a.xlsx")
    sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    assert ["availability", 0.875] in sheets["summary"]
    lengths = [len(sheets[name]) - 1 for name in ("offices", "stations", "timeline", "outages")]
    assert lengths == [2, 4, 20, 10]


@pytest.mark.parametrize(
    "arguments",
    ["--table offices", "--table nothing -o a.csv", "--table offices -o a.pdf", "-o a.txt",
     "--totals -o a.csv", "--station 4999", "--office NO.NE", "-o a.xlsx"],
)  # fmt: skip
def test_what_the_command_cannot_do_is_refused_and_leaves_no_file(
    town, tmp_path, monkeypatch, arguments
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(exports, "SHEET_ROWS", 7)
    with pytest.raises(SystemExit, match="2"):
        said(*arguments.split())
    assert list(tmp_path.iterdir()) == []
