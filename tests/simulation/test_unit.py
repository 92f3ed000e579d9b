"""One receiving unit, against the circuit description and the general description."""

from itertools import pairwise, product

import pytest

from carw.practice.sirens import Timing
from carw.simulation.warning.counter import Counter
from carw.simulation.warning.lines import RINGING, ring_unit
from carw.simulation.warning.network import play
from carw.simulation.warning.script import Step
from tests.practice.tables import TIMINGS
from tests.simulation.plants import FULL, bench, changes, dialled

RELAY_TABLE = [
    "LC LE P1",
    "P2",
    "LC LE P3",
    "P4",
    "LC LE P5",
    "P5 P6",
    "LC LE P1 P6",
    "P2 P6",
    "LC LE P3 P6",
    "P4 P6",
]
# Digit, seconds on and off, polarity, conductor.
CODE_TABLE = {
    1: (4, [0.5, 0.5, 0.5, 2.5], "negative", "R"),
    2: (6, [0.5, 0.5, 0.5, 0.5, 0.5, 1.5], "positive", "R"),
    3: (8, [0.5, 0.5], "negative", "T"),
    4: (0, [16, 16], "positive", "T"),
}


def record(run):
    return run.units["A", "1"]


def signals(run):
    return [spell.signal for spell in record(run).spells]


def test_the_relays_after_each_pulse():
    """CD 6.3, as the watched office logs them while 0 is dialled."""
    states = [set(relays) for _, relays in changes(dialled(bench(), "0@0"), "relays")]
    after_pulse = [state - {"L", "RA", "RA1"} for state in states if {"L", "RA"} <= state]
    assert after_pulse == [set(relays.split()) for relays in RELAY_TABLE]
    assert states[-1] == {"L"}


def test_more_than_ten_pulses_is_no_digit():
    for pulses in range(1, 25):
        counter = Counter()
        for _ in range(pulses):
            counter.loop_opens()
            counter.loop_closes()
        assert counter.release() == (pulses % 10 if pulses <= 10 else None)


def test_register_and_release_relays():
    states = [set(relays) for _, relays in changes(dialled(bench(), "6@0 6@2 2@10"), "relays")]
    assert {"L", "B", "TR", "TR1"} in states
    assert states[-2:] == [{"L", "RL"}, {"L"}]


@pytest.mark.parametrize("signal", CODE_TABLE)
def test_cadence_and_polarity(signal):
    """CD 8.6, timed in the simulation; and the two phases never ring together."""
    digit, cadence, polarity, conductor = CODE_TABLE[signal]
    plant = bench()
    run = dialled(plant, f"{digit}@0 {digit}@2")
    odd, even = changes(run, "odd"), changes(run, "even")
    for edges in (odd, even):
        gaps = [round(later - earlier, 3) for (earlier, _), (later, _) in pairwise(edges)]
        assert gaps[: 3 * len(cadence)] == cadence * 3
        assert [value for _, value in edges[:4]] == [signal, 0, signal, 0]
    assert round(even[0][0] - odd[0][0], 3) == (16 if signal == 4 else 0.5)
    spans = [
        [(on, off) for (on, _), (off, _) in zip(edges[::2], edges[1::2], strict=False)]
        for edges in (odd, even)
    ]
    assert not any(a < d and c < b for (a, b), (c, d) in product(*spans))
    assert (RINGING[2][signal][0], RINGING[2][signal][2]) == (conductor, polarity)


@pytest.mark.parametrize("unit_type", ["200", "8", "5"])
def test_lamps_straight_and_reversed(unit_type):
    plant = bench(type=unit_type)
    office = plant.offices["A"]
    unit = office.units[0]
    unit = unit._replace(sets=(unit.sets[0], unit.sets[1]._replace(reversed=True)))
    lamps = {
        name: [r.lamp for r in each.values()]
        for name, each in ring_unit("1959", office, unit).items()
    }
    assert lamps == {"odd": [1, 2, 3, 4], "even": [3, 4, 1, 2]}
    # Only the two-wire unit rings with positive battery.
    without = ring_unit("1959", office._replace(positive_battery=False), unit)["odd"]
    assert [r.lamp for r in without.values()] == (
        [1, None, 3, None] if unit_type == "200" else [1, 2, 3, 4]
    )


@pytest.mark.parametrize(
    ("options", "digit"),
    [({"type": "5"}, 4), ({"continuous_4": True}, 0), ({"type": "8", "continuous_4": True}, 0)],
)
def test_continuous_ringing_takes_all_lines_at_once(options, digit):
    run = dialled(bench(**options), f"{digit}@0 {digit}@2 2@60")
    assert changes(run, "odd") == changes(run, "even")
    assert len(changes(run, "odd")) == 2
    assert (run.peak_ma["A"], dialled(bench(), "0@0 0@2").peak_ma["A"]) == (20, 10)


@pytest.mark.parametrize(
    ("sent", "sounds"),
    [
        ("4", ["steady"]),  # white as the first signal
        ("34", ["warble", "steady"]),
        ("14", [None, None]),
        ("24", [None, None]),
        ("134", [None, "warble", "steady"]),  # red clears the lockout
        ("144", [None, None, "steady"]),  # and so does the white that it kept silent
        ("314", ["warble", None, None]),
        ("41234", ["steady", None, None, "warble", "steady"]),
    ],
)
def test_colour_sirens(sent, sounds):
    """GD 4.26 and 5.07, with STOP between the signals."""
    digits = [CODE_TABLE[int(signal)][0] for signal in sent]
    text = " ".join(f"{d}@{30 * n} {d}@{30 * n + 2} 2@{30 * n + 25}" for n, d in enumerate(digits))
    assert [spell.sound for spell in record(dialled(bench("colour"), text)).spells] == sounds


@pytest.mark.parametrize("edition", ["1959", "cdw"])
def test_later_sirens(edition):
    run = dialled(bench(edition), "4@0 4@2 2@5 6@7 6@9 2@20 8@22 8@24 2@50 0@52 0@54")
    assert [spell.sound for spell in record(run).spells] == [None, "steady", "warble", None]


def test_every_timing_is_run():
    for on, off in TIMINGS:
        edges = [
            at for at, _ in changes(dialled(bench(timing=Timing(on, off)), "8@0 8@2"), "siren")
        ]
        assert [round(b - a, 3) for a, b in pairwise(edges[:5])] == [on, off, on, off]


def test_automatic_stop():
    (started, _), (stopped, _) = changes(dialled(bench("cdw", auto_stop=True), "6@0 6@2"), "signal")
    assert round(stopped - started, 3) == 180


def test_rco_key_counts_but_rings_nothing():
    run = dialled(bench(), "8@1 8@3", steps=[Step(0, "rco", "A", 1), Step(30, "rco", "A", 0)])
    assert changes(run, "signal")[0][0] < 5
    assert changes(run, "odd")[0] == (30, 3)


def test_wd_and_tst_stay_lit_until_released():
    assert record(dialled(bench(), "3@0 2@2 9@4")).lamps == {"WD", "TST"}
    assert record(dialled(bench(), "3@0 2@2 9@4", steps=[Step(9, "release", "A")])).lamps == set()


def test_a_longer_time_out():
    assert (
        signals(dialled(bench(), "8@0 8@30")),
        signals(dialled(bench(timeout=48), "8@0 8@30")),
    ) == ([], [3])


def test_a_digit_waits_for_the_dial_to_return():
    assert signals(dialled(bench(), "0@0 0@0.1")) == [4]


def model(edition, digits, times, single):
    """What the documents say that a unit does, with no relays and no simulation."""
    started, lamps, primed, locked, running, sirens, lockout = [], set(), None, -99, None, [], False
    for digit, now in zip(digits, times, strict=True):
        primed = primed if primed and now - primed[1] <= 16 else None
        signal = {4: 1, 6: 2, 8: 3, 0: 4}.get(digit)
        refusing = running is not None and now - running <= 16
        start = False
        if digit == 2:
            primed, locked, running = None, -99, None
        elif single:
            start = signal and not refusing
        else:
            lamps |= {"TST"} if digit == 9 else set()
            if now - locked <= 16:
                continue
            if digit in (1, 3, 5, 7) or (primed and primed[0] != digit):
                lamps, locked, primed = lamps | {"WD"}, now, None
            elif primed:
                start, primed = True, None
            elif signal and not refusing:
                primed = (digit, now)
        if start:
            started, running = [*started, signal], now
            if edition == "colour":
                sirens.append(signal == 3 or (signal == 4 and not lockout))
                lockout = signal < 3
            else:
                sirens.append(signal in (2, 3))
    return started, sirens, lamps, running is not None


@pytest.mark.parametrize(
    ("edition", "single"), [("colour", False), ("1959", False), ("cdw", False), ("colour", True)]
)
def test_every_sequence_of_up_to_four_digits(edition, single):
    """Gaps of 2 s and 20 s lie inside and outside the time-out. The quick run takes every 23rd."""
    plant = bench(edition, single_digit=single)
    cases = [
        (d, g)
        for n in range(1, 5)
        for d in product(range(10), repeat=n)
        for g in product((2, 20), repeat=n - 1)
    ]
    assert len(cases) == 84_210
    for digits, gaps in cases if FULL else cases[:210] + cases[210::23]:
        times = [sum(gaps[:n]) for n in range(len(digits))]
        unit = record(
            play(
                plant,
                tuple(Step(at, "dial", "dial", d) for d, at in zip(digits, times, strict=True)),
            )
        )
        still_running = bool(unit.spells) and unit.spells[-1].end is None
        found = (
            [s.signal for s in unit.spells],
            [bool(s.sound) for s in unit.spells],
            unit.lamps,
            still_running,
        )
        assert found == model(edition, digits, times, single), (digits, gaps)
