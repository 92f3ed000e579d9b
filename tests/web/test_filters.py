"""Filters: several values of one, and one that is not known."""

import csv
import html
import io
import re

import pytest

from orders.models import Order
from records.store.models import Change
from tests.helpers import text_of
from tests.web.pages import address, routes, send


@pytest.fixture
def orders(plant):
    plant.start()
    for code in ("TWN.NO", "TWN.SO"):
        plant.office(code, link_from="TWN.MA")
    places = {"Mill": "TWN.MA", "Quay": "TWN.NO", "Yard": "TWN.SO"}
    return [plant.order(customer=name, office=office) for name, office in places.items()]


@pytest.mark.parametrize(
    ("query", "customers"),
    [
        ("office=TWN.MA&office=twn+so", ["Mill", "Yard"]),
        ("office=TWN.NO&office=", ["Quay"]),
        ("q=mill&q=quay", ["Mill", "Quay"]),
        ("q=mill&q=quay&office=TWN.NO&office=TWN.SO", ["Quay"]),
        ("status=Entered&status=completed", ["Mill", "Quay", "Yard"]),
        ("network=TOWN&network=none", ["Mill", "Quay", "Yard"]),
    ],
)
def test_a_repeated_filter_means_any_of_its_values(admin, orders, query, customers):
    listed = admin.get(f"/api/v1/orders/?{query}").json()["results"]
    assert sorted(order["customer"] for order in listed) == customers
    exported = admin.get(f"/orders/?{query}&export=csv").content.decode("utf-8-sig")
    assert sorted(row["customer"] for row in csv.DictReader(io.StringIO(exported))) == customers
    send(admin, f"/orders/cancel/?ticking=yes&all=yes&{query}", reason="Not wanted")
    cancelled = Order.objects.filter(status="cancelled")
    assert sorted(order.customer for order in cancelled) == customers


def test_the_page_s_forms_and_chips_keep_each_value(admin, orders):
    page = admin.get("/orders/?office=TWN.MA&office=TWN.SO").text
    for form in ("filters", "selection"):
        inputs = page.partition(f'<form class="{form}"')[2].partition("</form>")[0]
        assert re.findall(r'name="office" value="([^"]*)"', inputs) == ["TWN.MA", "TWN.SO"]
    chips = re.findall(r'href="\?([^"]*)" title="Take this filter off">Office: <b>(.*?)<', page)
    assert chips == [("office=TWN.SO", "TWN.MA"), ("office=TWN.MA", "TWN.SO")]


def test_the_filter_form_shows_no_field_for_a_repeated_filter(admin, orders):
    page = admin.get("/orders/?status=held&status=assigned").text
    assert '<select name="status"' not in page and '<select name="action"' in page


def test_a_name_that_is_spelt_just_so_wins(admin, plant):
    def offices(network):
        found = admin.get("/api/v1/offices/", {"network": network}).json()["results"]
        return [office["office"] for office in found]

    plant.start().add("networks", network="Münster")
    plant.office("DE.MA", network="Münster")
    assert offices("munster") == ["DE.MA"]
    plant.add("networks", network="Munster")
    plant.office("IE.MA", network="Munster")
    assert (offices("munster"), offices("MÜNSTER")) == (["IE.MA"], ["DE.MA"])


def test_a_fault_is_found_by_what_its_list_shows(admin, plant):
    plant.start().station(11, line=1, customer="Müller Mühle")
    plant.add("faults", fault="open", subject="BL-0011")
    for words, found in {"BL-0011": 1, "muehle": 1, "TWN.MA": 1, "BL-0012": 0}.items():
        assert admin.get("/api/v1/faults/", {"q": words}).json()["count"] == found, words


@pytest.mark.parametrize("page", ["cancel", "print", "cards"])
@pytest.mark.parametrize("slip", ["stauts", "statuses"])
def test_a_button_s_page_names_a_misspelt_filter(admin, orders, page, slip):
    assert f"has no filter “{slip}”" in text_of(admin.get(f"/orders/{page}/?{slip}=held"))


def test_an_unknown_filter_lists_exports_and_selects_nothing(admin, orders):
    page = text_of(admin.get("/orders/?ofice=TWN.MA"))
    assert "no filter “ofice”. Did you mean office?" in page and "Mill" not in page
    export = admin.get("/orders/?ofice=TWN.MA&export=csv")
    assert export.status_code == 400 and "Did you mean office?" in text_of(export)
    admin.post("/orders/cancel/?ticking=yes&all=yes&ofice=TWN.MA", {"reason": "Slip"})
    assert not Order.objects.filter(status="cancelled").exists()


def test_every_list_knows_its_own_links_and_no_others(admin, ids):
    lists = 0
    for _, path, _ in routes():
        if (path.count("/") != 2 and "calling" not in path) or path.startswith(("/log", "/back")):
            continue
        url = address(path, ids)
        page = admin.get(url)
        if page.streaming or b'<form class="selection"' not in page.content:
            continue
        lists += 1
        assert "has no filter “slip”" in text_of(admin.get(f"{url}?slip=1")), url
        for query in re.findall(r'href="\?([^"]*)"', page.text)[:1]:
            assert "has no filter" not in admin.get(f"{url}?{html.unescape(query)}").text, url
    assert lists > 20


def test_too_many_values_are_refused(admin, orders):
    def ask(number):
        return admin.get("/api/v1/orders/", {"q": [f"mill {n}" for n in range(number)]})

    assert (ask(100).status_code, ask(101).status_code) == (200, 400)


def test_history_s_kind_offers_every_kind_that_it_holds(admin, ids):
    select = admin.get("/history/").text.partition('<select name="model"')[2]
    offered = set(re.findall(r'<option value="(\w+)"', select.partition("</select>")[0]))
    assert offered >= {*Change.objects.values_list("model", flat=True), "restore"}
    found = admin.get("/api/v1/history/?model=Network&model=exchange").json()["results"]
    assert {change["model"] for change in found} == {"network", "exchange"}
