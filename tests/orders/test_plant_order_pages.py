"""The pages, routes and paper of plant orders."""

import html
import re

import pytest
from django.utils import timezone

from orders.plant.models import CircuitOrder, EquipmentOrder
from orders.printing import print_form
from records.models import Link, Office, Pair, Terminal, Unit
from tests.helpers import pdf_pages, text_of
from tests.orders.test_plant_orders import NEW_TERMINAL, NEW_UNIT, every_sort, fresh, order, post
from tests.typed.doors import form_on
from tests.web.pages import send


@pytest.fixture
def town(plant):
    plant.start().terminal()
    plant.office("TWN.EA", link_from="TWN.MA")
    plant.station(1, line=1)
    return plant


def button(client, record, label):
    page = client.get(record.get_absolute_url()).text
    found = re.search(rf'href="([^"]+)">{label}</a>', page)
    return html.unescape(found[1]) if found else None


def as_opened(client, url):
    return form_on(client.get(url)).values


def press(client, record, label, **typed):
    url = button(client, record, label)
    return client.post(url, as_opened(client, url) | typed, follow=True)


def test_each_button_opens_a_short_form_that_enters_its_order(town, admin):
    office, spare = Office.objects.get(code="TWN.MA"), town.unit(unit="3")
    pair = town.add("pairs", office="TWN.MA", cable="7", pair=4, defective="yes")
    presses = [
        (office, "Order a unit", NEW_UNIT, {"type": "200", "lines": 50}),
        (office.units.get(name="1"), "Order a change", {"lines": 150}, {"lines": 150}),
        (spare, "Order its removal", {}, {}),
        (office, "Order a new supply", {"ac_volts": 90}, {"ac_volts": 90}),
        (office, "Order a terminal", NEW_TERMINAL, None),
        (Terminal.objects.get(), "Order a change", {"last_pair": 9}, {"last_pair": 9}),
        (pair, "Order its repair", {}, {"defective": False}),
    ]
    for number, (record, label, typed, stated) in enumerate(presses, 1):
        assert len(form_on(admin.get(button(admin, record, label))).shown) <= 16
        assert f"Added PO-{number}" in text_of(press(admin, record, label, **typed)), label
        entered = EquipmentOrder.objects.last()
        assert stated in (None, entered.stated)
        assert entered.get_absolute_url() in admin.get(record.get_absolute_url()).text
    assert not button(admin, spare, "Order a change")
    assert not button(admin, Pair.objects.get(), "Order its repair")


def test_a_link_s_removal_asks_nothing_about_the_link(town, admin):
    link = Link.objects.get()
    form = form_on(admin.get(button(admin, link, "Order its removal")))
    assert set(form.shown) == {"order", "due", "remarks"}
    press(admin, link, "Order its removal")
    assert (CircuitOrder.objects.get().action, CircuitOrder.objects.get().link) == ("remove", link)


def test_a_form_that_was_opened_before_a_correction_does_not_undo_it(town, admin):
    unit = Unit.objects.get(office__code="TWN.MA")
    url = button(admin, unit, "Order a change")
    opened = as_opened(admin, url)
    town.edit(unit, timeout=8)
    admin.post(url, opened | {"lines": 150})
    assert EquipmentOrder.objects.get().stated == {"lines": 150}


def test_the_page_tells_what_changes_and_takes_the_work(town, admin):
    supply = order(town, "supply", ac_volts=90)
    url = supply.get_absolute_url()
    assert "Ringing volts 75 90" in text_of(admin.get(url))
    send(admin, button(admin, supply, "Post it"), initials="AB")
    assert "Completed PO-1" in text_of(send(admin, f"{url}complete/", initials="AB"))
    assert Office.objects.get(code="TWN.MA").ac_volts == 90


def test_a_blocked_order_says_why_and_offers_no_completion(town, admin):
    new = order(town, "unit", **NEW_UNIT)
    post(new, "install", "test")
    town.unit(unit="2")
    assert fresh(new).blocked in text_of(admin.get(new.get_absolute_url()))
    assert not button(admin, new, "Post it")
    send(admin, button(admin, new, "Cancel it"))
    send(admin, button(admin, new, "Post that it is restored"), initials="AB")
    assert (fresh(new).status, fresh(new).restore_by) == ("cancelled", "")


def test_every_sort_has_its_pages_and_paper_and_is_found(town, admin):
    orders = [*every_sort(town), town.circuit_order("change", "TWN.MA", "TWN.EA", miles=4)]
    for each in orders:
        url = each.get_absolute_url()
        assert admin.get(f"{url}edit/").status_code == 200
        assert each.name in pdf_pages(admin.get(button(admin, each, "Print")).content)[0]
        assert admin.get("/search/", {"q": each.name.lower()}).url == url
        for page in ("/", "/queues/", f"/{each.section}/?queue={each.queue}"):
            assert url in admin.get(page).text, page


def test_a_packet_has_the_plant_orders_of_its_office_that_are_due(town):
    town.circuit_order("change", "TWN.MA", "TWN.EA", miles=4)
    order(town, "supply", ac_volts=90)
    order(town, "unit", **NEW_UNIT, due="2099-01-01")

    def sheets(office):
        printed = print_form(form="packet", subjects=[office], now=timezone.now())
        return re.findall(r"(?:Plant|Circuit) order (\S+)", " ".join(pdf_pages(printed.pdf)))

    assert (sheets("TWN.MA"), sheets("TWN.EA")) == (["PO-1", "CO-1"], ["CO-1"])


def test_the_api_takes_an_order_from_entry_to_restoring(town, admin):
    def call(path, **body):
        return admin.post(f"/api/v1/plant_orders/{path}", body, "application/json").json()

    pk = call("", part="unit", office="TWN.MA", **NEW_UNIT)["id"]
    assert call(f"{pk}/steps/", step="install", initials="AB")["next_step"] == "test"
    assert call(f"{pk}/cancel/")["status"] == "cancelled"
    read = admin.get(f"/api/v1/plant_orders/{pk}/").json()
    assert (read["restore_by"], read["blocked"], read["project"]) == ("Switchman", None, None)
    call(f"{pk}/steps/", step="restore", initials="AB")
    assert admin.get("/api/v1/queues/").json() == []
