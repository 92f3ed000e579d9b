"""An action works on the rows that were selected, and on no others."""

import csv
import io

import pytest

from orders.kinds import KINDS
from orders.models import Order
from records.models import Office, Station
from records.web.selection import as_runs
from tests.helpers import pdf_pages, run_jobs, text_of
from tests.web.pages import hidden_fields, send

NAMES = ["Engine 10", "Engine 2", "Engine 1", "Éclair Bakery", "ash grove", "Zinc Works"]
SORTED = ["ash grove", "Éclair Bakery", "Engine 1", "Engine 2", "Engine 10", "Zinc Works"]


@pytest.fixture
def orders(plant):
    plant.start()
    return [plant.order(customer=name) for name in NAMES]


def with_status(status):
    return sorted(Order.objects.filter(status=status).values_list("customer", flat=True))


def exported(client, url):
    return list(csv.DictReader(io.StringIO(client.get(url).content.decode("utf-8-sig"))))


def test_filters_narrow_assigning_and_completing(admin, orders):
    send(admin, "/orders/assign/?ticking=yes&all=yes&q=engine")
    run_jobs()
    assert with_status("assigned") == ["Engine 1", "Engine 10", "Engine 2"]
    send(admin, "/orders/complete/?q=engine+2", initials="AB")
    assert with_status("completed") == ["Engine 2"]


@pytest.mark.parametrize("query", ["ticking=yes", "id=x", "status=no-such", "ids=", "ids=9-1"])
def test_no_selection_is_never_every_row(admin, orders, query):
    assert "No order that this applies to" in text_of(admin.get(f"/orders/cancel/?{query}"))
    admin.post(f"/orders/cancel/?{query}", {"reason": "slip"})
    assert with_status("cancelled") == []


def test_a_completion_lists_its_orders_and_acts_on_just_those(admin, orders, plant):
    plant.carry_out(orders[0])
    plant.assign(plant.alter("disconnect", orders[0].number), orders[1])
    page = admin.get("/orders/complete/")
    assert "1 station will be disconnected" in text_of(page)
    assert [row.name for row in page.context["table"].rows] == ["SO-7", "SO-2"]
    plant.assign(orders[2])  # after the page was shown
    admin.post("/orders/complete/", hidden_fields(page)[0] | {"initials": "AB"})
    assert with_status("assigned") == ["Engine 1"]


def test_rows_that_an_action_does_not_fit_are_counted_and_left(admin, orders, plant):
    plant.carry_out(orders[0])
    url = f"/orders/cancel/?id={orders[0].pk}&id={orders[1].pk}"
    assert "1 of those selected" in text_of(admin.get(url))
    assert "Cancelled 1 order." in text_of(send(admin, url))
    assert (with_status("completed"), with_status("cancelled")) == (["Engine 10"], ["Engine 2"])


def test_the_buttons_of_the_first_release_still_act_on_every_order(admin, orders):
    admin.post("/orders/assign/")
    run_jobs()
    admin.post("/orders/complete/", {"initials": "AB"})
    assert len(with_status("completed")) == len(NAMES)


def test_printing_is_of_the_selection(admin, orders, plant):
    plant.assign()
    for url in ("/orders/print/?q=zinc", "/orders/cards/?q=zinc", "/print-runs/?q=zinc"):
        text = " ".join(pdf_pages(admin.get(url).content))
        assert "Zinc Works" in text and "Engine" not in text, url


def test_many_cards_are_a_job_of_just_those_stations(admin, orders, plant, monkeypatch):
    monkeypatch.setattr("orders.views.printing.AT_ONCE", 1)
    plant.assign()
    job = send(admin, f"/orders/cards/?id={orders[0].pk}&id={orders[2].pk}").context["job"]
    run_jobs()
    text = " ".join(pdf_pages(admin.get(f"/jobs/{job.pk}/file/").content))
    assert "Engine 10" in text and "Engine 2" not in text


def test_an_edit_gives_its_values_to_each_and_leaves_the_rest(admin, orders):
    send(admin, "/orders/edit/?q=engine", due="1959-10-31", blanked="access")
    rows = Order.objects.values_list("customer", "due__day", "access", "call_number")
    assert set(rows) == {
        (name, *((31, "") if "Engine" in name else (None, "Janitor")), "MA 5-0150")
        for name in NAMES
    }


def test_an_edit_that_one_record_refuses_changes_none(admin, orders, plant):
    plant.assign(orders[1])
    page = send(admin, "/orders/edit/", extension="ringer")
    assert "SO-2: SO-2 is assigned" in text_of(page)
    assert not Order.objects.exclude(extension="none").exists()


def test_a_harmful_edit_of_several_is_asked_about_first(admin, plant):
    plant.start()
    plant.station(1001, line=1)
    asking = send(admin, "/offices/edit/", ac_volts="50")
    assert "1 station would lose" in text_of(asking) and Office.objects.get().ac_volts == 75
    admin.post("/offices/edit/", hidden_fields(asking)[0] | {"ac_volts": "50"})
    assert Office.objects.get().ac_volts == 50


@pytest.mark.parametrize("kind", [kind.name for kind in KINDS if kind.name != "orders"])
def test_every_kind_is_edited_and_exported_in_bulk(admin, ids, kind):
    typed = {
        "exchanges": {"trouble_phone": "5-0199"}, "units": {"timeout": "17"},
        "links": {"miles": "1.25"}, "terminals": {"address": "9 Quay Rd"},
        "stations": {"access": "The porter"}, "boxes": {"customer": "The Port"},
        "headquarters": {"address": "9 Quay Rd"}, "concentrators": {"trunk_ohms": "321"},
        "trunk_groups": {"trunk_ohms": "321"},
    }.get(kind, {"remarks": "Looked at"})  # fmt: skip
    some = [row.pk for row in admin.get(f"/{kind}/").context["table"].rows[:2]]
    query = "&".join(f"id={pk}" for pk in some)
    if kind == "stations":
        some = Station.objects.filter(status="working", kind="BL").values_list("pk", flat=True)[:2]
        query = "&".join(f"id={pk}" for pk in some)
    assert "Saved" in text_of(send(admin, f"/{kind}/edit/?{query}", **typed))
    rows = exported(admin, f"/{kind}/?export=csv&{query}")
    assert len(rows) == len(some) and all(typed.items() <= row.items() for row in rows)


@pytest.mark.parametrize(
    ("sort", "expected"), [("c3", SORTED), ("-c3", SORTED[::-1]), ("", NAMES[::-1])]
)
def test_names_sort_naturally_and_an_export_keeps_that_order(admin, orders, sort, expected):
    page = text_of(admin.get("/orders/", {"sort": sort}))
    assert sorted(NAMES, key=lambda name: page.index(f"{name} ")) == expected
    assert [
        row["customer"] for row in exported(admin, f"/orders/?export=csv&sort={sort}")
    ] == expected


def test_records_are_listed_without_regard_to_accents(admin, plant):
    for name in NAMES:
        plant.add("exchanges", exchange=name)
    assert [row["exchange"] for row in exported(admin, "/exchanges/?export=csv")] == SORTED


def test_all_that_match_are_counted_by_status(admin, orders, plant):
    plant.assign(orders[0], orders[5])
    assert admin.get("/orders/?statuses=yes&q=engine").json() == {"assigned": 1, "entered": 2}


def test_ids_are_written_as_runs():
    assert as_runs([8, 1, 2, 3, 5, 9]) == "1-3,5,8-9"
