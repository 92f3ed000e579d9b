"""A switchman at the frame, with a phone."""

import json

from playwright.sync_api import expect

from tests.helpers import DIAL, order_rows, town_tables


def test_a_round_of_twenty_takes_twenty_five_taps_at_most(home, visit):
    tables = town_tables(offices=1, lines=50)
    usual = {name: cell for name, cell in order_rows(1)[0].items() if name != "order"}
    sets = [usual | {"station": n, "unit": 1, "line": n, "options": "N Q"} for n in range(1, 21)]
    home.run("load", home.write(**tables, stations=[*sets, usual | DIAL | {"station": 4999}]))
    page = visit("serve", viewport={"width": 375, "height": 667}, has_touch=True)
    page.goto("/desk/")
    taps = []

    def tap(target):
        expect(target).to_be_in_viewport()  # so that nobody need scroll
        target.tap()
        taps.append(target)

    page.get_by_role("link", name="Test round").scroll_into_view_if_needed()
    tap(page.get_by_role("link", name="Test round"))
    tap(page.get_by_role("link", name="Start calling"))
    tap(page.get_by_label("Initials"))
    page.keyboard.type("JK")
    for number in range(1, 21):
        expect(page.locator("h1")).to_contain_text(f"BL-{number:04d}")
        expect(page.locator(".whom")).to_contain_text(f"BL line {number}.")
        tap(page.get_by_role("button", name="All as ordered"))
    expect(page.locator("#figures")).to_contain_text("20 Passed")
    assert len(taps) <= 25
    network = tables["networks"][0]["network"]
    assert json.loads(home.run("round", network, "--json").stdout)["passed"] == 20
