from playwright.sync_api import expect

from tests.helpers import csv_bytes
from tests.journeys.steps import complete, download, dry_run, fill, find, menu, press, sees, tab

SCHOOL = {"customer": "École du Port", "access": "Janitor", "call_number": "MA 5-0188"}


def test_a_clerk_orders_a_station_prints_its_cards_and_proves_it(visit):
    page = visit("demo")
    press(page, "New order")
    expect(page.locator("[name=siren_plate]")).to_be_hidden()
    fill(page, item="CARW BL REC (Restrict 1)", office="sea.ma", station="3300", **SCHOOL)
    fill(page, makeup="10 kft 24 ga")
    expect(page.locator("#loop")).to_contain_text("519 Ω")
    expect(page.locator("#loop")).to_contain_text("2000 Ω")
    press(page, "Enter and assign")
    sees(page, "BL-3300 SEA.MA", "Why this assignment")
    complete(page)
    cards = download(page, "Print cards")
    assert "BL-3300 SEA. MA." in cards and "École du Port" in cards
    dry_run(page, "PASS")
    row = page.get_by_role("row").filter(has_text="BL-3300 SEA.MA").get_by_role("cell")
    assert row.all_inner_texts()[2:] == ["–", "✓", "✓", "✓", "as ordered"]


def test_a_station_is_installed_changed_moved_and_disconnected(visit):
    page = visit("demo")
    press(page, "New order")
    fill(page, office="SEA.MA", station="3300", terminal="T-101", **SCHOOL)
    press(page, "Enter and assign")
    fill(page, initials="JK")
    press(page, "Post jumper")
    fill(page, options="Q")
    for step in ("options wired", "record book", "station test"):
        press(page, f"Post {step}")
    sees(page, "wire strap N")
    press(page, "Correct options wired")
    fill(page, options="N Q")
    press(page, "Post")
    complete(page)
    for action, fields in (
        ("Change", {"item": "CARW BL REC (Restrict 2)"}),
        ("Move", {"address": "9 Dock St", "office": "SEA.PA", "makeup": "1 mi 22 ga"}),
        ("Disconnect", {}),
    ):
        page.locator("h1 a").click()
        press(page, action)
        fill(page, **fields)
        press(page, "Enter and assign")
        complete(page)
    page.locator("h1 a").click()
    sees(page, "disconnected")
    tab(page, "History")
    press(page, "All of it")
    with page.expect_download() as history:
        page.get_by_role("button", name="Export CSV").click()
    rows = history.value.path().read_text("utf-8-sig").splitlines()[1:]
    assert all(",admin," in row for row in rows)
    for words in (
        *(f"action: {action}" for action in ("new", "change", "move", "disconnect")),
        "initials: JK", "item: CARW BL REC → CARW BL REC (Restrict 2)", "office: SEA.MA → SEA.PA",
    ):  # fmt: skip
        assert any(words in row for row in rows), words


def test_a_volunteer_builds_a_plant_from_nothing(visit):
    page = visit("serve")
    office = {
        "office": "MUS.1",
        "exchange": "Town",
        "network": "Museum",
        "switchroom_phone": "5-0101",
    }
    for link, fields in (
        ("Add a network", {"network": "Museum"}),
        ("Add an exchange", {"exchange": "Town", "trouble_phone": "5-0100"}),
        ("Add an office", office | {"ac_volts": "75 V", "earth_volts": 0}),
        ("Add a receiving unit", {"office": "MUS.1", "unit": 1, "type": "5", "lines": 5}),
    ):
        press(page, link)
        fill(page, **fields)
        press(page, "Add")
        sees(page, "Added")
        page.goto("/")
    dial = {"item": "CARW BL CONT D", "mounting": "desk", "key_holder": "Curator"}
    for link, fields in (("Enter an order", dial), ("New order", {})):
        press(page, link)
        fill(page, **fields, office="MUS.1", loop_ohms=50, **SCHOOL)
        press(page, "Enter and assign")
        complete(page)
        page.goto("/")
    dry_run(page, "PASS")
    sees(page, "BL-0002 MUS.1")


def test_a_file_with_three_bad_rows_shows_all_three_and_a_column_is_matched_by_hand(
    visit, tmp_path
):
    page, file = visit("demo"), tmp_path / "orders.csv"
    good = {
        "order": "F-1",
        "item": "CARW BL REC",
        "customer": "Mill",
        "office": "SEA.MA",
        "Loop (ohms)": "1,100",
        "Porter": "Sam",
    }
    faults = [{"office": "SEA.MZ"}, {"item": "CARW BL RECK"}, {"Loop (ohms)": "long"}]

    def preview(rows):
        file.write_bytes(csv_bytes(rows))
        menu(page, "Load files")
        page.get_by_label("Files").set_input_files(file)
        press(page, "Preview")

    preview([good] + [good | {"order": f"F-{n}"} | fault for n, fault in enumerate(faults, 2)])
    expect(page.locator("#errors tbody tr")).to_have_count(3)
    sees(page, "row 3", "Did you mean SEA.MA", "row 4", "row 5", "Nothing was changed")
    find(page, "F-1")
    sees(page, "Nothing")
    preview([good])
    page.get_by_label("Column “Porter” is").select_option("access")
    press(page, "Preview again")
    expect(page.get_by_label("Column “Porter” is")).to_be_hidden()
    press(page, "Load it")
    sees(page, "Loaded.")
    find(page, "F-1")
    sees(page, "Sam", "1100")
