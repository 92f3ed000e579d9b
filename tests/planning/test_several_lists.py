"""Each list is remembered by itself, and what is applied is what was previewed."""

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.test import APIClient

from carw.practice import items
from orders.models import Order
from orders.planning.brief import Brief
from orders.planning.jobs import start_plan
from orders.planning.models import Listed, PlaceList
from orders.planning.operations import Previewed, plan
from orders.undo.operations import undo
from records.jobs.models import Job
from records.models import Station
from records.store.models import ChangeSet
from tests.helpers import BY, exports, run_jobs, text_of
from tests.planning.lists import STATED, planned, stream_of
from tests.planning.test_amending import ASH, ELM, OAK, carry_out, open_orders, place, states

RESTRICTED = "CARW BL REC (Restrict 1-2)"
FIR = place("Fir", 0.5)


@pytest.fixture
def town(plant):
    return plant.start(latitude=0, longitude=10)


def gone(result):
    return [each["customer"] for each in result["gone"]]


@pytest.mark.parametrize("file", ["places.csv", "renamed.csv"])
@pytest.mark.parametrize("item", [RESTRICTED, items.SIREN_BELL])
def test_a_list_remembers_its_item(town, item, file):
    planned([ASH, ELM], True, item=item)
    result = planned([ASH, ELM, OAK], True, file=file)
    assert states(result) == ["unchanged", "unchanged", "new"]
    assert set(open_orders("item")) == {(item,)}
    assert f"As places.csv was last planned, the item is {item}." in result["notices"]


def test_a_stated_item_changes_it_and_another_list_does_not_inherit_it(town):
    planned([ASH], True, item=RESTRICTED)
    assert planned([OAK], file="other.csv")["sites"][0]["item"] == "CARW BL REC"
    assert states(planned([ASH], True, item="CARW BL REC")) == ["changed"]
    assert states(planned([ASH])) == ["unchanged"]


def test_a_list_remembers_its_columns_while_the_file_has_them(town):
    planned([ASH | {"owner": "Parish"}], True, columns={"customer": "owner"}, keep_columns=False)
    assert not planned([ASH | {"owner": "Parish"}])["to_enter"]
    assert states(planned([ASH | {"name": "Parish"}])) == ["unchanged"]


def test_a_place_is_disconnected_only_when_no_list_has_it(town):
    planned([ASH, ELM], True, file="schools.csv")
    shelters = planned([ELM, OAK], True, file="shelters.csv", another_list=True)
    assert (states(shelters), gone(shelters)) == (["unchanged", "new"], [])
    carry_out(town)
    assert gone(planned([ASH, ELM], file="schools.csv")) == []
    first = planned([ASH], True, file="schools.csv", disconnect=True)
    assert any("Elm (on shelters.csv)" in notice for notice in first["notices"])
    assert open_orders("action") == []
    planned([OAK], True, file="shelters.csv", disconnect=True)
    assert open_orders("action", "customer") == [("disconnect", "Elm")]


def test_a_list_can_be_named(town):
    planned([ASH, ELM], True, list_name="Schools")
    assert gone(planned([ASH], True, list_name="Shelters")) == []
    later = planned([OAK], file="new.csv", list_name="schools")
    assert (later["list_name"], gone(later)) == ("Schools", ["Elm"])


def boxes(miles):
    return [place(f"Corner {miles + n}", miles + n / 10, box=101 + n) for n in range(3)]


@pytest.mark.parametrize(
    "brief", [{"another_list": True}, {"file": "port.csv"}, {"list_name": "P"}]
)
def test_a_second_town_s_boxes_are_no_moves_of_the_first_s(town, brief):
    planned(boxes(1), True, item="520C BOX")
    carry_out(town)
    result = planned(boxes(40), True, item="520C BOX", **brief)
    assert [(site["state"], site["servable"]) for site in result["sites"]] == [("new", True)] * 3
    carry_out(town)
    assert Station.objects.filter(kind="box", status="working").count() == 6
    for rows, said in ((boxes(1), {}), (boxes(40), brief)):
        again = planned(rows, True, disconnect=True, **said)
        assert (states(again), gone(again)) == (["unchanged"] * 3, [])
    assert PlaceList.objects.count() == 2


def test_boxes_that_are_taken_to_have_moved_say_how_to_deny_it(town):
    planned(boxes(1), True, item="520C BOX")
    assert any("(--another-list)" in notice for notice in planned(boxes(2))["notices"])


def test_plans_of_0_1_0_do_not_disconnect_each_other_s_stations(town):
    schools, hospitals = [ASH, ELM, OAK], [ASH, ELM, FIR]
    planned(schools, True)
    planned(hospitals, True, another_list=True)
    for model in (Listed, PlaceList):
        model.objects.all().delete()
    for order in Order.objects.all():
        entered = order.entered.replace(year=2001 if order.customer == "Fir" else 2000)
        Order.objects.filter(pk=order.pk).update(name=f"PL-{order.pk:010X}", entered=entered)
    for _ in range(2):
        assert gone(planned(hospitals, True, file="hospitals.csv")) == []
        assert gone(planned(schools, True, file="schools.csv")) == []
    assert gone(planned([ELM], file="schools.csv")) == ["Oak"]


def test_an_undo_takes_back_what_a_list_said(town):
    planned([ASH], True)
    planned([ASH | {"phone": "5-0199"}, ELM], True, item=RESTRICTED)
    undo(changeset=ChangeSet.objects.first().pk, by=BY)
    sets = ChangeSet.objects.count()
    assert states(planned([ASH], True)) == ["unchanged"]
    assert ChangeSet.objects.count() == sets
    assert states(planned([ASH | {"phone": "5-0199"}, ELM])) == ["changed", "new"]
    undo(changeset=ChangeSet.objects.filter(note__startswith="Planned").last().pk, by=BY)
    assert not Listed.objects.exists()
    assert not PlaceList.objects.exists()


def confirmed(rows, preview, **answers):
    asked = {"network": "Town", "defaults": STATED}
    return plan(
        file="places.csv", stream=stream_of(rows), brief=Brief(**asked | answers), by=BY,
        apply=True, previewed=Previewed(preview, Brief(**asked)),
    )  # fmt: skip


def test_one_disconnect_is_confirmed_and_three_are_not_entered(town):
    planned([ASH, ELM], True)
    preview = planned([ASH])
    planned([ASH, ELM, OAK, FIR], True)
    carry_out(town)
    before = exports()
    result = confirmed([ASH], preview, disconnect=True)
    assert (result["applied"], exports()) == (False, before)
    assert any("(Oak) has left the list" in line for line in result["moved_on"])
    assert confirmed([ASH], planned([ASH]), disconnect=True)["applied"]
    assert open_orders("action") == [("disconnect",)] * 3


def test_what_does_not_bear_on_a_plan_does_not_stop_it(town):
    preview = planned([ASH])
    planned([OAK], True, file="other.csv")
    assert confirmed([ASH], preview, defaults=STATED | {"access": "Porter"})["applied"]


def preview_job(rows):
    files = [("places.csv", stream_of(rows).read())]
    job = start_plan(files=files, brief=Brief("Town", defaults=STATED), apply=False, by=BY)
    run_jobs()
    return job


def press(client, address, **typed):
    client.post(address, typed)
    run_jobs()
    job = Job.objects.latest("pk")
    return job, text_of(client.get(job.get_absolute_url()))


def test_the_page_shows_the_new_preview_and_that_one_can_be_applied(town, admin):
    planned([ASH, ELM], True)
    stale = preview_job([ASH])
    planned([ASH, ELM, OAK], True)
    carry_out(town)
    fresh, page = press(admin, f"/plan/{stale.pk}/apply/", disconnect="on")
    assert "The plan was not applied" in page
    assert "Disconnect the 2 stations" in page
    press(admin, f"/plan/{fresh.pk}/apply/")
    assert open_orders("action") == []
    press(admin, f"/plan/{fresh.pk}/apply/", disconnect="on")
    assert open_orders("action") == [("disconnect",)] * 2


def test_the_page_offers_to_take_it_for_another_list(town, admin):
    planned([ASH, ELM], True)
    job = preview_job([ASH])
    assert "This is another list" in text_of(admin.get(job.get_absolute_url()))
    columns = Job.objects.get(pk=job.pk).result["columns"]
    other, page = press(admin, f"/plan/{job.pk}/columns/", another="yes", **columns)
    assert (other.result["list_name"], other.result["gone"]) == ("places.csv (2)", [])
    assert "Apply the plan" in page


def test_the_api_holds_a_plan_to_its_preview(town, admin):
    def post(rows, **more):
        file = SimpleUploadedFile("places.csv", stream_of(rows).read())
        body = {"file": file, "network": "Town"} | more
        answer = api.post("/api/v1/plan/", body)
        run_jobs()
        return answer.status_code, Job.objects.latest("pk")

    api = APIClient()
    api.force_authenticate(User.objects.get())
    planned([ASH, ELM], True)
    _, seen = post([ASH])
    confirm = {"apply": True, "disconnect": True, "previewed": seen.pk}
    assert post([ELM], **confirm)[0] == 409
    assert post([ASH], **confirm | {"previewed": 999})[0] == 400
    planned([ASH, ELM, OAK], True)
    _, stale = post([ASH], **confirm)
    assert (stale.result["applied"], len(stale.result["moved_on"])) == (False, 1)
    assert post([ASH], **confirm | {"previewed": stale.pk})[1].result["applied"]
