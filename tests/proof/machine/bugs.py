"""Ten deliberate bugs, each of which the state machine must catch.

    python -m tests.proof.machine.bugs [NUMBER ...]

Each goes into a copy of the source, where the machine runs until it fails. A last run, with no bug,
shows that the same walks pass.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[3]
MOST_STEPS = 5000
LOAD_EVERY = 20  # none of these bugs is in the export


class Bug(NamedTuple):
    title: str
    file: str
    right: str
    wrong: str


BUGS = (
    Bug(
        "The picture leaves out the marks on a unit's lines",
        "records/proof/reading.py",
        "defective=frozenset(defective[unit.pk])",
        "defective=frozenset()",
    ),
    Bug(
        "A dial may have a bridged pair",
        "records/proof/picture.py",
        "for_dial=is_dial",
        "for_dial=False",
    ),
    Bug(
        "A cut cable spares the call boxes",
        "records/callboxes/forks.py",
        '"open" if cut or circuit.set.name in self.flaws',
        '"open" if circuit.set.name in self.flaws',
    ),
    Bug(
        "A short silences only its own station",
        "carw/simulation/warning/lines.py",
        'set_.defect or shunted.get(place, "")',
        "set_.defect",
    ),
    Bug(
        "An extension draws no ringing current",
        "carw/simulation/warning/ringing.py",
        "lines * INDICATOR_MA * capacity_load(extension)",
        "lines * INDICATOR_MA",
    ),
    Bug(
        "A change is tried only in its own office, not in those beyond",
        "records/proof/verdicts.py",
        "offices = further | touched.intersection(picture.offices)",
        "offices = touched.intersection(picture.offices)",
    ),
    Bug(
        "A new measurement of a loop counts as paperwork, and is not tried",
        "records/proof/scope.py",
        '"remarks", "sort_key",',
        '"loop_ohms", "remarks", "sort_key",',
    ),
    Bug(
        "The station test ignores standing faults",
        "records/proof/station_test.py",
        "fork_office(office, done,",
        "fork_office(office.without_faults(), done,",
    ),
    Bug(
        "Straps that are posted on a working line stay off the record",
        "orders/operations/wiring.py",
        '{"options": " ".join(wiring.options), "cross_connected": sends}',
        '{"cross_connected": sends}',
    ),
    Bug(
        "Restoring goes back to before the last posting, not the first",
        "orders/operations/wiring.py",
        "was = earlier[0].was if earlier else {",
        "was = {",
    ),
)


def with_bug(source, bug):
    if source.count(bug.right) != 1:
        raise ValueError(f"{bug.file} no longer has `{bug.right}` just once.")
    return source.replace(bug.right, bug.wrong)


def first_failure(bug, steps):
    """The step and the check at which the machine fails; None where it passes."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for part in ("carw", "records", "orders", "templates", "docs", "tests"):
            shutil.copytree(ROOT / part, copy / part, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "pyproject.toml", copy)
        if bug:
            (copy / bug.file).write_text(with_bug((ROOT / bug.file).read_text(), bug))
        settings = {"STEPS": steps, "LOAD_EVERY": LOAD_EVERY, "FAILURES": 1, "SHORTEN": 0}
        done = subprocess.run(
            [sys.executable, "-m", "pytest", "tests/proof/test_state_machine.py", "-k", "agrees"],
            cwd=copy,
            env=os.environ | {f"CARW_TEST_{name}": str(value) for name, value in settings.items()},
            capture_output=True,
            text=True,
            check=False,
        )
    if found := re.search(r"^At step (\d+), (.*):$", done.stdout, re.MULTILINE):
        return int(found[1]), found[2]
    if done.returncode:
        raise RuntimeError(done.stdout + done.stderr)
    return None


def main(numbers):
    caught = []
    for number in numbers:
        bug = BUGS[number - 1]
        caught.append(found := first_failure(bug, MOST_STEPS))
        result = "caught at step {}, by “{}”".format(*found) if found else "NOT CAUGHT"
        print(f"{number:2}. {bug.title}: {result}", flush=True)
    steps = max((found[0] for found in caught if found), default=1)
    control = first_failure(None, steps)
    result = "FAILS at step {}, by “{}”".format(*control) if control else f"{steps} steps pass"
    print(f"With no bug: {result}")
    return 0 if all(caught) and not control else 1


if __name__ == "__main__":
    sys.exit(main([int(number) for number in sys.argv[1:]] or range(1, len(BUGS) + 1)))
