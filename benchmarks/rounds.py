"""Times the load of a round's 10,000 results, and the explaining of its 300 failures.

It runs on SQLite, and on PostgreSQL too where CARW_TEST_POSTGRES names a server.
"""

import argparse
import csv
import json
import os
import random
import subprocess
import tempfile
import time
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path

from harness import CARW, SERVER, Env, Run, apart, command, database, environment, vacuum
from plants import NETWORK, write_plant

RESULTS = 10_000
CUT_LINK = "OFC.0001:OFC.0007"
BEYOND_THE_CUT = {"OFC.0007", *(f"OFC.{n:04d}" for n in range(43, 49))}
WEAK_DC, CUT_CABLE = "OFC.0020", "OFC.0030"
# How many failures each fault gives. The other stations that it reaches have not been called.
FAILURES = {"cut": 110, "dc-volts": 60, "cable-cut": 50, "station": 80}
DARK = ["nothing"] * 4
AT_A_STATION = [
    DARK,
    ["3", "4", "1", "2"],
    ["1", "2", "bell", "4"],
    ["lamp"] * 4,
    ["bell"] * 4,
    ["nothing", "nothing", "3", "4"],
]
# The results are spread over three weeks, which the record of outages must take in.
_BEGIN_EARLIER = """
from datetime import UTC, datetime, timedelta
from records.outages.models import InService, RecordStart, stamp
start = stamp(datetime.now(UTC) - timedelta(30))
InService.objects.update(began=start)
RecordStart.objects.update(since=start)
"""
Station = dict[str, str]


def wide_fault(station: Station) -> str:
    if station["office"] in BEYOND_THE_CUT:
        return "cut"
    if station["office"] == WEAK_DC:
        return "dc-volts"
    return "cable-cut" if station["office"] == CUT_CABLE and station["terminal"] else ""


def write_results(folder: Path) -> None:
    chance = random.Random(1959)
    with (folder / "plant" / "stations.csv").open(newline="") as file:
        stations = [row for row in csv.DictReader(file) if " REC" in row["item"]]
    chance.shuffle(stations)
    left, results = dict(FAILURES), []
    for station in stations:
        fault = wide_fault(station)
        is_restricted = "Restrict" in station["item"]
        if not fault and left["station"] and not is_restricted:
            fault = "station"
        if fault and left[fault]:
            left[fault] -= 1
            by_fault = {"station": chance.choice(AT_A_STATION), "dc-volts": ["bell"] * 4}
            seen = by_fault.get(fault, DARK)
        elif not fault:
            seen = ["1", "2", "3", "4"]
        else:
            continue
        results.append((not fault, station, ["nothing", *seen[1:]] if is_restricted else seen))
    results = sorted(results, key=lambda result: result[0])[:RESULTS]
    assert len(results) == RESULTS and not any(left.values()), "the plant is too small"
    chance.shuffle(results)
    first = datetime.now(UTC).replace(microsecond=0) - timedelta(22)
    with (folder / "results.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["station", *(f"signal_{n}" for n in "1234"), "at", "initials"])
        for n, (_, station, seen) in enumerate(results):
            name = f"BL-{int(station['station']):04d} {station['office']}"
            writer.writerow([name, *seen, (first + timedelta(minutes=3 * n)).isoformat(), "AB"])


def explained(env: Env) -> Run:
    start, used = time.perf_counter(), os.times()
    arguments = [*CARW, "round", NETWORK, "--json"]
    printed = subprocess.run(arguments, env=env, stdout=subprocess.PIPE, check=False).stdout
    run = Run(time.perf_counter() - start, 0, sum(os.times()[2:4]) - sum(used[2:4]))
    answer = json.loads(printed)
    wide = [(each["fault"], each["subject"]) for each in answer["causes"][:3]]
    assert wide == [("cut", CUT_LINK), ("dc-volts", WEAK_DC), ("cable-cut", f"{CUT_CABLE}/1")], wide
    assert len(answer["causes"]) <= 3 + FAILURES["station"] and not answer["unexplained"]
    assert answer["failed"] == sum(FAILURES.values()) and answer["fewest_proved"]
    return run


def measure(folder: Path, env: Env) -> dict[str, Run]:
    command(env, "load", folder / "plant")
    command(env, "shell", "--no-imports", "-c", _BEGIN_EARLIER)
    vacuum(env)
    runs = {"Load 10,000 results": command(env, "load", folder / "results.csv")}
    vacuum(env)
    runs["Load the same file again"] = command(env, "load", folder / "results.csv")
    runs["Explain 300 failures"] = explained(env)
    return runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=12_000, help="from 12,000 to 100,000")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="carw-bench-") as scratch, ExitStack() as stack:
        folder = Path(scratch)
        apart(write_plant, folder, options.stations)
        apart(write_results, folder)
        databases = {"SQLite": ""}
        if SERVER:
            databases["PostgreSQL"] = stack.enter_context(database())
        for name, url in databases.items():
            for what, run in measure(folder, environment(folder / name, url)).items():
                print(f"{name}: {what}: {run.seconds:.1f} s ({run.cpu:.1f} s of processor time)")
    print(f"Load of the machine: {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")


if __name__ == "__main__":
    main()
