"""The product against an independent model, over walks of random steps.

    CARW_TEST_STEPS=50000 CARW_TEST_SEED=1 pytest -s tests/proof/test_state_machine.py -k agrees

| CARW_TEST_ | Default | Sets                                                          |
| STEPS      | 120     | how many steps are taken                                      |
| SEED       | 0       | which                                                         |
| LOAD_EVERY | 1       | after every how many steps the export is loaded afresh        |
| FAILURES   | 1       | after how many failures the run ends; each begins a new plant |
| SHORTEN    | 1       | with 0, a failure's steps are printed as they were taken      |

A failure is printed as a call. Paste it into a test, with `Step` from machine.steps and `replay`
from machine.walk, to see it again.
"""

import ast
import os
from collections import Counter
from itertools import islice
from pathlib import Path

import pytest
from django.db import connection

from tests.helpers import ROOT
from tests.proof.machine.bugs import BUGS, with_bug
from tests.proof.machine.failures import shortened, signature
from tests.proof.machine.running import Run

MOST_SHOWN = 3  # of the failures of one check


def setting(name, default):
    return int(os.environ.get(f"CARW_TEST_{name}", default))


def test_the_product_agrees_with_the_model(db):
    if connection.vendor != "sqlite":
        pytest.skip("a walk tells what has changed from the statements that SQLite is sent")
    run = Run(setting("SEED", 0), setting("STEPS", 120), setting("LOAD_EVERY", 1))
    failures = Counter()
    for failure in islice(run.failures(), setting("FAILURES", 1)):
        failures[signature(failure.error)] += 1
        if failures[signature(failure.error)] <= MOST_SHOWN:
            print(f"\n{shortened(failure) if setting('SHORTEN', 1) else failure}", flush=True)
    print(f"\n{run}")
    assert not failures


@pytest.mark.parametrize("bug", BUGS, ids=lambda bug: bug.title)
def test_each_deliberate_bug_still_fits_the_source(bug):
    compile(with_bug((ROOT / bug.file).read_text(), bug), bug.file, "exec")


def test_the_model_imports_nothing_of_the_product():
    allowed = ("tests.proof.machine.judge", "tests.practice.tables", "dataclasses", "re", "typing")
    files = [*Path(__file__).parent.glob("machine/judge/*.py"), ROOT / "tests/practice/tables.py"]
    imported = set()
    for path in files:
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported |= {f"{node.module}.{alias.name}" for alias in node.names}
    prefixes = tuple(f"{name}." for name in allowed)
    assert imported
    assert [name for name in imported if not f"{name}.".startswith(prefixes)] == []
