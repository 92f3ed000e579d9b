"""Every write is tried, and says whom it silences.

TWN.MA ⇄ TWN.EA ⇄ TWN.FA        the dial is at TWN.MA; stations 1, 2 and 3 are at one office each
"""

import json
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from orders.desk import queries as desk
from orders.models import Order
from records.jobs.models import Job
from records.models import Circuit, Link, Network, Office, Station
from records.proof import forks
from records.proof.models import Failing
from tests.helpers import DIAL, csv_bytes, exports, load, order_rows, run_jobs, text_of, town_tables

CODES = ["TWN.MA", "TWN.EA", "TWN.FA"]
NOTHING = {"lose": [], "gain": [], "orders": []}


@pytest.fixture
def chain(plant):
    plant.start()
    plant.office("TWN.EA", link_from="TWN.MA")
    plant.office("TWN.FA", link_from="TWN.EA")
    for number, office in enumerate(CODES, 1):
        plant.station(number, office=office, line=1, customer=f"Hospital {number}")
    return plant


def names(effects):
    return [effect["station"][3:7].lstrip("0") for effect in effects]


def office_row(code, **cells):
    row = {"office": code, "exchange": "Town", "network": "Town", "switchroom_phone": ""}
    return {"offices.csv": [row | {"ac_volts": 75, "earth_volts": 5} | cells]}


def unwarned():
    return [each["station"] for each in desk.call_list(Network.objects.get())[1]]


def test_a_load_says_who_loses_and_who_regains_and_a_preview_writes_nothing(chain):
    low = office_row("TWN.EA", ac_volts=60)
    previewed = load(low, preview=True).as_json()["impact"]
    assert unwarned() == []
    assert load(low).as_json()["impact"] == previewed
    (lost,) = previewed["lose"]
    assert (lost["station"], lost["customer"]) == ("BL-0002 TWN.EA", "Hospital 2")
    assert lost["signals"] == [1, 2, 3, 4] and "60 V" in lost["cause"]
    assert unwarned() == ["BL-0002 TWN.EA"]
    assert load(office_row("TWN.EA", ac_volts=55)).as_json()["impact"] == NOTHING
    assert names(load(office_row("TWN.EA")).as_json()["impact"]["gain"]) == ["2"]
    assert unwarned() == []


def test_only_the_offices_that_a_change_can_affect_are_simulated(chain, monkeypatch):
    simulated, dry_run = [], forks.dry_run

    def noting(plant, *arguments, **options):
        simulated.append(sorted(code for code, office in plant.offices.items() if office.units))
        return dry_run(plant, *arguments, **options)

    monkeypatch.setattr(forks, "dry_run", noting)
    chain.edit(Link.objects.last(), standby="yes")
    chain.edit(Station.objects.get(number=2), loop_ohms=600)
    chain.edit(Station.objects.get(number=2), customer="Clinic")
    chain.edit(Link.objects.last(), standby="no")
    chain.edit(Link.objects.first(), miles=3)
    chain.order()
    assert simulated == [["TWN.FA"], ["TWN.EA"], ["TWN.FA"]]


def patch(admin, record, query="", **cells):
    url = f"/api/v1/{record.section}/{record.pk}/{query}"
    return admin.patch(url, cells, content_type="application/json")


def test_the_api_goes_ahead_and_reports_unless_it_is_strict_or_a_preview(admin, chain):
    link, before = Link.objects.first(), exports()
    refused = patch(admin, link, "?strict=true", standby=True)
    assert (refused.status_code, names(refused.json()["impact"]["lose"])) == (409, ["2", "3"])
    previewed = patch(admin, link, "?preview=true", standby=True)
    assert exports() == before and unwarned() == []
    assert patch(admin, link, standby=True).json()["impact"] == previewed.json()["impact"]
    assert names(patch(admin, link, "?strict=true", standby=False).json()["impact"]["gain"]) == [
        "2",
        "3",
    ]


def test_a_removal_through_the_api_keeps_its_204(admin, chain):
    first, second = (f"/api/v1/links/{link.pk}/" for link in Link.objects.all())
    assert admin.delete(f"{second}?strict=true").status_code == 409
    answer = admin.delete(second)
    assert (answer.status_code, json.loads(answer["Carw-Impact"])["lose"]) == (
        204,
        ["BL-0003 TWN.FA"],
    )
    answer = admin.delete(first, headers={"Prefer": "return=representation"})
    assert (answer.status_code, names(answer.json()["impact"]["lose"])) == (200, ["2"])


def test_each_completed_order_has_its_share_of_the_impact(chain):
    dial = chain.alter("disconnect", 4999, item="CARW BL CONT D")
    chain.assign(chain.alter("disconnect", 1), dial)
    of_dial, of_set = (result["impact"] for result in chain.complete())
    assert (names(of_dial["lose"]), names(of_set["lose"])) == (["2", "3"], ["1"])


def test_an_edit_names_the_assigned_orders_that_it_blocks(admin, chain):
    chain.assign(chain.order(loop_ohms=1200), chain.order())  # at 70 V the limit is 800 Ω
    impact = patch(admin, Office.objects.get(code="TWN.MA"), ac_volts=70).json()["impact"]
    assert (impact["lose"], impact["orders"]) == ([], ["SO-1"])
    assert "800 Ω" in impact["reasons"]["SO-1"]
    assert "could not be completed" in text_of(admin.get(Order.objects.first().get_absolute_url()))


def test_a_page_asks_once_and_the_station_s_page_tells_which_change_silenced_it(admin, chain):
    link = Link.objects.last()
    url = f"/links/{link.pk}/edit/"
    typed = {"from": "TWN.EA", "to": "TWN.FA", "type": "two-way", "miles": 99, "version": 1}
    asked = admin.post(url, typed)
    assert "Hospital 3" in text_of(asked) and "99 miles" in text_of(asked) and unwarned() == []
    consent = re.search(r'name="consent" value="(\w+)"', asked.content.decode())[1]
    other = typed | {"from": "TWN.MA", "to": "TWN.EA", "consent": consent}
    assert admin.post(f"/links/{Link.objects.first().pk}/edit/", other).status_code == 200
    assert admin.post(url, typed | {"consent": consent}).status_code == 302
    page = " ".join(text_of(admin.get(Station.objects.get(number=3).get_absolute_url())).split())
    assert "after this change by admin: link TWN.EA:TWN.FA changed (miles: (blank) → 99)" in page
    assert "dry run: as ordered → Link TWN.EA:TWN.FA carries no pulses" in page
    assert admin.post(url, typed | {"miles": 9, "version": 2}).status_code == 302


def test_removing_a_working_station_says_so_and_offers_a_disconnect(admin, chain):
    url = f"/stations/{Station.objects.get(number=1).pk}/remove/"
    page = admin.get(url).content.decode()
    assert "is in service" in page and "action=disconnect" in page
    consent = re.search(r'name="consent" value="(\w+)"', page)[1]
    assert admin.post(url, {"consent": consent}).status_code == 302
    dial = f"/stations/{Station.objects.get(kind='dial').pk}/remove/"
    assert "2 stations would lose" in " ".join(text_of(admin.post(dial)).split())


def test_a_standard_run_sets_right_what_was_written_past_the_ledger(chain):
    Circuit.objects.filter(station__number=2).update(reversed=True)
    assert unwarned() == []
    chain.dry_run()
    assert unwarned() == ["BL-0002 TWN.EA"] and Failing.objects.get().since is None


def test_the_commands_report_and_strict_refuses(home):
    dial = {"order": "D", "item": "CARW BL CONT D", "mounting": "desk", "key_holder": "Chief"}
    tables = town_tables()
    home.run("load", home.write(**tables, orders=[*order_rows(1), order_rows(1)[0] | dial]))
    home.run("assign", "--all")
    assert "As ordered: BL-0001 TWN.0" in home.run("complete", "--all", "--initials", "AB").stdout
    low = home.write(offices=[tables["offices"][0] | {"ac_volts": 60}])
    refused = home.json("load", low, "--strict", status=2)
    assert (refused["written"], names(refused["impact"]["lose"])) == (False, ["1"])
    assert "No longer as ordered: BL-0001 TWN.0 (School)" in home.run("load", low).stdout


def test_a_preview_never_writes_however_it_is_asked_for(admin, chain):
    order, before = chain.order(), exports()
    assert names(patch(admin, Link.objects.last(), "?preview", miles=99).json()["impact"]["lose"])
    low = csv_bytes(office_row("TWN.EA", ac_volts=60)["offices.csv"])
    admin.post("/api/v1/load/?preview=true", {"files": SimpleUploadedFile("offices.csv", low)})
    run_jobs()
    assert names(Job.objects.get().result["impact"]["lose"]) == ["2"]
    assert admin.post(f"/api/v1/orders/{order.pk}/assign/?preview=true").status_code == 200
    log = f"/api/v1/networks/{Network.objects.get().pk}/log/?preview=true"
    assert admin.post(log, {"text": "No preview"}, "application/json").status_code == 400
    assert exports() == before and Order.objects.get().status == "entered"


def test_a_load_is_previewed_again_if_its_harm_is_no_longer_what_was_shown(admin, chain):
    def load_it():
        admin.post(f"/load/{Job.objects.first().pk}/", {"load": ""})
        run_jobs()
        return Job.objects.first().result

    low = csv_bytes(office_row("TWN.EA", ac_volts=70)["offices.csv"])  # the limit falls to 800 Ω
    admin.post("/load/", {"files": SimpleUploadedFile("offices.csv", low)})
    run_jobs()
    chain.edit(Station.objects.get(number=2), loop_ohms=1200)
    again = load_it()
    assert (again["written"], names(again["impact"]["lose"]), unwarned()) == (False, ["2"], [])
    assert load_it()["written"] and unwarned() == ["BL-0002 TWN.EA"]


def test_a_station_that_was_failing_but_warned_is_told_of_when_it_is_silenced(admin, chain):
    chain.station(
        4998, **DIAL | {"item": "CARW BL CONT D ALT"}, unit="", options="", loop_ohms=1600
    )
    assert unwarned() == [] and Failing.objects.count() == 3
    impact = patch(admin, Link.objects.last(), miles=99).json()["impact"]
    assert (names(impact["lose"]), names(impact["silenced"])) == (["3"], ["3"])
    page = text_of(admin.get(Station.objects.get(number=3).get_absolute_url()))
    assert "after this change by admin: link TWN.EA:TWN.FA changed" in page


def test_without_its_last_dial_a_station_loses_every_signal(admin, chain):
    dial = Station.objects.get(kind="dial")
    lose = admin.delete(f"/api/v1/stations/{dial.pk}/?preview").json()["impact"]["lose"]
    assert [each["signals"] for each in lose] == [[1, 2, 3, 4]] * 3
