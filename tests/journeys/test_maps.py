"""The map of a network, and siting a plan's offices on it."""

import colorsys
import json
import re
from itertools import combinations

from playwright.sync_api import expect

from tests.helpers import DIAL, town_tables
from tests.journeys.steps import fill, menu, press, sees


def upload(page, name, text):
    file = {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    page.locator("main [name=file]").set_input_files(file)


def overlap(one, other):
    sides = (("x", "width"), ("y", "height"))
    return all(
        one[at] < other[at] + other[size] and other[at] < one[at] + one[size] for at, size in sides
    )


def test_a_network_stands_on_its_coast_with_names_apart_and_a_backdrop(visit):
    page = visit("demo")
    menu(page, "Map")
    expect(page.locator("#map .land").first).to_be_attached()
    boxes = [name.bounding_box() for name in page.locator("#map .name").all()]
    assert len(boxes) > 5 and not any(overlap(*pair) for pair in combinations(boxes, 2))
    expect(page.locator("#map .reach")).to_have_count(0)
    page.locator("#reach").select_option("SEA.MA")
    expect(page.locator("#map .reach")).to_have_count(1)

    press(page, "Backdrop")
    road = {"type": "LineString", "coordinates": [[-122.3, 47.6], [-122.2, 47.3]]}
    upload(page, "road.geojson", json.dumps({"type": "Feature", "geometry": road}))
    press(page, "Save")
    expect(page.locator("#map .backdrop")).to_have_count(1)


def a_town_of_pairs():
    """Stations and boxes stand two by two, each pair a tenth of a degree from the next."""

    def at(place):
        return {"latitude": 47, "longitude": -122 + place / 10, "loop_ohms": 500}

    def station(number, place):
        wiring = {"office": "TWN.0", "unit": 1, "line": number, "options": "N Q"}
        return {"station": number, "item": "CARW BL REC", "customer": "School"} | wiring | at(place)

    def order(number, place):
        named = {"order": f"SO-{number}", "station": number, "customer": "School"}
        return named | {"item": "CARW BL REC", "office": "TWN.0"} | at(place)

    def box(number, place):
        return {"box": number, "concentrator": "City", "line": number} | at(place)

    dial = DIAL | {"station": 4999, "customer": "Keypoint", "office": "TWN.0", "loop_ohms": 500}
    restricted = station(6, 3) | {"item": "CARW BL REC (Restrict Test)"}  # strapped for all
    direct = {"box": 9, "headquarters": "North", "office": "TWN.0"} | at(7)
    tables = town_tables(offices=2)
    tables["offices"][0] |= {"latitude": 47.1, "longitude": -122}
    tables["offices"][1] |= {"latitude": 47.1, "longitude": -121.5}
    city = {"concentrator": "City", "office": "TWN.0", "switch": "full", "line_groups": 1}
    return tables | {
        "headquarters": [{"headquarters": "North", "service": "fire"}],
        "concentrators": [city | {"fire_trunks": 2, "fire_headquarters": "North"}],
        "stations": [
            dial, station(1, 0), station(2, 0), station(3, 1), station(5, 3), restricted,
            station(7, 4), station(8, 4),
        ],
        "orders": [order(21, 1), order(22, 2), order(23, 2)],
        "boxes": [box(1, 5), box(2, 5), box(3, 6), box(4, 6), box(5, 7), direct],
        "faults": [
            {"fault": "open", "subject": "BL-0008"},
            {"fault": "open", "subject": "Box 0004 City"},
            {"fault": "cut", "subject": "TWN.0:TWN.1"},
        ],
    }  # fmt: skip


def hue(element, of="color"):
    """By name, from the colour that the browser really paints."""
    painted = element.evaluate("(element, of) => getComputedStyle(element)[of]", of)
    red, green, blue = (int(each) / 255 for each in re.findall(r"\d+", painted)[:3])
    turn, saturation, _ = colorsys.rgb_to_hsv(red, green, blue)
    if saturation < 0.2:
        return "grey"
    hues = {"red": (0, 20), "amber": (30, 55), "green": (90, 170)}
    return next(name for name, (low, high) in hues.items() if low <= turn * 360 <= high)


def shape(pin):
    """What is left of a pin when its colours are taken away."""
    return pin.evaluate("""pin => {
        const style = getComputedStyle(pin);
        const isFilled = style.backgroundColor === style.borderTopColor;
        const pattern = style.backgroundImage.replace(/rgba?\\(.*?\\)/g, "");
        return [style.clipPath, style.borderRadius, style.rotate, isFilled, pattern].join();
    }""")


def test_a_cluster_is_green_only_if_every_member_is_proved(home, visit):
    home.run("load", home.write(**a_town_of_pairs()))
    page = visit("serve")
    menu(page, "Map")
    clusters = page.locator("#map .cluster")
    expect(clusters).to_have_count(8)
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        from_the_west = sorted(clusters.all(), key=lambda each: each.bounding_box()["x"])
        assert [(each.inner_text(), hue(each)) for each in from_the_west] == [
            ("2", "green"),
            ("1/2", "grey"),  # one works, and one is on order
            ("2", "grey"),  # both on order
            ("1/2", "amber"),  # one gets a signal that it was not to have
            ("1/2", "red"),
            ("2", "green"),  # boxes, from here on
            ("1/2", "red"),
            ("1/2", "grey"),  # one is on a direct line
        ]
    shapes = [shape(each.locator(".pin")) for each in from_the_west]
    assert shapes[1] == shapes[2] and len(set(shapes)) == 7
    mixed = "2 stations: 1 not yet in service; 1 would be warned now"
    expect(page.get_by_title(mixed)).to_have_count(1)
    assert hue(page.locator("#map .link"), "stroke") == "red"
    page.get_by_title("Link TWN.0:TWN.1 carries no pulses: it is cut.").click()
    page.locator("#map .leaflet-popup-content a").click()
    sees(page, "On record:", "link cut")


def test_a_plan_follows_its_offices_and_its_columns(visit):
    page = visit("serve")
    menu(page, "Plan")
    upload(
        page,
        "list.csv",
        "Name,Site,lat,lon\nAsh,North campus,48.9,-121\nElm,South campus,48.2,-121",
    )
    fill(page, network="Town")
    press(page, "Plan")
    sees(page, "2 of 2 places")
    offices = page.locator("#map .pin.office")

    def planned_again(served, standing):
        sees(page, f"{served} of 2 places")
        expect(offices).to_have_count(standing)

    offices.first.click()
    press(page, "Drop this office")
    planned_again(served=1, standing=1)
    expect(page.locator("#map .pin.unwarned")).to_have_count(1)

    press(page, "Add an office")
    page.locator("#map .pin.unwarned").scroll_into_view_if_needed()
    box = page.locator("#map .pin.unwarned").bounding_box()
    page.mouse.click(box["x"] + 30, box["y"])
    planned_again(served=2, standing=2)

    offices.last.hover()
    box = offices.last.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + 300, box["y"], steps=5)
    page.mouse.up()
    planned_again(served=1, standing=2)

    sees(page, "For names there is also “Site”")
    fill(page, customer="Site")
    press(page, "Plan with these columns")
    sees(page, "North campus")
