"""Searching, paging, and queries that are built once."""

import pytest

from orders.queries.search import search
from records.models import Exchange, Station
from records.store.compiled import Compiled
from tests.helpers import load


@pytest.mark.parametrize(
    "text",
    [
        "4BL-3220, TWN. MA.",
        "bs 3220",
        "3220",
        "harbor hosp",
        "hospital, harbor",
        "ma50177",
        "5-0177",
        "cable 7 pair 4",
        "7/4",
        "twn.ma 7/4",
    ],
)
def test_one_search_box(plant, text):
    plant.start().terminal()
    plant.station(
        3220, line=1, customer="Harbor Hospital", call_number="MA 5-0177", terminal="T1", pairs=4
    )
    assert search(text)[0]["name"] == "BL-3220 TWN.MA"
    assert [hit["name"] for hit in search(plant.order().name.lower())] == ["SO-1"]


@pytest.mark.parametrize("text", ["école", "ECOLE", "jeanne d'arc", "grosse strasse"])
def test_words_are_found_without_their_case_or_accents(admin, plant, text):
    plant.start().station(17, line=1, customer="École Jeanne d’Arc", address="Große Straße 4")
    assert [hit["name"] for hit in search(text)] == ["BL-0017 TWN.MA"]
    assert admin.get("/api/v1/stations/", {"q": text}).json()["count"] == 1


def test_a_station_is_found_by_the_name_that_it_has_now(plant):
    station = plant.start().station(17, line=1, customer="Mill")
    plant.edit(station, customer="Cannery")
    assert (len(search("mill")), len(search("cannery"))) == (0, 1)
    plant.carry_out(plant.alter("change", 17, customer="Brewery"))
    assert (len(search("cannery")), len(search("brewery")), search("100%")) == (0, 1, [])


@pytest.mark.parametrize("sort", ["c2", "-c2"])
def test_rows_that_sort_alike_are_each_on_one_page(admin, sort):
    names = {f"Mill{n:03d}" for n in range(120)}
    load({"exchanges.csv": [{"exchange": name, "trouble_phone": ""} for name in names]})
    pages = [admin.get("/exchanges/", {"sort": sort, "page": n}).text for n in (1, 2, 3)]
    assert [sum(name in page for name in names) for page in pages] == [50, 50, 20]
    assert all(name in "".join(pages) for name in names)


def test_the_api_pages_in_order(admin, plant):
    plant.start(dial=False)
    for line, number in enumerate([30, 10, 50, 20, 40], 1):
        plant.station(number, line=line)
    found = admin.get("/api/v1/stations/", {"page_size": 2, "page": 2}).json()["results"]
    assert [each["station"] for each in found] == ["BL-0030 TWN.MA", "BL-0040 TWN.MA"]


def test_a_compiled_query_takes_new_values_each_time(plant):
    plant.start().station(17, line=1)
    named = Compiled(lambda names: Exchange.objects.filter(name__in=names, collect=True))
    assert [each.name for each in named(["Town", "Outer", "%s'"])] == ["Outer"]
    assert named(["Town"]) == named([]) == []
    joined = Compiled(
        lambda numbers, kinds: Station.objects.filter(kind__in=kinds, number__in=numbers)
        .select_related("office")
    )  # fmt: skip
    assert [str(each) for each in joined(range(40_000), ["BL", "BS"])] == ["BL-0017 TWN.MA"]
    assert joined([17], []) == []
