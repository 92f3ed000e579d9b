"""The laws have teeth: each catches a bug of its own, within the share that CI takes."""

import os

import pytest

from tests.helpers import ROOT
from tests.proof.machine.bug_list import BUGS, OF_LAWS
from tests.proof.machine.bugs import copy_source, first_failure, with_bug
from tests.proof.machine.laws import LAWS

# Each starts a test run of its own, so the suite without its sweeps tries one.
TRIED = OF_LAWS if os.environ.get("CARW_TEST_SWEEPS") else OF_LAWS[:1]


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    return copy_source(tmp_path_factory.mktemp("source"))


@pytest.mark.parametrize("bug", BUGS, ids=lambda bug: bug.title)
def test_each_deliberate_bug_still_fits_the_source(bug):
    source = (ROOT / bug.file).read_text()
    assert compile(with_bug(source, bug), bug.file, "exec") != compile(source, bug.file, "exec")


def test_every_law_has_a_bug():
    assert {bug.law for bug in OF_LAWS} == LAWS.keys()


@pytest.mark.parametrize("bug", TRIED, ids=lambda bug: f"{bug.law}: {bug.title}")
def test_its_law_alone_catches_each_bug(bug, copy):
    found = first_failure(bug, copy)
    assert found, "No law noticed."
    assert "Error at " not in found[1], "The bug crashed the product, which proves no law."
