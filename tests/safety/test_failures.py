"""A failure says what it is."""

import json
import threading
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError, connection
from django.db.models import F
from django.utils import timezone

from orders import jobs as work
from orders.models import Order
from records.jobs import operations as jobs
from records.jobs.models import Job
from records.proof.models import DryRun
from records.proof.nightly import nightly
from records.store import saving
from records.store.models import Change
from tests.helpers import BY, load, order_rows, run_jobs, text_of, town_tables, until

FAILING_DISK = """
import resource, signal, sys
from carw.cli import main
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv.pop(1)),) * 2)
main()
"""


def test_a_full_disk_is_one_line_and_status_3(home):
    home.run("load", home.write(**town_tables()))
    orders = home.write(orders=order_rows(300))
    home.command[1:] = ["-B", "-c", FAILING_DISK]
    failed = home.run(64_000, "load", orders, "--json", status=3)
    assert failed.stderr.startswith("The database failed:") and failed.stderr.count("\n") == 1
    assert json.loads(failed.stdout)["errors"][0]["message"] == failed.stderr.strip()
    assert home.json(10**9, "export", "orders") == []
    home.run(10**9, "load", orders)
    for room, file in ((40_000, "orders.json"), (40_000, "orders.xlsx"), (120_000, "orders.xlsx")):
        failed = home.run(room, "export", "orders", "-o", file, status=3)
        assert failed.stderr.startswith("The disk failed:") and failed.stderr.count("\n") == 1


def lose_the_database(*_, **__):
    raise OperationalError("server closed the connection unexpectedly")


def test_the_api_keeps_its_shape_for_an_unknown_route_and_an_outage(admin, monkeypatch):
    for path in ("/api/v1/nothing/", "/api/v1/stations/x/", "/api/v2/"):
        answer = admin.get(path)
        assert (answer.status_code, len(answer.json()["errors"])) == (404, 1)
    admin.raise_request_exception = False
    monkeypatch.setattr(saving, "add", lose_the_database)
    answer = admin.post("/api/v1/networks/", {"network": "A"}, "application/json")
    assert (answer.status_code, answer["Retry-After"]) == (503, "5")
    assert answer.json()["errors"][0].keys() == {"field", "message", "row"}
    page = admin.post("/networks/add/", {"network": "A"})
    assert page.status_code == 503 and "database" in text_of(page)


@pytest.mark.django_db(transaction=True)
def test_a_job_that_loses_its_database_is_tried_again(plant, monkeypatch):
    monkeypatch.setattr(work.tasks, "_offer", lambda _: True)
    plant.start().order()
    job = work.start_assignment(orders=None, by=BY)
    with monkeypatch.context() as outage:
        outage.setattr(work.assigning, "assign", lose_the_database)
        run_jobs()
    Job.objects.update(heartbeat=timezone.now() - timedelta(days=30))
    jobs.recover()
    run_jobs()
    job.refresh_from_db()
    assert (job.state, Order.objects.get().status) == ("done", "assigned")


@pytest.mark.django_db(transaction=True)
def test_a_heartbeat_makes_a_new_connection(settings):
    settings.CARW_JOB_LEASE_SECONDS = 1
    job = jobs.create(kind="load", title="Load", arguments={}, by=BY)
    Job.objects.update(state="running")
    running = jobs.Running(job)

    def beat_on_a_dead_connection():
        connection.ensure_connection()
        connection.connection.close()
        running._beat()

    (beating := threading.Thread(target=beat_on_a_dead_connection)).start()
    try:
        until(Job.objects.filter(heartbeat__gt=job.heartbeat).exists, 20)
    finally:
        running._over.set()
        beating.join()


def test_an_overdue_nightly_run_shows_at_home(admin, plant):
    def is_overdue():
        return "nightly dry runs are overdue" in text_of(admin.get("/"))

    plant.start()
    assert not is_overdue()
    Change.objects.update(at=F("at") - timedelta(days=2))
    assert is_overdue()
    nightly()
    run_jobs()
    assert not is_overdue()
    DryRun.objects.update(at=F("at") - timedelta(days=2))
    plant.dry_run()  # one by hand does not show that the schedule works
    assert is_overdue()


@pytest.mark.parametrize("bad", ["\\u0000", "\\ud800"])
def test_a_problem_may_quote_anything(admin, bad):
    content = f'[{{"network": "A{bad}", "B{bad}": 1}}]'.encode()
    admin.post("/api/v1/load/", {"files": SimpleUploadedFile("networks.json", content)})
    run_jobs()
    job = Job.objects.get()
    assert admin.get(f"/api/v1/jobs/{job.pk}/").json()["result"]["errors"][0]["value"] == f"A{bad}"
    assert f"A{bad}" in text_of(admin.get(job.get_absolute_url()))


def test_a_file_s_name_need_not_be_text(db):
    assert load({"caf\udce9.csv": "network,edition\nTown,1959"}, kind="networks").written
    assert Change.objects.get().note == "Loaded from caf\\udce9.csv"


def test_no_control_code_reaches_the_terminal(home):
    rows = [{"network": "A\x1b[2J", "B\x9b2J\x07": 1}]
    refused = home.run("load", home.write(networks=rows), "--json", status=2)
    loaded = home.run("load", home.write(networks=[{"network": "A\x9b2J", "B\x1b]0;x": 1}]))
    listed = home.run("export", "networks", "--json")
    shown = refused.stdout + refused.stderr + loaded.stdout + listed.stdout
    assert not set("\x1b\x9b\x07") & set(shown)
    assert json.loads(listed.stdout)[0]["network"] == "A\x9b2J"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("CARW_JOB_LEASE_SECONDS", "1m"),
        ("CARW_TIME_ZONE", "Pacific"),
        ("CARW_NIGHTLY_HOUR", "24"),
        ("CARW_HTTPS", "maybe"),
        ("CARW_THREADS", "0"),
        ("CARW_HOSTS", "https://carw.example.org"),
        ("DATABASE_URL", "postgres//carw:hunter2@127.0.0.1/carw"),
        ("CARW_HOSTS", "carw.example.org:8443"),
        ("REDIS_URL", "htp://127.0.0.1/0"),
    ],
)
def test_a_bad_setting_is_refused_at_the_start(home, name, value):
    home.env[name] = value
    (problem,) = home.json("queue", status=2)["errors"]
    assert problem["message"].startswith(name) and "hunter2" not in problem["message"]


def test_time_zones_need_nothing_of_the_system(home):
    home.forks = False
    home.env |= {"PYTHONTZPATH": "", "CARW_TIME_ZONE": "America/Los_Angeles"}
    assert home.json("queue") == []
