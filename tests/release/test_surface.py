"""All that a release offered is still offered, and asks for no more."""

import pytest

from tests.release import declared, facts, recording
from tests.release.releases import HERE, SURFACE, VERSIONS


def assert_kept(version, part, today):
    broken = facts.broken(facts.read(HERE / version / SURFACE / f"{part}.txt"), today)
    assert not broken, "\n".join([f"{version} promised otherwise in {part}.txt:", *broken])


@pytest.fixture(scope="module")
def recorded_today(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("recording")
    recording.record(scratch / "today", scratch)
    return scratch / "today" / SURFACE


@pytest.mark.parametrize("part", declared.PARTS)
@pytest.mark.parametrize("version", VERSIONS)
def test_what_a_release_declared_is_still_there(version, part):
    assert_kept(version, part, set(declared.PARTS[part]()))


@pytest.mark.parametrize("version", VERSIONS)
def test_routes_and_commands_still_give_the_keys_of_a_release(version, recorded_today):
    for part in ("answers", "printed"):
        assert_kept(version, part, facts.read(recorded_today / f"{part}.txt"))
