"""A link is the same link whichever file or direction names it, and two never share a name."""

import pytest

from carw.tables.problems import Conflict
from records.models import Link
from records.queries.finding import find_link
from tests.helpers import load

HEAD = "from,to,type,miles,circuit\n"


@pytest.fixture
def pair(plant):
    plant.start()
    plant.office("A")
    plant.office("B")
    return plant


def table(*rows):
    return HEAD + "\n".join(row + "," * (4 - row.count(",")) for row in rows)


def load_links(*rows):
    loaded = load({"links.csv": table(*rows)})
    assert loaded.problems == []
    return loaded


def links():
    return [(str(link), link.type, link.miles) for link in Link.objects.all()]


def test_one_of_two_opposite_links_is_updated(pair):
    load_links("B,A,one-way,1", "A,B,one-way,2")
    load_links("A,B,one-way,3")
    assert links() == [("B:A", "one-way", 1), ("A:B", "one-way", 3)]


def test_opposite_links_numbered_1_and_2_keep_their_numbers(pair):
    load_links("B,A,one-way,1,1", "A,B,one-way,2,2")
    assert load_links("B,A,one-way,1", "A,B,one-way,2").changes == []
    load_links("A,B,one-way,3")
    assert links() == [("B:A", "one-way", 1), ("A:B#2", "one-way", 3)]


def test_parallel_links_may_be_listed_in_any_order_and_from_either_end(pair):
    load_links("A,B,two-way,1", "A,B,two-way,2", "A,B,one-way,3")
    again = load_links("A,B,one-way,3", "B,A,two-way,2", "A,B,two-way,1")
    assert (again.changes, again.notices) == ([], [])
    load_links("B,A,two-way,9", "A,B,two-way,1")
    assert links() == [("A:B", "two-way", 1), ("A:B#2", "two-way", 9), ("A:B#3", "one-way", 3)]


def test_a_row_that_could_mean_several_links_says_so(pair):
    load_links("A,B,two-way,1", "A,B,two-way,2")
    (notice,) = load_links("A,B,two-way,5").notices
    assert "could mean A:B or A:B#2, and was taken for A:B." in notice


@pytest.mark.parametrize("circuits", [("", ""), (1, 1), (1, "")])
def test_a_two_way_link_is_split_into_opposite_ones(pair, circuits):
    load_links("A,B,two-way,1")
    rows = [f"B,A,one-way,2,{circuits[0]}", f"A,B,one-way,3,{circuits[1]}"]
    load_links(*rows)
    assert sorted(links()) == [("A:B", "one-way", 3), ("B:A", "one-way", 2)]
    assert load_links(*rows).changes == []


def test_a_new_link_takes_the_lowest_number_that_is_free(pair):
    load_links("A,B,two-way,1", "A,B,two-way,2,1")
    assert links() == [("A:B#2", "two-way", 1), ("A:B", "two-way", 2)]


@pytest.mark.parametrize(
    "files",
    [
        {"links.csv": table("A,B,two-way,1", "B,A,two-way,1")},
        {"links.csv": table("A,B,two-way,1,1", "B,A,two-way,2,1")},
        {"links.csv": table("A,B,two-way,1"), "more links.csv": table("B,A,two-way,2")},
    ],
)
def test_a_link_that_is_named_twice_is_not_two(pair, files):
    (problem,) = load(files).problems
    assert "This link is also in links.csv, row 2" in problem.message


def test_a_number_is_not_shared_with_a_two_way_link(pair):
    (problem,) = load({"links.csv": table("A,B,two-way,1,1", "B,A,one-way,2,1")}).problems
    assert "is the two-way link A:B" in problem.message
    load_links("A,B,one-way,1,1", "B,A,one-way,2,1", "B,A,two-way,3,2")
    before = links()
    for row in ("A,B,two-way,1", "A,B,two-way,1,1"):
        (problem,) = load({"links.csv": table(row, "A,B,two-way,3,2")}).problems
        assert "is the one-way link B:A" in problem.message
    out, back, both = Link.objects.all()
    for link, cells in (
        (out, {"type": "two-way"}),
        (back, {"type": "two-way"}),
        (out, {"circuit": 2}),
        (both, {"circuit": 1}),
        (back, {"from": "A", "to": "B"}),
    ):
        with pytest.raises(Conflict, match="between these offices is the"):
            pair.edit(link, **cells)
    with pytest.raises(Conflict, match="exists already"):
        pair.add("links", **{"from": "A", "to": "B", "type": "one-way", "circuit": 2})
    assert links() == before


def test_a_name_finds_the_link_that_carries_pulses_that_way(pair):
    load_links("B,A,one-way,1,1", "A,B,one-way,2,2", "A,TWN.MA,two-way,3,4")
    names = ["A:B", "B:A", "A:B#1", "TWN.MA:A"]
    assert [find_link(name).miles for name in names] == [2, 1, 1, 3]
