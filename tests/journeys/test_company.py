"""In a browser, on all that a company runs: PostgreSQL, Redis, a worker and a receiver."""

import json
import re

import pytest

from tests.helpers import DIAL, Home, town_tables, until
from tests.journeys.steps import complete, dry_run, fill, menu, press, sees
from tests.notices.receivers import Listener

SCHOOL = {"customer": "École du Port", "access": "Janitor", "call_number": "MA 5-0188"}


@pytest.fixture
def hook():
    with Listener() as listener:
        yield listener


@pytest.fixture
def home(tmp_path, postgres, migrated_postgres, redis, hook):
    company = {
        "DATABASE_URL": postgres(copy_of=migrated_postgres),
        "REDIS_URL": redis.url,
        "CARW_NOTIFY": hook.url,
    }
    with Home(tmp_path / "home", **company) as made:
        yield made


def load(page, folder):
    menu(page, "Load files")
    page.get_by_label("Files").set_input_files(sorted(folder.iterdir()))
    press(page, "Preview")
    press(page, "Load it")
    sees(page, "Loaded.")


def test_a_station_is_ordered_and_proved_and_its_failure_is_told(visit, home, hook, tmp_path):
    page, log = visit("serve"), tmp_path / "worker.log"
    with log.open("w") as stream:
        apart = {"CARW_HOME": str(tmp_path / "worker"), "CARW_LOG": "json"}
        home.start("worker", "--concurrency", "1", env=apart, stderr=stream)
    dial = {"station": 4999, "customer": "Sheriff", "office": "TWN.0", "loop_ohms": 100} | DIAL
    on_no_line = dict.fromkeys(("unit", "line", "options"), "")
    load(page, home.write(**town_tables(), stations=[dial | on_no_line]))

    page.goto("/")
    press(page, "New order")
    fill(page, office="TWN.0", station="3300", loop_ohms=500, **SCHOOL)
    press(page, "Enter and assign")
    complete(page)
    dry_run(page, "PASS")
    sees(page, "BL-3300 TWN.0")

    load(page, home.write(faults=[{"fault": "open", "subject": "BL-3300"}]))
    dry_run(page, "FAIL")
    until(lambda: len(hook.received) >= 2)
    assert hook.titles == ["a change leaves BL-3300 TWN.0 unwarned", "the dry run of Town fails"]
    page.goto("/notices/")
    sees(page, "A change leaves BL-3300 TWN.0 unwarned", "The dry run of Town fails")

    def jobs_of_the_worker():
        lines = re.findall(r"^\{.*\}$", log.read_text(), re.M)
        return [(job["kind"], job["state"]) for job in map(json.loads, lines)]

    until(lambda: len(jobs_of_the_worker()) >= 6)  # a preview, a load and a dry run, twice
    assert sorted(jobs_of_the_worker()) == [("dryrun", "done")] * 2 + [("load", "done")] * 4
