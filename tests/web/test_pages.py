import html
import re
from datetime import UTC, datetime
from urllib.parse import urlencode

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from orders.desk import diagnoses
from orders.desk.operations import authorizations, troubles
from orders.kinds import KINDS
from orders.printing import FORMS
from records.models import Exchange, Office, Station
from records.store import history, saving
from records.store.ledger import Actor
from tests.helpers import BY, load, order_rows, pdf_pages, spread, text_of
from tests.web.pages import address, routes

MARKUP = "<img src=x onerror=alert(1)>{{7*7}}"


def count_queries(client, urls):
    counts = {}
    for pattern, url in urls.items():
        history.forget()
        with CaptureQueriesContext(connection) as queries:
            if client.get(url).status_code == 200:
                counts[pattern] = len(queries)
    return counts


def readable(ids):
    urls = {pattern: address(pattern, ids) for _, pattern, _ in routes()}
    return {p: url for p, url in urls.items() if not p.endswith(("/schema/", "v1/backup/"))}


def test_pages_and_lists_take_a_fixed_number_of_queries(admin, ids, plant):
    urls = readable(ids) | {"search": "/search/?q=school"}
    before = count_queries(admin, urls)
    orders = [row | {"office": "SEA.MA", "order": f"N{n}"} for n, row in enumerate(order_rows(30))]
    load({"orders.csv": orders})
    plant.assign()
    for station in Station.objects.filter(kind="BL", status="working", office__code="SEA.PA")[3:9]:
        troubles.routine_test(station=str(station), seen={s: s for s in "1234"}, by=BY)
        troubles.report(station=str(station), remarks="Hum", by=BY)
    after = count_queries(admin, urls)
    assert len(before) > 160
    assert {url: (before[url], n) for url, n in after.items() if n > before[url]} == {}
    assert {url: n for url, n in after.items() if n > HEAVIER.get(url, 14)} == {}


# The most queries that a page takes is 14, but for these. Most read a picture of the plant, or two.
HEAVIER = {
    "/api/v1/networks/<id:pk>/outages/": 15,
    "/": 35, "/orders/print/": 18, "/p102s/print/": 23, "/networks/<id:pk>/exhibit/": 25,
    "/desk/": 23, "/troubles/<id:pk>/": 48, "/print/<slug:form>/": 19,
    "/networks/<id:pk>/console/": 25, "/api/v1/print/<slug:form>/": 19, "/api/v1/queues/": 26,
    "/api/v1/troubles/<id:pk>/suggestions/": 28, "/api/v1/networks/<id:pk>/call-list/": 20,
    "/networks/<id:pk>/map/": 24, "/api/v1/networks/<id:pk>/map/": 22, "/links/<id:pk>/": 16,
    "/stations/<id:pk>/": 20,
    "/projects/<id:pk>/": 45, "/projects/<id:pk>/complete/": 44,
    "/api/v1/projects/<id:pk>/steps/": 41,
    "/networks/<id:pk>/backbone/": 17, "/api/v1/networks/<id:pk>/backbone/": 17,
    "/networks/<id:pk>/backbone/best/": 26, "/api/v1/networks/<id:pk>/backbone/best/": 26,
    "/round/": 23, "/api/v1/networks/<id:pk>/round/": 19,
    "/stations/<id:pk>/meter/": 27, "/api/v1/stations/<id:pk>/meter/": 24,
    "/offices/<id:pk>/meter/": 16,
    "/capacity/": 25, "/api/v1/networks/<id:pk>/capacity/": 25,
    "/offices/<id:pk>/rebalance/": 16, "/api/v1/offices/<id:pk>/rebalance/": 15,
    "/authorizations/": 24, "/authorizations/<id:pk>/": 24, "/api/v1/authorizations/": 25,
    "/api/v1/authorizations/<id:pk>/": 24,
}  # fmt: skip


def test_a_large_plant_gets_its_call_list_at_once_and_its_diagnosis_after(
    admin, sample, plant, monkeypatch
):
    monkeypatch.setattr(diagnoses, "GLANCE", 0)

    def page(url="/desk/"):
        return text_of(admin.get(url))

    for station in ("1021", "1022"):
        troubles.report(station=station, seen={"3": "3"}, by=Actor("tester"))
    assert "Nobody." in page() and "Looking for reports" in page()
    assert "Looking for reports" not in page("/desk/?wait=yes")
    plant.carry_out(plant.order(office="SEA.MA", station=3300))
    assert "Nobody." in page() and "would not be warned" not in page("/")
    plant.add("faults", fault="open", subject="3300")
    assert "Nobody." not in page() and "BL-3300" in page()
    assert "1 station of Puget Sound would not be warned" in " ".join(page("/").split())


def test_the_desk_gives_every_time_in_the_area_s_own_zone(admin, sample):
    noon = Actor("tester", datetime(2026, 1, 15, 20, 0, tzinfo=UTC))  # on the Pacific coast
    trouble = troubles.report(station="1021", remarks="Hum", by=noon)
    troubles.routine_test(station="1021", seen={s: s for s in "1234"}, by=noon)
    work = authorizations.request(work="bay", subject="KEN.UL", reason="Paint", by=noon)
    urls = [trouble.get_absolute_url(), work.get_absolute_url(), "/troubles/", "/authorizations/"]
    for url in [*urls, "/routine-tests/", f"/offices/{trouble.station.office_id}/calling-list/"]:
        text = text_of(admin.get(url))
        assert "2026-01-15 12:00" in text and "2026-01-15 20:00" not in text, url


def test_one_assignment_through_the_api_takes_few_queries(
    admin, sample, plant, django_assert_max_num_queries
):
    order = plant.order(office="SEA.MA", terminal="T-101")
    with django_assert_max_num_queries(23):
        assert admin.post(f"/api/v1/orders/{order.pk}/assign/").json()["status"] == "assigned"


def test_a_batch_takes_no_more_queries_for_more_orders(plant):
    plant.start(unit={"lines": 200})
    counts = []
    for size in (1, 60, 120):
        for _ in range(size):
            plant.order()
        with CaptureQueriesContext(connection) as queries:
            plant.assign()
        counts.append(len(queries))
    assert counts[1] == counts[2]


def test_every_page_of_an_empty_home_answers(admin):
    statuses = {admin.get(url, follow=True).status_code for url in readable({}).values()}
    assert 200 in statuses and max(statuses) < 500
    assert "no plant on record yet" in text_of(admin.get("/"))
    assert "Start with the first" in text_of(admin.get("/offices/"))


@pytest.mark.parametrize(
    "junk", spread(["9" * 40, "²", "-1", MARKUP, "0001-01-01", "9999-12-31"], 3)
)
def test_no_page_fails_on_a_mistyped_address(admin, ids, junk):
    names = [
        "page",
        "sort",
        "of",
        "day",
        "since",
        "network",
        "office",
        "compare",
        "again",
        "action",
        "station",
        "q",
        "kind",
        "export",
        "paper",
        "record",
        "model",
        "status",
        "concentrator",
        "queue",
        "terminal",
        "at",
        "from",
        "to",
        "show",
    ]
    for url in readable(ids).values():
        if not url.startswith("/api/"):
            mistyped = urlencode(dict.fromkeys(names, junk))
            assert admin.get(f"{url}{'&' if '?' in url else '?'}{mistyped}").status_code < 500, url
    for url in (
        "/log/",
        "/outages/",
        "/print/outages/?of=Puget+Sound",
        "/orders/add/?action=move",
        "/history/",
        "/print/log/?of=Puget+Sound",
        "/print/dryrun/",
        "/print/packet/?of=PUY.TH",
    ):
        for name in names:
            assert (
                admin.get(f"{url}{'&' if '?' in url else '?'}{urlencode({name: junk})}").status_code
                < 500
            )


def test_users_text_stays_text(admin, ids):
    for kind in KINDS:
        names = kind.layout.by_name.keys() & {"customer", "address", "remarks"}
        saving.edit(kind=kind, pk=ids[kind.name], cells=dict.fromkeys(names, MARKUP), by=BY)
    pages = [admin.get(url) for url in readable(ids).values() if not url.startswith("/api/")]
    pages = [page.content.decode() for page in pages if "html" in page["Content-Type"]]
    assert sum(html.escape(MARKUP) in page for page in pages) > 30
    assert not any("<img src=x" in page for page in pages)


def test_a_save_from_a_stale_tab_is_refused_and_keeps_what_was_typed(admin, plant):
    exchange = plant.add("exchanges", exchange="Mill", trouble_phone="5-0100")
    url, typed = f"/exchanges/{exchange.pk}/edit/", {"exchange": "Mill", "trouble_phone": "5-0199"}
    version = admin.get(url).context["form"]["version"].value()
    plant.edit(exchange, trouble_phone="5-0155")
    refused = admin.post(url, typed | {"version": version})
    assert refused.status_code == 409 and 'value="5-0199"' in refused.content.decode()
    assert "tester" in text_of(refused) and "5-0100 → 5-0155" in text_of(refused)
    assert Exchange.objects.get().trouble_phone == "5-0155"
    admin.post(url, typed | {"version": refused.context["form"]["version"].value()})
    assert Exchange.objects.get().trouble_phone == "5-0199"


def test_bad_input_is_named_beside_its_field_and_kept(admin, plant):
    plant.start()
    typed = {
        "item": "CARW BL REC",
        "customer": "Mill School",
        "office": "TWN.MA",
        "makeup": "9 ft 27 ga",
        "due": "soon",
    }
    response = admin.post("/orders/add/", typed)
    assert response.context["form"].errors.keys() == {"makeup", "due"}
    assert all(value in response.content.decode() for value in typed.values())


@pytest.mark.parametrize(
    ("asked", "found"),
    [
        ("bl1021", "BL-1021 SEA.MA"),
        ("BL-1021 sea.ma", "BL-1021 SEA.MA"),
        ("hilltop", "SO-103"),
        ("so-104", "Pier 50"),
        ("MA5-0112", "BL-1021 SEA.MA"),
        ("cable 14 pair 26", "SEA.MA cable 14, pair 26"),
    ],
)
def test_one_box_finds_everything(admin, sample, asked, found):
    assert found in text_of(admin.get("/search/", {"q": asked}, follow=True))


def test_every_form_prints(admin, ids):
    subjects = {
        "ORDER": "SO-101", "STATION": "1021", "OFFICE": "SEA.MA", "NETWORK": "Puget Sound",
        "CONCENTRATOR": "Downtown", "PROJECT": "Spring work",
    }  # fmt: skip
    for name, paper in FORMS.items():
        of = subjects.get(paper.of.strip("[]…")) or ids.get(f"{name}s")
        of = {"p102": "SO-103", "circuit-order": "CO-1", "plant-order": "PO-1"}.get(name, of)
        response = admin.get(f"/print/{name}/", {"of": of})
        if name == "removal":
            assert response.status_code == 400
        else:
            assert len(pdf_pages(response.content)[0]) > 100, name


def test_the_limit_tables_mark_the_cells_of_an_office(admin, sample):
    office = Office.objects.get(code="SEA.MA")  # 75 V, with 5 V of earth potential
    marked = re.findall(
        r"<mark[^>]*>(\d+)", admin.get("/limits/", {"office": office.code}).content.decode()
    )
    assert {"1300", "2000"} <= set(marked) and "2600" not in marked
