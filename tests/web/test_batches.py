"""A button counts what it will act on, and after a batch it acts on that batch alone."""

import html
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from orders import jobs
from orders.models import DelayReport, Order
from orders.planning.brief import Brief
from orders.planning.jobs import start_plan
from records.jobs.models import Job
from records.models import Office
from tests.helpers import BY, csv_bytes, order_rows, run_jobs, text_of
from tests.planning.lists import STATED, north
from tests.web.pages import hidden_fields, send


def button(client, job, label):
    """Where a link or a form of a job's page leads."""
    page = client.get(job.get_absolute_url()).content.decode()
    found = re.search(
        rf'(?:href|action)="([^"]*)"[^>]*>(?:<input[^>]*>|<button[^>]*>)*{label}<', page
    )
    return html.unescape(found[1])


def names(status):
    return set(Order.objects.filter(status=status).values_list("name", flat=True))


def counts(client, address):
    return client.get(f"{address}&counts=yes").json()


@pytest.fixture
def town(plant):
    """With two orders of someone else's: one entered and one assigned."""
    plant.start(latitude=0, longitude=10)
    plant.order(order="THEIRS-1")
    plant.assigned(order="THEIRS-2")
    return plant


def test_print_cards_counts_only_what_has_cards(admin, town):
    town.station(1500, line=9)
    town.assign(town.alter("disconnect", 1500))
    town.add("headquarters", headquarters="Fire", service="fire", switchboard=40)
    box = {"item": "520C BOX DIRECT", "headquarters": "Fire", "station": 12}
    assert town.assigned(**box)["status"] == "assigned"
    found = counts(admin, "/orders/?all=yes")
    assert found["selected"] == 4
    assert found["actions"] == {
        "assign": 1, "complete": 3, "orders-edit-many": 4, "orders-print": 4,
        "orders-print-copy": 4, "orders-cards": 1, "cancel": 4, "export": 4, "projects-add": 4,
    }  # fmt: skip
    # The dial, 1500 and THEIRS-2's. The station of THEIRS-1 has no line yet.
    assert counts(admin, "/stations/?all=yes")["actions"]["print-runs"] == 3


def test_a_closed_p102_is_not_counted_for_printing(admin, town):
    held = [town.order(loop_ohms=9000), town.order(loop_ohms=9000)]
    town.assign(*held)
    town.cancel(held[0])
    found = counts(admin, "/p102s/?all=yes")
    assert (DelayReport.objects.count(), found["actions"]["p102s-print"]) == (2, 1)


def test_the_ticks_of_other_pages_come_in_one_field_and_stay_within_the_filters(admin, town):
    ash, elm, oak = (town.order(customer=name).pk for name in ("Ash Lodge", "Elm Lodge", "Oak"))
    many = "+".join(map(str, [ash, oak, *range(10_000, 12_000)]))
    query = f"?ticking=yes&q=lodge&id={many}&id={elm}"
    assert counts(admin, f"/orders/{query}")["actions"]["cancel"] == 2
    assert counts(admin, f"/orders/?all=yes&but={ash}+{elm}")["selected"] == 3
    send(admin, f"/orders/cancel/{query}")
    assert {o.pk for o in Order.objects.filter(status="cancelled")} == {ash, elm}


def test_with_no_ticks_only_an_export_has_rows(admin, town):
    found = counts(admin, "/orders/?ticking=yes")
    assert {name: n for name, n in found["actions"].items() if n} == {"export": 2}


def test_an_action_gets_every_value_of_a_repeated_filter(admin, town):
    page = admin.get("/orders/?status=entered&status=assigned")
    assert page.context["kept"] == [("status", "entered"), ("status", "assigned")]


def test_after_an_assignment_of_scattered_orders_just_those_are_completed(admin, town):
    rows = [row | {"office": "TWN.MA"} for row in order_rows(12)]
    every = [town.add("orders", **row) for row in rows]
    too_long, theirs = (town.order(loop_ohms=9000) for _ in range(2))
    town.assign(theirs)
    job = jobs.start_assignment(orders=[o.pk for o in [*every[::2], too_long]], by=BY)
    run_jobs()
    town.assign(*every[1::2])
    held = admin.get(button(admin, job, "See the held orders")).context["table"].rows
    assert [row.pk for row in held] == [too_long.pk]
    assert button(admin, job, "Print their cards") == f"/orders/cards/?job={job.pk}"
    send(admin, button(admin, job, "Complete them"), initials="AB")
    assert names("completed") == {order.name for order in every[::2]}


def test_a_dry_run_after_an_assignment_is_of_its_own_network(admin, town):
    town.add("networks", network="Vale")
    town.office("VAL.MA", network="Vale")
    job = jobs.start_assignment(orders=[town.order(office="VAL.MA").pk], by=BY)
    run_jobs()
    form = admin.get(button(admin, job, "Prove them by a dry run")).context["form"]
    assert form["network"].value() == "Vale"


def test_after_a_load_just_its_orders_are_assigned(admin, town):
    rows = [row | {"office": "TWN.MA"} for row in order_rows(2)]
    send(admin, "/load/", files=SimpleUploadedFile("orders.csv", csv_bytes(rows)))
    run_jobs()
    admin.post(f"/load/{Job.objects.first().pk}/", {"load": ""})
    run_jobs()
    send(admin, button(admin, Job.objects.first(), "Assign the orders"))
    run_jobs()
    assert (names("entered"), names("assigned")) == ({"THEIRS-1"}, {"THEIRS-2", "SO-1", "SO-2"})


def test_after_a_plan_just_its_orders_are_assigned(admin, town):
    files = [("places.csv", north(0.5, 1).encode())]
    job = start_plan(files=files, brief=Brief("Town", defaults=STATED), apply=True, by=BY)
    run_jobs()
    address = button(admin, job, "Assign the orders")
    admin.post(address, hidden_fields(admin.get(job.get_absolute_url()), address)[0])
    run_jobs()
    assert (names("entered"), names("assigned")) == ({"THEIRS-1"}, {"THEIRS-2", "PL-1", "PL-2"})


@pytest.mark.parametrize("job", ["999999", "x", "9" * 30])
def test_a_job_that_is_not_kept_has_no_orders(admin, town, job):
    assert "No order that this applies to" in text_of(admin.get(f"/orders/cancel/?job={job}"))


def test_a_rebalance_enters_no_other_moves_than_it_listed(admin, plant):
    plant.start()
    for line in (1, 3, 5):
        plant.station(1000 + line, line=line)
    address = f"/offices/{Office.objects.get().pk}/rebalance/"
    (listed,) = hidden_fields(admin.get(address), address)
    later = plant.station(1007, line=7)
    assert "nothing was entered" in text_of(admin.post(address, listed))
    assert not Order.objects.exists()
    plant.remove(later)
    assert "Entered 1 change order" in text_of(admin.post(address, listed, follow=True))


def test_the_dry_run_after_a_load_is_of_every_network(admin, town):
    town.add("networks", network="Auckland")
    file = SimpleUploadedFile("exchanges.csv", b"exchange,trouble_phone\nNorth,NO 5-0100")
    job = Job.objects.get(pk=admin.post("/api/v1/load/", {"files": file}).json()["id"])
    run_jobs()
    assert admin.get(button(admin, job, "Dry run")).context["form"]["network"].value() == ""
