"""Following history, scraping metrics and reading the log."""

import json
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest
import requests
from django.db import connection
from prometheus_client.parser import text_string_to_metric_families

from records.models import Exchange
from records.store.ledger import writing
from tests.helpers import BY, ROOT, lacking, order_rows, town_tables, until
from tests.release.api import Api


def followed(client, after, **query):
    return client.get("/api/v1/history/follow/", {"after": after} | query).json()


def test_the_feed_gives_each_change_once_and_in_order(admin, log_in, plant):
    plant.start()
    every = [change["id"] for change in admin.get("/api/v1/history/").json()["results"]]
    seen, feed = [], {"cursor": 0, "more": True}
    while feed["more"]:
        feed = followed(admin, feed["cursor"], limit=2)
        seen += [change["id"] for change in feed["results"]]
    assert seen == sorted(every) and len(seen) > 4
    admin.post("/api/v1/tokens/", {"username": "admin", "name": "t"}, "application/json")
    plant.add("exchanges", exchange="Late", trouble_phone="1")
    later = followed(log_in("read-only"), feed["cursor"])["results"]
    assert [change["label"] for change in later] == ["Late"]


@pytest.mark.django_db(transaction=True)
def test_a_lower_id_that_commits_later_is_not_passed_over(admin):
    """SQLite has one writer, so there the second waits for the first."""
    written, may_commit = threading.Event(), threading.Event()

    def add(name, wait=False):
        with writing(BY) as ledger:
            ledger.add([Exchange(name=name)])
            ledger.flush()
            written.set()
            assert not wait or may_commit.wait(60)
        connection.close()

    slow, quick = (threading.Thread(target=add, args=a) for a in (["Slow", True], ["Quick"]))
    slow.start()
    written.wait(60)
    quick.start()
    if connection.vendor == "postgresql":
        quick.join()
        assert [c["label"] for c in admin.get("/api/v1/history/").json()["results"]] == ["Quick"]
    first = followed(admin, 0)
    may_commit.set()
    slow.join()
    quick.join()
    both = first["results"] + followed(admin, first["cursor"])["results"]
    assert [change["label"] for change in both] == ["Slow", "Quick"]


def samples(text):
    families = text_string_to_metric_families(text)
    return {(s.name, *s.labels.values()): s.value for each in families for s in each.samples}


def test_metrics_tell_who_is_unwarned_in_every_network(admin, plant):
    plant.start().add("networks", network='The "Quiet" One')
    plant.edit(plant.station(11, line=1), loop_ohms=9000)
    plant.order(due="1959-10-31")
    plant.dry_run()
    found = samples(admin.get("/metrics").content.decode())
    assert found["carw_stations_unwarned", "Town"] == 1
    assert found["carw_stations_unwarned", 'The "Quiet" One'] == 0
    assert found["carw_orders_queued", "Assignment"] == found["carw_orders_in_jeopardy",] == 1
    assert found["carw_dry_run_passed", "Town", "network"] == 0
    assert ("carw_nightly_run_age_seconds",) in found


def test_every_process_counts_its_requests_and_logs_a_line_for_each(either_home):
    home, log = either_home, either_home.path.parent / "log"
    home.env |= {"CARW_LOG": "json", "CARW_PROCESSES": "2" if home.env["DATABASE_URL"] else "1"}
    home.run("load", home.write(**town_tables(), orders=order_rows(2)))
    with log.open("w") as stream:
        url = home.serve(stderr=stream)["url"]
    api = Api(url, home.token())
    api.session.headers["Connection"] = "close"  # so that either process may take the next
    for _ in range(10):
        api.get("orders/", q="private words")
    api.result_of(api.post("dryruns/", network="Town"))
    assert Api(url).session.get(f"{url}metrics").status_code == requests.codes.unauthorized
    found = samples(api.session.get(f"{url}metrics").text)
    assert found["carw_request_seconds_count", "GET", "api:orders", "2xx"] == 10
    assert found["carw_jobs", "done"] == 1
    until(lambda: '"job"' in log.read_text())
    lines = [json.loads(line) for line in log.read_text().splitlines()]
    listed = [(e["user"], e["status"]) for e in lines if e.get("path") == "/api/v1/orders/"]
    assert listed == [("admin", 200)] * 10 and "private" not in log.read_text()
    assert [(e["kind"], e["state"]) for e in lines if e["event"] == "job"] == [("dryrun", "done")]


def test_systemd_takes_the_service_files_of_the_manual(tmp_path):
    if not shutil.which("systemd-analyze"):
        lacking("systemd-analyze")
    manual = (ROOT / "docs" / "operating.md").read_text()
    units = re.findall(r"```ini\n# /etc/systemd/system/(\S+)\n(.*?)```", manual, re.S)
    assert [name for name, _ in units] == ["carw.service", "carw-worker.service"]
    for name, text in units:  # it looks for the program
        program = f"{Path(sys.executable)} {ROOT / 'manage.py'}"
        (tmp_path / name).write_text(text.replace("/opt/carw/bin/carw", program))
    command = ["systemd-analyze", "verify", *(tmp_path / name for name, _ in units)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0 and "carw" not in done.stderr, done.stderr
