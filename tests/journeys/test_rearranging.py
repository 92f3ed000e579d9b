"""A plant engineer's three kinds of project, each from its page to a PASS."""

import pypdfium2
import pytest
from playwright.sync_api import expect

from tests.helpers import DIAL, order_rows, pdf_pages, town_tables
from tests.journeys.steps import dry_run, fill, press, sees


@pytest.fixture
def page(home, visit):
    """TWN.0 has the dial and forty sets. TWN.1, a mile off, has two."""
    tables = town_tables(offices=2, lines=50)
    for n, office in enumerate(tables["offices"]):
        office |= {"latitude": 47.6 + n * 0.015, "longitude": -122.3}
    usual = {name: cell for name, cell in order_rows(1)[0].items() if name != "order"}
    sets = [
        usual | {"station": n, "unit": 1, "line": n, "options": "N Q"}
        | {"customer": f"Lincoln Junior High School {n}", "loop_ohms": ""}
        | {"terminal": "T1", "pairs": n}
        for n in range(1, 41)
    ]  # fmt: skip
    sets[4] |= {"item": "CARW BL REC (Restrict 1)", "options": "Q"}
    sets += [
        usual | {"office": "TWN.1", "station": 100 + n, "unit": 1, "line": n, "options": "N Q"}
        | {"latitude": 47.61, "longitude": -122.3}
        for n in (1, 2)
    ]  # fmt: skip
    terminal = {"office": "TWN.0", "terminal": "T1", "cable": 7, "makeup": "5000 ft 24 ga"}
    tables["terminals"] = [terminal | {"first_pair": 1, "last_pair": 100}]
    tables["stations"] = [*sets, usual | DIAL | {"station": 4999}]
    home.run("load", home.write(**tables))
    return visit("serve")


def complete_and_prove(page):
    press(page, "Complete as planned")
    fill(page, initials="JK")
    page.locator("main form button.main").click()
    expect(page.locator("h1")).to_contain_text("completed")
    dry_run(page, "PASS")


def test_a_cut_over_of_forty_takes_five_pages_and_three_sheets_at_most(page):
    page.loads.clear()
    page.goto("/units/1/")
    press(page, "Cut over")
    fill(page, project="Main unit 2", to_unit="2")
    page.get_by_label("Order the old unit's removal").check()
    press(page, "Preview")
    sees(page, "nobody goes unwarned", "Add TWN.0 unit 2", "unit 2, BL 5, Q, cable 7 pair 5")
    press(page, "Apply")
    sees(page, "Project Main unit 2 is made, with 42 orders.")
    with page.expect_download() as downloaded:
        press(page, "Print the cut sheets")
    assert len(page.loads) + 1 <= 5, page.loads  # the sheet is the last
    assert len(pypdfium2.PdfDocument(downloaded.value.path())) <= 3
    sheets = " ".join(pdf_pages(downloaded.value.path()))
    assert all(f"BL-{n:04d}" in sheets for n in range(1, 41))
    complete_and_prove(page)
    page.goto("/units/?office=TWN.0")
    expect(page.locator("main tbody tr")).to_have_count(1)


def test_a_throw_is_carried_to_a_pass(page, tmp_path):
    (tmp_path / "splicer.csv").write_text("Cable,Old pair,New pair\n7,1-5,51-55\n")
    page.goto("/cables/1/")
    press(page, "Throw")
    fill(page, project="Elm St")
    page.get_by_label("Sheet").set_input_files(tmp_path / "splicer.csv")
    press(page, "Preview")
    sees(page, "nobody goes unwarned", "cable 7 pair 55")
    press(page, "Apply")
    complete_and_prove(page)
    page.goto("/pairs/?office=TWN.0&cable=7")
    expect(page.get_by_role("row").filter(has_text="pair 55")).to_contain_text("BL-0005")


def test_a_closing_is_carried_to_a_pass(page):
    page.goto("/offices/2/")
    page.locator("summary", has_text="More").click()
    press(page, "Close the office")
    fill(page, project="Close TWN.1")
    press(page, "Preview")
    sees(page, "nobody goes unwarned", "Remove TWN.1 unit 1", "TWN.0, unit 1, BL 41")
    press(page, "Apply")
    complete_and_prove(page)
    page.goto("/stations/?office=TWN.0&q=101")
    sees(page, "BL-0101 TWN.0")
