"""A release's data opens whole on today's code, and its open work can be finished."""

import json
import lzma
import subprocess
import sys

import pytest

from tests.helpers import Home
from tests.release import landing, releases, rows
from tests.release.api import Api
from tests.release.data_steps import EXPECTED
from tests.release.differences import differences

pytestmark = pytest.mark.parametrize("version", releases.VERSIONS)

NOT_IN_A_BACKUP = (
    "records_job", "records_jobfile", "records_keptanswer",
    "records_notice", "records_delivery", "records_receiver", "records_cause",
)  # fmt: skip


def test_a_sqlite_home(version, no_home_yet):
    home, folder = no_home_yet, releases.HERE / version
    home.path.mkdir()
    (home.path / "carw.sqlite3").write_bytes(lzma.decompress((folder / releases.HOME).read_bytes()))
    assert_whole(home, version)
    assert_the_work_ends(home, version, with_jobs=True)


def test_a_postgresql_database(version, postgres, tmp_path):
    code = f"from tests.release import rows; rows.install({str(releases.HERE / version)!r})"
    with Home(tmp_path / "home", DATABASE_URL=postgres()) as home:
        # Not through the command, which would migrate all the way before anything else.
        subprocess.run([sys.executable, "-c", code], env=home.env, check=True, timeout=600)
        assert_whole(home, version)
        assert_the_work_ends(home, version, with_jobs=True)


def test_a_backup(version, either_home):
    either_home.run("restore", releases.HERE / version / releases.BACKUP)
    assert_whole(either_home, version, but=NOT_IN_A_BACKUP)
    assert_the_work_ends(either_home, version, with_jobs=False)


def assert_whole(home, version, but=()):
    released = rows.released(releases.HERE / version)
    released = {table: each for table, each in released.items() if table not in but}
    changes = [change for change in EXPECTED.get(version, []) if change.table not in but]
    found = differences(released, rows.stored_in(home), changes)
    assert not found, "\n".join([f"The rows of {version} differ from data_steps.py:", *found])


def assert_the_work_ends(home, version, *, with_jobs):
    folder = releases.HERE / version
    login = json.loads((folder / releases.LOGIN).read_text())
    url = home.serve(env={"CARW_JOB_LEASE_SECONDS": "4"})["url"]  # queued jobs start in a second
    browser = Api(url)
    browser.log_in(login["username"], login["password"])
    api = Api(url, login["token"])
    assert browser.every("users") == api.every("users")

    released = rows.released(folder)
    if with_jobs:
        unfinished = [job for job in released["records_job"] if not job["finished"]]
        assert unfinished
        landing.finish_jobs(api, unfinished)
    landing.finish_authorizations(api)
    landing.finish_troubles(api)
    landing.mend_faults(api)
    landing.finish_orders(api)
    landing.finish_circuit_orders(api)

    ends = {
        order["name"]: "cancelled" if order["status"] == "cancelled" else "completed"
        for order in released["orders_order"]
    }
    assert {order["order"]: order["status"] for order in api.every("orders")} == ends
    assert {trouble["state"] for trouble in api.every("troubles")} == {"closed"}
    assert {each["state"] for each in api.every("authorizations")} == {"restored", "refused"}
    runs = list(landing.dry_runs(api))
    assert runs
    for run in runs:
        assert run["verdict"] == "pass", run["findings"]
