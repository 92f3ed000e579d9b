"""A year's report over a million outages at 100,000 stations. Prints a table of docs/outages.md.

It runs on SQLite, and on PostgreSQL too where CARW_TEST_POSTGRES names a server.
"""

import argparse
import random
import subprocess
import tempfile
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path
from statistics import median

from harness import CARW, SERVER, Env, apart, command, database, environment, served, vacuum
from plants import NETWORK, write_plant
from report import time_in_words

TIMES = 7  # that each report is asked for
YEAR = timedelta(365)


def write_year(outages: int) -> None:
    """Runs in `carw shell`. The rows are put in directly, as so many writes would take days.

    Half of them come of failures that take a whole office, and half of one station's own. No two
    begin or end at the same time, so nothing is gained by grouping them.
    """
    from django.db import transaction

    from records.outages.models import HOUR, InService, Outage, OutageCause, RecordStart, stamp
    from records.store import bulk
    from records.store.models import ChangeSet

    chance, start = random.Random(1959), stamp(datetime.now(UTC) - YEAR)
    places = list(InService.objects.values_list("station", "office", "network"))
    offices: dict[int, list[tuple[int, int, int]]] = {}
    for place in places:
        offices.setdefault(place[1], []).append(place)
    groups, changeset = list(offices.values()), ChangeSet.objects.first().pk
    columns = (
        "id", "station", "office", "network", "box", "loss", "planned", "signals", "cause_id",
        "began", "ended", "onset", "ending", "ended_by_id",
    )  # fmt: skip
    causes, rows, free_from = [], [], {}
    while len(rows) < outages:
        now = start + len(rows) * (364 * 24 * HOUR) // outages
        is_wide, planned = chance.random() < len(groups) / len(places), chance.random() < 0.2
        cause, loss = len(causes) + 1, chance.choice([1, 1, 1, 2, 3, 4])
        blamed = (None, cause) if planned else (cause, None)
        causes.append((cause, "signal_missed", f"Failure {cause}", changeset, *blamed))
        for place in chance.choice(groups) if is_wide else [chance.choice(places)]:
            began = max(now + chance.randrange(60_000), free_from.get(place[0], 0))
            free_from[place[0]] = ended = began + chance.randrange(60_000, 8 * HOUR)
            what = (False, loss, planned, 15, cause)
            rows.append((len(rows) + 1, *place, *what, began, ended, began, 1, changeset))
    with transaction.atomic():
        RecordStart.objects.update(since=start)
        InService.objects.update(began=start)
        named = ("id", "code", "text", "changeset_id", "fault", "authorization")
        bulk.append(OutageCause, named, causes)
        bulk.append(Outage, columns, rows[:outages])


def measure(env: Env, folder: Path, outages: int) -> dict[str, str]:
    command(env, "queue")  # makes the tables
    command(env, "load", folder / "plant")
    code = f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r}); import outages"
    shell = [*CARW, "shell", "--no-imports", "-c", f"{code}; outages.write_year({outages})"]
    subprocess.run(shell, env=env, check=True)
    vacuum(env)
    return of_commands(env, folder) | of_requests(env)


def of_commands(env: Env, folder: Path) -> dict[str, str]:
    found = {}
    for name, times, *arguments in (
        ("`carw outages --totals --json`", TIMES, "--totals", "--json"),
        ("`carw outages`", TIMES),
        ("… `-o FILE.pdf`", 1, "-o", folder / "year.pdf"),
        ("… `--json`, with every outage", 1, "--json"),
        ("… `-o FILE.csv`, with every outage", 1, "-o", folder / "year.csv"),
    ):
        runs = [command(env, "outages", NETWORK, *arguments) for _ in range(times)]
        found[name] = f"{in_words([run.seconds for run in runs])}, {runs[0].mb:,.0f} MB"
    return found


def of_requests(env: Env) -> dict[str, str]:
    now = datetime.now(UTC)
    year, moment = f"from={now - YEAR:%Y-%m-%d}", f"at={now - YEAR / 2:%Y-%m-%dT%H:%M}Z"
    paths = {
        "The page": f"/outages/?{year}",
        "… its list of stations": f"/outages/?{year}&show=stations&page=2",
        "… its list of outages": f"/outages/?{year}&show=outages&page=2",
        "The API, with 100 outages": f"/api/v1/networks/1/outages/?{year}",
        "The desk at a past moment": f"/desk/?{moment}",
    }
    with served(env) as client:
        return {
            name: in_words([client.send("GET", path)[0] for _ in range(TIMES)])
            for name, path in paths.items()
        }


def in_words(seconds: list[float]) -> str:
    slowest = f" ({time_in_words(max(seconds))})" if len(seconds) > 1 else ""
    return time_in_words(median(seconds)) + slowest


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=100_000)
    parser.add_argument("--outages", type=int, default=1_000_000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="carw-bench-") as scratch, ExitStack() as made:
        folder = Path(scratch)
        apart(write_plant, folder, options.stations)
        urls = {"SQLite": ""} | ({"PostgreSQL": made.enter_context(database())} if SERVER else {})
        columns = {
            name: measure(environment(folder / name, url), folder, options.outages)
            for name, url in urls.items()
        }
    print(f"| A year of {options.outages:,} outages | {' | '.join(columns)} |")
    print("| --- " * (len(columns) + 1) + "|")
    for work in columns["SQLite"]:
        print(f"| {work} | {' | '.join(column[work] for column in columns.values())} |")


if __name__ == "__main__":
    main()
