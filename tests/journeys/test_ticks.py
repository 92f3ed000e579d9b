"""Ticks follow one list from page to page, and a plan's answers follow it as it is made again."""

from playwright.sync_api import expect

from tests.helpers import SAMPLE
from tests.journeys.steps import fill, press, sees

SETS = "/stations/?kind=BL&status=working"


def tick(page, *rows):
    """Gives their names."""
    boxes = [page.locator("td.tick input").nth(row) for row in rows]
    for box in boxes:
        box.click()
    return [box.get_attribute("aria-label").removeprefix("Select ") for box in boxes]


def selected(page, words):
    expect(page.locator("#ticked")).to_have_text(words)


def test_ticks_outlive_paging_and_sorting_and_nothing_else(visit):
    page = visit("demo")
    page.goto(SETS)
    names = tick(page, 0, 1)
    press(page, "Next")
    selected(page, "2 selected, 2 on other pages")
    names += tick(page, 0)
    page.go_back()
    selected(page, "3 selected, 1 on other pages")
    press(page, "Customer")
    press(page, "Edit 3")
    sees(page, "Edit 3 stations", *names)
    page.go_back()
    press(page, "Edit 3")
    fill(page, access="The porter")
    press(page, "Edit 3 stations")
    sees(page, "Saved 3 stations")
    selected(page, "")
    page.go_back()
    page.go_back()
    expect(page.locator("td.tick input").first).to_be_visible()
    expect(page.locator("td.tick :checked")).to_have_count(0)
    selected(page, "")

    page.goto(SETS)
    tick(page, 0)
    page.get_by_title("Take this filter off").last.click()
    expect(page.get_by_title("Take this filter off")).to_have_count(1)
    selected(page, "")

    page.goto(SETS)
    total = int(page.locator(".selection").get_attribute("data-total"))
    page.get_by_label("that match").check()
    tick(page, 0)
    press(page, "Next")
    tick(page, 0)
    press(page, f"Edit {total - 2}")
    sees(page, f"Edit {total - 2} stations")
    page.go_back()
    press(page, "Clear")
    press(page, "Previous")
    expect(page.locator("td.tick :checked")).to_have_count(0)
    selected(page, "")


def test_a_plans_answers_outlive_a_drag_its_columns_and_its_form(visit):
    def plan_again(do):
        before = page.url
        do()
        page.wait_for_url(lambda url: url != before and "/jobs/" in url)
        expect(page.locator("#map .pin.office").first).to_be_visible()
        expect(page.locator("[name=key_holder]")).to_have_value(holder)
        expect(page.locator("[name=mounting]")).to_have_value("wall")

    def drag():
        office = page.locator("#map .pin.office").last
        office.hover()
        box = office.bounding_box()
        page.mouse.down()
        page.mouse.move(box["x"] + 30, box["y"], steps=5)
        page.mouse.up()

    page = visit("serve")
    page.goto("/plan/?network=Skagit")
    page.get_by_label("List of places").set_input_files(SAMPLE / "places.csv")
    press(page, "Plan")
    fill(page, mounting="wall", key_holder=(holder := "Duty officer"))
    plan_again(drag)
    fill(page, key_holder=(holder := "Chief"))
    page.get_by_text("Columns of the list").click()
    plan_again(lambda: press(page, "Plan with these columns"))
    fill(page, key_holder=(holder := "Mayor"))
    press(page, "Change what was asked")
    plan_again(lambda: press(page, "Plan"))
