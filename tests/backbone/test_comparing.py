"""Comparing two resilience runs."""

import pytest

from records.models import Link
from records.proof.models import DryRun
from records.proof.paper import comparison_lines
from records.proof.queries import compare
from tests.backbone.test_trying import grow, link
from tests.helpers import text_of


@pytest.fixture
def chain(plant):
    """The dial at TWN.MA, then TWN.A with one station, and TWN.B with two."""
    plant.start()
    grow(plant, "TWN.A", "TWN.MA", 1)
    grow(plant, "TWN.B", "TWN.A", 2)
    return plant


def run(plant):
    return DryRun.objects.get(pk=plant.dry_run(resilience=True)["id"])


def changes(later, earlier, which):
    found = compare(later, earlier)["single_failures"][which]
    return {(each["subject"], each["was"], each["now"], each["stations"]) for each in found}


def of_the_chain(was, now):
    return {("TWN.A:TWN.MA", was, now, 3), ("TWN.A", was, now, 2), ("TWN.A:TWN.B", was, now, 2)}


def test_a_standby_and_then_a_live_link_cover_failures(chain, admin):
    bare = run(chain)
    added = link(chain, "TWN.MA", "TWN.B", standby="yes")
    with_standby = run(chain)
    chain.edit(added, standby="no")
    live = run(chain)
    assert changes(with_standby, bare, "covered") == of_the_chain("lost", "standby")
    assert changes(live, with_standby, "covered") == of_the_chain("standby", "safe")
    assert changes(live, bare, "covered") == of_the_chain("lost", "safe")
    assert changes(live, bare, "exposed") == set()
    assert changes(bare, live, "exposed") == of_the_chain("safe", "lost")
    assert changes(bare, with_standby, "exposed") == of_the_chain("standby", "lost")
    page = text_of(admin.get(with_standby.get_absolute_url()))
    assert "if office TWN.A fails, 2 stations at TWN.B can now be restored by patching" in page
    answer = admin.get(f"/api/v1/dryruns/{live.pk}/compare/").json()["single_failures"]
    assert answer["links_added"] == ["TWN.B:TWN.MA"]


def test_a_new_station_exposes_nothing_and_a_dark_office_is_not_covered(chain):
    before = run(chain)
    chain.station(7, office="TWN.B", line=9)
    assert comparison_lines(compare(run(chain), before)) == ["Nothing has changed."]
    chain.add("faults", fault="cut", subject="TWN.A:TWN.B")
    assert changes(run(chain), before, "covered") == set()


def test_a_plain_run_in_between_hides_nothing(chain):
    first = run(chain)
    plain = DryRun.objects.get(pk=chain.dry_run()["id"])
    link(chain, "TWN.MA", "TWN.B", standby="yes")
    lines = comparison_lines(compare(run(chain), plain))
    assert lines[0] == f"Single failures are compared with run {first.pk}." and len(lines) == 4
    assert compare(plain, first)["single_failures"] is None


def test_a_run_of_an_earlier_release_is_compared_by_its_cures(chain):
    def as_released(stored):
        for failure in stored.report["resilience"]:
            del failure["offices_restored"]
        return stored

    old = as_released(run(chain))
    link(chain, "TWN.MA", "TWN.B", standby="yes")
    assert changes(run(chain), old, "covered") == of_the_chain("lost", "standby")
    old = as_released(run(chain))
    assert comparison_lines(compare(run(chain), old)) == ["Nothing has changed."]
    chain.remove(Link.objects.get(standby=True))
    assert changes(run(chain), old, "exposed") == of_the_chain("standby", "lost")
