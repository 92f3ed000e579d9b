"""A form takes effect once."""

import re

import pytest

from orders.desk.models import LogEntry, Trouble
from orders.models import Order, WorkStep
from records.accounts.models import Token
from records.jobs.models import Job
from tests.helpers import text_of
from tests.web.pages import address, hidden_fields, routes

ORDER = {"item": "CARW BL REC", "customer": "Mill", "office": "TWN.MA", "loop_ohms": "500"}


@pytest.fixture
def town(plant):
    plant.start()
    plant.station(1001, line=1)


@pytest.mark.parametrize(
    ("url", "typed", "model"),
    [
        ("/orders/add/", ORDER | {"assign": ""}, Order),
        ("/troubles/add/", {"station": "1001", "remarks": "Hum"}, Trouble),
        ("/log/", {"text": "Quiet night."}, LogEntry),
        ("/dryruns/add/", {"network": "Town"}, Job),
        ("/tokens/", {"username": "admin", "name": "Script", "days": "1"}, Token),
    ],
)
def test_a_form_that_is_sent_twice_acts_once(admin, town, url, typed, model):
    sent = hidden_fields(admin.get(url))[0] | typed
    first, second = admin.post(url, sent), admin.post(url, sent)
    assert model.objects.count() == 1
    assert second["Location"] == first.get("Location", url)
    assert "had been sent already" in text_of(admin.get(second["Location"]))


def test_the_second_sending_says_what_the_first_did(admin, town):
    sent = hidden_fields(admin.get("/orders/add/"))[0] | ORDER
    admin.post("/orders/add/", sent | {"assign": ""})
    del admin.cookies["messages"]  # a browser drops the first answer to a double click
    assert "Entered SO-1 for" in text_of(admin.post("/orders/add/", sent, follow=True))


def test_going_back_and_typing_other_values_is_another_order(admin, town):
    sent = hidden_fields(admin.get("/orders/add/"))[0] | ORDER
    admin.post("/orders/add/", sent)
    admin.post("/orders/add/", sent | {"customer": "Forge"})
    admin.post("/orders/add/", hidden_fields(admin.get("/orders/add/"))[0] | ORDER)
    assert [order.customer for order in Order.objects.all()] == ["Mill", "Forge", "Mill"]


def test_a_form_that_was_refused_can_be_sent_again(admin, town, plant):
    sent = hidden_fields(admin.get("/orders/add/"))[0] | ORDER | {"office": "TWN.EA"}
    assert admin.post("/orders/add/", sent).status_code == 400
    plant.office("TWN.EA")
    assert admin.post("/orders/add/", sent).status_code == 302
    assert Order.objects.count() == 1


def test_a_step_is_not_posted_again_from_another_tab(admin, town, plant):
    order = plant.order()
    plant.assign(order)
    url = f"/orders/{order.pk}/steps/jumper/"
    tabs = [hidden_fields(admin.get(order.get_absolute_url()), url)[0] for _ in range(2)]
    answers = [admin.post(url, tab | {"initials": "AB"}) for tab in tabs]
    assert [answer.status_code for answer in answers] == [302, 409]
    assert WorkStep.objects.count() == 1


def test_every_form_that_is_posted_has_a_key(admin, ids):
    seen = 0
    for _, path, _ in routes():
        page = "" if path.startswith("/api/") else admin.get(address(path, ids)).content
        for form in re.findall(rb'<form method="post".*?</form>', page or b"", re.S):
            seen += 1
            assert re.search(rb'name="once" value="\w{32}"', form), path
    assert seen > 150
