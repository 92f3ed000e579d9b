"""From an empty home to a PASS, with no terminal."""

from playwright.sync_api import expect

from tests.helpers import SAMPLE
from tests.journeys.steps import download, fill, menu, press, sees


def test_one_office_and_one_station_take_six_pages_and_ten_values(visit):
    page = visit("serve")
    first = {
        "network": "Alder", "office": "ALD.MA", "trouble_phone": "MA 5-0100",
        "customer": "Alder School", "call_number": "MA 5-0150", "makeup": "6000 ft 24 ga",
        "key_holder": "The sheriff", "dial_phone": "MA 5-0110",
    }  # fmt: skip
    then = {"initials": "JK"}
    sees(page, "No station is working")
    press(page, "Enter a first station")
    expect(page.get_by_label("Ringing volts")).to_have_value("75")  # a default, and stated
    fill(page, **first)
    press(page, "Enter and assign")
    cards = download(page, "Print the cards")
    assert all(words in cards for words in ("Alder School", "MA 5-0100", "GP-250", "GP-253"))
    fill(page, **then)
    press(page, "Complete 3 orders and prove")
    expect(page.locator(".verdict b")).to_have_text("PASS")
    sees(page, "2 of 2 stations as ordered", "Simulation only")
    assert len(page.loads) <= 6 and len(first | then) <= 10
    menu(page, "Home")
    sees(page, "Yes.", "2 working stations")
    expect(page.locator("#guide")).to_have_count(0)


def test_a_list_of_places_that_is_loaded_by_mistake_is_planned_and_passes(visit):
    page = visit("serve")
    press(page, "Load files")
    page.get_by_label("Files").set_input_files(SAMPLE / "places.csv")
    press(page, "Preview")
    sees(page, "places.csv looks like a list of places")
    expect(page.get_by_role("button", name="Load it")).to_have_count(0)
    press(page, "Plan from this list")
    fill(page, network="Skagit")
    press(page, "Plan")
    sees(page, "24 of 24 places", "Nothing has been written", "What the list does not say")
    chart = page.locator("#map")
    expect(chart.locator(".land").first).to_be_attached()
    expect(chart.locator(".cluster").first).to_be_visible()
    press(page, "Apply the plan")
    expect(page.locator(".summary li")).to_have_count(3)
    fill(page, call_number="555-0100", mounting="desk", key_holder="Duty officer")
    press(page, "Apply the plan")
    press(page, "Assign the orders")
    sees(page, "25 assigned, none held")
    press(page, "Complete them")
    fill(page, initials="JK")
    press(page, "Complete 25 orders")
    expect(page.locator(".verdict b")).to_have_text("PASS")
    sees(page, "24 of 24 stations as ordered", "estimates")


def test_one_key_searches_and_jumps(visit):
    page = visit("demo")
    for typed, choice, heading in (
        ("pike sch", "Pike School", "BL-1021"),
        ("test rou", "Test round", "Test round"),
    ):
        page.keyboard.press("/")
        page.keyboard.type(typed)
        expect(page.get_by_role("listbox").get_by_role("option").first).to_contain_text(choice)
        page.keyboard.press("ArrowDown")
        with page.expect_navigation():
            page.keyboard.press("Enter")
        expect(page.locator("h1")).to_contain_text(heading)
    page.get_by_role("link", name="Help").click()
    sees(page, "A round has no first or last day")
