"""What the 520C's attendant and craftsman do by hand, and its test frame's intervals."""

import pytest

from carw.simulation.concentrator.calls import Move, parse_offhook
from carw.simulation.concentrator.frame import Frame
from carw.simulation.concentrator.system import System
from tests.simulation.test_concentrator import NOON, wiring


def played(*moves, on=None):
    return System(on or wiring(), start=NOON).play(Move(*move) for move in moves)


def shown(system):
    return [event.value for event in system.clock.events if event.what == "display"]


def test_hold_erases_the_number_and_answering_again_shows_it_again():
    """5.21–5.24."""
    system = played((0, "lift", "1024"), (2, "answer", "1024"), (9, "hold", "1024"))
    assert (shown(system), system.calls[0].released) == (["1024", ""], None)
    system = played(
        (0, "lift", "1024"), (0, "lift", "1100"), (3, "answer", "1024"), (9, "hold", "1024"),
        (10, "answer", "1100"), (15, "hold", "1100"), (16, "answer", "1024"),
    )  # fmt: skip
    assert shown(system) == ["1024", "", "1100", "", "1024"]


def test_a_controller_that_is_made_busy_serves_nobody_until_restored():
    """6.18."""
    assert played((0, "make-busy"), (1, "lift", "1024")).calls[0].connected is None
    system = played((0, "make-busy"), (1, "lift", "1024"), (60, "restore"))
    assert 60_000 < system.calls[0].connected < 61_000


def test_a_patch_cord_takes_a_call_to_an_idle_trunk():
    """6.15–6.17. With two trunks, the third caller has to wait for one of them."""
    system = System(wiring(2, 0), start=NOON, answer=2, talk=30, patch=10)
    first, second, third = system.play(parse_offhook("1001@0 1002@1 1003@2")).calls
    assert (first.connected, second.connected) == (10_000, 11_000)
    assert first.trunk != second.trunk
    assert (third.connected, third.trunk) == (first.released, first.trunk)


@pytest.mark.parametrize(("minutes", "trunks", "call_through"), [(6, 2, 4), (90, 8, 2)])
def test_the_frame_tests_at_its_three_intervals(minutes, trunks, call_through):
    """6.04."""
    on = wiring(lines=range(3))._replace(
        line_test_minutes=minutes, trunk_test_every=trunks, call_through_every=call_through
    )
    frame = Frame(System(on, start=NOON, answer=1)).run(8)
    made = [test for _, test in frame.tests_made]
    counts = [made.count(test) for test in ("lines", "trunks", "sender", "call-through")]
    assert counts == [8, 8 // trunks, 8 // trunks, 8 // call_through]
    assert frame.env.now // 60_000 // minutes == 7
