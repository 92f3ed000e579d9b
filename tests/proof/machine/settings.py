"""What the environment asks of the machine's tests, and how they tell of what they find."""

import os
from collections import Counter
from itertools import islice

import pytest
from django.db import connection

from tests.proof.machine.failures import shortened, signature
from tests.proof.machine.walk import EVERYTHING, Checking

MOST_SHOWN = 2  # of the failures of one check


def setting(name, default):
    return type(default)(os.environ.get(f"CARW_TEST_{name}", default))


def by_size(usual, *, in_sweeps):
    return in_sweeps if os.environ.get("CARW_TEST_SWEEPS") else usual


def checking(*, load_every, page_every, afresh_every=1):
    names = tuple(setting("LAWS", " ".join(EVERYTHING)).split())
    assert set(names) <= set(EVERYTHING), f"The laws are {EVERYTHING}."
    return Checking(
        setting("LOAD_EVERY", load_every),
        setting("PAGE_EVERY", page_every),
        setting("AFRESH_EVERY", afresh_every),
        names,
    )


def needs_sqlite():
    if connection.vendor != "sqlite":
        pytest.skip("a walk tells what has changed from the statements that SQLite is sent")


def failed_checks(search):
    """Counts the failures of a Run or a Tree by check, and prints them."""
    failures = search.failures()
    found = list(islice(failures, setting("FAILURES", 1)))
    failures.close()  # its walk is undone, so that each replay starts from an empty home
    print(f"\n{search}", flush=True)
    counts = Counter()
    for failure in found:
        counts[signature(failure.error)] += 1
        if counts[signature(failure.error)] <= MOST_SHOWN:
            print(f"\n{shortened(failure) if setting('SHORTEN', 1) else failure}", flush=True)
    return counts
