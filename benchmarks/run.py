"""Builds a seeded plant, measures it, and prints the table of docs/performance.md.

PostgreSQL is measured too where CARW_TEST_POSTGRES names a server on which databases may be made.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from contextlib import nullcontext
from pathlib import Path

from harness import HERE, SERVER, apart, database, environment, vacuum
from measures import Measures
from plants import write_plant
from report import Figures, report


def measure(folder: Path, name: str) -> Figures:
    with database() if name == "PostgreSQL" else nullcontext("") as url:
        env = environment(folder / name, url)
        measures, floors = Measures(folder, env), []
        for step in (measures.load, measures.whole_plant, measures.requests, measures.batch):
            print(f"{name}: {step.__name__.replace('_', ' ')}", file=sys.stderr, flush=True)
            step()
            if step != measures.batch:
                taken = subprocess.check_output([sys.executable, HERE / "floors.py"], env=env)
                floors.append(json.loads(taken))
                vacuum(env)
    return {"seconds": measures.seconds, "megabytes": measures.megabytes, "floors": floors}


def main() -> None:
    every = ["SQLite", "PostgreSQL"] if SERVER else ["SQLite"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=100_000, help="from 10,000 to 100,000")
    parser.add_argument("--only", choices=every)
    parser.add_argument("--json", type=Path, help="also write every time to this file")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="carw-bench-") as scratch:
        apart(write_plant, Path(scratch), options.stations)
        figures = {
            name: measure(Path(scratch), name) for name in every if options.only in (None, name)
        }
    if options.json:
        options.json.write_text(json.dumps(figures, indent=1))
    print(report(figures, options.stations))


if __name__ == "__main__":
    main()
