"""A million stations on PostgreSQL, with two workers. Prints a table of docs/performance.md.

It needs CARW_TEST_POSTGRES, redis-server, Linux and about 5 GB of disk.
"""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from cluster import free_port
from harness import CARW, Env, Run, apart, command, database, environment, running, served, vacuum
from plants import NETWORK, write_plant
from report import time_in_words

WORKERS = 2
BATCH = 10_000  # orders


def say(work: str, seconds: float, megabytes: float) -> None:
    print(f"| {work} | {time_in_words(seconds)} | {megabytes:,.0f} MB |", flush=True)


def load(env: Env, folder: Path) -> None:
    command(env, "queue")  # makes the tables
    runs: list[Run] = []
    for part in (folder / "plant", *sorted(folder.glob("more/*.csv"))):
        runs.append(command(env, "load", part))
        vacuum(env)
    say(f"Load, as {len(runs)} files", sum(r.seconds for r in runs), max(r.mb for r in runs))


@contextmanager
def workers(env: Env) -> Iterator[tuple[Env, list[int]]]:
    """On a Redis of their own. Gives the settings that reach them, and their process ids."""
    port = free_port()
    env = env | {"REDIS_URL": f"redis://127.0.0.1:{port}/0", "CARW_LOG": "off"}
    with ExitStack() as started:
        redis = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
        started.enter_context(running([*redis, "--loglevel", "warning"]))
        worker = [*CARW, "worker", "--concurrency", "1"]
        each = [
            started.enter_context(running(worker, env, stderr=subprocess.DEVNULL))
            for _ in range(WORKERS)
        ]
        time.sleep(5)  # for them to start
        yield env, [process.pid for process in each]


def peak_of(parents: list[int]) -> float:
    """In MB, of the largest of their children. The peaks are then reset."""
    peaks = []
    for parent in parents:
        for child in Path(f"/proc/{parent}/task/{parent}/children").read_text().split():
            status = Path(f"/proc/{child}/status").read_text()
            peaks.append(int(status.partition("VmHWM:")[2].split()[0]) / 2**10)
            Path(f"/proc/{child}/clear_refs").write_text("5")
    return max(peaks)


def jobs(env: Env, folder: Path, stations: int) -> None:
    orders = folder / "orders.csv"
    orders.write_text("".join(orders.read_text().splitlines(keepends=True)[: BATCH + 1]))
    command(env, "load", orders)
    vacuum(env)
    with workers(env) as (with_redis, pids), served(with_redis) as client:
        seconds, result = client.job("/api/v1/assign/", {})
        assert all(order["status"] == "assigned" for order in result["orders"])
        say(f"Assign {len(result['orders']):,} orders, on two workers", seconds, peak_of(pids))
        seconds, result = client.job("/api/v1/dryruns/", {"network": NETWORK})
        assert result["runs"][0]["verdict"] == "pass"
        say(f"One dry run of {stations:,} stations, on two workers", seconds, peak_of(pids))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=1_000_000)
    stations = parser.parse_args().stations
    with tempfile.TemporaryDirectory(prefix="carw-bench-") as scratch, database() as url:
        folder = Path(scratch)
        apart(write_plant, folder, stations)
        env = environment(folder / "home", url)
        print("| Work | Time | Peak of one process |\n| --- | --- | --- |")
        load(env, folder)
        jobs(env, folder, stations)
        for work, *arguments, file in (
            ("Cards of every station", "cards", "--all", "-o", folder / "cards.pdf"),
            ("Backup", "backup", folder / "plant.carw"),
        ):
            run = command(env, *arguments, file)
            say(f"{work} (a file of {Path(file).stat().st_size / 2**20:,.0f} MB)", *run[:2])
        run = command(env, "complete", "--all", "--initials", "AB")
        say("Complete the assigned orders", run.seconds, run.mb)


if __name__ == "__main__":
    main()
