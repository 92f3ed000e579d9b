"""Times a cut-over of 200 stations in a plant of 100,000, on PostgreSQL, beside another writer.

The cut-over is previewed and then applied, each by the whole command and with its order of work.
Meanwhile a second connection enters, assigns and completes orders in another office of the same
numbering area. CARW_TEST_POSTGRES names a server on which databases may be made.
"""

import argparse
import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import psycopg

from harness import CARW, SERVER, Client, Env, apart, command, database, environment, served, vacuum
from plants import write_plant

OFFICE, OTHER_OFFICE = "OFC.0003", "OFC.0004"
STATIONS = 200
CUTOVER = ["project", "cutover", "Bench", "--office", OFFICE, "--from-unit", "1", "--to-unit", "2"]
LONGEST = 120  # seconds, after which the other writer stops by itself
_NEW = {"item": "CARW BL REC", "customer": "School", "access": "Janitor", "loop_ohms": 500}
_NEW |= {"call_number": "555-0150"}


def fill_the_unit(folder: Path) -> None:
    """Adds stations until the unit has 200."""
    path = folder / "plant" / "stations.csv"
    with path.open(newline="") as file:
        reader = csv.DictReader(file)
        there = [row for row in reader if row["office"] == OFFICE]
    last = max(int(row["line"]) for row in there)
    with path.open("a", newline="") as file:
        csv.DictWriter(file, reader.fieldnames or []).writerows(
            _NEW | {"office": OFFICE, "station": 4000 + n, "unit": 1, "line": last + n}
            | {"options": "W"}
            for n in range(1, STATIONS - len(there) + 1)
        )  # fmt: skip


def write_elsewhere(client: Client, stop: threading.Event, seconds: list[float]) -> None:
    """Puts a station in and takes it out again, so that its office never fills."""
    deadline = time.monotonic() + LONGEST
    while not stop.is_set() and time.monotonic() < deadline:
        for cells in (_NEW, {"action": "disconnect"}):
            row = cells | {"office": OTHER_OFFICE, "station": 4900}
            taken, order = client.send("POST", "/api/v1/orders/", row)
            seconds.append(taken)
            for step, body in (("assign", {}), ("complete", {"initials": "AB"})):
                seconds.append(
                    client.send("POST", f"/api/v1/orders/{order['id']}/{step}/", body)[0]
                )


def watch_locks(url: str, stop: threading.Event, waits: list[float]) -> None:
    """For how long anyone has waited for a lock, looked at every 20 ms."""
    deadline = time.monotonic() + LONGEST
    with psycopg.connect(url, autocommit=True) as connection:
        while not stop.wait(0.02) and time.monotonic() < deadline:
            waiting = connection.execute(
                "SELECT extract(epoch FROM clock_timestamp() - waitstart) FROM pg_locks"
                " JOIN pg_stat_activity USING (pid)"
                " WHERE NOT granted AND waitstart IS NOT NULL AND datname = current_database()"
            )
            waits += [float(seconds) for (seconds,) in waiting]


def proposed(env: Env, *more: str) -> float:
    start = time.perf_counter()
    printed = subprocess.check_output([*CARW, *CUTOVER, "--remove-old", *more, "--json"], env=env)
    seconds, answer = time.perf_counter() - start, json.loads(printed)
    assert len(answer["orders"]) == STATIONS and answer["order_of_work"]["safe"], answer["notices"]
    return seconds


def told(seconds: list[float]) -> str:
    median, worst = statistics.median(seconds), max(seconds)
    return f"{len(seconds)} writes, median {median * 1000:.0f} ms, worst {worst * 1000:.0f} ms"


def measure(env: Env) -> list[str]:
    alone, beside, waits = list[float](), list[float](), [0.0]
    with served(env) as client:
        for seconds in (list[float](), alone):  # the first round warms the server up
            threading.Timer(3, (stop := threading.Event()).set).start()
            write_elsewhere(client, stop, seconds)
        stop, used = threading.Event(), os.times()
        others = [
            threading.Thread(target=write_elsewhere, args=(client, stop, beside)),
            threading.Thread(target=watch_locks, args=(env["DATABASE_URL"], stop, waits)),
        ]
        for thread in others:
            thread.start()
        try:
            preview, applied = proposed(env), proposed(env, "--apply")
            assert all(thread.is_alive() for thread in others), "the other writer has failed"
        finally:
            stop.set()
            for thread in others:
                thread.join()
        cpu = sum(os.times()[2:4]) - sum(used[2:4])
    return [
        f"Preview {preview:.1f} s, apply {applied:.1f} s, together {preview + applied:.1f} s "
        f"({cpu:.1f} s of carw's own processor time)",
        f"The other office, alone: {told(alone)}",
        f"The other office, during the cut-over: {told(beside)}",
        f"The longest wait for a lock: {max(waits) * 1000:.0f} ms",
        f"Load of the machine: {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=100_000, help="from 1,000 to 100,000")
    options = parser.parse_args()
    if not SERVER:
        sys.exit("Set CARW_TEST_POSTGRES to the URL of a server on which databases may be made.")
    with tempfile.TemporaryDirectory(prefix="carw-bench-") as scratch, database() as url:
        folder = Path(scratch)
        apart(write_plant, folder, options.stations)
        apart(fill_the_unit, folder)
        env = environment(folder / "home", url)
        command(env, "load", folder / "plant")
        vacuum(env)
        print(*measure(env), sep="\n")


if __name__ == "__main__":
    main()
