import random

import networkx as nx
import pytest

from carw.planning.drawing import tree_sheets

TREES = {
    "one office": nx.empty_graph(1),
    "star": nx.star_graph(30),
    "chain": nx.path_graph(40),
    "pieces": nx.disjoint_union_all([nx.star_graph(3), nx.empty_graph(12), nx.path_graph(7)]),
    "random": nx.Graph((n, random.Random(n).randrange(n)) for n in range(1, 300)),
}


@pytest.mark.parametrize("shape", TREES)
def test_every_office_and_link_of_a_tree_is_whole_on_some_sheet(shape):
    tree = nx.relabel_nodes(TREES[shape], str)
    sheets = tree_sheets(list(tree), list(tree.edges), ["0"], columns=6, rows=9)
    for parts in sheets:
        places = [place for part in parts for place in part.values()]
        assert len(set(places)) == len(places)
        assert all(0 <= column < 6 and 0 <= row < 9 for column, row in places)
    parts = [part for parts in sheets for part in parts]
    assert {office for part in parts for office in part} == set(tree)
    for a, b in tree.edges:
        (part,) = (part for part in parts if a in part and b in part)
        assert abs(part[a][0] - part[b][0]) == 1


def test_a_small_network_takes_one_sheet():
    links = [("A", "B"), ("A", "C"), ("B", "D")]
    assert tree_sheets("ABCD", links, "A", columns=6, rows=9) == [
        [{"A": (0, 0), "B": (1, 0), "D": (2, 0), "C": (1, 1)}]
    ]
