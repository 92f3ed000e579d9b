"""Who is due, the calling list, and what a PASS rests on."""

import csv
import io
from datetime import timedelta

import pytest
from django.utils import timezone

from orders.desk.models import Observation, Trouble
from orders.desk.operations import troubles
from orders.field.rounds import queries
from orders.field.rounds.explaining import the_round
from orders.field.rounds.operations import routine_test
from orders.printing import print_form
from records.models import Network
from records.store.ledger import Actor
from tests.helpers import BY, errors, load, pdf_pages, text_of
from tests.web.pages import hidden_fields

SILENT = dict.fromkeys("1234", "nothing")


@pytest.fixture
def town(plant):
    """Sets 1 to 3 at TWN.MA and 4 to 6 at TWN.EA, each on line 7 less its number; and a siren."""
    plant.start(unit={"siren_lines": 5}).office("TWN.EA", link_from="TWN.MA")
    for number in range(1, 7):
        plant.station(number, office="TWN.MA" if number < 4 else "TWN.EA", line=7 - number)
    plant.station(9, item="CARW B-S", line=1, options="")
    plant.edit(Network.objects.get(), test_interval=28)
    return plant


def on(day):
    return Actor("tester", BY.at + timedelta(day))


def figures(day):
    found = queries.figures(Network.objects.get(), on(day).at)
    return [found[name] for name in ("due", "passed", "failed", "call_again", "to_call", "overdue")]


def listed(day):
    return [station.number for station in queries.to_call(Network.objects.get(), on(day).at)]


def test_a_round_counts_each_station_once(town):
    assert (figures(0), listed(0)) == ([6, 0, 0, 0, 6, 0], [6, 5, 4, 3, 2, 1])
    routine_test(station="1", as_ordered=True, by=on(1))
    routine_test(station="2", no_answer=True, by=on(1))
    routine_test(station="3", seen={"1": "1"}, by=on(1))
    failed = routine_test(station="4", seen=SILENT, by=on(1))
    assert (figures(2), listed(2)) == ([6, 1, 1, 2, 2, 0], [6, 5, 3, 2])
    troubles.clear(trouble=failed.trouble_id, cause="power", by=on(3))
    assert (figures(4), listed(4)) == ([6, 1, 0, 3, 2, 0], [6, 5, 4, 3, 2])


def test_a_pass_counts_for_one_interval_and_is_listed_a_week_ahead(town):
    routine_test(station="1", as_ordered=True, by=on(10))
    assert (figures(30), 1 in listed(30)) == ([6, 1, 0, 0, 5, 5], False)
    assert (figures(32), 1 in listed(32)) == ([6, 1, 0, 0, 5, 5], True)
    assert figures(39) == [6, 0, 0, 0, 6, 6]
    town.edit(Network.objects.get(), test_interval="")
    assert figures(400) == [6, 1, 0, 0, 5, 0]


def test_a_siren_is_never_called_but_its_result_counts(town):
    routine_test(station="9", seen={"3": "nothing"}, by=on(1))
    assert (figures(1), 9 in listed(1)) == ([7, 0, 1, 0, 6, 0], False)


def test_an_order_takes_a_confirmation_away(town):
    routine_test(station="1", as_ordered=True, by=BY)
    assert town.dry_run()["field"]["tested"]["stations"] == 1
    town.carry_out(town.alter("change", 1, item="CARW BL REC (Restrict 1)"))
    assert (town.dry_run()["field"]["tested"]["stations"], figures(0)) == (0, [6, 0, 0, 1, 5, 0])


def test_a_pass_says_what_it_rests_on(town, admin):
    run = town.dry_run()
    assert (run["verdict"], run["field"]["tested"]["stations"]) == ("pass", 0)
    assert "No station is confirmed in the field" in text_of(admin.get("/"))
    for number, days in ((1, 12), (2, 3), (3, 1)):
        routine_test(station=str(number), as_ordered=True, by=on(-days))
    troubles.report(station="3", remarks="Dead", by=BY)
    run = town.dry_run()
    assert run["field"]["tested"] == {"stations": 2, "newest_days": 3, "oldest_days": 12}
    words = "of 7 stations: 2 by a routine test (3 to 12 days ago), and none by an audit."
    assert words in text_of(admin.get("/")) and words in text_of(
        admin.get(f"/dryruns/{run['id']}/")
    )


def test_the_calling_list_gives_each_line_and_loads_back(town, admin):
    network = Network.objects.get()
    pages = pdf_pages(print_form(form="round", now=BY.at, ids=[network.pk]).pdf)
    assert len(pages) == 2 and "unit 1, BL line 6" in pages[1] and "1, 2, 3, 4" in pages[1]
    download = admin.get(f"/round/?network={network.pk}&call=yes&export=csv").getvalue()
    assert load({"list.csv": download}).counts == {}
    rows = list(csv.DictReader(io.StringIO(download.decode("utf-8-sig"))))
    rows[0] |= {f"signal_{n}": str(n) for n in range(1, 5)}
    assert load({"list.csv": rows}).counts["results"]["added"] == 1
    assert str(Observation.objects.get().station) == "BL-0006 TWN.EA"


def test_calling_steps_down_the_list_and_posts_for_the_station_that_was_shown(town, admin):
    url = f"/networks/{Network.objects.get().pk}/call/?office=TWN.EA"
    page = admin.get(url)
    routine_test(station="6", as_ordered=True, by=BY)  # by somebody else, meanwhile
    as_shown = {"initials": "AB"} | {f"seen{signal}": signal for signal in "1234"}
    for pressed in ({"result": "no answer"}, {"result": "seen", "seen3": "bell"}):
        form = hidden_fields(page)[0] | as_shown | pressed
        page = admin.post(url, form, follow=True)
        url = page.redirect_chain[-1][0]
    tests = Observation.objects.filter(initials="AB").order_by("pk")
    assert [(t.station.number, t.outcome) for t in tests] == [(6, "no answer"), (5, "fail")]
    assert admin.post(url, hidden_fields(page)[0] | {"initials": "AB"}).status_code == 400
    form = hidden_fields(admin.get(url))[0] | as_shown | {"result": "as ordered"}
    for pressed in ("as ordered", "no answer"):
        changed = form | {"seen2": "nothing", "result": pressed}
        assert "changed a signal" in text_of(admin.post(url, changed))
    assert "the end of the calling list" in text_of(admin.post(url, form, follow=True))


def test_the_stations_behind_one_link_are_one_trouble(town, admin):
    town.office("TWN.FA", link_from="TWN.EA")
    town.station(7, office="TWN.FA", line=1)
    for number in range(1, 8):
        told = {"seen": SILENT} if number > 3 else {"as_ordered": True}
        routine_test(station=str(number), **told, by=BY)
    (cause,) = the_round(Network.objects.get(), timezone.now())["causes"]
    assert (cause["fault"], len(cause["stations"]), cause["on_record"]) == ("cut", 4, False)
    first, *others = cause["troubles"]
    confirm = {
        "fault": f"cut:{cause['subject']}=",
        "as_one": "yes",
    }
    url = f"/troubles/{first}/confirm/"
    asking = admin.post(url, confirm | {"with": " ".join(map(str, others))})
    admin.post(url, hidden_fields(asking)[0] | {"fault": "cut", "subject": cause["subject"]})
    assert text_of(admin.get("/troubles/")).count("link cut") == 1
    (cause,) = the_round(Network.objects.get(), timezone.now())["causes"]
    assert (cause["fault"], cause["on_record"], cause["troubles"]) == ("cut", True, [])
    troubles.dispatch(trouble=first, to="Ann", by=BY)
    troubles.clear(trouble=first, cause="backbone", by=BY)
    troubles.report_back(trouble=first, by=BY)
    assert set(Trouble.objects.values_list("state", "dispatched_to")) == {("closed", "Ann")}
    assert (errors(town.dry_run()), figures(0)) == ([], [7, 3, 0, 4, 0, 0])


def test_a_fault_that_came_during_the_round_is_offered_too(town):
    routine_test(station="4", as_ordered=True, by=on(1))
    for number in "56":  # bells without lamps, as when the d-c is low
        routine_test(station=number, seen=dict.fromkeys("1234", "bell"), by=on(5))
    found = the_round(Network.objects.get(), on(6).at)
    assert (len(found["causes"]), len(found["causes_if_recent"])) == (2, 1)
