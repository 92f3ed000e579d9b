"""Every route, command and page that writes to the plant or its orders reports its impact.

A new route or command fails the sweeps until it does, or is listed here as no such write.
"""

import ast
import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command, get_commands, load_command_class

from orders.models import Order
from orders.operations import trial as trying
from records.jobs.models import Job
from records.models import Office
from records.store.trial import Effect, Impact
from tests.helpers import ROOT, exports, run_jobs, text_of
from tests.release import declared, schema

NOTHING = {"lose": [], "gain": [], "orders": []}

OTHER_ROUTES = {
    # Simulations and paper.
    "POST concentrators/{id}/calls/",
    "POST concentrators/{id}/console/",
    "POST concentrators/{id}/test-frame/",
    "POST concentrators/{id}/traffic/",
    "POST networks/{id}/console/",
    "POST dryruns/",
    "POST print-runs/",
    "POST verify/",
    # Records on which no signal depends.
    "POST jobs/{id}/cancel/",
    "POST networks/{id}/log/",
    "POST notices/test/",
    "POST tokens/",
    "POST tokens/{id}/revoke/",
    "POST users/",
    "PATCH users/{id}/",
    # It puts one plant in the place of another, so there is no station to compare.
    "POST restore/",
}
# Each starts a job, and the impact is in that job's result.
JOB_ROUTES = {"POST assign/", "POST load/", "POST plan/"}
OTHER_COMMANDS = {
    # Reads, simulations and paper.
    "backbone", "backup", "calls", "cards", "dryrun", "e4052", "export", "limit", "paper", "queue",
    "history", "outages", "testframe", "trace", "traffic", "verify", "capacity", "round",
    # The running of the system.
    "createsuperuser", "demo", "notify", "restore", "serve", "worker",
}  # fmt: skip


def always_has_impact(described):
    if "$ref" in described:
        name = described["$ref"].rpartition("/")[2]
        return "impact" in schema.document()["components"]["schemas"][name].get("required", [])
    if "items" in described:
        return always_has_impact(described["items"])
    return all(always_has_impact(each) for each in described["anyOf"])


def test_every_route_that_writes_has_impact_strict_and_preview():
    """tests/release holds a real answer of each route to what is described here."""
    operations = dict(schema.operations(schema.document()))
    assert operations.keys() >= OTHER_ROUTES | JOB_ROUTES
    for route, operation in operations.items():
        if route.startswith("GET ") or route in OTHER_ROUTES:
            continue
        assert {"strict", "preview"} <= {each["name"] for each in operation["parameters"]}, route
        if route in JOB_ROUTES:
            continue
        for status, response in operation["responses"].items():
            if status not in ("204", "default"):
                assert always_has_impact(response["content"]["application/json"]["schema"]), route


def test_every_command_that_writes_says_so():
    names = declared.command_names()
    commands = {name: load_command_class(get_commands()[name], name) for name in names}
    assert {name for name in names if not commands[name].changes_plant} == OTHER_COMMANDS


def test_no_page_route_or_command_makes_an_actor_of_its_own():
    """The actor that it is given carries the trial, from which the impact is told."""
    doors = {"views", "api", "commands", "console_views"}
    for room in ("orders", "records"):
        for path in (ROOT / room).rglob("*.py"):
            if doors & set(path.relative_to(ROOT).with_suffix("").parts):
                nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
                called = {ast.unparse(node.func) for node in nodes if isinstance(node, ast.Call)}
                assert "Actor" not in called, path


def command(*words):
    out = io.StringIO()
    call_command(*words, stdout=out)
    return json.loads(out.getvalue()) if "--json" in words else out.getvalue()


def post(admin, address, **body):
    return admin.post(f"/api/v1/{address}", body, content_type="application/json")


@pytest.fixture
def making_room(plant):
    """A disconnect without which SO-1 would overload the supply.

    A set draws 10 mA, and the odd and even lines are rung in turn. So 10 mA serves two sets.
    """
    plant.start(ringing_ma=20)
    plant.station(1, line=1)
    plant.station(2, line=2)
    disconnect = plant.alter("disconnect", 1, order="SO-2")
    plant.assign(plant.order(order="SO-1"), disconnect)
    plant.edit(Office.objects.get(), ringing_ma=10)
    return disconnect


@pytest.mark.parametrize("more", [[], ["--assignment"]])
def test_cancelling_or_withdrawing_by_command_names_the_order_that_it_blocks(making_room, more):
    impact = command("cancel", "SO-2", *more, "--json")["impact"]
    assert impact["orders"] == ["SO-1"]
    assert "draws 20 mA" in impact["reasons"]["SO-1"]


def test_a_person_at_the_terminal_is_told_so_too(making_room):
    assert "SO-1 could no longer be completed." in command("cancel", "SO-2")


@pytest.mark.parametrize(
    "address", ["/orders/{}/cancel/", "/orders/{}/withdraw/", "/orders/cancel/?ids={}"]
)
def test_a_page_asks_before_it_blocks_an_order_and_then_says_that_it_has(
    admin, making_room, address
):
    address, sent = address.format(making_room.pk), {"ids": making_room.pk}
    asked = admin.post(address, sent)
    assert "1 assigned order could no longer be completed" in text_of(asked)
    assert Order.objects.get(name="SO-2").status == "assigned"
    done = admin.post(address, sent | {"consent": asked.context["consent"]}, follow=True)
    assert text_of(done).count("SO-1 could no longer be completed.") == 1
    assert Order.objects.get(name="SO-2").status != "assigned"


@pytest.fixture
def lopsided(plant):
    """Three sets on odd lines, and two orders that are entered."""
    plant.start()
    for line in (1, 3, 5):
        plant.station(line, line=line)
    return [plant.order(), plant.order()]


@pytest.fixture
def harmful(lopsided, monkeypatch):
    """From here on every write loses a station. No real assignment can, and yet it must be told."""
    lost = Effect(1, 1, "BL-0001 TWN.MA", "School", [1], "signal_missed", "Some cause.")
    really = trying.try_change

    def try_change(ledger, touched):
        # A plan's rehearsal has no trial, and must really build what it orders.
        return Impact(lose=[lost]) if ledger.by.trial else really(ledger, touched)

    monkeypatch.setattr(trying, "try_change", try_change)
    return NOTHING | {"lose": [lost.as_json()]}


def test_the_items_of_a_list_hold_the_impact_once(harmful):
    assert "impact" not in command("rebalance", "TWN.MA", "--json")[0]
    assert [move["impact"] for move in command("rebalance", "TWN.MA", "--apply", "--json")] == [
        harmful
    ]
    assigned = command("assign", "--all", "--json")
    assert [each["impact"] for each in assigned] == [harmful, NOTHING, NOTHING]


def test_a_strict_command_refuses(harmful):
    with pytest.raises(SystemExit, match="2"):
        command("assign", "--all", "--strict")
    assert not Order.objects.filter(status="assigned").exists()


def test_a_button_without_a_form_tells_its_impact(admin, lopsided, harmful):
    told = "No longer as ordered: BL-0001 TWN.MA (School). Some cause."
    assert told in text_of(admin.post(f"/orders/{lopsided[0].pk}/assign/", follow=True))
    rebalance = f"/offices/{Office.objects.get().pk}/rebalance/"
    assert told in text_of(admin.post(rebalance, follow=True))


def finished(answer):
    run_jobs()
    return Job.objects.get(pk=answer.json()["id"])


def test_the_job_that_assigns_reports_previews_and_is_strict(admin, harmful):
    refused = finished(post(admin, "assign/?strict"))
    assert refused.state == "failed" and "A strict change" in refused.problems[0]["message"]
    previewed = finished(post(admin, "assign/?preview"))
    assert "2 would be assigned" in text_of(admin.get(previewed.get_absolute_url()))
    assert not Order.objects.filter(status="assigned").exists()
    done = finished(post(admin, "assign/"))
    (changeset,) = {each["changeset"] for each in done.result["orders"]}
    assert changeset
    assert done.result["orders"] == [
        e | {"changeset": changeset} for e in previewed.result["orders"]
    ]
    assert [each["impact"] for each in done.result["orders"]] == [harmful, NOTHING]
    assert "1 station lost service as ordered" in text_of(admin.get(done.get_absolute_url()))


def test_a_plan_that_is_applied_reports_previews_and_is_strict(admin, harmful, tmp_path):
    places = tmp_path / "places.csv"
    places.write_text("customer,latitude,longitude\nMill,47.6,-122.3\n")

    def applied(query):
        file = SimpleUploadedFile(places.name, places.read_bytes())
        sent = {"file": file, "network": "Upland", "apply": True}
        return finished(admin.post(f"/api/v1/plan/{query}", sent))

    before = exports()
    assert applied("?strict").state == "failed"
    assert not applied("?preview").result["applied"]
    assert exports() == before
    job = applied("")
    assert job.result["impact"] == harmful
    assert "1 station lost service as ordered" in text_of(admin.get(job.get_absolute_url()))
    places.write_text("customer,latitude,longitude\nFarm,46.6,-120.3\n")
    said = command("plan", str(places), "--network", "Valley", "--apply")
    assert "No longer as ordered: BL-0001 TWN.MA (School)." in said


def test_the_desk_previews_a_trouble_report_and_a_routine_test(admin, lopsided):
    seen = {"1": "nothing", "2": "2", "3": "3", "4": "4"}
    for address in ("troubles/", "routine-tests/"):
        answer = post(admin, f"{address}?preview", station="BL-0001", seen=seen)
        assert answer.status_code == 200 and answer.json()["impact"].keys() >= NOTHING.keys()
        assert admin.get(f"/api/v1/{address}").json()["results"] == []
