"""One request does not stop the rest. Time limits here only end a test that would hang."""

import socket
import sqlite3
import threading
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from urllib.parse import urlsplit

import psycopg
import pytest
import requests
from django.db import connection, transaction

from orders import jobs as work
from records.jobs.models import Job
from records.models import Exchange, Network
from records.proof import console
from records.store import locks
from tests.helpers import BY, text_of, town_tables, until

A_JOB_THAT_NEVER_ENDS = """
from records.jobs import operations as jobs
from records.store.ledger import Actor
job = jobs.create(kind="load", title="Load", arguments={}, by=Actor("admin"))
print(job.pk)
"""


class Site:
    def __init__(self, home, **settings):
        home.run("load", home.write(**town_tables()))
        self.url = home.serve(env={"CARW_JOB_LEASE_SECONDS": "100000"} | settings)["url"]
        self.home, self.headers = home, {"Authorization": f"Bearer {home.token()}"}

    def ask(self, path, body=None, timeout=15):
        with requests.Session() as session:
            session.trust_env = False
            method = "POST" if body is not None else "GET"
            return session.request(
                method, self.url + path, json=body, headers=self.headers, timeout=timeout
            )

    def add_exchange(self, number):
        row = {"exchange": f"E{number}", "trouble_phone": "5-0100"}
        return self.ask("api/v1/exchanges/", row, timeout=120)

    def still_reads(self):
        return self.ask("healthz").ok and self.ask("api/v1/offices/").json()["count"] == 1

    @contextmanager
    def locked(self):
        """As by a load."""
        if url := self.home.env["DATABASE_URL"]:
            other, statement = psycopg.connect(url), "SELECT pg_advisory_xact_lock(0, 0)"
        else:
            other, statement = sqlite3.connect(self.home.path / "carw.sqlite3"), "BEGIN IMMEDIATE"
        try:
            other.execute(statement)
            yield
        finally:
            other.close()


def test_idle_connections_and_polls_leave_reads_alone(home):
    site = Site(home)
    job, address = home.python(A_JOB_THAT_NEVER_ENDS), urlsplit(site.url)
    with ExitStack() as stack:
        for number in range(300):
            held = stack.enter_context(socket.create_connection((address.hostname, address.port)))
            if number < 24:
                held.sendall(
                    f"GET /api/v1/jobs/{job}/?wait=20 HTTP/1.1\r\nHost: localhost\r\n"
                    f"Authorization: {site.headers['Authorization']}\r\n\r\n".encode()
                )
        assert site.still_reads()


def test_writes_wait_their_turn_and_only_too_many_are_turned_away(either_home):
    site = Site(either_home, CARW_PROCESSES="1", CARW_THREADS="8", CARW_WAITERS="3")
    with ThreadPoolExecutor(12) as clerks:
        with site.locked():
            writes = [clerks.submit(site.add_exchange, number) for number in range(12)]
            (first,), _ = wait(writes, 30, FIRST_COMPLETED)
            refused = first.result()
            assert (refused.status_code, refused.headers["Retry-After"]) == (503, "5")
            assert "waiting" in refused.json()["errors"][0]["message"]
            assert site.still_reads()
        assert sorted(write.result().status_code for write in writes) == [201] * 11 + [503]
    assert site.ask("api/v1/exchanges/").json()["count"] == 12


def test_further_processes_share_the_port_and_end_with_the_first(home, postgres):
    home.env["CARW_PROCESSES"] = "2"
    assert "needs PostgreSQL" in home.run("serve", "--port", "0", status=2).stderr
    home.env["DATABASE_URL"] = postgres()
    site = Site(home)
    assert all(site.add_exchange(number).status_code == 201 for number in range(4))
    home.started[-1].kill()

    def is_closed():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", urlsplit(site.url).port)) != 0

    until(is_closed)


@contextmanager
def held_by_another():
    holding, done = threading.Event(), threading.Event()

    def hold():
        with transaction.atomic():
            locks.lock_plant()
            holding.set()
            done.wait(15)
        connection.close()

    (other := threading.Thread(target=hold)).start()
    holding.wait()
    try:
        yield
    finally:
        done.set()
        other.join()


@pytest.mark.django_db(transaction=True)
def test_a_page_that_cannot_get_its_lock_says_what_holds_it(admin, plant, settings, monkeypatch):
    monkeypatch.setattr(work.tasks, "_offer", lambda _: True)
    settings.CARW_PAGE_PATIENCE = 0.05
    order = plant.start().order()
    work.start_load(files=[("big.csv", b"")], by=BY, allowed=[], preview=False)
    Job.objects.update(state="running")
    with held_by_another():
        form = admin.post("/exchanges/add/", {"exchange": "Mill", "trouble_phone": "5-0177"})
        button = admin.post(f"/orders/{order.pk}/assign/", {"next": "/queues/"})
    for page, kept in ((form, "5-0177"), (button, "/queues/")):
        assert page.status_code == 503 and f'value="{kept}"' in page.content.decode()
        assert "“Load of big.csv”, which tester started" in text_of(page)
    assert not Exchange.objects.filter(name="Mill").exists()


@pytest.mark.django_db(transaction=True)
def test_a_keyed_simulation_holds_no_write_lock(admin, plant, monkeypatch):
    plant.start()
    play, in_transaction = console.play_steps, []

    def noting(*arguments, **options):
        in_transaction.append(connection.in_atomic_block)
        return play(*arguments, **options)

    monkeypatch.setattr(console, "play_steps", noting)
    url = f"/api/v1/networks/{Network.objects.get().pk}/console/"
    first, again = (
        admin.post(url, {"steps": []}, "application/json", headers={"Idempotency-Key": "k"})
        for _ in range(2)
    )
    assert in_transaction == [False]
    assert (again["Idempotent-Replay"], again.json()) == ("true", first.json())
