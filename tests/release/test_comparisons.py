"""The two comparisons let additions pass, and name what is lost."""

import pytest

from tests.release.differences import Added, Changed, Removed, differences
from tests.release.facts import broken

LINES = {"load", "load --kind: value", "load requires argument 1", "queue .due"}
LINK = {"id": 1, "circuit": 1}
ROWS = {"link": [LINK]}


def test_a_surface_may_gain_offers_and_lose_demands():
    today = {"load", "load --kind: value", "queue .due: string", "map", "map requires argument 1"}
    assert broken(LINES, today) == []


def test_a_surface_may_not_lose_offers_or_gain_demands():
    today = {"load", "load --kind: flag", "load requires --kind"}
    assert broken(LINES, today) == [
        "gone: load --kind: value",
        "gone: queue .due",
        "new: load requires --kind",
    ]


def test_rows_may_gain_columns_and_tables():
    assert differences(ROWS, {"link": [LINK | {"name": "A"}], "note": [{"id": 1}]}, []) == []


def test_rows_may_not_lose_a_column():
    assert differences(ROWS, {"link": [{"id": 1}]}, []) == ["link 1 has no column circuit"]


@pytest.mark.parametrize(
    ("change", "links"),
    [
        (Changed("link", where={"circuit": 1}, to={"circuit": 2}), [{"id": 1, "circuit": 2}]),
        (Added("link", {"circuit": 2}), [LINK, {"id": 2, "circuit": 2}]),
        (Removed("link", where={"id": 1}), []),
    ],
)
def test_a_data_step_must_be_both_stated_and_made(change, links):
    assert differences(ROWS, {"link": links}, [change]) == []
    assert len(differences(ROWS, {"link": links}, [])) == 1
    assert len(differences(ROWS, ROWS, [change])) == 1
