"""The daily test, the siren test and test 9, as uses of the network."""

import json
from datetime import UTC, datetime, timedelta

import pytest
from django.core.management import call_command
from django.urls import reverse

from carw.tables.problems import Refusal
from orders.desk.missed_uses import missed_uses, still_missed
from orders.desk.models import LogEntry, Observation, Trouble, Use
from orders.desk.operations import troubles
from orders.field.rounds.operations import routine_test
from orders.field.uses.operations import Reports, add_reports, record_use
from orders.field.uses.queries import explained
from records.models import Network
from tests.helpers import BY, errors, text_of

FIRST = "BL-0001 TWN.EA"
# A Thursday, at 09:00 in Los Angeles.
THURSDAY = datetime(2026, 1, 15, 17, tzinfo=UTC)


@pytest.fixture
def town(plant):
    plant.start().office("TWN.EA", link_from="TWN.MA")
    plant.station(1, office="TWN.EA", line=1)
    return plant


def use(kind, hours_ago=None, by=BY, at=None, **reports):
    at = BY.at - timedelta(hours=hours_ago) if hours_ago else at
    said = Reports(**{who: list(each.items()) for who, each in reports.items()})
    return record_use(network=Network.objects.get(), use=kind, at=at, reports=said, by=by)


def test_nothing_is_taken_as_reported_unless_it_is_said(town):
    use("daily")
    assert (Observation.objects.count(), errors(town.dry_run())) == (0, [])
    assert "Nobody's report is recorded." in LogEntry.objects.get(kind="use").text


@pytest.mark.parametrize(("kind", "signal"), [("daily", "1"), ("siren", "2")])
def test_a_station_reports_only_the_signal_that_was_sent(town, kind, signal):
    use(kind, 3, stations={"BL-0001": "nothing"})
    assert Trouble.objects.get().failed == {signal: "nothing"}
    use({"daily": "siren", "siren": "daily"}[kind], 2, stations={FIRST: "good"})
    assert errors(town.dry_run()) == [("failed_in_field", FIRST)]
    use(kind, 1, stations={FIRST: "good"})
    assert errors(town.dry_run()) == []


def test_only_a_later_good_report_of_the_same_test_stands_an_office_down(town):
    use("test-9", 5, offices={"TWN.EA": "dark"})
    use("test-9", 6, offices={"TWN.EA": "good"})
    use("daily", 4, offices={"TWN.EA": "good"})
    assert errors(town.dry_run()) == [("failed_in_field", "TWN.EA")]
    use("test-9", 2, offices={"TWN.EA": "good"})
    use("test-9", 3, offices={"TWN.EA": "alarm"})  # entered late, and outranked already
    assert (errors(town.dry_run()), Trouble.objects.filter(state="reported").count()) == ([], 2)


def test_reports_are_added_later_and_a_repeat_adds_nothing(town):
    made = use("daily", 2, offices={"TWN.EA": "dark"})
    for _ in range(2):
        assert use("daily", 2, offices={"twn.ea": "dark"}) == made
        add_reports(use=made.pk, reports=Reports(other_offices_good=True), by=BY)
    seen = Observation.objects.order_by("pk").values_list("office__code", "passed", "at")
    assert list(seen) == [("TWN.EA", False, made.at), ("TWN.MA", True, made.at)]
    assert (Trouble.objects.count(), LogEntry.objects.filter(kind="use").count()) == (1, 2)


@pytest.mark.parametrize(
    ("kind", "told", "words"),
    [
        ("test-9", {"stations": {FIRST: "good"}}, "rings no station"),
        ("daily", {"offices": {"TWN.EA": "dim"}}, "expected good, dark"),
        ("daily", {"offices": {"TWN.EA": "good", "twn.ea": "dark"}}, "named twice"),
        ("daily", {"stations": {"BL-0009": "good"}}, "no working set"),
        ("daily", {"stations": {"": "good"}}, "number"),
        ("daily", {"hours_ago": -1}, "in the future"),
    ],
)
def test_what_cannot_be_meant_is_refused(town, kind, told, words):
    with pytest.raises(Refusal, match=words):
        use(kind, **told)
    assert not Use.objects.exists()


def test_a_missed_one_shows_by_the_clocks_of_a_network_that_asks(town, admin):
    def missed(hours, which=missed_uses):
        network = Network.objects.get()
        found = which(
            network if which is missed_uses else [network], THURSDAY + timedelta(hours=hours)
        )
        return sorted((each["use"], each["due"].day) for each in found)

    assert missed(0) == [] and "Missed" not in text_of(admin.get(reverse("home")))
    with pytest.raises(Refusal, match="falls due again"):
        town.edit(Network.objects.get(), expected_uses="test 9")
    asked = {"expected_uses": "Siren; test 9, daily", "time_zone": "America/Los_Angeles"}
    town.edit(Network.objects.get(), test_interval=7, **asked)
    for kind, day in [("daily", 12), ("daily", 14), ("siren", 7), ("test-9", 8)]:
        use(kind, at=f"2026-01-{day:02}")
    assert missed(0) == [("daily", 13), ("siren", 14)]
    assert missed(0, still_missed) == [("siren", 14)]
    assert missed(2, still_missed) == [("daily", 15), ("siren", 14)]
    assert missed(24, still_missed) == [("daily", 15), ("siren", 14), ("test-9", 15)]
    for page in ("home", "desk", "uses"):
        assert "daily test of Town, due" in text_of(admin.get(reverse(page)))
    assert errors(town.dry_run()) == []


def test_the_form_the_route_and_the_command_record_the_same(town, admin, capsys):
    typed = {"network": "Town", "use": "daily", "initials": "AB"}
    form = {"dark": "TWN.EA", "alarm": "twn.ea", "silent": "BL-0001=3", "other_offices_good": "on"}
    page = admin.post(reverse("uses-add"), typed | form | {"at": "2026-01-01"}, follow=True)
    assert "No signal is sent" in text_of(page) and "Lamp 3 lit" in text_of(page)
    body = {"offices": {"TWN.EA": "dark and alarm"}, "stations": {FIRST: "3"}, "at": "2026-01-02"}
    body |= typed | {"other_offices_good": True}
    assert admin.post("/api/v1/uses/", body, content_type="application/json").status_code == 201
    call_command(
        "use", "Town", "daily", "--initials=AB", "--at=2026-01-03", "--other-offices-good",
        "--office=TWN.EA=dark and alarm", "--station=BL-0001=3", "--json",
    )  # fmt: skip
    answers = [admin.get(f"/api/v1/uses/{each.pk}/").json() for each in Use.objects.all()[1:]]
    for answer in [*answers, json.loads(capsys.readouterr().out)]:
        said = [(each["subject"], each["seen"]) for each in answer["offices"] + answer["stations"]]
        assert said == [("TWN.EA", "dark and alarm"), ("TWN.MA", "good"), (FIRST, "3")]
        assert (answer["failed"], answer["initials"]) == (2, "AB")
    call_command("use", "Town")
    assert capsys.readouterr().out.count("Daily test") == 3


def test_a_ring_from_the_bay_does_not_end_a_failure_of_the_whole_network(town):
    use("daily", 3, stations={FIRST: "nothing"})
    routine_test(station=FIRST, as_ordered=True, by=BY)
    assert errors(town.dry_run()) == [("failed_in_field", FIRST)]


def test_dark_offices_behind_one_link_are_one_trouble(town, admin):
    town.office("TWN.FA", link_from="TWN.EA")
    town.office("TWN.UP", link_from="TWN.MA")
    made = use("test-9", 1, offices={"TWN.EA": "dark", "TWN.FA": "dark", "TWN.UP": "good"})
    (cause,) = explained(made)["causes"]
    assert (cause["fault"], cause["subject"]) == ("cut", "TWN.EA:TWN.MA")
    assert "would leave TWN.EA and TWN.FA dark" in text_of(admin.get(made.get_absolute_url()))
    troubles.confirm(troubles=cause["troubles"], fault="cut:TWN.EA:TWN.MA", as_one=True, by=BY)
    troubles.clear(trouble=cause["troubles"][0], cause="backbone", by=BY)
    assert errors(town.dry_run()) == []
    # Pulses got through an office that has a lit one beyond it.
    made = use("test-9", offices={"TWN.EA": "dark", "TWN.FA": "good"})
    assert explained(made)["causes"] == []
