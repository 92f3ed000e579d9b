"""What gives a notice, and what does not."""

from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone

from carw.tables.problems import Conflict
from orders.models import Order
from records.kinds import OFFICES
from records.models import Office
from records.notices import sending
from records.notices.models import Delivery, Notice, Receiver
from records.store import saving
from records.store.ledger import Actor
from records.store.trial import Trial
from tests.helpers import BY, load, text_of
from tests.notices.receivers import SECRET, Listener, MailServer

SITE = "https://carw.example.org"
TODAY = timezone.localdate()


@pytest.fixture
def hook(settings):
    with Listener() as listener:
        settings.CARW_NOTIFY = {"json": listener.url}
        yield listener


@pytest.fixture
def town(plant, hook):
    plant.start()
    plant.hospital = plant.station(11, line=1, customer="Mercy Hospital")
    return plant


def events():
    return list(Notice.objects.order_by("pk").values_list("event", flat=True))


def send():
    return sending.send_due("json", SITE, at_once=True)


def test_a_change_that_leaves_a_station_unwarned_is_told_once(town, hook):
    town.edit(town.hospital, loop_ohms=9000)
    town.edit(town.hospital, loop_ohms=9500)
    assert (send(), send()) == (1, 0)
    ((title, body),) = hook.received
    assert title == "Records notice, not an alert: a change leaves BL-0011 TWN.MA unwarned"
    assert body.startswith("This notice concerns records, and is no alert.")
    assert "BL-0011 TWN.MA (Mercy Hospital)" in body and "tester" in body
    assert body.endswith(f"{SITE}/stations/{town.hospital.pk}/")


def test_a_run_is_told_when_it_fails_anew_and_when_it_passes_again(town):
    school = town.station(12, line=2)
    for _ in range(2):
        town.dry_run()
    town.dry_run(faults=["open:BL-0011"])  # only supposed
    assert events() == []
    town.edit(town.hospital, item="CARW BL REC (Restrict 1)")  # it is still strapped for signal 1
    for _ in range(2):
        town.dry_run()
    assert events() == ["dry_run_fails"]
    town.edit(school, item="CARW BL REC (Restrict 1)")
    town.dry_run()
    assert Notice.objects.first().text.splitlines()[1].startswith("- BL-0012 TWN.MA (School): ")
    for station in (town.hospital, school):
        town.edit(station, options="Q")
    for _ in range(2):
        town.dry_run()
    assert events() == ["dry_run_fails", "dry_run_fails", "dry_run_passes"]
    assert "BL-0011 TWN.MA (Mercy Hospital)" in Notice.objects.first().text


def test_work_that_is_rolled_back_leaves_no_notice(town, admin):
    office = Office.objects.get()
    with pytest.raises(Conflict):
        strict = Actor("tester", trial=Trial(strict=True))
        saving.edit(kind=OFFICES, pk=office.pk, cells={"ac_volts": 20}, by=strict)
    admin.patch(f"/api/v1/offices/{office.pk}/?preview=true", {"ac_volts": 20}, "application/json")
    assert load({"faults.csv": [{"fault": "dead", "subject": "TWN.MA"}]}, preview=True).impact.lose
    with transaction.atomic():
        town.edit(office, ac_volts=20)
        town.order(due=TODAY)
        town.dry_run()
        assert len(events()) == 3
        transaction.set_rollback(True)
    assert events() == []


def test_a_disconnect_by_order_is_no_cause_but_a_removal_is(town):
    order = town.alter("disconnect", 11)
    town.assign(order)
    town.post(order, *Order.objects.get().assignment["steps"])
    assert events() == []
    town.remove(town.station(12, line=2, customer="Depot"))
    assert events() == ["unwarned"] and "BL-0012 TWN.MA (Depot)" in Notice.objects.get().text


def test_a_long_list_is_cut_short_and_counted(town):
    rows = [
        {"station": 100 + n, "item": "CARW BL REC", "customer": "Mill", "office": "TWN.MA"}
        | {"unit": 1, "line": n, "options": "N Q", "loop_ohms": 500}
        for n in range(2, 46)
    ]
    assert load({"stations.csv": rows}).written
    town.add("faults", fault="dead", subject="TWN.MA")
    notice = Notice.objects.get()
    assert notice.title == "a change leaves 45 stations unwarned"
    assert notice.text.endswith("- and 5 more")


def test_an_order_is_told_once_when_it_falls_into_jeopardy(town, monkeypatch):
    held = town.order(due=TODAY + timedelta(60), loop_ohms=9000)
    later = town.order(due=TODAY + timedelta(20), customer="Depot")
    town.order(loop_ohms=9000)  # it has no date to miss
    assert events() == []
    for _ in range(2):
        town.assign()
        sending.watch(timezone.now())
    assert [notice.title for notice in Notice.objects.all()] == [f"order {held} is in jeopardy"]
    then = timezone.now() + timedelta(21)
    monkeypatch.setattr(timezone, "now", lambda: then)
    for _ in range(2):
        sending.watch(then)
    assert events() == ["jeopardy", "jeopardy", "nightly_overdue"]
    assert f"{later}, for BL-0002 TWN.MA (Depot): overdue" in Notice.objects.all()[1].text


def test_nothing_is_stored_while_notices_are_off(plant):
    plant.start().edit(plant.station(11, line=1), loop_ohms=9000)
    plant.order(due=TODAY)
    plant.dry_run()
    assert events() == [] and not Receiver.objects.exists()


def test_a_command_without_the_setting_stores_for_the_servers_receivers(town, settings):
    sending.watch(timezone.now())
    settings.CARW_NOTIFY = {}
    town.edit(town.hospital, loop_ohms=9000)
    assert [each.receiver.name for each in Delivery.objects.all()] == ["json"]


def test_tries_back_off_keep_their_order_and_show_no_secret(town, hook, admin, caplog):
    hook.status = lambda title: 500
    town.edit(town.hospital, loop_ohms=9000)
    town.dry_run()
    for wait in (2, 4, 8):
        before = timezone.now()
        assert send() == 0
        assert Receiver.objects.get().next_try >= before + timedelta(seconds=wait)
    sending.send_due("json", SITE)  # not due yet
    assert [each.attempts for each in Delivery.objects.all()] == [3, 0]
    page = text_of(admin.get("/notices/"))
    assert "It answered with status 500. Tried 3 times." in page
    assert SECRET not in page + caplog.text + admin.get("/api/v1/notices/").content.decode()
    hook.status = lambda title: 200
    assert admin.post("/notices/test/").status_code == 302
    assert sending.send_due("json", SITE) == 3
    assert hook.titles == [
        "a change leaves BL-0011 TWN.MA unwarned",
        "the dry run of Town fails",
        "a test of the notices",
    ]


def test_a_notice_that_is_always_refused_holds_the_others_back_only_for_a_time(town, hook):
    hook.status = lambda title: 413 if "unwarned" in title else 200
    town.edit(town.hospital, loop_ohms=9000)
    town.dry_run()
    assert [send() for _ in range(10)] == [0] * 8 + [1, 0]
    assert Delivery.objects.filter(sent=None).count() == 1


def test_a_customers_name_stays_text_in_mail(plant, settings):
    with MailServer() as mail:
        settings.CARW_NOTIFY = {"mailto": mail.url}
        name = "<b>École</b>\nBcc: x@example.org"
        plant.start().edit(plant.station(11, line=1, customer=name), loop_ohms=9000)
        assert sending.send_due("mailto", SITE) == 1
    assert "(<b>École</b> Bcc: x@example.org)" in mail.received[0][1]


def test_a_box_is_not_called_an_unwarned_station(town):
    town.concentrator("Downtown")
    box = town.add("boxes", box=1024, concentrator="Downtown", loop_ohms=500)
    saving.edit(kind=town.kind("boxes"), pk=box.pk, cells={"loop_ohms": 9000}, by=BY)
    town.dry_run("Downtown")
    run, change = Notice.objects.all()
    assert change.title == "a change makes the calls of Box 1024 Downtown fail"
    assert "1 of 1 box not as ordered" in run.text
