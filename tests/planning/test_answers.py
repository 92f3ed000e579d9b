"""What is stated for the control dial goes to it alone, and what is typed outlives re-planning."""

from orders.management.commands.plan import Command
from orders.models import Order
from orders.planning.brief import Brief
from orders.planning.jobs import start_plan
from records.jobs.models import Job
from records.models import Station
from tests.helpers import BY, run_jobs
from tests.planning.lists import STATED, north, planned

DIAL = "CARW BL CONT D"
LIST = "Name,Site,lat,lon\nAsh,North,0.01,10\nElm,South,0.02,10\n"


def of_the_dial(records):
    return set(records.values_list("item", "mounting", "key_holder"))


def test_mounting_and_key_holder_are_the_dials_alone(db):
    planned(north(0, 1), apply=True)
    expected = {(DIAL, "desk", "Duty officer"), ("CARW BL REC", "", "")}
    assert of_the_dial(Order.objects) == of_the_dial(Station.objects) == expected


def test_answers_that_come_later_reach_the_dial_that_waits_for_them(db):
    planned(north(0, 1), apply=True, defaults={"access": "Janitor"})
    assert planned(north(0, 1), apply=True)["lacking"] == {}
    assert of_the_dial(Order.objects) == {(DIAL, "desk", "Duty officer"), ("CARW BL REC", "", "")}
    assert set(Order.objects.values_list("access", "call_number")) == {("Janitor", "5-0100")}
    assert not planned(north(0, 1), defaults=STATED | {"mounting": "wall"})["to_enter"]


def test_the_dials_telephone_is_not_given_to_the_boxes_of_a_list(db):
    rows = "name,item,box,phone,lat,lon\nAsh,CARW BL REC,,5-0111,0,10\nPole,520C BOX,12,,0.01,10\n"
    planned(rows, apply=True, item="520C BOX")
    phones = dict(Order.objects.values_list("item", "call_number"))
    assert phones == {DIAL: "5-0100", "CARW BL REC": "5-0111", "520C BOX": ""}


def test_the_command_does_not_advise_assigning_other_peoples_orders(plant):
    plant.start(latitude=0, longitude=10).order()
    outcome = Command().outcome(planned(north(0.5, 1), apply=True))
    assert outcome.endswith("carw assign PL-1 PL-2")


def test_what_was_typed_outlives_each_way_of_planning_again(admin):
    def after(address, typed):
        assert admin.post(address, typed).status_code == 302
        run_jobs()
        job = Job.objects.first()
        return job, admin.get(job.get_absolute_url()).context["form"]

    job = start_plan(files=[("l.csv", LIST.encode())], brief=Brief("Town"), apply=False, by=BY)
    run_jobs()
    typed = {"answers-key_holder": "Chief", "answers-mounting": "wall", "columns-customer": "Site"}
    refused = admin.post(f"/plan/{job.pk}/offices/", typed | {"offices": "nowhere"})
    assert refused.context["form"]["answers-key_holder"].value() == "Chief"

    job, form = after(f"/plan/{job.pk}/offices/", typed | {"offices": "0.015, 10"})
    assert (form["key_holder"].value(), form["mounting"].value()) == ("Chief", "wall")
    assert [site["customer"] for site in job.result["sites"]] == ["North", "South"]

    columns = job.result["columns"] | {"customer": "Name"}
    typed = {"answers-mounting": "", "offices-offices": "0.012, 10"}
    job, form = after(f"/plan/{job.pk}/columns/", columns | typed)
    assert (form["key_holder"].value(), form["mounting"].value()) == ("Chief", "")
    assert job.result["equipment"][0]["latitude"] == 0.012

    asked = {"network": "Town", "edition": "1959", "item": "CARW BL REC", "new_offices": "on"}
    job, form = after(f"/plan/?again={job.pk}&answers-call_number=5-0199", asked)
    assert (form["key_holder"].value(), form["call_number"].value()) == ("Chief", "5-0199")
    assert not Order.objects.exists()
