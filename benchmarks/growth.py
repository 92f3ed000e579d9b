"""How much longer a dry run takes on ten times the plant, on SQLite.

The two sizes run at the same moment, a core each, and the small one ten times over. So a machine
whose speed wanders slows both alike. The count of calls does not depend on the machine at all.
"""

import json
import subprocess
import tempfile
from pathlib import Path
from statistics import median

from harness import CARW, Env, command, environment
from plants import NETWORK, write_plant

SMALL, TIMES, PAIRS = 10_000, 10, 7
_VALIDATE = """
import cProfile, json, pstats, time
from orders.operations.dryruns import dry_run
from records.models import Network
from records.store.ledger import Actor
def run():
    dry_run(subject=Network.objects.get(name={network!r}), by=Actor("bench"))
run()
start = time.process_time()
for _ in range({times}):
    run()
seconds, calls = (time.process_time() - start) / {times}, 0
if {counted}:
    with cProfile.Profile() as profile:
        run()
    calls = pstats.Stats(profile).total_calls
print(json.dumps([seconds, calls]))
"""


def ratios(small: Env, large: Env, *, counted: bool) -> list[float]:
    """Of processor time, and of calls if they are `counted`."""
    pair = []
    for env, times in ((small, TIMES), (large, 1)):
        code = _VALIDATE.format(network=NETWORK, times=times, counted=counted)
        shell = [*CARW, "shell", "--no-imports", "-c", code]
        pair.append(subprocess.Popen(shell, env=env, stdout=subprocess.PIPE))
    few, many = (json.loads(process.communicate()[0]) for process in pair)
    return [more / less for less, more in zip(few, many, strict=True) if less]


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="carw-bench-") as scratch:
        homes = []
        for stations in (SMALL, SMALL * TIMES):
            folder = Path(scratch, str(stations))
            write_plant(folder, stations)
            homes.append(environment(folder / "home"))
            command(homes[-1], "load", folder / "plant")
        measured = [ratios(*homes, counted=not pair) for pair in range(PAIRS)]
    times = sorted(each[0] for each in measured)
    print(f"Processor time: × {median(times):.1f} (from {times[0]:.1f} to {times[-1]:.1f})")
    print(f"Calls: × {measured[0][1]:.1f}")


if __name__ == "__main__":
    main()
