"""Builds seeded plants, measures them, and prints the table of docs/performance.md.

PostgreSQL is measured where CARW_TEST_POSTGRES names a server on which databases may be made, and
workers where redis-server is on the PATH too.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from operator import itemgetter
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import urlopen

import psycopg

from cluster import free_port
from plants import write_plant
from report import ROWS, report
from timing import Figures

HERE = Path(__file__).resolve().parent
CARW = [sys.executable, str(HERE.parent / "manage.py")]
SERVER = os.environ.get("CARW_TEST_POSTGRES", "")
TWICE = ("validate", "resilience", "api")  # short and repeatable: the better run counts
SECONDS = itemgetter("seconds")
Env = dict[str, str]


def environment(home: Path, database: str = "") -> Env:
    return os.environ | {
        "CARW_HOME": str(home), "DATABASE_URL": database, "REDIS_URL": "",
        "DJANGO_SETTINGS_MODULE": "carw.settings", "PYTHONPATH": str(HERE.parent),
    }  # fmt: skip


def measure(name: str, folder: Path, env: Env) -> Any:
    print(f"  {name}", file=sys.stderr, flush=True)
    command = [sys.executable, str(HERE / "measure.py"), name, str(folder)]
    return json.loads(subprocess.check_output(command, env=env))


def on_server(statement: str, url: str = SERVER) -> None:
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(statement)


@contextmanager
def database(copy_of: str = "") -> Iterator[str]:
    name = f"carw_bench_{uuid.uuid4().hex}"
    on_server(f"CREATE DATABASE {name} TEMPLATE {urlsplit(copy_of).path[1:] or 'template1'}")
    try:
        yield urlsplit(SERVER)._replace(path=f"/{name}").geturl()
    finally:
        on_server(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def running(command: list[str], env: Env | None = None) -> Iterator[Any]:
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout
        finally:
            process.terminate()


def on_workers(count: int, folder: Path, env: Env) -> Any:
    port = str(free_port())
    with ExitStack() as stack:
        url = stack.enter_context(database(copy_of=env["DATABASE_URL"]))
        stack.enter_context(
            running(["redis-server", "--bind", "127.0.0.1", "--port", port, "--save", ""])
        )
        env = env | {"DATABASE_URL": url, "REDIS_URL": f"redis://127.0.0.1:{port}"}
        for _ in range(count):
            stack.enter_context(running([*CARW, "worker", "--concurrency", "1"], env)).readline()
        time.sleep(3)  # for the workers to connect
        return measure("measures.workers", folder, env)


def one_plant(folder: Path, url: str) -> Figures:
    env, found = environment(folder / ("company" if url else "laptop"), url), {}
    for name in (
        "load",
        "validate",
        "resilience",
        "impact",
        "cards",
        "enter",
        "batch",
        "api",
        "pages",
    ):
        if name == "batch" and url and shutil.which("redis-server"):
            found |= {f"workers{count}": on_workers(count, folder, env) for count in (1, 2)}
        tries = [measure(f"measures.{name}", folder, env) for _ in range(1 + (name in TWICE))]
        found[name] = min(tries, key=SECONDS)
        if url and name in ("load", "enter", "batch"):
            on_server("VACUUM ANALYZE", url)  # as autovacuum would within a minute
    return found | ({} if url else {"floors": measure("floors.floors", folder, env)})


def on_database(name: str, stations: int, scratch: str) -> Figures:
    print(f"{stations:,} stations on {name}", file=sys.stderr, flush=True)
    write_plant(folder := Path(tempfile.mkdtemp(dir=scratch)), stations)
    with ExitStack() as stack:
        return one_plant(folder, stack.enter_context(database()) if name == "PostgreSQL" else "")


def demo(home: Path) -> float:
    start = time.perf_counter()
    with running([*CARW, "demo", "--port", "0", "--json"], environment(home)) as output:
        urlopen(json.loads(output.readline())["url"]).read()
        return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=100_000, help="and a tenth as many")
    parser.add_argument("--json", type=Path, help="also write every figure to this file")
    options = parser.parse_args()
    figures: Figures = {}
    with tempfile.TemporaryDirectory(prefix="carw-bench-") as scratch:
        figures["demo"] = demo(Path(scratch) / "demo")
        for name in ["SQLite", "PostgreSQL"] if SERVER else ["SQLite"]:
            # The small plant's measures are so short that one run is mostly noise.
            before = [on_database(name, options.stations // 10, scratch) for _ in range(2)]
            large = on_database(name, options.stations, scratch)
            small = [*before, on_database(name, options.stations // 10, scratch)]
            middle = {key: sorted((run[key] for run in small), key=SECONDS)[1] for key in ROWS}
            figures[name] = {"small": middle, "large": large}
    if options.json:
        options.json.write_text(json.dumps(figures, indent=1))
    print(report(figures, options.stations))


if __name__ == "__main__":
    main()
