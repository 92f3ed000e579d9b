"""Slips that a page must not turn into wrong records."""

import re

from playwright.sync_api import expect

from tests.journeys.steps import download, fill, find, menu, pick, press, sees, tab

SCHOOL = {
    "customer": "Quay School",
    "call_number": "MA 5-0188",
    "office": "SEA.MA",
    "loop_ohms": 500,
}


def rows_of(page, url):
    page.goto(url)
    return page.locator("table.rows tbody tr")


def send_twice(page, name):
    """As a double click does where the first has already reached the server."""
    button = page.get_by_role("button", name=name, exact=True)
    button.evaluate(
        """async (button) => {
            const send = () => fetch(button.form.action, {
                method: "POST", body: new FormData(button.form, button), redirect: "manual",
            });
            await Promise.all([send(), send()]);
        }"""
    )
    button.dblclick()
    sees(page, "had been sent already")


def test_actions_work_on_the_selection_of_a_filtered_list(visit):
    page = visit("demo")
    find(page, "BL-1021")
    press(page, "Disconnect")
    press(page, "Enter and assign")
    menu(page, "Orders")
    expect(page.get_by_role("button", name="Complete")).to_be_disabled()
    fill(page, q="lakeview")
    press(page, "Filter")
    page.get_by_label("This page").check()
    assert "Pike" not in download(page, "Print 1")
    press(page, "Complete 1")
    expect(page.locator(".listed tbody tr")).to_have_text([re.compile("Lakeview")])
    fill(page, initials="JK")
    press(page, "Complete 1 order")
    sees(page, "Completed 1 order.", "Search: lakeview")
    expect(rows_of(page, "/orders/?status=assigned")).to_have_count(2)
    page.get_by_label("This page").check()
    press(page, "Complete 2")
    sees(page, "1 station will be disconnected", "Pike School")

    page.goto("/orders/")
    for name in ("SO-101", "SO-107", "SO-109"):
        page.get_by_label(f"Select {name}").check()
    press(page, "Assign 2")
    press(page, "Assign 2 orders")
    sees(page, "2 assigned")
    expect(rows_of(page, "/orders/?status=entered")).to_have_count(2)

    page.goto("/stations/?network=Puget+Sound&kind=BL&status=working")
    page.get_by_label(re.compile("that match")).check()
    total = re.search(r"of (\d+)", page.locator(".pages").inner_text())[1]
    assert int(total) > 50
    expect(page.get_by_role("button", name=f"Edit {total}")).to_be_visible()
    page.get_by_label("Select BL-1001 SEA.PA").uncheck()
    press(page, f"Edit {int(total) - 1}")
    expect(page.locator("h1")).to_have_text(f"Edit {int(total) - 1} stations")
    assert "BL-1001" not in page.locator("main").inner_text()


def test_a_form_that_is_sent_twice_takes_effect_once(visit):
    page = visit("demo")
    press(page, "New order")
    fill(page, **SCHOOL)
    send_twice(page, "Enter and assign")
    fill(page, initials="JK")
    send_twice(page, "Post jumper")
    expect(page.locator("main li").filter(has_text="Jumper, ")).to_have_count(1)
    expect(rows_of(page, "/orders/?q=quay")).to_have_count(1)
    page.goto("/troubles/add/")
    fill(page, station="Pike School", remarks="It hums.")
    send_twice(page, "Report")
    expect(rows_of(page, "/troubles/")).to_have_count(1)


def test_a_form_that_is_sent_again_after_going_back_takes_effect_once(visit):
    page = visit("demo")
    press(page, "New order")
    fill(page, **SCHOOL)
    press(page, "Enter and assign")
    page.go_back()
    press(page, "Enter and assign")
    sees(page, "had been sent already")
    expect(rows_of(page, "/orders/?q=quay")).to_have_count(1)


def test_a_trouble_has_no_cause_unchosen_and_one_date(visit):
    page = visit("demo")
    page.goto("/troubles/add/")
    pick(page, "Station", "pike", "Pike School")
    expect(page.get_by_label("Station", exact=True)).to_have_value("BL-1021 SEA.MA · Pike School")
    fill(page, remarks="It hums.")
    press(page, "Report")
    reported = re.search(r"\d{4}-\d\d-\d\d \d\d:\d\d P[SD]T", page.locator(".facts").inner_text())[
        0
    ]
    press(page, "Clear")
    sees(page, "Cause: This needs a value.")
    find(page, "BL-1021")
    tab(page, "Troubles")
    expect(page.locator("#troubles li")).to_contain_text(f"reported Trouble 1, {reported}")


def test_a_failed_run_marks_what_was_missed(visit):
    page = visit("demo")
    press(page, "Dry run")
    fill(page, fault1="open")
    pick(page, "Station or call box", "pike", "Pike School")
    press(page, "Run the simulation")
    expect(page.locator(".verdict b")).to_have_text("FAIL")
    row = page.locator(".grid tr").filter(has_text="Pike School").get_by_role("cell")
    assert row.all_inner_texts()[2:] == [*["✗ missed"] * 4, "failed"]
    # The fault was only supposed, so there is nothing to report.
    expect(page.locator("main").get_by_role("link", name="Report trouble")).to_have_count(0)


def test_a_held_order_is_assigned_by_its_cure_s_button(visit):
    page = visit("demo")
    find(page, "SO-103")
    sees(page, "loop over its limit")
    press(page, "Apply and assign")
    sees(page, "SO-103 is assigned", "Next: run jumper")
    find(page, "SO-104")
    page.get_by_label("Nearest telephone").fill("MA 5-0199")
    press(page, "Apply and assign")
    sees(page, "SO-104 is assigned", "MA 5-0199")


def test_a_phone_shows_stage_and_name_first(visit):
    page = visit("demo", viewport={"width": 390, "height": 700})
    page.get_by_role("button", name="Menu").click()
    menu(page, "Orders")
    row = page.locator("table.rows tbody tr").first
    stage, name, order = (
        row.locator(each).first.bounding_box() for each in (".stage", ".name", ".key")
    )
    assert stage["x"] < name["x"] and name["y"] < order["y"] and name["x"] + name["width"] <= 390
