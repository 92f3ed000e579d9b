"""Disconnecting the primary dial says that it is the primary, and which dial takes over."""

import pytest

from carw.practice.items import ALTERNATE_DIAL
from records.models import Station
from records.store.trial import impact_lines
from tests.helpers import DIAL, load, text_of
from tests.web.pages import send

PRIMARY = "primary control dial of Town, BL-4999 TWN.MA"
HEIR = "The alternate dial BL-4001 TWN.MA (Fire Hall) becomes the primary."
NONE_LEFT = "No dial is left"


@pytest.fixture
def town(plant):
    """The primary is 4999. Of its two alternates, 4001 comes first."""
    plant.start().station(1001, line=1)
    for number, customer in ((4002, "Armory"), (4001, "Fire Hall")):
        plant.station(number, item=ALTERNATE_DIAL, customer=customer, unit="", options="")
    return plant


def disconnect(plant, *numbers):
    orders = [plant.alter("disconnect", number) for number in numbers]
    plant.assign(*orders)
    return orders


def test_each_page_from_the_form_to_the_completion_says_so(admin, town):
    form = f"/orders/add/?action=disconnect&of={Station.objects.get(number=4999).pk}"
    pages = [admin.get(form), entered := send(admin, form, assign="")]
    assert any(HEIR in str(message) for message in entered.context["messages"])
    order = entered.context["order"]
    for address in (f"{order.pk}/steps/jumper/", f"{order.pk}/complete/", "complete/"):
        pages.append(admin.get(f"/orders/{address}"))
    pages.append(send(admin, "/orders/complete/", initials="AB"))
    assert Station.objects.get(number=4999).status == "disconnected"
    for page in pages:
        assert PRIMARY in text_of(page) and HEIR in text_of(page)


def test_making_the_primary_an_alternate_says_who_stands_in(admin, town):
    order = town.alter("change", 4999, **DIAL | {"item": ALTERNATE_DIAL})
    town.assign(order)
    for address in (order.get_absolute_url(), "/orders/complete/"):
        page = text_of(admin.get(address))
        assert PRIMARY in page and "BL-4001 TWN.MA (Fire Hall) stands in" in page


def test_nothing_is_said_of_an_alternate_or_a_set(admin, town):
    orders = disconnect(town, 4001, 1001)
    assert "primary" not in text_of(admin.get("/orders/complete/"))
    assert not any("primary_dials" in each["impact"] for each in town.complete(*orders))


@pytest.mark.parametrize(
    ("numbers", "then"),
    [([4001, 4999], "BL-4002 TWN.MA (Armory) becomes"), ([4001, 4002, 4999], NONE_LEFT)],
)
def test_a_dial_that_goes_in_the_same_batch_does_not_take_over(admin, town, numbers, then):
    orders = disconnect(town, *numbers)
    assert then in text_of(admin.get("/orders/complete/"))
    said = [line for each in town.complete(*orders) for line in impact_lines(each["impact"])]
    assert sum(PRIMARY in line and then in line for line in said) == 1


def test_a_new_primary_of_the_same_batch_takes_over(admin, town):
    disconnect(town, 4999)
    town.assigned(**DIAL, station=4500, customer="Police")
    then = "The dial BL-4500 TWN.MA (Police) becomes the primary."
    assert then in text_of(admin.get("/orders/complete/"))
    assert then in text_of(send(admin, "/orders/complete/", initials="AB"))


def test_a_file_is_told_and_of_the_heirs_own_disconnect_too(town):
    rows = [
        {"order": name, "action": "disconnect", "station": number, "office": "TWN.MA"}
        | {"item": "", "customer": ""}
        for name, number in (("D-1", 4999), ("D-2", 4001))
    ]
    loaded = load({"orders.csv": rows}, preview=True)
    assert loaded.problems == []
    (notice,) = loaded.notices
    assert PRIMARY in notice and notice.endswith(f"{HEIR} But D-2 is to disconnect that one too.")


def test_the_api_tells_at_entry_and_in_a_preview_of_the_completion(admin, town):
    def post(route, **body):
        return admin.post(f"/api/v1/{route}", body, content_type="application/json").json()

    entered = post("orders/", action="disconnect", station="4999", office="TWN.MA")
    assert HEIR in entered["notices"][0]
    town.assign()
    preview = post(f"orders/{entered['id']}/complete/?preview=true", initials="AB")
    assert HEIR in preview["impact"]["primary_dials"][0]
    assert Station.objects.get(number=4999).status == "working"


def test_removing_the_last_dial_from_the_records_says_so_too(admin, plant):
    plant.start().station(1001, line=1)
    page = text_of(send(admin, f"/stations/{Station.objects.get(number=4999).pk}/remove/"))
    assert PRIMARY in page and NONE_LEFT in page
