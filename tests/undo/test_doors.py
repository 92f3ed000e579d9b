"""History and undo through the pages, the API and the command."""

import json
import re
from html import unescape

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from rest_framework.test import APIClient

from orders.models import Order
from orders.plant.operations import post_plant_step
from orders.undo import views
from records.accounts.operations import issue_token
from records.jobs.models import Job
from records.models import Link, Office, Station
from records.store.models import ChangeSet
from tests.helpers import BY, Home, exports, load, order_rows, run_jobs, text_of, town_tables
from tests.undo.conftest import latest

STATIONS = "station,item,customer,office,unit,line,options,loop_ohms\n"


def stations(count, customer="School"):
    rows = (f"{n},CARW BL REC,{customer},TWN.MA,1,{n},N Q,300\n" for n in range(1, count + 1))
    return STATIONS + "".join(rows)


def link(page, label):
    return unescape(re.search(rf'href="([^"]+)">{re.escape(label)}<', page.content.decode())[1])


def fingerprint(page):
    return {"fingerprint": re.search(r'name="fingerprint" value="(\w+)"', page.content.decode())[1]}


def undo_page(changeset):
    return reverse("changesets-undo", args=[changeset])


def test_the_message_after_a_save_offers_undo(town, admin):
    station = town.station(1, line=1)
    before = exports()
    asked = admin.post(f"/stations/{station.pk}/remove/")
    consent = re.search(r'name="consent" value="(\w+)"', asked.content.decode())[1]
    saved = admin.post(f"/stations/{station.pk}/remove/", {"consent": consent}, follow=True)
    preview = admin.get(link(saved, "Undo"))
    assert "This is a preview" in text_of(preview)
    assert "1 station would gain service" in text_of(preview)
    assert exports() != before
    done = admin.post(preview.request["PATH_INFO"], fingerprint(preview), follow=True)
    assert "is undone" in text_of(done)
    assert exports() == before
    assert link(done, "Undo") == undo_page(latest())
    assert ChangeSet.objects.first().through == "page"


def test_an_outdated_preview_of_an_undo_is_shown_afresh(town, admin):
    town.edit(town.edit(Office.objects.get(), ac_volts=50), ac_volts=80)
    address = undo_page(latest())
    old = fingerprint(admin.get(address))
    town.station(1, line=1)
    again = admin.post(address, old)
    assert "The plant has changed since the preview" in text_of(again)
    assert "1 station would lose service" in text_of(again)
    assert Office.objects.get().ac_volts == 80
    assert admin.post(address, fingerprint(again)).status_code == 302


def test_a_large_undo_is_previewed_and_done_by_jobs(town, admin, monkeypatch):
    monkeypatch.setattr(views, "MOST_AT_ONCE", 5)
    address = undo_page(load({"stations.csv": stations(4)}).changeset)
    assert "tried by a job" in text_of(admin.get(address))
    job = admin.post(address).url
    run_jobs()
    assert Station.objects.count() == 5
    job = admin.post(address, fingerprint(admin.get(job))).url
    run_jobs()
    assert "Undone," in text_of(admin.get(job))
    assert Station.objects.count() == 1


def test_history_has_one_line_for_a_load_and_it_opens(town, admin):
    loaded = load({"stations.csv": stations(40)}).changeset
    page = admin.get("/history/", {"q": "BL-0007"})
    assert [row.pk for row in page.context["table"].rows] == [loaded]
    assert "40 circuits and 40 stations added" in text_of(page)
    opened = admin.get(f"/history/{loaded}/")
    assert opened.context["page"].paginator.count == 80
    assert "40 stations gained service" in text_of(opened)


def test_a_refusal_leads_to_the_change_set_in_the_way(town, admin):
    town.unit(unit="2")
    mistake = latest()
    town.station(1, unit="2", line=1)
    page = admin.get(undo_page(mistake))
    assert "Undo it" not in text_of(page)
    assert link(page, f"Open change set {latest()}") == f"/history/{latest()}/"


@pytest.mark.parametrize(
    ("action", "cells"),
    [
        ("change", {"item": "CARW BL REC (Restrict 1-2)"}),
        ("move", {"address": "90 Ridge Road", "loop_ohms": 1700}),
        ("disconnect", {}),
    ],
)
def test_the_offered_order_reverses_posted_work(town, admin, action, cells):
    town.terminal()
    town.station(1, line=1, address="1 Mill Lane", terminal="T1", pairs="1", access="Porter")
    names = ("number", "item", "customer", "address", "circuits__terminal", "circuits__loop_ohms")
    working = Station.objects.filter(status="working", kind="BL").values(*names)
    before = list(working.all())
    town.carry_out(town.alter(action, "BL-0001", **cells))
    assert list(working.all()) != before
    page = admin.get(undo_page(latest()))
    reversing = "new" if action == "disconnect" else action
    assert f"enter a {reversing} order for BL-0001 TWN.MA" in text_of(page)
    address = link(page, "Reverse SO-1")
    form = admin.get(address).context["form"]
    typed = {field.name: field.value() for field in form if field.value() not in (None, False)}
    assert admin.post(address, typed).status_code == 302
    town.carry_out(Order.objects.get(status="entered"))
    assert list(working.all()) == before


def test_a_completed_circuit_order_is_reversed_by_another(town, admin):
    town.office("TWN.EA")
    order = town.circuit_order("add", "TWN.MA", "TWN.EA", type="two-way", ohms=500, miles=2)
    for step in order.work:
        post_plant_step(order=order, step=step, initials="AB", by=BY)
    page = admin.get(undo_page(latest()))
    assert f"enter a circuit order to remove link {Link.objects.get()}" in text_of(page)
    form = admin.get(link(page, f"Reverse {order}"))
    assert form.context["form"]["action"].value() == "remove"
    assert form.context["form"]["to"].value() == "TWN.EA"


def test_a_role_that_could_not_make_the_change_is_told_whose_work_it_is(town, log_in):
    town.edit(Office.objects.get(), remarks="Wrong")
    edit, client = latest(), log_in("commercial")
    assert "work for Assignment or an administrator" in text_of(client.get(f"/history/{edit}/"))
    assert client.post(undo_page(edit), {"fingerprint": "x"}).status_code == 403
    assert Office.objects.get().remarks == "Wrong"


def test_the_api(town):
    User.objects.create_superuser("script")
    token = issue_token(username="script", name="Tests", days=1, by=BY)[1]
    api = APIClient(headers={"Authorization": f"Bearer {token}"})
    station = town.station(1, line=1)
    path = f"/api/v1/stations/{station.pk}/"
    assert api.patch(path, {"customer": "School"}, format="json").json()["changeset"] is None
    edit = api.patch(path, {"customer": "Clinic"}, format="json").json()["changeset"]
    entries = api.get(f"/api/v1/history/?changeset={edit}").json()["results"]
    assert [(e["changeset"], e["after"]) for e in entries] == [(edit, {"customer": "Clinic"})]
    removal = json.loads(api.delete(path)["Carw-Impact"])["changeset"]
    assert api.get(f"/api/v1/changesets/{removal}/").json()["impact"]["counts"]["lose"] == 1
    refusal = api.post(f"/api/v1/changesets/{edit}/undo/")
    assert refusal.status_code == 409
    assert f"change set {removal}" in refusal.json()["errors"][0]["message"]

    address = f"/api/v1/changesets/{removal}/undo/"
    preview = api.post(f"{address}?preview=true").json()
    assert (preview["written"], preview["changeset"], latest()) == (False, None, removal)
    assert api.post(address, {"fingerprint": "0"}, format="json").status_code == 409
    done = api.post(address, {"fingerprint": preview["fingerprint"]}, format="json").json()
    assert api.post(f"/api/v1/changesets/{done['changeset']}/undo/?strict=true").status_code == 409
    listed = api.get("/api/v1/changesets/").json()["results"][:2]
    assert [(each["through"], each["undoes"], each["undone_by"]) for each in listed] == [
        ("API", removal, None),
        ("API", None, done["changeset"]),
    ]
    assert api.post("/api/v1/changesets/999/undo/").status_code == 404


def preview_load(client, text):
    upload = SimpleUploadedFile("stations.csv", text.encode())
    client.post("/load/", {"files": upload})
    run_jobs()
    return Job.objects.first()


def load_it(client, job):
    client.post(reverse("load-again", args=[job.pk]), {"load": ""})
    run_jobs()
    return Job.objects.first()


def test_an_older_preview_of_a_load_never_takes_back_a_newer_edit(town, admin):
    station = town.station(1, line=1, loop_ohms=300)
    job = preview_load(admin, stations(2, customer="Academy"))
    town.edit(station, customer="Clinic")
    again = load_it(admin, job)
    assert (again.result["written"], again.result["changeset"]) == (False, None)
    shown = text_of(admin.get(again.get_absolute_url()))
    assert "The plant has changed since the preview" in shown
    assert "Clinic → Academy" in shown
    assert Station.objects.get(number=1).customer == "Clinic"
    done = load_it(admin, again)
    assert link(admin.get(done.get_absolute_url()), "Undo") == undo_page(latest())
    assert Station.objects.get(number=1).customer == "Academy"


def test_a_change_elsewhere_leaves_a_preview_good(town, admin):
    job = preview_load(admin, stations(2))
    town.station(9, line=9)
    assert load_it(admin, job).result["written"]


def test_a_backup_keeps_change_sets_that_can_be_undone(either_home, tmp_path):
    """From SQLite to either database, and back."""
    source = Home(tmp_path / "source")
    source.run("load", source.write(**town_tables()))
    empty = source.run("export", "orders").stdout
    loaded = source.json("load", source.write(orders=order_rows(3)))["changeset"]
    whole = source.run("export", "orders").stdout
    undone = source.json("undo", loaded)["changeset"]
    history = source.json("history")
    source.run("backup", tmp_path / "one.carw")
    either_home.run("restore", tmp_path / "one.carw")
    assert either_home.json("history") == history
    redone = either_home.json("undo", undone)["changeset"]
    assert either_home.run("export", "orders").stdout == whole
    either_home.run("backup", tmp_path / "two.carw")
    source.run("restore", tmp_path / "two.carw", "--replace")
    source.run("undo", redone)
    assert source.run("export", "orders").stdout == empty


def test_the_command(home):
    assert "carw undo 1" in home.run("load", home.write(**town_tables())).stdout
    orders = home.write(orders=order_rows(2))
    assert home.json("load", orders, "--preview")["changeset"] is None
    assert home.json("load", orders)["changeset"] == 2
    assert home.json("load", orders)["changeset"] is None
    assert [each["changeset"] for each in home.json("assign", "--all")] == [3, 3]
    preview = home.json("undo", 3, "--preview")
    assert (preview["changeset"], preview["written"]) == (None, False)
    assert "change set 2" in home.run("undo", 1, status=2).stderr
    assert "no change set 9" in home.json("undo", 9, status=2)["errors"][0]["message"]
    assert "whole number" in home.run("undo", "1e99", status=2).stderr
    assert home.json("undo", 3)["changeset"] == 4
    listed = [(each["id"], each["through"], each["undone_by"]) for each in home.json("history")]
    assert listed == [
        (4, "command", None),
        (3, "command", 4),
        *((n, "command", None) for n in (2, 1)),
    ]
    assert "SO-1" in home.run("history", 3).stdout
