import csv
import io
import json
import signal
import subprocess
import sys

import psycopg
import pytest

from tests.helpers import Home, order_rows, town_tables, until

TERMINAL = {
    "office": "TWN.0", "terminal": "T1", "cable": 1, "first_pair": 1, "last_pair": 200,
    "makeup": "3000 ft 24 ga",
}  # fmt: skip


def table(home, kind):
    return list(csv.DictReader(io.StringIO(home.run("export", kind).stdout)))


@pytest.mark.parametrize("locking", ["locked", "unlocked"])
def test_eight_processes_enter_and_assign_in_one_office(either_home, locking):
    home = either_home
    home.run("load", home.write(**town_tables(), terminals=[TERMINAL]))
    command = [sys.executable, "-m", "tests.servers.clerk"]
    clerks = [home.start(locking, command=command, stdin=subprocess.PIPE) for _ in range(8)]
    assert [clerk.stdout.readline() for clerk in clerks] == ["ready\n"] * 8
    for clerk in clerks:
        print(file=clerk.stdin, flush=True)
    met = [error for clerk in clerks for error in json.loads(clerk.communicate()[0])]
    if locking == "unlocked":
        assert any("IntegrityError" in error or "locked" in error for error in met)
        return
    assert met == []
    home.run("complete", "--all", "--initials", "AB")
    stations = table(home, "stations")
    for column in ("station", "line", "pairs"):
        assert len({station[column] for station in stations}) == len(stations) == 200
    assert {order["order"] for order in table(home, "orders")} == {
        f"SO-{n + 1}" for n in range(200)
    }


# Runs the real command, and signals it once it has reported some work as done.
INTERRUPTED = """
import os, signal, sys, django
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background shell passes it on ignored
django.setup()
from carw.cli import main
from records.management.base import Command
Command.progress = lambda self, doing, done, total: done and os.kill(os.getpid(), int(sys.argv[1]))
main(["carw", *sys.argv[2:]])
"""


@pytest.mark.parametrize(("how", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_command_stopped_mid_batch_leaves_nothing_and_can_be_run_again(either_home, how, status):
    home = either_home
    home.run("load", home.write(**town_tables(30, 50), orders=order_rows(90, 30)))
    facts = (
        "from records.models import *; from orders.models import *\n"
        "from records.store.models import Change\n"
        "print([m.objects.count() for m in (Circuit, DelayReport, Change)])"
    )
    before = home.python(facts)
    stopped = home.start(
        int(how),
        "assign",
        "--all",
        command=[sys.executable, "-c", INTERRUPTED],
        stderr=subprocess.PIPE,
    )
    assert "Traceback" not in stopped.communicate()[1] and stopped.returncode == status
    assert home.python(facts) == before
    results = home.json("assign", "--all")
    assert len({(result["office"], result["line"]) for result in results}) == 90
    assert home.python(facts)[0] == 90


def test_offices_proceed_side_by_side_on_postgresql(postgres, tmp_path):
    url = postgres()
    with Home(tmp_path / "home", DATABASE_URL=url) as home, psycopg.connect(url) as other:
        home.run("load", home.write(**town_tables(2, 50), orders=order_rows(2, 2)))
        other.execute("SELECT 1 FROM orders_order WHERE name = 'SO-1' FOR UPDATE")
        stuck = home.start("assign", "SO-1")
        until(lambda: other.execute("SELECT 1 FROM pg_locks WHERE NOT granted").fetchone())
        assert home.json("assign", "SO-2")[0]["status"] == "assigned"
        assert stuck.poll() is None
        other.rollback()
        assert stuck.wait() == 0
