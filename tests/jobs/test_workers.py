"""Jobs on a real server, a real Redis and real worker processes."""

import os
import signal
from pathlib import Path

import psycopg
import pytest
import requests

from tests.helpers import Home, csv_bytes, order_rows, received, town_tables, until


class Company:
    """A server with three offices and thirty orders waiting."""

    def __init__(self, home, redis=None, loaded=False):
        self.home = home
        home.env |= {"REDIS_URL": redis.url if redis else "", "CARW_JOB_LEASE_SECONDS": "3"}
        if not loaded:
            home.run("load", home.write(**town_tables(3, 50), orders=order_rows(30, 3)))
        self.url = home.serve()["url"] + "api/v1/"
        self.headers = {"Authorization": f"Bearer {home.token()}"}

    def worker(self):
        """With a home of its own where the database allows, since workers share no disk."""
        apart = {"CARW_HOME": f"{self.home.path}-worker"} if self.home.env["DATABASE_URL"] else {}
        return self.home.start("worker", "--concurrency", "1", env=apart)

    def ask(self, method, path, **body):
        response = requests.request(
            method, self.url + path, headers=self.headers, timeout=60, **body
        )
        assert response.ok, response.text
        return response.json()

    def ended(self, job):
        def state():
            found = self.ask("GET", f"jobs/{job['id']}/")
            return found if found["finished"] else None

        return until(state)

    def assert_all_assigned_once(self, job):
        ended = self.ended(job)
        assert (ended["state"], len(ended["result"]["orders"])) == ("done", 30)
        assert self.ask("GET", "orders/?status=assigned")["count"] == 30
        assert self.ask("GET", "history/?model=circuit")["count"] == 30


@pytest.mark.parametrize("with_redis", [True, False])
def test_each_kind_of_job_runs(either_home, request, with_redis):
    company = Company(either_home, request.getfixturevalue("redis") if with_redis else None)
    if with_redis:
        company.worker()
    company.assert_all_assigned_once(company.ask("POST", "assign/", json={}))
    file = ("exchanges.csv", csv_bytes([{"exchange": "Mill", "trouble_phone": "5-0100"}]))
    assert company.ended(company.ask("POST", "load/", files={"files": file}))["result"]["written"]
    assert company.ended(company.ask("POST", "print-runs/", json={}))["result"]["stations"] == 30
    run = company.ask("POST", "dryruns/", json={"network": "Town", "pending": True})
    assert company.ended(run)["result"]["runs"][0]["verdict"] == "fail"  # it has no dial


@pytest.mark.parametrize("victim", ["the worker", "its child"])
def test_a_job_whose_worker_is_killed_is_finished_by_another(postgres, redis, tmp_path, victim):
    url = postgres()
    with Home(tmp_path / "home", DATABASE_URL=url) as home, psycopg.connect(url) as other:
        company = Company(home, redis)
        # History is written last, so this stops a job when all its other writes are made.
        other.execute("LOCK TABLE records_change IN SHARE MODE")
        worker, job = company.worker(), company.ask("POST", "assign/", json={})
        waiting = (
            "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'records_change'::regclass"
        )
        until(lambda: other.execute(waiting).fetchone())
        if victim == "the worker":
            home.kill(worker)
            company.worker()
        else:
            (child,) = Path(f"/proc/{worker.pid}/task/{worker.pid}/children").read_text().split()
            os.kill(int(child), signal.SIGKILL)
        assert company.ask("GET", "orders/?status=assigned")["count"] == 0
        other.rollback()
        company.assert_all_assigned_once(job)


def test_a_job_outlives_a_redis_that_is_down_and_comes_back_empty(either_home, redis):
    company = Company(either_home, redis)
    company.worker()
    company.ended(company.ask("POST", "dryruns/", json={"network": "Town"}))
    redis.stop()
    job = company.ask("POST", "assign/", json={})
    assert "Redis did not answer" in job["doing"]
    redis.start()
    company.assert_all_assigned_once(job)


def test_a_worker_goes_on_when_redis_is_lost_with_a_message_in_hand(postgres, redis, tmp_path):
    url = postgres()
    with Home(tmp_path / "home", DATABASE_URL=url) as home, psycopg.connect(url) as other:
        company = Company(home, redis)
        other.execute("LOCK TABLE records_dryrun IN SHARE MODE")  # it holds the first run up
        runs = [company.ask("POST", "dryruns/", json={"network": "Town"}) for _ in range(2)]
        company.worker()
        waiting = (
            "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'records_dryrun'::regclass"
        )
        until(lambda: other.execute(waiting).fetchone())
        redis.stop()
        other.rollback()
        for run in runs:
            company.ended(run)  # the second had been fetched already
        redis.start()
        company.assert_all_assigned_once(company.ask("POST", "assign/", json={}))


def test_a_large_network_s_dry_run_is_divided_among_the_workers(home, redis):
    """A share has 600 offices. The one station that is wrongly strapped is in the second."""
    usual = {"customer": "School", "loop_ohms": 500, "item": "CARW BL REC"}
    stations = [
        usual | {"station": 4999, "office": "TWN.0", "item": "CARW BL CONT D"},
        usual | {"station": 1, "office": "TWN.1", "unit": 1, "line": 1, "options": "N Q"},
        usual | {"station": 2, "office": "TWN.601", "unit": 1, "line": 1, "options": "Q"},
    ]
    home.run("load", home.write(**town_tables(602, 50), stations=stations))
    company = Company(home, redis, loaded=True)
    company.worker()
    job = company.ended(company.ask("POST", "dryruns/", json={"network": "Town"}))
    (stored,) = job["result"]["runs"]
    run = company.ask("GET", f"dryruns/{stored['id']}/")
    assert (job["total"], run["verdict"]) == (2, "fail")
    assert received(run) == {"BL-0001 TWN.1": [1, 2, 3, 4], "BL-0002 TWN.601": [2, 3, 4]}
