"""The pages and routes of projects."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from orders.desk.models import Authorization
from orders.models import Order, Project
from orders.plant.models import CircuitOrder
from orders.projects import turns
from orders.projects.members import take_out_of_project
from orders.projects.progress import status_of, with_progress
from orders.projects.queries import members_of
from tests.helpers import BY, SIREN, errors, text_of
from tests.projects import made
from tests.projects.made import EA, MA, PAIR, cut_over, new_link, project_of
from tests.projects.seeded import put_in_force
from tests.web.pages import hidden_fields, send

STEPS = ("jumper", "options", "record-book", "test", "complete")
GREEN = 'class="verdict pass"'


@pytest.fixture
def town(plant):
    return made.town(plant)


def page(client, project, **query):
    return client.get(project.get_absolute_url(), query)


def is_green(response):
    return GREEN in response.content.decode()


def post(client, url, **body):
    return client.post(f"/api/v1/projects/{url}", body, "application/json")


def test_progress_counts_a_move_in_both_offices_until_it_is_taken_down(admin, town):
    move, dropped = town.alter("move", 117, loop_ohms=300), town.order()
    project = project_of(move, dropped)
    town.cancel(dropped)
    town.assign(move)

    def told():
        found = admin.get(f"/api/v1/projects/{project.pk}/").json()
        assert found["status"] == status_of(project)
        offices = [(o["office"], o["steps_done"], o["steps"]) for o in found["offices"]]
        return found["status"], found["orders_done"], found["orders_left"], offices

    assert told() == ("open", 0, 1, [(EA, 0, 1), (MA, 1, 6)])
    town.post(move, *STEPS)
    assert told() == ("open", 0, 1, [(EA, 0, 1), (MA, 6, 6)])
    assert "Take down old line" in text_of(page(admin, project))
    town.post(move, "take-down")
    assert told() == ("completed", 1, 0, [(EA, 1, 1), (MA, 6, 6)])
    text = text_of(page(admin, project))
    assert "1 of 1 order done, and 7 of 7 steps. 1 order cancelled." in text
    assert "Prove it by a dry run" in text and "Complete as planned" not in text


def test_the_list_filters_and_takes_no_more_queries_for_more_projects(admin, town):
    counts = []
    for number in range(3):
        project_of(order := town.order(), name=f"Work {number}")
        with CaptureQueriesContext(connection) as queries:
            assert f"Work {number}" in text_of(admin.get("/projects/"))
        counts.append(len(queries))
    assert counts[1] == counts[2]
    town.cancel(order)
    listed = admin.get("/api/v1/projects/", {"status": "open"}).json()["results"]
    assert [each["project"] for each in listed] == ["Work 1", "Work 0"]
    assert with_progress().get(name="Work 2").status == "cancelled"


def test_a_safe_order_is_green_and_makes_before_it_breaks(admin, town):
    response = page(admin, new_link(town))
    text = text_of(response)
    assert is_green(response) and "This is a simulation" in text
    assert "0 of 2 orders done, and 0 of 6 steps." in text
    assert re.search(r"1 1–4 CO-NEW .* 2 5–6 CO-OLD", text)
    step = f"/circuit_orders/{CircuitOrder.objects.get(name='CO-NEW').pk}/steps/jumper/"
    assert f'href="{step}">Post it' in response.content.decode()


def test_a_search_that_was_cut_short_is_never_green(admin, town, monkeypatch):
    project = new_link(town)
    found = turns.order_of_work(project, BY.at) | {"cut_short": True}
    monkeypatch.setattr(turns, "order_of_work", lambda *_: found)
    response = page(admin, project)
    assert not is_green(response) and "cut short" in text_of(response)


def test_an_outage_is_told_authorized_and_then_worked(admin, town):
    project = new_link(town, pairs=PAIR)
    url = project.get_absolute_url()
    assert "no safe order" not in text_of(admin.get("/"))  # Home runs no search
    response = page(admin, project)
    text = text_of(response)
    assert not is_green(response)
    assert "from step 2 until step 6." in text and "BL-0117 TWN.EA Cannery" in text
    assert "Outage 1 begins at “Take the link out" in text and "Outage 1 ends at" in text
    assert "Project Spring work : There is no safe order" in text_of(admin.get("/"))
    assert "Nothing was posted" in text_of(send(admin, f"{url}complete/", initials="AB"))
    (fields,) = hidden_fields(response, f"{url}authorize/")
    text = text_of(admin.post(f"{url}authorize/", fields, follow=True))
    asked = Authorization.objects.get()
    assert f"Authorization {asked.pk} requested" in text and "Request the auth" not in text
    put_in_force(asked)
    assert f"Authorization {asked.pk} in force" in text_of(page(admin, project))
    text = text_of(send(admin, f"{url}complete/", initials="AB"))
    assert "Posted 6 steps. Project Spring work is completed." in text
    assert "no safe order" not in text_of(admin.get("/"))


def test_a_stuck_order_is_named_with_its_reason(admin, town):
    far = town.order(order="FAR", loop_ohms=9000)
    response = page(admin, project_of(far, town.order()))
    assert not is_green(response)
    assert "1 order cannot be finished FAR : It would be held." in text_of(response)
    assert f'href="{far.get_absolute_url()}"' in response.content.decode()


def test_completing_is_not_offered_when_only_stuck_orders_are_left(admin, town):
    project = project_of(town.order(order="FAR", loop_ohms=9000), town.order())
    assert "Complete as planned" in text_of(page(admin, project))
    assert post(admin, f"{project.pk}/complete/", initials="AB").json()["status"] == "open"
    text = text_of(page(admin, project))
    assert "1 order cannot be finished" in text and "Complete as planned" not in text


def test_a_project_that_is_cancelled_half_done_is_said_to_be_cancelled(admin, town):
    project = project_of(done := town.order(), town.order())
    town.carry_out(done)
    assert post(admin, f"{project.pk}/cancel/").json()["status"] == "cancelled"


def test_the_order_of_work_is_remembered_until_the_plant_changes(admin, town, monkeypatch):
    searches, search = [], turns.order_of_work
    monkeypatch.setattr(turns, "order_of_work", lambda *a: searches.append(a) or search(*a))
    project = cut_over(town, 11)
    assert "Working out the order of work" in text_of(page(admin, project)) and not searches
    assert is_green(page(admin, project, wait="yes")) and is_green(page(admin, project))
    assert admin.get(f"/api/v1/projects/{project.pk}/steps/").json()["safe"]
    assert len(searches) == 1
    town.add("faults", fault="ringer", subject="BL-0003")
    assert not is_green(page(admin, project))
    assert "CUT-3 cannot be finished" in text_of(page(admin, project, wait="yes"))


def test_a_step_out_of_turn_asks_first(admin, town):
    """The old dial must stay until the new one serves."""
    new = town.order(item="CARW BL CONT D", mounting="desk", key_holder="Duty officer")
    old = town.alter("disconnect", 4999)
    town.assign()
    project = project_of(old, new)
    assert is_green(page(admin, project))
    asked = send(admin, f"/orders/{old.pk}/steps/jumper/", initials="AB")
    assert "would lose service" in text_of(asked) and "Post all the same" in text_of(asked)
    assert not old.steps.exists()


def test_a_link_is_not_taken_out_before_its_turn(admin, town):
    new_link(town)
    old = CircuitOrder.objects.get(name="CO-OLD")
    for step in ("test", "complete"):
        told = text_of(send(admin, f"/circuit_orders/{old.pk}/steps/{step}/", initials="AB"))
    assert "BL-0117" in text_of(admin.get(old.get_absolute_url())) + told
    assert CircuitOrder.objects.get(pk=old.pk).is_open and errors(town.dry_run()) == []


@pytest.mark.parametrize(
    ("role", "mine"),
    [
        ("read-only", set()),
        ("assignment", {"Add orders", "Take orders out", "Cancel project", "Request the auth"}),
        ("central-office", {"Complete as planned", "Post it", "Request the auth"}),
        ("toll-control", {"Post it", "Request the auth"}),
    ],
)
def test_each_role_sees_only_its_buttons(log_in, town, role, mine):
    every = {
        "Add orders", "Take orders out", "Cancel project", "Request the auth", "Post it",
        "Complete as planned",
    }  # fmt: skip
    text = text_of(page(log_in(role), new_link(town, pairs=PAIR)))
    assert {label for label in every if label in text} == mine
    assert "Print the cut sheets" in text


def test_orders_are_put_in_found_and_taken_out(admin, town):
    first, second, third = (town.order(order=name) for name in ("A-1", "A-2", "A-3"))
    link = town.circuit_order("remove", MA, EA, order="CO-1")
    assert "Put in a project" in text_of(admin.get("/orders/"))
    send(admin, f"/projects/add/?ticking=yes&id={first.pk}&id={second.pk}", project="<b>Spring")
    project = Project.objects.get()
    url = project.get_absolute_url()
    refused = send(admin, "/projects/add/", project="<b>spring", orders="co-1, A-9")
    assert refused.status_code == 400 and "There is no order A-9" in text_of(refused)
    done = send(admin, "/projects/add/", project="<b>spring", orders="co-1,\r\nA-3\n")
    assert "now has 4 orders" in text_of(done) and b"<b>Spring" not in done.content
    assert "Tick the orders" in text_of(send(admin, f"{url}take-out/"))
    send(admin, f"{url}take-out/", orders=["A-2", "CO-1"])
    assert members_of(project).every == [first, third] and link.is_open
    listed = admin.get("/api/v1/orders/", {"project": "<b>spring"}).json()["results"]
    assert {each["order"] for each in listed} == {"A-1", "A-3"}
    assert "in project <b>Spring" in text_of(admin.get(first.get_absolute_url()))
    assert admin.get("/search/", {"q": "spring"}).url == url
    take_out_of_project(project=project, orders=["A-1", "A-3"], by=BY)
    assert "This project has no orders." in text_of(admin.get(url))


def test_completing_asks_about_sirens_and_leaves_assignment_to_its_role(log_in, town):
    siren, waiting = town.order(**SIREN), town.order(order="LATER")
    town.assign(siren)
    url = f"{project_of(siren, waiting).get_absolute_url()}complete/"
    client = log_in("central-office")
    assert "1 order is not assigned yet" in text_of(client.get(url))
    assert send(client, url, initials="AB").status_code == 400
    send(client, url, initials="AB", siren_disconnected="on")
    assert [order.status for order in Order.objects.all()] == ["completed", "entered"]


def test_cancelling_keeps_what_is_completed(admin, town):
    project = cut_over(town, 2)
    town.complete(Order.objects.get(name="CUT-1"))
    url = f"{project.get_absolute_url()}cancel/"
    assert "This cancels 1 open order" in text_of(admin.get(url))
    send(admin, url)
    assert [order.status for order in Order.objects.all()] == ["completed", "cancelled"]


def test_the_api_carries_a_project_to_a_pass(admin, town):
    town.order(order="A-1"), town.order(order="A-2")
    assert post(admin, "add/", project="Spring", orders=[]).status_code == 400
    assert post(admin, "add/?preview", project="Spring", orders=["A-1"]).json()["orders"] == ["A-1"]
    assert not Project.objects.exists()
    pk = post(admin, "add/", project="Spring", orders=["A-1", "A-2"]).json()["id"]
    assert post(admin, f"{pk}/take-out/", orders=["A-2"]).json()["orders"] == ["A-1"]
    work = admin.get(f"/api/v1/projects/{pk}/steps/").json()
    assert [step["step"] for step in work["steps"]] == ["assign", *STEPS]
    assert post(admin, f"{pk}/authorize/").status_code == 409
    assert post(admin, f"{pk}/complete/?preview", initials="AB").json()["posted"] == 6
    assert admin.get(f"/api/v1/projects/{pk}/steps/").json() == work
    assert post(admin, f"{pk}/complete/", initials="AB").json()["status"] == "completed"
    assert post(admin, f"{pk}/cancel/").status_code == 409
    assert errors(town.dry_run()) == []
