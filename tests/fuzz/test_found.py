"""What fuzzing and the measure of growth have found, and that the fuzzer's parts still fit."""

import pytest

from carw.practice.errors import BadValue
from carw.simulation.concentrator.calls import parse_offhook
from carw.simulation.warning.script import parse_script
from carw.tables.problems import Refusal
from tests.fuzz.parsers import PARSERS

# So long that a parser which is not linear would take hours.
LONG = 2_000_000


@pytest.mark.parametrize("name", PARSERS)
def test_each_parser_reads_its_seeds(name):
    seeds = PARSERS[name].seeds()
    for seed in seeds:
        PARSERS[name].parse(seed)
    assert seeds


@pytest.mark.parametrize(
    ("name", "data"),
    [
        pytest.param("graph", b"graph [" + b"\n" * (LONG // 4) + b"?", id="blank lines in a graph"),
        ("graph", b"graph 4"),
    ],
)
def test_it_is_refused(name, data):
    with pytest.raises((BadValue, Refusal)):
        PARSERS[name].parse(data)


def test_spaces_in_a_script_take_no_time():
    spaces = " " * LONG
    assert [step.at for step in parse_script(f"6@0{spaces}6 @ 2")] == [0, 2]
    assert [move.at for move in parse_offhook(f"1024{spaces}2468p @ 1")] == [0, 1]
