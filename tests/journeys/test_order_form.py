"""The order form's script hides what an item does not need, and that loses nothing."""

from playwright.sync_api import expect

from tests.helpers import SIREN
from tests.journeys.steps import fill, find, press, sees


def test_a_set_becomes_a_siren_a_station_moves_and_a_box_needs_its_number(visit):
    page = visit("demo")
    find(page, "BL-1026")  # it has an extension ringer
    press(page, "Change")
    fill(page, **SIREN, address="")
    expect(page.locator("[name=extension]")).to_be_hidden()
    press(page, "Enter only")
    sees(page, "Entered SO-")
    expect(page.locator(".differences")).to_contain_text("Extension ringer none")
    expect(page.locator(".differences")).to_contain_text("Address 3436 Maple St none")

    find(page, "BL-1029")
    press(page, "Move")
    fill(page, office="TAC.MA", loop_ohms=300, address="1 Dock St")
    press(page, "Enter only")
    sees(page, "for BL-1029 TAC.MA")

    page.goto("/orders/add/")
    number = page.locator(".field:has([name=station])")
    expect(number).to_contain_text("gets the next free one")
    fill(page, item="520C BOX")
    expect(number).to_contain_text("given by the municipality")
    expect(number).not_to_contain_text("next free")
