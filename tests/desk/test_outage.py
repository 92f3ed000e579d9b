"""The call list in an outage: it never waits for a diagnosis, and a diagnosis is bounded."""

import threading

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from carw.simulation.checks.diagnosis import Diagnosis
from carw.simulation.warning.network import Player
from orders.desk import diagnoses
from orders.desk import queries as desk
from orders.desk.operations import troubles
from records.models import Network
from records.proof.models import Fault
from tests.helpers import BY, load, text_of, town_tables
from tests.web.pages import hidden_fields

SILENT = dict.fromkeys("1234", "nothing")


def chain(length):
    """Offices in a row from the dial, with one station in each."""
    tables = town_tables(offices=length, lines=50)
    tables["links"] = [
        {"from": f"TWN.{n}", "to": f"TWN.{n + 1}", "type": "two-way"} for n in range(length - 1)
    ]
    usual = {"item": "CARW BL REC", "customer": "School", "loop_ohms": 500}
    line = {"unit": 1, "line": 1, "options": "N Q"}
    tables["stations"] = [
        *(usual | line | {"station": n + 1, "office": f"TWN.{n}"} for n in range(length)),
        usual | {"station": 4999, "item": "CARW BL CONT D", "office": "TWN.0"},
    ]
    assert load({f"{name}.csv": rows for name, rows in tables.items()}).problems == []
    return Network.objects.get()


def report(*numbers):
    return [troubles.report(station=str(number), seen=SILENT, by=BY).pk for number in numbers]


def call_list(client, network, query=""):
    return client.get(f"/api/v1/networks/{network.pk}/call-list/{query}").json()


def causes(answer):
    return [(each["fault"], sorted(each["troubles"])) for each in answer["likely_causes"]]


def test_the_network_is_not_played_again_for_each_fault(admin, monkeypatch):
    network = chain(40)
    reports = report(*range(21, 41))
    plays, play = [], Player.play
    monkeypatch.setattr(Player, "play", lambda *given: plays.append(1) or play(*given))
    answer = call_list(admin, network)
    assert causes(answer) == [("cut:TWN.19:TWN.20", reports)]
    assert answer["diagnosis"] == "complete"
    assert [each["station"] for each in answer["stations"]] == [
        f"BL-{n + 1:04d} TWN.{n}" for n in range(20, 40)
    ]
    assert len(plays) < 10


def test_a_diagnosis_that_runs_out_of_time_says_so(admin, monkeypatch):
    network = chain(4)
    first, _ = report(3, 4)
    monkeypatch.setattr(diagnoses, "SECONDS", 0)
    answer = call_list(admin, network)
    assert (answer["diagnosis"], len(answer["stations"])) == ("cut short", 2)
    assert admin.get(f"/api/v1/troubles/{first}/suggestions/").json()["diagnosis"] == "cut short"
    for page in ("/desk/", f"/troubles/{first}/"):
        text = text_of(admin.get(page))
        assert "no time to try every fault" in text and "No single fault" not in text


@pytest.mark.django_db(transaction=True)
def test_the_list_does_not_wait_for_the_diagnosis_which_is_done_once(admin, monkeypatch):
    network = chain(6)
    reports = report(4, 5, 6)
    may_go_on, begun, groups = threading.Event(), [], Diagnosis.groups

    def held_up(diagnosis):
        begun.append(threading.current_thread())
        assert begun[-1] is not threading.main_thread() and may_go_on.wait(120)
        return groups(diagnosis)

    monkeypatch.setattr(Diagnosis, "groups", held_up)
    monkeypatch.setattr(diagnoses, "GLANCE", 0.01)
    try:
        for _ in range(8):
            answer = call_list(admin, network)
            assert (answer["diagnosis"], len(answer["stations"])) == ("under way", 3)
        assert "Looking for reports" in text_of(admin.get("/desk/"))
        assert "Trying each fault" in text_of(admin.get(f"/troubles/{reports[0]}/"))
        may_go_on.set()
        assert causes(call_list(admin, network, "?wait=20")) == [("cut:TWN.2:TWN.3", reports)]
        assert call_list(admin, network)["diagnosis"] == "complete" and len(begun) == 1

        # While the next one is under way, the last causes stand for the reports that are open.
        may_go_on.clear()
        troubles.clear(trouble=reports[0], cause="backbone", by=BY)
        answer = call_list(admin, network)
        assert answer["diagnosis"] == "under way"
        assert causes(answer) == [("cut:TWN.2:TWN.3", reports[1:])]
    finally:
        may_go_on.set()
    assert causes(call_list(admin, network, "?wait=20")) == [("cut:TWN.3:TWN.4", reports[1:])]


def test_a_page_lists_only_the_simplest_of_many_suspects(admin):
    chain(20)
    (trouble,) = report(20)
    text = text_of(admin.get(f"/troubles/{trouble}/"))
    assert "the 50 simplest of" in text and "TWN.19: office dead" in text
    assert "TWN.0: office dead" not in text


def test_in_a_large_outage_only_the_first_reader_waits_at_all(admin):
    network = chain(24)
    reports = report(*range(4, 25))
    assert call_list(admin, network)["diagnosis"] == "complete"
    report(3)
    answer = call_list(admin, network)
    assert (answer["diagnosis"], len(answer["stations"])) == ("under way", 22)
    assert causes(answer) == [("cut:TWN.2:TWN.3", reports)]


def test_one_button_confirms_a_cause_on_all_of_its_reports(admin):
    chain(6)
    first, *_ = report(4, 5, 6)
    address = f"/troubles/{first}/confirm/"
    fields, *_ = hidden_fields(admin.get(f"/troubles/{first}/"), address)
    chosen = {"fault": "cut:TWN.2:TWN.3"}
    (asked_again,) = hidden_fields(admin.post(address, fields | chosen))  # it silences stations
    admin.post(address, asked_again | chosen)
    assert [trouble.state for trouble in Fault.objects.get().troubles.all()] == ["tested"] * 3


def test_postgresql_plans_for_the_outage_at_once(plant):
    plant.start(unit={"lines": 200})
    usual = {"item": "CARW BL REC", "customer": "School", "loop_ohms": 500, "office": "TWN.MA"}
    rows = [
        usual | {"station": line, "unit": 1, "line": line, "options": "N Q" if line <= 50 else "W"}
        for line in range(1, 201)
    ]
    assert load({"stations.csv": rows}).problems == []
    with CaptureQueriesContext(connection) as queries:
        plant.add("faults", fault="dead", subject="TWN.MA")
    analyses = [each["sql"] for each in queries if each["sql"].startswith("ANALYZE")]
    assert any("records_failing" in sql for sql in analyses) == (connection.vendor == "postgresql")
    assert desk.call_list(Network.objects.get(), 10)[0] == 200
