"""The product against the laws and an independent judge, over walks of random steps.

    CARW_TEST_STEPS=10000 CARW_TEST_SEED=1 pytest -s tests/proof/test_state_machine.py -k agrees

| CARW_TEST_   | Default         | Sets                                                          |
| STEPS        | 240; sweeps 720 | how many steps are taken                                      |
| SEED         | 0               | which                                                         |
| LOAD_EVERY   | 60              | after every how many steps the export is loaded afresh        |
| PAGE_EVERY   | 10              | after every how many a station's page and the maps are read   |
| AFRESH_EVERY | 10              | after every how many each open order is tested afresh         |
| LAWS         | all             | which are checked: names from machine/laws, and `judge`       |
| FAILURES     | 1               | after how many failures the run ends; each begins a new plant |
| SHORTEN      | 1               | with 0, a failure's steps are printed as they were taken      |

A failure is printed as a call. Paste it into a test, with `Step` from machine.steps and `replay`
from machine.walk, to see it again.
"""

import ast
from pathlib import Path

from tests.helpers import ROOT
from tests.proof.machine import settings
from tests.proof.machine.running import Run


def test_the_product_agrees_with_the_laws_and_the_judge(db):
    settings.needs_sqlite()
    steps = settings.setting("STEPS", settings.by_size(240, in_sweeps=720))
    checking = settings.checking(load_every=60, page_every=10, afresh_every=10)
    assert not settings.failed_checks(Run(settings.setting("SEED", 0), steps, checking))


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
