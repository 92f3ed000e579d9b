from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from carw.practice.errors import BadValue
from carw.practice.items import apparatus_list, parse_item
from carw.practice.limits import siren_limit, station_limit
from carw.practice.makeup import format_makeup, loop_of, parse_makeup
from carw.practice.numbers import next_free, parse_station_number
from carw.practice.pairs import format_pairs, pair_colours, parse_pairs
from carw.practice.sirens import SETTINGS, Timing, nearest_settings
from carw.simulation.concentrator.calls import parse_offhook
from carw.simulation.faults import parse_fault
from carw.simulation.warning.script import parse_script
from carw.tables.dates import Date
from carw.tables.values import Number
from tests.practice import tables


@pytest.mark.parametrize("edition", ["colour", "1959", "cdw"])
def test_limits_on_and_between_the_rows(edition):
    volts = [64.9, 65, 67, 69.9, 70, 72, 74.9, 75, 79, 80, 85, 90, 90.1]
    for case in product(
        [2, 4], volts, [0, 0.1, 3, 5, -5, 7, 10, 10.1], [15, 50], tables.EXTENSIONS
    ):
        asked = dict(zip(["wires", "volts", "earth", "insulation", "extension"], case, strict=True))
        limit = station_limit(edition=edition, **asked)
        assert (limit.ohms if limit else 0) == tables.limit(edition, *case), case


def test_a_lower_voltage_row_can_give_the_greatest_limit():
    # At 80 V and no earth potential, the 75 V row (2600) beats the only 80 V row (2400).
    assert (
        station_limit(
            edition="1959", wires=2, volts=80, earth=0, insulation=50, extension="none"
        ).ohms
        == 2600
    )


def test_siren_limits():
    for tested, limits in tables.SIRENS.items():
        assert [siren_limit(volts=72, stations=n, dc_test=tested) for n in range(1, 7)] == [
            *limits,
            None,
        ]
    assert siren_limit(volts=71.9) is None


def test_there_are_53_timings():
    assert sorted(SETTINGS) == sorted(tables.TIMINGS)
    assert len(SETTINGS) == 53
    assert set(nearest_settings(Timing(7, 7), 4)) == {(6, 6), (6, 8), (8, 6), (8, 8)}


@pytest.mark.parametrize(
    ("text", "ohms", "insulation"),
    [
        ("6000 ft 24 ga", 311.4, 50),
        ("6,000 ft 24 ga", 311.4, 50),
        ("6 kft 24 AWG", 311.4, 50),
        ("24 gauge 6000'", 311.4, 50),
        ("1828,8 m 24ga", 311.4, 50),
        ("11 mi 19 ga", 935.1, 50),
        ("1.5 miles of 19 ga; 1000 feet 26 ga", 210.8, 50),
        ("1,5 km 22 ga", 159.4, 50),
        ("1000 ft 22 ga + 100 ft inside wire", 35.6, 50),
        ("1000 ft 22 ga + 200 ft drop = 10 ohms", 42.4, 15),
        ("1000 ft 22 ga + 2 mi open wire (20 Ω)", 52.4, 15),
        ("1000 ft 22 ga + 2 load coils @ 18 ohms", 50.4, 50),
        ("1000 ft 22 ga + 100 ohms", 132.4, 15),
    ],
)
def test_make_ups(text, ohms, insulation):
    sections = parse_makeup(text)
    assert loop_of(sections, None)[:2] == (ohms, insulation)
    assert parse_makeup(format_makeup(sections)) == sections


def test_warm_cable_and_measurements():
    sections = parse_makeup("10000 ft 24 ga")
    assert loop_of(sections, None, 98).ohms == round(519 * 1.066, 1)
    assert (loop_of(sections, 544.95).disagrees, loop_of(sections, 545).disagrees) == (False, True)
    assert loop_of(sections, 600)[:2] == (600, 50)
    assert loop_of((), 600).insulation == 15


@pytest.mark.parametrize(
    "text", ["6000 24 ga", "6000 ft", "6000 ft 25 ga", "-5 ft 24 ga", "0 ft 24 ga", "1 mi 19 ga +"]
)
def test_bad_make_ups(text):
    with pytest.raises(BadValue):
        parse_makeup(text)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("4BL-3220, SEA. MA.", "4BL-3220 SEA.MA"),
        ("bl 3220", "BL-3220"),
        ("BS-3220", "BL-3220"),
        ("3220", "BL-3220"),
        ("17", "BL-0017"),
        ("3220.0", "BL-3220"),
        ("BL–8001 sea ma", "BL-8001 SEA.MA"),
        ("4321", "BL-4321"),
        ("4 BL 17", "4BL-0017"),
        ("3,220", "BL-3220"),
        ("BL-0017 1ST.AV", "BL-0017 1ST.AV"),
    ],
)
def test_station_numbers(text, name):
    assert str(parse_station_number(text)) == name


@pytest.mark.parametrize("text", ["0", "5000", "7999", "9000", "32200", "BL-", "XL-3220"])
def test_numbers_that_do_not_exist(text):
    with pytest.raises(BadValue):
        parse_station_number(text)


def test_next_free_number():
    assert (next_free("state", {1, 2, 4}), next_free("federal", {1, 8000})) == (3, 8001)
    with pytest.raises(BadValue, match="numbering area"):
        next_free("federal", range(8000, 9000))


@pytest.mark.parametrize(
    ("text", "item", "denied"),
    [
        ("1 CARW B-L REC", "CARW BL REC", ()),
        ("carw bl rec restrict 1", "CARW BL REC (Restrict 1)", (1,)),
        ("CARW BL REC (Restrict Test)", "CARW BL REC (Restrict 1)", (1,)),
        ("1-CARW BL REC (Restrict Alert)", "CARW BL REC (Restrict 2)", (2,)),
        ("BL REC (restrict yellow & blue)", "CARW BL REC (Restrict 1-2)", (1, 2)),
        ("1 CARW B REC (Restrict Test)", "CARW B REC (Restrict Test)", (1, 2)),
        ("CARW B REC (Restrict 1)", "CARW B REC (Restrict 1)", (1,)),
        ("1 CARW B-S", "CARW B-S", ()),
        ("1 CARW PU B ALARM SIG RLY (WP Relay Set)", "CARW PU B ALARM SIG RLY", ()),
        ("CARW BL CONT D ALT", "CARW BL CONT D ALT", ()),
        ("520C box", "520C BOX", ()),
    ],
)
def test_items(text, item, denied):
    assert (str(parse_item(text)), parse_item(text).denied) == (item, denied)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("CARW BL REC (Restrict 3)", "never be restricted"),
        ("CARW BL REC (Restrict Listen to Radio)", "never be restricted"),
        ("CARW B-S (Restrict 1)", "takes no restriction"),
        ("2 CARW BL REC", "one station"),
        ("CARW BL RECC", "Did you mean CARW BL REC"),
    ],
)
def test_items_that_are_refused(text, why):
    with pytest.raises(BadValue, match=why):
        parse_item(text)


@pytest.mark.parametrize(
    ("item", "more", "code"),
    [
        ("CARW BL REC", {}, "JN4141-L3"),
        ("CARW BL REC", {"extension": "ringer"}, "JN4141-L4"),
        ("CARW BL REC (Restrict 1)", {}, "JN4141-L5"),
        ("CARW BL CONT D", {"mounting": "wall"}, "JN4141-L2"),
        ("CARW B REC", {}, "531A-3"),
        ("CARW B-S", {}, "684D"),
        ("CARW PU B ALARM SIG RLY", {}, "KS-7341"),
        ("CARW PU B ALARM SIG RLY", {"edition": "cdw"}, "KS-16626"),
    ],
)
def test_apparatus(item, more, code):
    usual = {"edition": "1959", "extension": "none", "mounting": "", "cutoff_key": False}
    assert code in apparatus_list(parse_item(item), **usual | more)[0]


def test_pairs():
    assert [pair_colours(n) for n in (1, 6, 25, 26)] == [
        "white-blue",
        "red-blue",
        "violet-slate",
        "white-blue",
    ]
    assert parse_pairs(format_pairs([1, 2, 3, 9, 5])) == [1, 2, 3, 9, 5]
    assert parse_pairs("20.0") == [20]


PIECES = [
    *"0123456789 .,+-@:/()'=é²٣\n",
    "ft",
    "mi",
    "ga",
    "24",
    "drop",
    "ohms",
    "BL",
    "CARW",
    "REC",
    "Restrict",
    "1e99",
    "9" * 30,
    "k",
    "p",
    "open",
    "Oct",
    "coil",
]


@pytest.mark.parametrize(
    "parser",
    [
        parse_makeup,
        parse_item,
        parse_station_number,
        parse_script,
        parse_offhook,
        parse_pairs,
        parse_fault,
        Date().read,
        Number(0, 9000, "Ω").read,
    ],
)
@settings(max_examples=400)
@given(text=st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text(max_size=20))
def test_a_parser_gives_a_value_or_a_clear_error(parser, text):
    try:
        parser(text)
    except BadValue as error:
        assert len(str(error)) > 10
