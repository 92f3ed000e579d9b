"""Deliberate bugs, each of which the state machine must catch.

    python -m tests.proof.machine.bugs [NUMBER ...]

Each goes into a copy of the source. One that breaks a law must be caught by that law alone, within
the share of short sequences and random steps that CI takes. For the others, the random walks go on
until anything fails.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.proof.machine.bug_list import BUGS

ROOT = Path(__file__).resolve().parents[3]
MOST_STEPS = 5000
SEQUENCES = "tests/proof/test_short_sequences.py::test_short_sequences_keep_the_laws"
WALKS = "tests/proof/test_state_machine.py::test_the_product_agrees_with_the_laws_and_the_judge"


def with_bug(source, bug):
    if source.count(bug.right) != 1:
        raise ValueError(f"{bug.file} no longer has `{bug.right}` just once.")
    return source.replace(bug.right, bug.wrong)


def copy_source(folder):
    for part in ("carw", "records", "orders", "templates", "docs", "tests"):
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", folder)
    return folder


def _environment(copy):
    """Whatever the caller's own run was asked for, this one takes CI's share."""
    env = {name: text for name, text in os.environ.items() if not name.startswith("CARW_TEST_")}
    # Compiling takes longer than catching most bugs does, so it is done once for them all.
    env.pop("PYTHONDONTWRITEBYTECODE", None)
    env |= {"PYTHONPATH": str(copy), "PYTHONPYCACHEPREFIX": str(copy / "compiled")}
    return env | {"CARW_TEST_SWEEPS": "1", "CARW_TEST_SHORTEN": "0"}


def first_failure(bug, copy):
    """The step and the check at which the machine fails; None where it passes."""
    env = _environment(copy)
    if bug.law:
        tests, env["CARW_TEST_LAWS"] = [SEQUENCES, WALKS], bug.law
    else:
        tests, env["CARW_TEST_STEPS"] = [WALKS], str(MOST_STEPS)
    file = copy / bug.file
    source = file.read_text()
    file.write_text(with_bug(source, bug))
    try:
        done = subprocess.run(
            [sys.executable, "-m", "pytest", "-x", "-s", "--tb=line", "--no-migrations", *tests],
            cwd=copy,
            env=env,
            capture_output=True,
            text=True,
            check=False,
        )
    finally:
        file.write_text(source)
    if found := re.search(r"^At step (\d+), (.*):$", done.stdout, re.MULTILINE):
        return int(found[1]), found[2]
    if done.returncode:
        raise RuntimeError(done.stdout + done.stderr)
    return None


def main(numbers, copy):
    missed = 0
    for number in numbers:
        bug = BUGS[number - 1]
        found = first_failure(bug, copy)
        missed += found is None
        result = "caught at step {}, by “{}”".format(*found) if found else "NOT CAUGHT"
        print(f"{number:2}. {bug.title}: {result}", flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    chosen = [int(number) for number in sys.argv[1:]] or range(1, len(BUGS) + 1)
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(chosen, copy_source(Path(scratch))))
