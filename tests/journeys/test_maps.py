"""The map of a network, and siting a plan's offices on it."""

import json
from itertools import combinations

from playwright.sync_api import expect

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
