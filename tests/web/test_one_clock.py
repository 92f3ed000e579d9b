"""The server is in UTC and the network in Auckland, at an hour when their dates differ."""

import io
import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

import pytest
from django.apps import apps
from django.core.management import call_command, get_commands
from django.db.models import DateTimeField
from django.utils import timezone

from orders.desk.models import LogEntry
from orders.desk.operations import authorizations, troubles
from orders.operations.jeopardy import watch_due_dates
from orders.printing import FORMS
from orders.queries.metrics import gauges
from records.models import Network, Station
from records.notices.limits import Limits
from records.notices.messages import messages_of
from records.notices.models import Notice
from records.notices.services import service_at
from records.store.models import Change, ChangeSet
from tests.helpers import BY, Plant, pdf_pages, text_of
from tests.printing.reading import printed, words
from tests.web.pages import address, keep_busy, routes

NOW = datetime(2021, 3, 10, 20, 0, tzinfo=UTC)
IN_AUCKLAND = "2021-03-11 09:00 NZDT"  # 13 hours ahead, in its summer
IN_HONOLULU = "2021-03-10 10:00 HST"  # 10 hours behind
ON_THE_SERVER = "2021-03-10 20:00 UTC"
SERVER_S_DATE_OR_TIME = re.compile(r"2021-03-10|03/10|\b20:00|UTC")
# What belongs to no network.
SERVER_S_PAGES = ("/jobs/", "/users/", "/tokens/", "/notices/")


@pytest.fixture(autouse=True)
def stopped_clock(monkeypatch):
    class Stopped(datetime):
        @classmethod
        def now(cls, tz=None):
            return NOW

    monkeypatch.setattr(timezone, "datetime", Stopped)
    monkeypatch.setitem(vars(BY), "at", NOW)


@pytest.fixture
def auckland(sample):
    """The sample with one of everything, all of which happened just now."""
    Network.objects.update(time_zone="Pacific/Auckland")
    Change.objects.all().delete()
    ids, plant = keep_busy(), Plant()
    authorizations.decide(authorization=ids["authorizations"], granted=True, by=BY)
    authorizations.begin(authorization=ids["authorizations"], by=BY)
    authorizations.restore(authorization=ids["authorizations"], by=BY)
    plant.office("SEA.ZZ", network="Puget Sound", exchange="Seattle", link_from="SEA.MA")
    plant.carry_out(first := plant.order(office="SEA.ZZ", order="FIRST"))
    plant.carry_out(plant.alter("disconnect", first.number, office="SEA.ZZ"))
    plant.assign(posted := plant.order(office="SEA.MA", order="POSTED"))
    plant.post(posted, "jumper", "options", "record-book")
    for model in apps.get_models():
        if model._meta.app_label in ("records", "orders") and model is not LogEntry:
            for field in model._meta.fields:
                if isinstance(field, DateTimeField):
                    model.objects.exclude(**{field.name: None}).update(**{field.name: NOW})
    failing = Station.objects.get(number=1003, status="working")
    return ids | {"orders": posted.pk, "stations": failing.pk}


def slips(text):
    """Each place that goes by the server's clock."""
    found = SERVER_S_DATE_OR_TIME.finditer(text)
    return [text[max(0, each.start() - 40) : each.end() + 10] for each in found][:2]


def test_every_page_and_its_export(admin, auckland):
    seen, wrong = set(), {}
    for _, pattern, _ in routes():
        if pattern.startswith(("/api/", "/help/", "/metrics")):
            continue
        url = address(pattern, auckland)
        page = admin.get(url)
        if page.status_code != 200 or "text/html" not in page["Content-Type"]:
            continue
        text = text_of(page)
        if url.startswith(SERVER_S_PAGES):
            text = text.replace(ON_THE_SERVER, "")
        if "2021-03-11" in text:
            seen.add(url)
            export = admin.get(url, {"export": "csv"})
            text += export.content.decode() if "csv" in export["Content-Type"] else ""
        if found := slips(text):
            wrong[url] = found
    assert wrong == {}
    assert seen >= {"/", "/history/", "/p102s/", "/dryruns/", f"/orders/{auckland['orders']}/"}


def test_every_form(auckland):
    by_kind = {
        "ORDER": ["POSTED"],
        "STATION": ["1021"],
        "OFFICE": ["SEA.MA"],
        "NETWORK": ["Puget Sound"],
        "CONCENTRATOR": ["Downtown"],
        "PROJECT": ["Spring work"],
    }
    by_form = {
        "p102": [],
        "removal": ["SEA.ZZ"],
        "circuit-order": ["CO-1"],
        "plant-order": ["PO-1"],
        "calling-list": [Station.objects.get(number=1006, status="working").office],
        "trouble": [auckland["troubles"]],
        "authorization": [auckland["authorizations"]],
        "dryrun": [auckland["dryruns"]],
    }
    for form, paper in FORMS.items():
        subjects = by_form[form] if form in by_form else by_kind[paper.subject.word]
        text = words(form, *subjects)
        assert IN_AUCKLAND in text and slips(text) == [], form


def test_every_command(auckland, tmp_path):
    pdf = tmp_path / "out.pdf"
    with_a_time = {
        "calls": ["Downtown", "--offhook", "1024@0"],
        "dryrun": ["Downtown", "-o", pdf],
        "e4052": ["SEA.ZZ", "-o", pdf],
        "history": ["--last", "3"],
        "meter": ["1021", "-o", pdf],
        "outages": ["Puget Sound"],
        "paper": ["log", "Puget Sound", "-o", pdf],
        "traffic": ["Downtown", "--surge-boxes", "2", "-o", pdf],
    }
    without = {
        "assign", "backbone", "cancel", "cards", "circuit", "complete", "export", "limit", "load",
        "plan", "queue", "rebalance", "step", "testframe", "trace", "undo", "capacity", "round",
        "project", "use", "audit",
    }  # fmt: skip
    of_the_server = {
        "backup", "createsuperuser", "demo", "notify", "restore", "serve", "verify", "worker",
    }  # fmt: skip
    ours = {name for name, app in get_commands().items() if app in ("records", "orders")}
    assert ours == with_a_time.keys() | without | of_the_server
    for name, arguments in with_a_time.items():
        out = io.StringIO()
        with suppress(SystemExit):  # as for a dry run that fails
            call_command(name, *arguments, stdout=out)
        text = " ".join(pdf_pages(pdf.read_bytes())) if pdf in arguments else out.getvalue()
        assert (IN_AUCKLAND in text or "03/11 0900" in text) and slips(text) == [], name


@pytest.fixture
def two_networks(plant):
    """It is the 11th in Town, and still the 10th on Isle."""
    plant.start()
    plant.edit(Network.objects.get(), time_zone="Pacific/Auckland")
    plant.add("networks", network="Isle", time_zone="Pacific/Honolulu")
    plant.office("ISL.MA", network="Isle")
    plant.station(4998, office="ISL.MA", item="CARW BL CONT D", unit="", line="", options="")
    return plant


def orders_due(plant, day):
    """One in each network."""
    return [
        plant.order(order=f"{office[:3]}-{day}", office=office, due=date(2021, 3, day))
        for office in ("TWN.MA", "ISL.MA")
    ]


def test_jeopardy_goes_by_each_order_s_own_date(admin, two_networks):
    orders = orders_due(two_networks, 10) + orders_due(two_networks, 13)
    expected = {"TWN-10": "overdue", "ISL-10": "due soon", "TWN-13": "due soon", "ISL-13": ""}

    def told(text):
        return "".join(set(re.findall("overdue|due soon", text)))

    out = io.StringIO()
    call_command("queue", stdout=out)
    lines = out.getvalue().splitlines()
    pages = [admin.get(url).content.decode() for url in ("/", "/orders/", "/queues/")]
    for order in orders:
        places = [line for line in lines if order.name in line]
        places += [re.search(f">{order.name}<.*?</tr>", page, re.DOTALL)[0] for page in pages]
        places.append(text_of(admin.get(order.get_absolute_url())))
        assert [told(place) for place in places] == [expected[order.name]] * 5, order
    listed = text_of(admin.get("/orders/?jeopardy=yes"))
    assert set(re.findall(r"(?:TWN|ISL)-1[03]", listed)) == {"TWN-10", "ISL-10", "TWN-13"}
    assert "3 orders in jeopardy" in text_of(admin.get("/"))
    gauge = next(each for each in gauges(NOW) if each.name == "carw_orders_in_jeopardy")
    assert gauge.samples[0].value == 3


def test_a_notice_of_jeopardy_comes_by_the_network_s_date(two_networks, settings):
    address = "json://127.0.0.1/"  # nothing is sent
    settings.CARW_NOTIFY = {"json": address}
    orders_due(two_networks, 13)
    (notice,) = Notice.objects.filter(event="jeopardy")
    assert "TWN-13" in notice.title
    limits = Limits(service_at(address).plugin)
    assert f"As of {IN_AUCKLAND}" in messages_of(notice, "", limits, "upstream")[0].body
    watch_due_dates(NOW + timedelta(hours=13, minutes=59))
    assert Notice.objects.filter(event="jeopardy").count() == 1
    watch_due_dates(NOW + timedelta(hours=14))  # midnight on Isle
    assert "ISL-13" in Notice.objects.filter(event="jeopardy").first().title


def test_today_s_packet_is_each_network_s_own(two_networks):
    two_networks.assign(*orders_due(two_networks, 10), *orders_due(two_networks, 11))
    for name, source in (("Town", "TWN"), ("Isle", "ISL")):
        two_networks.office(f"{source}.EA", network=name)
        ends = (f"{source}.MA", f"{source}.EA")
        two_networks.circuit_order("add", *ends, type="two-way", due="2021-03-11")
    sheets = pdf_pages(printed("packet", copies=["frame"]).pdf)
    text = " ".join(sheets)
    assert set(re.findall(r"Service order (\S+)", text)) == {"TWN-10", "TWN-11", "ISL-10"}
    assert re.findall(r"Circuit order (\S+)", text) == ["CO-1", "CO-1"]  # one for each end
    assert "Work for 2021-03-11: TWN.MA" in text and "Work for 2021-03-10: ISL.MA" in text
    for sheet in sheets:
        assert (IN_HONOLULU if "ISL." in sheet else IN_AUCKLAND) in sheet
    assert "Service order ISL-11" in " ".join(
        pdf_pages(printed("packet", day=date(2021, 3, 11)).pdf)
    )


def test_each_row_of_the_history_has_its_own_network_s_time(admin, two_networks):
    plant = two_networks
    for office in ("TWN.MA", "ISL.MA"):
        plant.remove(plant.unit(office=office, unit="Gone"))
        plant.edit(plant.terminal(office=office), makeup="4000 ft 24 ga")
    station = plant.station(7, office="ISL.MA", line=1)
    troubles.routine_test(station=str(station), seen={s: s for s in "1234"}, by=BY)
    sets = text_of(admin.get("/history/"))
    assert f"{IN_HONOLULU} tester script ISL.MA unit Gone removed" in sets
    assert f"{IN_AUCKLAND} tester script TWN.MA unit Gone removed" in sets
    page = text_of(
        admin.get("/history/", {"changeset": ChangeSet.objects.values_list("pk", flat=True)})
    )
    rows = re.findall(r"(2021-03-1. ..:.. [A-Z]+) tester (.*?) (?:added|changed|removed)", page)
    assert len(rows) == Change.objects.filter(user="tester").count() > 15
    for time, label in rows:
        if "ISL." in label or label == "Isle":
            assert time == IN_HONOLULU, label
        elif "TWN." in label:
            assert time == IN_AUCKLAND, label
    assert (ON_THE_SERVER, "Outer") in rows  # an exchange is in no network
    assert f"added at: {IN_HONOLULU}" in page.lower().replace("hst", "HST")
    export = admin.get("/history/?export=csv").content.decode()
    assert "2021-03-11 09:00:00+13:00" in export and "2021-03-10 10:00:00-10:00" in export
