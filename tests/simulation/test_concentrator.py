"""The 520C, against its practice."""

import math
import random
from datetime import UTC, datetime
from itertools import pairwise

import pytest

from carw.practice.concentrators import TrunkSet, place_of, trunking_objections, verticals
from carw.simulation.concentrator import code, faults
from carw.simulation.concentrator.calls import Move, parse_offhook
from carw.simulation.concentrator.frame import Frame
from carw.simulation.concentrator.snapshot import Line, Wiring
from carw.simulation.concentrator.system import System
from carw.simulation.concentrator.traffic import Demand, size, waits
from carw.simulation.concentrator.validation import Listed, validate
from carw.simulation.faults import parse_fault
from tests.simulation.plants import FULL

NOON = datetime(1959, 12, 19, 12, 30, tzinfo=UTC)


def wiring(fire=5, police=4, switch="full", lines=range(199)):
    """Box 1000 + n is on line n."""
    trunks = TrunkSet(tuple(range(20)), fire, police, test_number=9990, test_line=199)
    return Wiring(
        "City", switch, (trunks,), tuple(Line(str(1000 + n), n, 1000 + n, 500) for n in lines)
    )


def calls(text, on=None, *faulty, answer=2, talk=30):
    on = faults.inject(on or wiring(), [parse_fault(fault, faults.KINDS) for fault in faulty])
    return System(on, start=NOON, answer=answer, talk=talk).play(parse_offhook(text))


def served(system):
    return [call.line.number for call in system.served]


def trunks(system):
    return [f"{call.trunk.service[0]}{call.trunk.number}" for call in system.served]


def test_the_serving_cycle():
    """4.16–4.27: groups 2, 10 and 18 are admitted together."""
    waiting = "1183@0 1106@0 1025@0 1101@0.02 1022@0.03"
    assert served(calls(waiting, wiring(9, 0))) == [22, 25, 101, 106, 183]
    # Late, while 22 is served: in the open group, in a group not admitted, in one yet to open.
    late = calls(f"{waiting} 1023@0.2 1050@0.2 1104@0.2", wiring(9, 0))
    assert served(late) == [22, 25, 101, 104, 106, 183, 23, 50]
    assert all(0 < b.connected - a.connected < 1000 for a, b in pairwise(late.served))


@pytest.mark.parametrize(
    ("switch", "fire", "police", "group", "place", "expected"),
    [
        ("full", 4, 0, 1, (0, 1, 0, 9), "0f0 1f1 2f2 3f3"),  # 2.11
        ("full", 4, 5, 3, (0, 3, 0, 9), "0f0 1f1 2f2 3f3 4p0 5p1 6p2 7p3 8p4"),  # 2.14
        ("split", 4, 0, 0, (0, 0, 0, 4), "0f0 1f1 2f2 3f3"),  # 2.19
        ("split", 4, 0, 1, (0, 0, 5, 9), "5f0 6f1 7f2 8f3"),
        ("split", 2, 2, 2, (0, 1, 0, 4), "0f0 1f1 2p0 3p1"),  # 2.26, 2.27
        ("split", 2, 2, 7, (0, 3, 5, 9), "5f0 6f1 7p0 8p1"),
        ("split", 2, 2, 8, (1, 4, 0, 4), "0f0 1f1 2p0 3p1"),  # 7.09: the next frame
        ("full", 2, 0, 5, (1, 5, 0, 9), "0f0 1f1"),
    ],
)
def test_switch_arrangements(switch, fire, police, group, place, expected):
    found = verticals(switch, group, TrunkSet((group,), fire, police))
    assert (
        " ".join(f"{n}{trunk.service[0]}{trunk.number}" for n, trunk in found.items()) == expected
    )
    assert place_of(switch, group) == place


def test_at_most_twenty_trunks_and_three_headquarters():
    sets = [TrunkSet((n,), 7, fire=f"Fire {n}", test_number=n) for n in range(4)]
    assert [reason[:14] for _, reason in trunking_objections("full", sets)] == [
        "That makes 28 ",
        "A concentrator",
    ]


def test_the_pulses_of_2468():
    """Fig. 8: 0+2, 0+4, 2+4, 1+7."""
    pulses = code.send(1, 2468)
    text = "".join("L" if pulse.length == code.LONG else "." for pulse in pulses)
    assert [text[n : n + 5] for n in range(0, 25, 5)] == [
        "LL...",
        "L.L..",
        "L..L.",
        "..LL.",
        ".L..L",
    ]
    assert sum(map(sum, pulses)) == 1700
    assert "".join("L" if p.length == code.LONG else "." for p in code.send(1, 0)[5:10]) == "...LL"


def test_every_number_arrives_and_no_wrong_pulse_makes_another():
    for number in range(10_000):
        pulses = list(code.send(1, number))
        assert code.receive(pulses) == (1, number)
        for at, pulse in enumerate(pulses if FULL or not number % 7 else ()):
            before, after = pulses[:at], pulses[at + 1 :]
            flipped = pulse._replace(length=code.LONG + code.SHORT - pulse.length)
            added = [code.Pulse(length, code.BETWEEN_PULSES) for length in (code.SHORT, code.LONG)]
            for wrong in ([flipped], [], [added[0], pulse], [added[1], pulse]):
                assert code.receive(before + wrong + after) is None


def test_tickets():
    assert calls("1024@0").served[0].tickets == ["E1024A\n12/19 1230"]
    assert calls("1024p@0").served[0].tickets == ["P1024A\n12/19 1230"]
    assert calls("1024@0", answer=70).served[0].tickets == [
        "E1024D\n12/19 1230",
        "E1024A\n12/19 1231",
    ]


def test_trunks_are_taken_in_turn_and_their_order_reverses():
    system = calls(" ".join(f"{1000 + n}@{100 * n}" for n in range(7)), wiring(3, 0))
    assert trunks(system) == ["f0", "f1", "f2", "f2", "f1", "f0", "f0"]


def test_overflow_and_registers():
    system = calls("1000@0 1001@1 1002@2 1003@3 1004p@4", wiring(2, 1))
    assert trunks(system) == ["f0", "f1", "p0", "f0", "p0"]
    assert system.served[2].tickets[0].startswith("E1002")
    scored = {
        name: n
        for name, n in system.panel.registers.items()
        if n and name != "peg_count_controller"
    }
    assert scored == {
        "peg_count_fire": 3,
        "peg_count_police": 2,
        "fire_trunk_overflow": 2,
        "police_trunk_overflow": 1,
        "overflow": 2,
    }
    assert {(alarm.alarm, alarm.severity) for alarm in system.panel.alarms.values()} == {
        ("all_trunks_busy", "major")
    }


def by_hand(on, *moves):
    return System(on, start=NOON).play([Move(*move) for move in moves])


def test_a_held_call_is_placed_though_the_caller_has_hung_up():
    system = by_hand(
        wiring(2, 0),
        (0, "lift", "1000"),
        (0, "lift", "1001"),
        (2, "lift", "1002"),
        (5, "hang-up", "1002"),
        (6, "answer", "1000"),
        (9, "release", "1000"),
    )
    assert served(system) == [0, 1, 2]
    assert served(by_hand(wiring(), (0, "lift", "1000"), (0.1, "hang-up", "1000"))) == []


def test_lockout_until_on_hook_or_a_flash():
    released = [(0, "lift", "1000"), (1, "answer", "1000"), (5, "release", "1000")]
    locked = by_hand(wiring(), *released)
    assert (served(locked), locked.locked_out) == ([0], {"1000"})
    assert by_hand(wiring(), *released, (9, "hang-up", "1000")).locked_out == set()
    assert served(by_hand(wiring(), *released, (9, "flash", "1000"))) == [0, 0]


def test_a_time_out_gives_a_trouble_record_a_reversal_and_a_second_trial():
    system = calls("1022@0 1025@0 1101@0", None, "crosspoint:1022=0")
    assert served(system) == [101, 25, 22]
    assert [(t.line, t.stage) for t in system.panel.troubles] == [(22, "trunk connection")]
    assert [(a.alarm, a.severity) for a in system.panel.alarms.values()] == [
        ("first_trial", "minor")
    ]
    blocked = calls("1022@0", None, "crosspoint:1022=9")
    assert [
        blocked.panel.registers[n]
        for n in ("peg_count_trouble", "second_trial_failures", "master_time_out")
    ] == [2, 1, 1]


def test_a_faulty_trunk_is_made_busy_and_a_dead_sender_still_cuts_through():
    assert trunks(calls("1000@0", None, "trunk:City=fire 0")) == ["f1"]
    system = calls("1000@0", None, "sender:City=dead")
    (talking,) = [
        event.at for event in system.clock.events if event[1:] == ("1000", "state", "talking")
    ]
    assert (system.served[0].display, talking - system.served[0].answered) == (
        code.FAILURE_PATTERN,
        2000,
    )


def test_the_test_frame_cycles_and_prints_a_trouble_ticket():
    on = faults.inject(
        wiring(lines=[1, 2])._replace(call_through_every=4),
        [parse_fault("open:1002", faults.KINDS)],
    )
    frame = Frame(System(on, start=NOON, answer=1)).run(cycles=4)
    made = {
        name: [cycle for cycle, test in frame.tests_made if test == name]
        for _, name in frame.tests_made
    }
    assert made == {"lines": [1, 2, 3, 4], "trunks": [2, 4], "sender": [2, 4], "call-through": [4]}
    tickets = [call.tickets[0] for call in frame.system.served]
    assert [ticket[:6] + ticket[-4:] for ticket in tickets] == [
        "T1002A1230",
        "R9990A1400",
        "R9990A1400",
    ]
    assert "1002" in frame.system.locked_out


@pytest.mark.parametrize("seed", range(30))
def test_no_call_is_lost_or_served_twice(seed):
    chance = random.Random(seed)
    on = wiring(chance.randint(1, 3), chance.randint(1, 2))
    lifts = [
        f"{1000 + chance.randrange(40)}{chance.choice(['', 'p'])}@{chance.uniform(0, 60):.2f}"
        for _ in range(60)
    ]
    system = calls(" ".join(lifts), on, answer=chance.uniform(0, 20), talk=chance.uniform(0, 20))
    assert sorted(f"{c.line.box}{'p' * c.police}" for c in system.served) == sorted(
        lift.partition("@")[0] for lift in lifts
    )
    assert all(call.trunk.service == "police" for call in system.served if call.police)
    for trunk in on.trunks:
        assert all(
            a.released <= b.connected
            for a, b in pairwise(c for c in system.served if c.trunk == trunk)
        )


@pytest.mark.parametrize(
    ("fault", "finding"),
    [
        ("open:{box}", "line_fault"),
        ("ground:{box}", "line_fault"),
        ("leak:{box}", "line_fault"),
        ("short:{box}", "line_fault"),
        ("loop:{box}=1801", "over_limit"),
        ("cross-connection:{box}=4242", "wrong_number"),
        ("crosspoint:{box}={vertical}", "crosspoint_fault"),
        ("crosspoint:{box}={test}", "crosspoint_fault"),
        ("trunk:City=police 1", "trunk_fault"),
        ("sender:City=dead", "sender_fault"),
        ("sender:City=pulse", "sender_fault"),
    ],
)
def test_each_fault_is_one_finding(fault, finding):
    for seed in range(4):
        chance = random.Random(seed)
        switch = chance.choice(["full", "split"])
        on = wiring(2, 2, switch, chance.sample(range(199), 12))
        listed = {line.box: Listed(int(line.box)) for line in on.lines}
        assert validate(on, listed, start=NOON).findings == []
        line = chance.choice(on.lines)
        place = place_of(switch, line.number // 10)
        text = fault.format(
            box=line.box,
            vertical=place.first_vertical + chance.randrange(4),
            test=place.test_vertical,
        )
        (found,) = validate(
            faults.inject(on, [parse_fault(text, faults.KINDS)]), listed, start=NOON
        ).errors
        assert found.code == finding
        assert (found.subject == f"Box {line.box} City") == ("{box}" in fault)


@pytest.mark.parametrize(("count", "erlangs"), [(2, 1.0), (4, 2.5)])
def test_waits_agree_with_erlang_c(count, erlangs):
    """Over 20,000 calls of ten minutes: the share held within 0.02, the mean wait within 10 %."""
    busy = erlangs**count / math.factorial(count) * count / (count - erlangs)
    held = busy / (sum(erlangs**k / math.factorial(k) for k in range(count)) + busy)
    mean = held * 600 / (count - erlangs)
    row = waits(Demand(holding=600, calls_per_hour=erlangs * 6), 200, count, calls=20_000)
    assert (row.erlang_c_held, row.erlang_c_mean) == (
        pytest.approx(held, abs=1e-4),
        pytest.approx(mean, abs=0.01),
    )
    assert (row.held, row.mean) == (pytest.approx(held, abs=0.02), pytest.approx(mean, rel=0.1))


def test_a_surge_is_seeded_and_more_trunks_shorten_it():
    demand = Demand(holding=6, surge_boxes=20, surge_seconds=60)
    rows, needed = size(demand, 200)
    assert size(demand, 200) == (rows, needed)
    assert [row.mean for row in rows] == sorted((row.mean for row in rows), reverse=True)
    assert rows[needed - 2].percentile <= 10 < rows[needed - 3].percentile
