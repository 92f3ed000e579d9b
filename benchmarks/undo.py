"""Times the undo of a load against that load, and weighs the database against an earlier carw's.

The plant has 100,000 stations. Its last 10,000 are loaded apart, corrected by a second file, and
each of those loads is undone, after a change elsewhere. Then 10,000 orders are loaded and undone.
PostgreSQL is measured too where CARW_TEST_POSTGRES names a server on which databases may be made.
"""

import argparse
import csv
import json
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing, nullcontext
from pathlib import Path

import psycopg

from harness import CARW, HERE, SERVER, Env, apart, command, database, environment, vacuum
from plants import write_plant

RELEASE = "2842b8b"  # 0.2.0


def split_stations(folder: Path) -> None:
    """Moves the last tenth of the stations to a file of their own, and writes its correction."""
    with (folder / "plant" / "stations.csv").open(newline="") as file:
        header, *rows = csv.reader(file)
    sets, dials = rows[:-2], rows[-2:]
    first = len(sets) - len(sets) // 10
    customer = header.index("customer")
    renamed = [[*row[:customer], "Renamed", *row[customer + 1 :]] for row in sets[first:]]
    for name, some in (
        ("plant/stations.csv", sets[:first] + dials),
        ("stations.csv", sets[first:]),
        ("corrected/stations.csv", renamed),
    ):
        (folder / name).parent.mkdir(exist_ok=True)
        with (folder / name).open("w", newline="") as file:
            csv.writer(file).writerows([header, *some])


def megabytes(env: Env) -> float:
    if url := env["DATABASE_URL"]:
        with psycopg.connect(url) as connection:
            ((size,),) = connection.execute("SELECT pg_database_size(current_database())")
        return float(size) / 2**20
    path = Path(env["CARW_HOME"]) / "carw.sqlite3"
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    return path.stat().st_size / 2**20


def size_after_work(folder: Path, env: Env, carw: list[str]) -> list[float]:
    """With the plant loaded; and with the orders entered, assigned and completed too."""
    sizes = []
    for commands in (
        [["load", folder / "plant"], ["load", folder / "stations.csv"]],
        [
            ["load", folder / "orders.csv"],
            ["assign", "--all"],
            ["complete", "--all", "--initials", "AB"],
        ],
    ):
        for arguments in commands:
            subprocess.run([*carw, *arguments], env=env, check=True, stdout=subprocess.DEVNULL)
            vacuum(env)
        sizes.append(megabytes(env))
    return sizes


def weigh(folder: Path, name: str) -> list[str]:
    earlier = folder / "earlier"
    if not earlier.exists():
        earlier.mkdir()
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=HERE.parent)
        subprocess.run(["tar", "x", "-C", earlier], input=archive, check=True)
    sizes = []
    for root in (earlier, HERE.parent):
        with database() if name == "PostgreSQL" else nullcontext("") as url:
            env = environment(folder / f"{name}-{len(sizes)}", url) | {"PYTHONPATH": str(root)}
            sizes.append(size_after_work(folder, env, [sys.executable, str(root / "manage.py")]))
    return [
        f"{name}, {when}: {now:,.0f} MB against {then:,.0f} MB, {now / then - 1:+.0%}"
        for when, then, now in zip(("loaded", "with its orders done"), *sizes, strict=True)
    ]


def time_undos(folder: Path, name: str) -> list[str]:
    with database() if name == "PostgreSQL" else nullcontext("") as url:
        env, loads = environment(folder / f"{name}-undo", url), []
        command(env, "load", folder / "plant")
        for file in ("stations.csv", "corrected/stations.csv", "orders.csv"):
            vacuum(env)
            run = command(env, "load", folder / file)
            listed = subprocess.check_output([*CARW, "history", "--last", "1", "--json"], env=env)
            loads.append((file, run, json.loads(listed)[0]["id"]))
        # With a later change standing, an undo must check every record that it puts back.
        (folder / "exchanges.csv").write_text("exchange,trouble_phone\nLater,555-0100\n")
        command(env, "load", folder / "exchanges.csv")
        lines = []
        for file, load, changeset in reversed(loads):
            vacuum(env)
            undo = command(env, "undo", changeset)
            lines.append(
                f"{name}, {file}: load {load.seconds:.1f} s, undo {undo.seconds:.1f} s and "
                f"{undo.mb:,.0f} MB, ratio {undo.seconds / load.seconds:.2f} "
                f"({undo.cpu / load.cpu:.2f} by carw's own processor time)"
            )
    return lines


def main() -> None:
    every = ["SQLite", "PostgreSQL"] if SERVER else ["SQLite"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=100_000, help="from 10,000 to 100,000")
    parser.add_argument("--only", choices=every)
    parser.add_argument("--measure", choices=["time", "size"], help="both, if not given")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="carw-bench-") as scratch:
        folder = Path(scratch)
        apart(write_plant, folder, options.stations)
        apart(split_stations, folder)
        for name in every if not options.only else [options.only]:
            for which, measure in (("time", time_undos), ("size", weigh)):
                if options.measure in (None, which):
                    print(*measure(folder, name), sep="\n", flush=True)


if __name__ == "__main__":
    main()
