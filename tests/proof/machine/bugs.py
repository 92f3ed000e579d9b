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


def first_failure(bug):
    """The step and the check at which the machine fails; None where it passes."""
    # Whatever the caller's own run was asked for, this one takes CI's share.
    env = {name: text for name, text in os.environ.items() if not name.startswith("CARW_TEST_")}
    env |= {"CARW_TEST_SWEEPS": "1", "CARW_TEST_SHORTEN": "0"}
    if bug.law:
        tests, env["CARW_TEST_LAWS"] = [SEQUENCES, WALKS], bug.law
    else:
        tests, env["CARW_TEST_STEPS"] = [WALKS], str(MOST_STEPS)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for part in ("carw", "records", "orders", "templates", "docs", "tests"):
            shutil.copytree(ROOT / part, copy / part)  # with what Python has compiled, for speed
        shutil.copy(ROOT / "pyproject.toml", copy)
        (copy / bug.file).write_text(with_bug((ROOT / bug.file).read_text(), bug))
        done = subprocess.run(
            [sys.executable, "-m", "pytest", "-x", "-s", "--tb=line", "--no-migrations", *tests],
            cwd=copy,
            env=env,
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
    missed = 0
    for number in numbers:
        bug = BUGS[number - 1]
        found = first_failure(bug)
        missed += found is None
        result = "caught at step {}, by “{}”".format(*found) if found else "NOT CAUGHT"
        print(f"{number:2}. {bug.title}: {result}", flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main([int(number) for number in sys.argv[1:]] or range(1, len(BUGS) + 1)))
