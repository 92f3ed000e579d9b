"""What a map is drawn from."""

import re

import pytest
import shapely

from carw.environment import BadSetting, tile_server
from carw.planning.ground import ground
from orders.planning.maps import plan_map
from records.backbone import states
from records.backbone.maps import network_map
from records.models import Network
from tests.backbone.conftest import HERE
from tests.helpers import DIAL, text_of
from tests.planning.lists import north, planned


def test_the_ground_knows_land_from_sea():
    kinds = {each["properties"]["kind"]: each["geometry"] for each in ground((-125, 46, -120, 50))}
    land = shapely.geometry.shape(kinds["land"]).geoms
    mount_rainier, open_sea = shapely.Point(-121.76, 46.85), shapely.Point(-124.9, 47)
    assert [any(part.contains(at) for part in land) for at in (mount_rainier, open_sea)] == [
        True,
        False,
    ]
    assert shapely.geometry.shape(kinds["countries"]).distance(shapely.Point(-121, 49)) < 0.01


def test_a_station_shows_whether_it_would_be_warned(plant):
    plant.start(latitude=47, longitude=-122)
    for number in (1, 2):
        plant.station(number, line=number, latitude=47.01, longitude=-122)
    plant.assigned(latitude=47.02, longitude=-122)
    plant.add("faults", fault="open", subject="2")
    chart = network_map(Network.objects.get())
    assert [(each["name"][:7], each["state"]) for each in chart["stations"]] == [
        ("BL-0002", "unwarned"), ("BL-0001", "warned"), ("BL-0003", "ordered"),
    ]  # fmt: skip


def states_on(chart):
    return {each["name"].partition(":")[0]: each["state"] for each in chart["stations"]}


def test_an_order_that_has_no_circuit_yet_is_drawn_as_on_order(town):
    town.order(station=3, **HERE)
    assert states_on(network_map(town.network))["BL-0003 TWN.MA School"] == "ordered"


def test_a_station_that_only_the_alternate_dial_would_miss_is_not_drawn_as_warned(town):
    town.station(
        4998, **DIAL | {"item": "CARW BL CONT D ALT"}, office="TWN.EA", unit="", options=""
    )
    town.add("faults", fault="open", subject="4998")
    chart = network_map(town.network)
    assert set(states_on(chart).values()) == {"not-as-ordered"}
    assert [(o["unwarned"], o["not_as_ordered"]) for o in chart["offices"]] == [(0, 1), (0, 1)]


def test_boxes_have_their_own_verdict_and_are_not_counted_as_unwarned(town):
    town.add_boxes()
    town.box(11, 0, **HERE)
    town.add("faults", fault="open", subject=str(town.box(12, 1, **HERE)))
    town.direct_box(13, **HERE)
    town.order(item="520C BOX", station=14, call_number="", concentrator="City", **HERE)
    chart = network_map(town.network)
    boxes = {each["name"][:8]: each["state"] for each in chart["stations"] if each["is_box"]}
    assert boxes == {
        "Box 0011": "passing",
        "Box 0012": "failing",
        "Box 0013": "unchecked",
        "Box 0014": "ordered",
    }
    (office,) = (each for each in chart["offices"] if each["name"] == "TWN.MA")
    assert (office["unwarned"], office["boxes_failing"]) == (0, 1)


def test_what_is_not_drawn_is_counted_and_listed(admin, town, monkeypatch):
    monkeypatch.setattr(states, "MOST_STATIONS", 1)
    town.station(3, line=3)
    town.station(4, line=4)
    town.station(5, line=5, **HERE)
    town.add_boxes()
    town.box(11, 0)
    for number in "245":
        town.add("faults", fault="open", subject=number)
    chart = admin.get(f"/api/v1/networks/{town.network.pk}/map/").json()
    assert states_on(chart) == {"BL-0002 TWN.EA School": "unwarned"}
    listed = text_of(admin.get(chart["not_drawn"].pop("url")))
    assert chart["cut_short"] and chart["not_drawn"] == {
        "stations": 4, "boxes": 1, "without_coordinates": 3, "no_room": 2,
        "unwarned": 2, "not_as_ordered": 0, "boxes_failing": 0,
    }  # fmt: skip
    assert sum(office["unwarned"] for office in chart["offices"]) == 3
    assert re.findall(r"(?:BL-|Box )(\d+) \S+ (Would not|Working)", listed) == [
        ("0004", "Would not"), ("0005", "Would not"),
        ("0001", "Working"), ("0003", "Working"), ("0011", "Working"),
    ]  # fmt: skip
    assert (
        "Not drawn: 4 stations and 1 call box (3 without coordinates, and 2 for want of room). "
        "Of those, 2 would not be warned."
    ) in text_of(admin.get(f"/networks/{town.network.pk}/map/"))


def test_a_map_that_is_just_full_leaves_nothing_out(admin, town, monkeypatch):
    monkeypatch.setattr(states, "MOST_STATIONS", 2)
    assert not network_map(town.network)["cut_short"]
    assert "Not drawn" not in text_of(admin.get(f"/networks/{town.network.pk}/map/"))


def test_a_plan_promises_its_places_and_shows_the_links_as_they_stand(plant, monkeypatch):
    monkeypatch.setattr(states, "MOST_STATIONS", 2)
    plant.start(latitude=0, longitude=10)
    plant.office("TWN.EA", link_from="TWN.MA", latitude=0, longitude=11)
    plant.add("faults", fault="cut", subject="TWN.MA:TWN.EA")
    chart = plan_map(planned(north(1, 1, 1), False))
    assert [each["state"] for each in chart["stations"]] == ["ordered", "ordered"]
    assert (chart["not_drawn"]["stations"], chart["not_drawn"]["unwarned"]) == (1, 0)
    assert [link["problem"] for link in chart["links"]] == [
        "Link TWN.EA:TWN.MA carries no pulses: it is cut."
    ]


def test_pictures_come_from_elsewhere_only_where_the_operator_names_a_server(
    admin, settings, monkeypatch
):
    assert "img-src 'self' data:;" in admin.get("/")["Content-Security-Policy"]
    monkeypatch.setenv("CARW_TILES", "https://{s}.tiles.example.org/{z}/{x}/{y}.png")
    settings.CARW_TILES, settings.CARW_TILES_ORIGIN = tile_server("CARW_TILES")
    assert "data: https://*.tiles.example.org;" in admin.get("/")["Content-Security-Policy"]
    monkeypatch.setenv("CARW_TILES", "https://tiles.example.org; script-src *")
    with pytest.raises(BadSetting, match="should be like"):
        tile_server("CARW_TILES")
