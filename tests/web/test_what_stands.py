"""Pages link to what stands on record, and say who can end it."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from orders.desk.operations import authorizations, troubles
from records.models import Cable, LineCircuit, Pair, Terminal, Unit
from tests.helpers import BY, text_of
from tests.journeys.set_ups import in_force
from tests.web.test_advice import offered, page_of

SET = "BL-0001 TWN.MA"


@pytest.fixture
def town(plant):
    plant.start().terminal()
    plant.first = plant.station(1, line=1, terminal="T1", pairs="1", loop_ohms="")
    plant.line = LineCircuit.objects.get(number=1)
    return plant


def links(response, section=""):
    """The addresses in its findings, or in the one with this id."""
    found = re.findall(rf'<section class="finding[^>]*{section}.*?</section>', response.text, re.S)
    return set(re.findall(r'href="(.*?)"', "".join(found)))


def page(client, record):
    return client.get(record.get_absolute_url())


def confirm(fault, station="1"):
    trouble = troubles.report(station=station, remarks="Dead", by=BY)
    troubles.confirm(troubles=[trouble.pk], fault=fault, by=BY)
    return trouble


@pytest.mark.parametrize(
    ("role", "buttons", "notes"),
    [
        ("central-office", {"Take the mark off"}, ["change order: work for Commercial or Assign"]),
        (
            "commercial",
            {"Enter a change order"},
            ["off: work for Assignment or the central office"],
        ),
        ("read-only", set(), ["Take the mark off: work for", "Enter a change order: work for"]),
    ],
)
def test_each_role_gets_its_buttons_and_is_told_whose_the_rest_is(
    town, log_in, role, buttons, notes
):
    town.station(4999, line=2)  # beside the dial, so that there is no other finding
    town.edit(town.line, defective="yes")
    client = log_in(role)
    for response in (page_of(client, town.dry_run()), page(client, town.first)):
        assert offered(response).keys() == buttons
        assert town.line.get_absolute_url() in links(response)
        assert [note for note in notes if note not in text_of(response)] == []


def test_a_finding_links_to_its_troubles_and_authorizations(town, admin):
    trouble = confirm("dead:TWN.MA")
    again = troubles.report(station="1", remarks="Still dead", by=BY)
    work = authorizations.request(work="bay", subject="TWN.MA", reason="New fuse", by=BY)
    wanted = {each.get_absolute_url() for each in (trouble, again, work)}
    assert wanted <= links(page_of(admin, town.dry_run()))
    assert wanted <= links(page(admin, town.first))


def test_a_finding_does_not_blame_another_fault_of_its_station(town, admin):
    tube = town.add("faults", fault="tube", subject=SET, value="1")
    short = town.add("faults", fault="short", subject=SET)
    found = links(page_of(admin, town.dry_run()))
    assert short.get_absolute_url() in found and tube.get_absolute_url() not in found
    assert tube.get_absolute_url() in links(page(admin, town.first), "standing")


def test_a_short_on_a_bridged_line_is_laid_to_the_station_that_has_it(town, admin):
    town.station(2, line=2, jumper=1)
    short = town.add("faults", fault="short", subject="BL-0002")
    assert short.get_absolute_url() in links(page(admin, town.first), "failing")


def test_an_old_finding_says_that_its_fault_has_ended(town, admin):
    fault = town.add("faults", fault="ringer", subject=SET)
    run = town.dry_run()
    assert "Nothing on record" not in text_of(page_of(admin, run))
    town.remove(fault)
    assert "Nothing on record causes this now" in text_of(page_of(admin, run))
    assert "Make another run" in offered(page_of(admin, run))


def test_a_run_outlives_the_records_that_it_names(town, admin):
    town.edit(town.line, defective="yes")
    run = town.dry_run()
    town.remove(town.first)
    assert SET in text_of(page_of(admin, run))


def test_a_report_that_is_not_the_cause_is_linked_and_gets_no_button(town, admin):
    town.edit(town.line, defective="yes")
    trouble = troubles.report(station="1", seen={"1": "nothing"}, by=BY)
    response = page(admin, town.first)
    assert trouble.get_absolute_url() in links(response)
    assert offered(response).keys() == {"Take the mark off", "Enter a change order"}


def test_a_blocked_order_leads_to_the_mark_on_its_line(town, admin):
    order = town.order(unit="1", line=2)
    town.assign(order)
    line = town.edit(LineCircuit.objects.get(number=2), defective="yes")
    assert f"/lines/{line.pk}/edit/" in links(page(admin, order), "blocked")


def test_more_findings_take_no_more_queries(town, admin):
    counts = []
    for numbers in (range(2, 4), range(4, 10)):
        for number in numbers:
            code = f"TWN.{number}"
            town.office(code, link_from="TWN.MA")
            town.station(number, line=number, terminal="T1", pairs=str(number), loop_ohms="")
            town.edit(Pair.objects.get(number=number), defective="yes")
            town.station(100 + number, line=1, office=code)
            confirm(f"rco:{code}/1" if number % 2 else f"cut:{code}:TWN.MA", str(100 + number))
        run = town.dry_run()
        with CaptureQueriesContext(connection) as queries:
            assert page_of(admin, run).text.count("Clear trouble") == numbers.stop - 2
        counts.append(len(queries))
    assert counts[0] == counts[1]


@pytest.mark.parametrize("what", ["line", "pair", "fault", "work"])
def test_clearing_a_trouble_says_what_still_stands(town, log_in, what):
    trouble = confirm("open:1")
    if what == "line":
        stands = town.edit(town.line, defective="yes")
    elif what == "pair":
        stands = town.edit(Pair.objects.get(), defective="yes")
    elif what == "fault":
        stands = town.add("faults", fault="tube", subject=SET, value="2")
    else:
        in_force("rco", "TWN.MA/1")(town)
        stands = Unit.objects.get().authorizations.get()
    client = log_in("central-office")
    before = links(page(client, trouble), "standing")
    assert stands.get_absolute_url() in before and f"/troubles/{trouble.pk}/clear/" not in before
    after = client.post(f"/troubles/{trouble.pk}/clear/", {"cause": "cable pair"}, follow=True)
    assert stands.get_absolute_url() in links(after, "still-stands")


def test_clearing_the_only_thing_wrong_leaves_nothing_standing(town, admin):
    trouble = confirm("open:1")
    after = admin.post(f"/troubles/{trouble.pk}/clear/", {"cause": "cable pair"}, follow=True)
    assert "cleared" in text_of(after) and links(after) == set()


def test_the_page_of_each_part_shows_the_faults_left_behind_on_it(town, admin):
    town.station(2, line=2, terminal="T1", loop_ohms="")  # whose pair is not recorded
    town.station(3, line=3)
    other = town.terminal("T2", first_pair=11, last_pair=20)
    pair = town.add("faults", fault="open", subject=SET)
    line = town.add("faults", fault="strap", subject=SET, value="Q")
    loop = town.add("faults", fault="short", subject="BL-0002")
    for number in (1, 2):
        town.carry_out(town.alter("disconnect", number))
    row = Pair.objects.filter(number=1).first() or town.add(
        "pairs", office="TWN.MA", cable="7", pair=1, remarks="Wet"
    )
    unit = Unit.objects.get()
    expected = {
        row: {pair},
        Terminal.objects.get(name="T1"): {pair, loop},
        other: set(),
        Cable.objects.get(): {pair, loop},
        town.line: {line},
        LineCircuit.objects.get(number=2): set(),
        unit: {line},
        unit.office: {pair, line, loop},
    }
    for part, faults in expected.items():
        shown = links(page(admin, part), "standing")
        assert {f for f in (pair, line, loop) if f.get_absolute_url() in shown} == faults, part
    assert "It stays on its part" in text_of(page(admin, loop))


def test_a_fault_that_was_left_behind_can_be_edited_on_its_form(town, admin):
    fault = town.add("faults", fault="open", subject="TWN.MA/7 pair 5")
    typed = {"fault": "open", "subject": "TWN.MA/7 pair 5", "remarks": "Wet", "version": 1}
    assert 'value="TWN.MA/7 pair 5"' in admin.get(f"/faults/{fault.pk}/edit/").text
    admin.post(f"/faults/{fault.pk}/edit/", typed)
    fault.refresh_from_db()
    assert (fault.remarks, fault.pairs) == ("Wet", [5])


@pytest.mark.parametrize(
    ("station", "offers", "leaves_out"),
    [
        ("1", {"tube", "ringer", "no-ground", "cadence", "open", "cut"}, {"leak", "patch"}),
        ("2", {"ringer", "cadence"}, {"tube"}),
        ("4999 dial", {"open", "dead", "cable-cut"}, {"tube", "ringer", "strap"}),
        ("Box 1", {"leak", "open", "sender", "cable-cut"}, {"tube", "cut"}),
    ],
)
def test_a_trouble_offers_the_faults_that_its_station_can_have(
    town, admin, station, offers, leaves_out
):
    town.station(2, line=2, item="CARW B REC")
    town.concentrator("City")
    town.add("boxes", box=1, concentrator="City", loop_ohms=300)
    trouble = troubles.report(station=station, remarks="Hum", by=BY)
    options = set(re.findall(r'<option value="(.*?)"', page(admin, trouble).text))
    assert offers <= options and not leaves_out & options


def test_the_forms_offer_the_faults_of_a_set_and_what_they_show(town, admin):
    for words in ("Dead tube", "Ringer open", "No local ground", "wrong cadence"):
        assert words in text_of(admin.get("/faults/add/"))
    for url in ("/troubles/add/", "/routine-tests/add/"):
        assert "lamp but no bell wrong cadence" in text_of(admin.get(url))
