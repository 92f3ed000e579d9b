"""A plan orders its equipment, in a project. Nothing is built until that work is posted."""

import pytest

from orders.models import Order, Project
from orders.planning.brief import Brief
from orders.planning.jobs import start_plan
from orders.plant.operations import cancel_plant_order
from orders.plant.queries import plant_orders
from orders.projects.queries import members_of
from orders.undo.operations import undo
from records.models import Link, Office, Unit
from tests.helpers import BY, errors, exports, run_jobs, text_of
from tests.planning.lists import MILE, STATED, north, planned


def cut_off(plant):
    """TWN.NO has a working station, no link, and no current to spare."""
    plant.start(latitude=0, longitude=10)
    plant.office("TWN.NO", latitude=30 * MILE, longitude=10, ringing_ma=10)
    here = {"latitude": 31 * MILE, "longitude": 10}
    plant.station(1, office="TWN.NO", line=1, customer="P0", **here)


def places(name, *distances):
    return north(*distances).replace("\nP", f"\n{name}")


def verdict(plant):
    run = plant.dry_run()
    return run["verdict"], run["stations"], errors(run)


def test_a_plan_mends_nothing_until_its_work_is_posted(plant):
    cut_off(plant)
    before = verdict(plant)
    result = planned(places("New", 32, 32.1, 90), True)
    assert not result["impact"]["gain"] and not result["impact"]["lose"]
    assert verdict(plant) == before and before[0] == "fail"
    assert (Link.objects.count(), Unit.objects.count(), Office.objects.count()) == (0, 2, 3)
    members = members_of(Project.objects.get(name=result["project"], purpose="plan"))
    assert result["project"] == "Plan of places" and len(members.service) == 3
    assert sorted(order.part for order in members.plant) == [
        "link", "link", "supply", "supply", "unit",
    ]  # fmt: skip
    assert {each["order"] for each in result["plant_orders"]} == {o.name for o in members.plant}
    plant.assign()
    assert verdict(plant) == before


def test_a_new_site_neither_passes_nor_fails_anything(plant):
    plant.start(latitude=0, longitude=10).station(1, line=1)
    before = verdict(plant)
    planned(places("New", 60), True)
    assert verdict(plant) == before and before[0] == "pass"


@pytest.mark.parametrize("way", ["all", "named", "one by one", "last first", "each in turn"])
@pytest.mark.parametrize("is_new", [True, False])
def test_released_scripts_end_in_a_pass(plant, way, is_new):
    if not is_new:
        cut_off(plant)
    planned(places("New", 1, 32, 70, 110, 111, 150), True)
    orders = list(Order.objects.order_by("pk"))
    if way != "each in turn":
        assert {each["status"] for each in plant.assign()} == {"assigned"}
    batches = {"all": [[]], "named": [orders], "last first": [[o] for o in reversed(orders)]}
    results = []
    for batch in batches.get(way, [[order] for order in orders]):
        if way == "each in turn":
            plant.assign(*batch)
        results += plant.complete(*batch)
    assert [each["status"] for each in results] == ["completed"] * len(orders)
    assert "completed first" in " ".join(n for each in results for n in each["notices"])
    assert not plant_orders(status="open") and plant.dry_run()["verdict"] == "pass"


def test_a_plan_of_equipment_alone_is_completed_with_all(plant):
    cut_off(plant)
    result = planned(north(31), True)
    assert result["order_ids"] == [] and [o["order"] for o in result["plant_orders"]] == ["CO-1"]
    again = planned(north(31), True)
    assert not again["to_enter"] and again["sites"][0]["servable"]
    assert plant.assign() == [] and plant.dry_run()["verdict"] == "fail"
    assert [each["order"] for each in plant.complete()] == ["CO-1"]
    assert plant.dry_run()["verdict"] == "pass"


def test_held_orders_do_not_keep_a_plan_s_plant_from_completion(plant):
    cut_off(plant)
    planned(places("New", 32), True, defaults={})
    assert [each["status"] for each in plant.assign()] == ["held"]
    plant.complete()
    assert plant.dry_run()["verdict"] == "pass"


def test_a_later_issue_joins_the_project_while_that_is_open(plant):
    first = planned(north(1, 60), True)
    assert planned(north(1, 60, 2), True)["project"] == first["project"]
    plant.assign()
    plant.complete()
    assert planned(north(1, 60, 2), True)["project"] is None
    assert planned(north(1, 60, 2, 3), True)["project"] == "Plan of places 2"
    assert planned(north(1, 60, 2, 3, 4), True)["project"] == "Plan of places 2"


@pytest.mark.parametrize("name", ["x" * 190, "Écoles  d'été", "a.b", "=SUM(1)"])
def test_any_list_s_name_makes_a_project_s(plant, name):
    assert planned(north(1), True, list_name=name)["project"].startswith("Plan of ")


@pytest.mark.parametrize("assigned", [False, True])
def test_a_second_list_orders_no_unit_or_link_twice(plant, assigned):
    plant.start(latitude=0, longitude=10)
    planned(places("School", *[60] * 12), True)
    before = [order.name for order in plant_orders()]
    if assigned:
        plant.assign()
    second = planned(places("Clinic", *[61] * 50), True, file="clinics.csv")
    assert second["project"] == "Plan of clinics" and Office.objects.count() == 2
    assert [order.name for order in plant_orders()] == before
    assert "counts on plant that is on order already" in " ".join(second["notices"])
    assert {each["status"] for each in plant.assign()} == {"assigned"}
    plant.complete()
    assert plant.dry_run()["verdict"] == "pass"


def test_a_link_on_order_is_waited_for_and_another_is_left_alone(plant):
    cut_off(plant)
    plant.office("TWN.SO")
    for office in ("TWN.NO", "TWN.SO"):
        ends = {"from": "TWN.MA", "to": office}
        plant.add("circuit_orders", order="", action="add", type="two-way", **ends)
    result = planned(places("New", 32), True)
    assert not any(link["new"] for link in result["links"])
    assert "on order already: CO-1." in " ".join(result["notices"])
    plant.assign()
    plant.complete()
    assert [order.name for order in plant_orders(status="open")] == ["CO-2"]
    assert plant.dry_run()["verdict"] == "pass"


def test_a_link_on_order_that_cannot_work_is_not_counted_on(plant):
    cut_off(plant)
    ends = {"from": "TWN.MA", "to": "TWN.NO"}
    plant.add("circuit_orders", order="", action="add", type="two-way", ohms=9000, **ends)
    assert planned(places("New", 32), True)["sites"][0]["servable"]
    plant.assign()
    plant.complete()
    assert plant.dry_run()["verdict"] == "pass"


def test_the_proof_does_not_count_on_an_order_that_nobody_waits_for(plant):
    cut_off(plant)
    ends = {"from": "TWN.MA", "to": "TWN.NO"}
    plant.add("circuit_orders", order="", action="add", type="two-way", **ends)
    result = planned(north(31))
    assert not result["to_enter"] and not result["sites"][0]["servable"]


def test_equipment_whose_orders_were_cancelled_is_planned_again(plant):
    plant.start(latitude=0, longitude=10)
    planned(north(60), True)
    for order in plant_orders():
        cancel_plant_order(order=order, by=BY)
    assert len(planned(north(60), True)["plant_orders"]) == 3
    plant.assign()
    plant.complete()
    assert Order.objects.get().status == "completed" and plant.dry_run()["verdict"] == "pass"


@pytest.mark.parametrize("assigned", [False, True])
@pytest.mark.parametrize("is_new", [True, False])
def test_an_undo_takes_back_all_of_a_plan(plant, is_new, assigned):
    if not is_new:
        cut_off(plant)
    before = exports()
    result = planned(places("New", 1, 32, 90), True)
    if assigned:
        plant.assign()
    undone = undo(changeset=result["changeset"], by=BY, roles=["assignment"])
    assert exports() == before and not Project.objects.exists() and not plant_orders()
    undo(changeset=undone["changeset"], by=BY)
    assert len(members_of(Project.objects.get()).plant) == len(result["plant_orders"])
    plant.assign()
    plant.complete()
    assert plant.dry_run()["verdict"] == "pass"


def test_undoing_a_later_issue_leaves_the_project_as_it_was(plant):
    planned(north(*[1] * 12), True)
    before = exports()
    later = planned(north(*[1] * 12) + places("New", *[2] * 6, 60).partition("\n")[2], True)
    plant.assign(*Order.objects.filter(pk__in=later["order_ids"]))
    undo(changeset=later["changeset"], by=BY)
    assert exports() == before and len(members_of(Project.objects.get()).service) == 13


def test_the_page_names_the_project_and_its_plant_orders(admin, plant):
    files, brief = [("schools.csv", north(1, 60).encode())], Brief("Town", defaults=STATED)
    job = start_plan(files=files, brief=brief, apply=True, by=BY)
    run_jobs()
    page = text_of(admin.get(job.get_absolute_url()))
    for words in ("project “Plan of schools”", "PO-1 Add TOWN.1 unit 1", "Assign the orders"):
        assert words in page
