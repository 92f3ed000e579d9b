"""Every sequence of three moves on a tiny plant, against the laws. The suite takes a share.

    CARW_TEST_SHARE=1/1 pytest -s tests/proof/test_short_sequences.py

CARW_TEST_SHARE=1/2 and 2/2, in two processes, try them all between them; and so on. Without it the
suite takes a seeded share, and its sweeps also try every sequence of two. The other variables are
those of test_state_machine.py.
"""

from tests.proof.machine import settings, tiny
from tests.proof.machine.tree import Tree, share_of_openings


def test_short_sequences_keep_the_laws(db):
    settings.needs_sqlite()
    share = settings.setting("SHARE", "")
    part, parts = map(int, (share or settings.by_size("1/30", in_sweeps="1/20")).split("/"))
    openings = share_of_openings(part, parts, settings.setting("SEED", 0))
    every_pair = not share and settings.by_size(False, in_sweeps=True)
    checking = settings.checking(load_every=100, page_every=20, afresh_every=20)
    tree = Tree(checking, openings, every_pair=every_pair)
    assert not settings.failed_checks(tree)
    assert tree.covered == len(openings) * len(tiny.MOVES)


def test_the_shares_have_every_opening_once_between_them():
    shares = [share_of_openings(part, 3) for part in (1, 2, 3)]
    assert len(tiny.MOVES) >= 20
    assert sum(map(len, shares)) == len(set().union(*shares)) == len(tiny.MOVES) ** 2
