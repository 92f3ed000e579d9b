"""Forms: all errors at once, stars, only choices, and things that are picked."""

import re

import pytest

from orders.desk.models import Authorization, Trouble
from orders.models import Order
from records.proof.models import DryRun, Fault
from tests.helpers import run_jobs, text_of
from tests.web.pages import send


@pytest.fixture
def town(plant):
    plant.start()
    plant.office("TWN.EA", link_from="TWN.MA")
    plant.station(1001, line=1, customer="École du Port")
    plant.station(1002, line=2, customer="Mill School")
    plant.station(1003, line=3, customer="Hill School")


def refused(response):
    return set(response.context["form"].errors)


def starred(response):
    controls = re.findall(
        r"<(?:input|select|textarea) [^>]*required[^>]*>", response.content.decode()
    )
    return {re.search(r'name="(\w+)"', control)[1] for control in controls}


@pytest.mark.parametrize(
    ("url", "typed", "wrong"),
    [
        ("/orders/add/", {"item": "CARW BL CONT D", "office": "TWN.XX", "due": "soon"},
         {"customer", "office", "due", "makeup", "mounting", "key_holder"}),
        ("/orders/add/", {"item": "CARW BL REC", "office": "TWN.MA", "station": "1001",
                          "exchange": "Nowhere", "loop_ohms": "500", "latitude": "north"},
         {"customer", "station", "exchange", "latitude"}),
        ("/offices/add/", {"office": "TWN.NO", "network": "Nil", "exchange": "Nil"},
         {"network", "exchange", "ac_volts", "earth_volts"}),
        ("/links/add/", {"from": "TWN.XX", "to": "TWN.YY", "miles": "far"},
         {"from", "to", "type", "miles"}),
        ("/troubles/add/", {"station": "Nobody"}, {"station", "remarks"}),
        ("/authorizations/add/", {}, {"work", "subject", "reason"}),
        ("/start/", {"network": "Port", "makeup": "long", "ac_volts": "x"},
         {"office", "trouble_phone", "customer", "call_number", "makeup", "key_holder",
          "dial_phone", "ac_volts"}),
        ("/dryruns/add/", {"network": "Town", "fault1": "open", "subject1": "BL-7777",
                           "fault2": "ac-volts", "subject2": "TWN.MA"}, {"subject1", "value2"}),
    ],
)  # fmt: skip
def test_all_that_is_wrong_is_told_at_once(admin, town, url, typed, wrong):
    response = send(admin, url, **typed)
    assert refused(response) == wrong
    assert all(f'href="#id_{name}"' in response.content.decode() for name in wrong)
    assert not Order.objects.exists()


def test_what_is_needed_is_starred(admin, town):
    assert starred(admin.get("/orders/add/")) == {
        "item", "office", "customer", "mounting", "key_holder",
        "siren_type", "siren_plate", "siren_amps", "siren_on", "siren_off",
    }  # fmt: skip
    assert starred(admin.get("/authorizations/add/")) == {"work", "subject", "reason"}


def test_the_only_possible_choice_is_filled_in(admin, plant):
    plant.start()
    assert admin.get("/orders/add/").context["form"]["office"].value() == "TWN.MA"
    form = admin.get("/offices/add/").context["form"]
    assert (form["network"].value(), form["exchange"].value()) == ("Town", "")  # there are two


def test_a_trouble_is_not_cleared_without_a_chosen_cause(admin, town):
    page = send(admin, "/troubles/add/", station="1001", remarks="Hum")
    assert page.context["forms"]["clear"]["cause"].field.widget.choices[0][0] == ""
    url = f"/troubles/{Trouble.objects.get().pk}/clear/"
    assert refused(admin.post(url, {"cause": ""})) == {"cause"}
    assert Trouble.objects.get().state == "reported"


@pytest.mark.parametrize(
    "typed", ["ecole du port", "Port", "BL-1001 TWN.MA · École du Port", "bl1001"]
)
def test_a_station_is_found_by_its_customer(admin, town, typed):
    send(admin, "/troubles/add/", station=typed, remarks="Hum")
    assert Trouble.objects.get().station.number == 1001


def test_a_customer_that_is_two_stations_is_a_choice(admin, town):
    text = text_of(send(admin, "/troubles/add/", station="ill school", remarks="Hum"))
    assert "BL-1002 TWN.MA · Mill School or BL-1003 TWN.MA · Hill School" in text


@pytest.mark.parametrize(
    ("kind", "typed", "offered"),
    [
        ("stations", "mill", [("BL-1002 TWN.MA", "Mill School")]),
        ("links", "ea", [("TWN.EA:TWN.MA", "two-way")]),
        ("office-units", "twn.ma", [("TWN.MA unit 1", "")]),
        ("everything", "troub", [("Troubles", "page")]),
    ],
)
def test_a_field_offers_what_matches(admin, town, kind, typed, offered):
    choices = admin.get("/names/", {"kind": kind, "q": typed}).json()["choices"]
    assert [(each["value"], each["detail"]) for each in choices] == offered


def test_faults_and_digits_are_picked_for_a_dry_run(admin, town):
    send(
        admin, "/dryruns/add/", network="Town", fault1="open", subject1="Mill School",
        fault2="cut", subject2="TWN.MA:TWN.EA", digit1="6", digit2="6", digit3="2", at3="30",
    )  # fmt: skip
    run_jobs()
    run = DryRun.objects.get()
    assert run.title == (
        "Dial 6 at 0 s, 6 at 2 s and Stop at 30 s, from the primary dial; cut TWN.MA:TWN.EA; "
        "with BL-1002 TWN.MA: pair open"
    )
    assert (run.verdict, run.failed) == ("fail", 1)


def test_a_unit_is_picked_for_a_standing_fault_and_for_work(admin, town):
    page = send(admin, "/faults/add/", fault="rco", subject="TWN.EA unit 1")
    assert Fault.objects.get().unit.name == "1" and "TWN.EA unit 1: RCO key operated" in text_of(
        page
    )
    send(admin, "/authorizations/add/", work="unit", subject="TWN.MA unit 1", reason="Relays")
    assert Authorization.objects.get().subject == "TWN.MA/1"
