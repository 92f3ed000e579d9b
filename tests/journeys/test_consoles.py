import cmath
import math

import pytest
from playwright.sync_api import expect

from tests.helpers import Home
from tests.journeys.steps import complete, download, dry_run, fill, find, menu, press, sees, tab


def scrub(page, seconds):
    """Stop the timeline at a moment, once the simulator has answered."""
    page.wait_for_load_state("networkidle")
    expect(page.locator("#play")).to_be_enabled()
    page.locator("#scrub").evaluate(
        """(slider, at) => {
            const play = document.getElementById("play");
            if (play.textContent === "Pause") play.click();
            slider.value = at;
            slider.dispatchEvent(new Event("input"));
        }""",
        seconds * 1000,
    )


def test_an_attendant_dials_8_8_then_cuts_a_link_and_dials_again(visit):
    page = visit("demo", reduced_motion="reduce")  # which shows a flashing lamp steadily
    menu(page, "Console")
    sees(page, "Simulation only")
    near, far = (page.locator(f'[data-office="{code}"]') for code in ("SEA.MA", "SEA.EA"))
    far.click()
    lit = page.locator('[data-station="BL-1066 SEA.EA"] .on')
    page.locator('[data-digit="8"]').click()
    page.keyboard.press("8")
    expect(lit).to_have_text(["3", "♪"])
    expect(page.locator("#set")).to_contain_text("SEA.EA")
    expect(page.locator("#set .tube.on")).to_have_attribute("data-lamp", "3")
    page.locator('[data-digit="2"]').click()
    expect(lit).to_have_count(0)
    page.locator('[data-link="SEA.MA:SEA.EA"] text').click()
    expect(page.locator('[data-link="SEA.MA:SEA.EA"]')).to_contain_text("cut")
    for _ in range(2):
        page.locator('[data-digit="8"]').click()
    expect(near).to_contain_text("▶ 3")
    page.locator("#speed").select_option("4")
    expect(far).to_contain_text("⚠")
    assert "▶" not in far.text_content() and lit.count() == 0
    scrub(page, 0)
    expect(near).not_to_contain_text("▶")


def test_a_finger_pulls_the_wheel_and_it_runs_back_at_ten_pulses_a_second(visit):
    page = visit("demo")
    menu(page, "Console")
    page.wait_for_load_state("networkidle")  # while it waits for the server, any press is a tap
    wheel = page.locator(".wheel").bounding_box()
    hub = wheel["x"] + wheel["width"] / 2, wheel["y"] + wheel["height"] / 2
    hole = page.locator('[data-digit="8"]').bounding_box()
    offset = complex(
        hole["x"] + hole["width"] / 2 - hub[0], hole["y"] + hole["height"] / 2 - hub[1]
    )

    def pull(degrees):
        for step in range(0, degrees + 1, 10):
            at = offset * cmath.rect(1, math.radians(step))
            page.mouse.move(hub[0] + at.real, hub[1] + at.imag)
            if not step:
                page.mouse.down()
        page.mouse.up()

    def angle_at(seconds):
        scrub(page, seconds)
        page.evaluate(
            "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )
        return float(page.locator(".wheel").get_attribute("transform")[7:-1])

    pull(90)  # let go short of the stop
    expect(page.locator(".wheel")).to_have_attribute("transform", "rotate(0)")
    expect(page.locator("#dialled")).to_be_empty()
    pull(260)
    expect(page.locator("#caption")).to_contain_text("counted the first digit")
    # The holes of 6 and 8 are two pulses apart, which is a fifth of a second.
    six, eight = (
        int(page.locator(f'[data-digit="{n}"]').get_attribute("data-turn")) for n in (6, 8)
    )
    assert angle_at(0.1) - angle_at(0.3) == pytest.approx(eight - six)
    assert angle_at(1) == 0


def dial(page, keys):
    page.wait_for_load_state("networkidle")
    for key in keys:
        page.keyboard.press(key)


def with_faults(home, *faults):
    """Puts them in the records of the demo, which is being served."""
    rows = [dict(zip(("fault", "subject", "value"), fault, strict=True)) for fault in faults]
    Home(home.path / "demo").run("load", home.write(faults=rows))


@pytest.mark.parametrize("where", ["console", "exhibit"])
def test_a_restricted_set_is_as_ordered_only_while_it_is_silent(visit, home, where):
    page = visit("demo", reduced_motion="reduce")
    with_faults(home, ("strap", "BL-1040", "N Q"))
    caption = page.locator("#caption")
    page.goto(f"/networks/1/{where}/?station=BL-1023")  # both are ordered without signal 1
    dial(page, "44")
    expect(caption).to_contain_text("Spring Hospital stays silent, as ordered")
    page.goto(f"/networks/1/{where}/?station=BL-1040")
    dial(page, "44")
    expect(caption).to_contain_text("against its order")
    expect(caption).to_contain_text("straps N and Q")
    expect(page.locator("#set .tube.on")).to_have_attribute("data-lamp", "1")


def test_the_caption_names_the_cause_of_each_silence(visit, home):
    page = visit("demo", reduced_motion="reduce")
    with_faults(
        home,
        ("open", "BL-1022", ""),
        ("reversed", "BL-1021", ""),
        ("out-of-service", "SEA.SU/1", ""),
        ("dead", "BRE.ES", ""),
        ("lost-pulse", "SEA.CH:KEN.UL", ""),
    )
    caption = page.locator("#caption")
    page.goto("/networks/1/console/?station=BL-1022")
    dial(page, "44")
    expect(caption).to_contain_text("its line is open")
    page.locator('[data-station="BL-1021 SEA.MA"]').click()
    expect(caption).to_contain_text("shows lamp 3 for signal 1: tip and ring are reversed")
    for office, cause in (
        ("SEA.SU", "out of service"),
        ("BRE.ES", "BRE.ES is dead"),
        ("KEN.UL", "SEA.CH:KEN.UL loses a pulse"),
        ("SEA.EA", "the bell rings"),
    ):
        page.locator(f'[data-office="{office}"]').click()
        expect(caption).to_contain_text(cause)
    page.locator('[data-link="SEA.MA:SEA.EA"] text').click()
    dial(page, "2")
    expect(caption).to_contain_text("is sending signal 1, Test. Link SEA.MA:SEA.EA is cut")
    page.locator('[data-office="SEA.MA"]').click()
    expect(caption).to_contain_text("at rest again")
    for keys, said in (("46", "not the same digit twice"), ("6", "After a wrong digit")):
        dial(page, keys)
        expect(caption).to_contain_text(said)


@pytest.mark.parametrize("where", ["console", "exhibit"])
def test_the_keys_are_shown_and_dial_the_holes_that_they_name(visit, where):
    page = visit("demo", reduced_motion="reduce")
    page.goto(f"/{where}/")
    keys = page.get_by_role("list", name="Keys that dial").get_by_role("listitem")
    named = ["2 Stop", "4 Test", "6 Alert", "8 Take Cover", "0 Listen to Radio", "9 Network test"]
    expect(keys).to_contain_text(named)
    expect(keys.last).to_be_visible()
    dial(page, "00")
    expect(page.locator("#caption")).to_contain_text("Signal 4, Listen to Radio")


def test_a_name_that_matches_no_set_or_several_is_told_and_the_set_stays(visit):
    page = visit("demo")
    page.goto("/networks/1/console/?station=BL-1021")
    told, shown = page.locator("#unmatched"), page.locator("#set-name")

    def ask(name):
        page.get_by_label("Show the set of").fill(name)
        page.keyboard.press("Enter")

    ask("Zebra")
    expect(told).to_contain_text("No working set of Puget Sound matches “Zebra”")
    ask("Shipyard")
    expect(told).to_contain_text("sets match “Shipyard”: BL-1026 SEA.MA (Yesler Shipyard)")
    expect(shown).to_have_text("Pike School")
    ask("BL-1026")
    expect(shown).to_have_text("Yesler Shipyard")
    expect(told).to_be_empty()
    page.goto("/networks/1/exhibit/?station=Zebra")
    expect(told).to_contain_text("No working set")


def test_a_phone_has_dial_and_lamps_in_sight_together(visit):
    page = visit("demo", viewport={"width": 390, "height": 664})
    page.goto("/console/")
    for part in (".dial", ".tube >> nth=3"):
        expect(page.locator(part)).to_be_in_viewport(ratio=0.99)


def test_the_exhibit_explains_each_step_and_starts_again_when_left_alone(visit):
    page = visit("demo", reduced_motion="reduce", has_touch=True)
    page.goto("/exhibit/")
    sees(page, "This login can change the records")
    press(page, "Add one")
    fill(page, username="gallery", password="tall-green-door")
    press(page, "Save")
    page.context.clear_cookies()
    page.goto("/exhibit/")
    fill(page, username="gallery", password="tall-green-door")
    press(page, "Log in")
    page.clock.install()
    page.reload()
    sees(page, "Simulation only", "turn the wheel")
    expect(page.get_by_role("link")).to_have_count(0)
    for words in ("Dial the same hole again", "Signal 2, Alert"):
        page.locator('[data-digit="6"]').tap()
        expect(page.locator("#caption")).to_contain_text(words)
    page.locator('[data-office="TAC.MA"]').tap()
    expect(page.locator("#set")).to_contain_text("TAC.MA")
    page.clock.fast_forward("01:01")
    sees(page, "turn the wheel")
    expect(page.locator("#set")).to_contain_text("SEA.PA")
    expect(page.locator(".tube.on, #backbone .ringing")).to_have_count(0)


def test_the_desk_traces_a_wrong_lamp_to_a_reversed_pair(visit):
    page = visit("demo")
    menu(page, "Desk")
    press(page, "Report trouble")
    fill(page, station="bl 1021", seen1="3", reporter="The janitor")
    sees(page, "Pike School", "switch room")
    press(page, "Report")
    trouble = page.url
    press(page, "Confirm BL-1021 SEA.MA: pair reversed")
    sees(page, "1 station would lose service", "Pike School")
    page.get_by_role("button", name="all the same").click()
    dry_run(page, "FAIL")
    expect(page.locator(".finding.error h3")).to_have_text(
        ["error BL-1021 SEA.MA Pike School wrong lamp"]
    )
    menu(page, "Desk")
    sees(page, "1 station would not be warned", "MA 5-0112")
    page.goto(trouble)
    fill(page, to="Crew 4")
    press(page, "Dispatch")
    fill(page, cause="cable pair", work_done="Turned the pair over.")
    press(page, "Clear")
    press(page, "Reported back to toll control")
    dry_run(page, "PASS")
    menu(page, "Desk")
    tab(page, "Service log")
    log = download(page, "Print")
    steps = [
        "reported by The janitor",
        "pair reversed",
        "dispatched to Crew 4",
        "Turned the pair",
        "reported back",
    ]
    assert sorted(steps, key=log.index) == steps


def test_a_box_is_ordered_and_a_call_is_placed_from_it(visit):
    page = visit("demo")
    menu(page, "Call boxes")
    tab(page, "Concentrators")
    press(page, "Downtown")
    concentrator = page.url
    press(page, "Order a box")
    fill(page, station="7531", customer="City", address="Pier 9", loop_ohms=900)
    press(page, "Enter and assign")
    complete(page)
    page.goto(concentrator)
    line, board = page.locator('tr[data-where="7531"]'), page.locator(".board").first
    press(page, "7531")
    expect(line.locator(".closed")).to_have_count(1)
    press(page, "Answer")
    expect(board.locator(".display")).to_contain_text("7531")
    expect(board.locator(".tickets")).to_contain_text("E7531A")
    press(page, "7531")
    press(page, "Release")
    expect(line.locator(".closed")).to_have_count(0)
    expect(board.locator(".lamp.on")).to_have_count(0)
    find(page, "box 7531")
    sees(page, "Pier 9")
