"""Snapshots for testing the simulator, made without the assigner."""

import os
import random

from carw.practice.signals import Edition
from carw.practice.sirens import Timing
from carw.simulation.checks.findings import Ordered
from carw.simulation.warning.network import play
from carw.simulation.warning.script import dialled_from, parse_script
from carw.simulation.warning.snapshot import Dial, Link, Office, Plant, Set, Unit
from tests.practice.tables import TIMINGS

# CARW_TEST_FULL=1 runs the seeded tests at their full size.
FULL = bool(os.environ.get("CARW_TEST_FULL"))
LOW = {(1, 2, 3, 4): ("N", "Q"), (2, 3, 4): ("Q",), (1, 3, 4): ("N",), (3, 4): ()}
HIGH = {(1, 2, 3, 4): ("W",), (3, 4): ("V",)}


def bench(edition="1959", type="200", **options):
    """One office, A, with a dial, sets on lines 1 and 2, and a siren."""
    sets = (Set("odd", "BL", 1), Set("even", "BL", 2), Set("siren", "BS", 1, "relay"))
    straps = dict.fromkeys((1, 2), ("N", "Q")) if type == "200" else {}
    unit = Unit("1", type, 50, sets, straps, siren_lines=5, timing=Timing(6, 4))._replace(**options)
    return Plant(
        "Bench", Edition(edition), {"A": Office("A", 80, units=(unit,), dials=(Dial("dial"),))}
    )


def dialled(plant, text, watched="A", origin="dial", steps=()):
    return play(plant, dialled_from(parse_script(text), origin) + tuple(steps), watched=[watched])


def changes(run, what, where="A/1"):
    return [
        (event.at / 1000, event.value)
        for event in run.events
        if (event.where, event.what) == (where, what)
    ]


def random_plant(seed):
    """A sound network: a tree from O0, with a set of each sort and a siren in every office."""
    chance = random.Random(seed)
    edition = Edition(chance.choice(["colour", "1959", "cdw"]))
    numbers, ordered, offices, links = iter(range(1, 5000)), {}, {}, []
    two_way = {"O0"}
    for index in range(chance.randint(3, 7)):
        code = f"O{index}"
        if index:
            parent = chance.choice(list(offices))
            both = parent in two_way and chance.random() < 0.7
            two_way |= {code} if both else set()
            links.append(
                Link(
                    f"{parent}:{code}", parent, code, both, ohms=chance.randint(100, 1500), miles=10
                )
            )
        units = [
            _random_unit(chance, code, name, numbers, edition, ordered)
            for name in "12"[: chance.randint(1, 2)]
        ]
        offices[code] = Office(
            code, chance.choice([75, 80]), chance.choice([0, 5]), tuple(units), ringing_ma=1000
        )
    for count, code in enumerate(
        [
            "O0",
            *chance.sample(sorted(two_way - {"O0"}), min(len(two_way) - 1, chance.randint(0, 2))),
        ]
    ):
        offices[code] = offices[code]._replace(
            dials=(Dial(f"BL-{next(numbers):04d} {code}", 800, bool(count)),)
        )
    for _ in range(chance.randint(0, 2)):
        one, other = chance.sample(sorted(offices), 2)
        if not any({link.source, link.target} == {one, other} for link in links):
            links.append(Link(f"{one}:{other}", one, other, chance.random() < 0.5, standby=True))
    return Plant("Random", edition, offices, tuple(links)), ordered


def _random_unit(chance, code, name, numbers, edition, ordered):
    large = name == "1"
    unit_type, lines = ("200", 100) if large else chance.choice([("8", 8), ("5", 5)])
    sets, straps = [], {}
    for turn, line in enumerate(
        chance.sample(range(1, lines + 1), chance.randint(3, 9) if large else 3)
    ):
        table = LOW if line <= 50 else HIGH
        signals = chance.choice(list(table)) if large and turn else (1, 2, 3, 4)
        apparatus = "bell" if turn and chance.random() < 0.2 else "indicator"
        extension = chance.choice(["none", "none", "indicator", "ringer", "two-ringers"])
        loop = chance.randint(50, 1000 if extension == "none" else 400)
        sets.append(
            Set(
                f"BL-{next(numbers):04d} {code}",
                "BL",
                line,
                apparatus,
                extension,
                loop,
                chance.choice([15, 50]),
            )
        )
        ordered[sets[-1].name] = Ordered(signals)
        straps |= {line: table[signals]} if large else {}
    timing = Timing(*chance.choice(TIMINGS)) if large else None
    for line in range(1, chance.randint(1, 3) + 1) if large else ():
        sets.append(
            Set(
                f"BL-{next(numbers):04d} {code}",
                "BS",
                line,
                "relay",
                loop_ohms=chance.randint(50, 1500),
            )
        )
        ordered[sets[-1].name] = Ordered((3, 4) if edition == "colour" else (2, 3), timing)
    return Unit(
        name,
        unit_type,
        lines,
        tuple(sets),
        straps,
        5 * large,
        timing,
        chance.choice([0, 3]) * large,
        chance.randint(16, 48),
        continuous_4=unit_type != "5" and chance.random() < 0.2,
        auto_stop=edition == "cdw" and chance.random() < 0.3,
    )


FAULT_KINDS = [
    "strap", "reversed", "open", "short", "ground", "jumper", "loop", "ac-volts", "dc-volts",
    "no-battery", "supply", "timing", "cut", "dead", "lost-pulse", "added-pulse", "rco",
]  # fmt: skip


def random_fault(plant, ordered, kind, seed):
    """The fault as text, and the code, cause and subject that a dry run should give for it."""
    chance = random.Random(seed)
    office = chance.choice(list(plant.offices.values()))
    unit, code = office.units[0], office.code
    link = chance.choice([link for link in plant.links if not link.standby])
    anyone = chance.choice([set_ for each in office.units for set_ in each.sets]).name
    if kind == "strap":
        set_ = chance.choice([set_ for set_ in unit.sets if set_.kind == "BL"])
        right = set(ordered[set_.name].signals)
        passed, straps = chance.choice(
            [
                e
                for e in (LOW if set_.line <= 50 else HIGH).items()
                if set(e[0]) > right or set(e[0]) < right
            ]
        )
        finding = "restricted_signal_received" if set(passed) > right else "signal_missed"
        return f"strap:{set_.name}={' '.join(straps) or 'none'}", finding, "strap", set_.name
    if kind == "reversed":
        name = chance.choice(
            [s for each in office.units for s in each.sets if s.apparatus == "indicator"]
        ).name
        return f"reversed:{name}", "wrong_lamp", "reversed", name
    if kind == "jumper":
        spare = chance.choice([line for line in range(1, 101) if line not in unit.straps])
        return (
            f"jumper:{unit.sets[0].name}={spare}",
            "signal_missed",
            "wrong_line",
            unit.sets[0].name,
        )
    if kind == "timing":
        on, off = chance.choice([timing for timing in TIMINGS if timing != unit.timing])
        sirens = [set_.name for set_ in unit.sets if set_.kind == "BS"]
        return (
            f"timing:{code}/1={on}/{off}",
            "siren_timing",
            "siren_timing",
            sirens[0] if len(sirens) == 1 else code,
        )
    return {
        "open": (f"open:{anyone}", "signal_missed", "open", anyone),
        "short": (f"short:{anyone}", "signal_missed", "short", anyone),
        "ground": (f"ground:{anyone}", "signal_missed", "ground", anyone),
        "loop": (f"loop:{anyone}={chance.randint(2701, 4000)}", "over_limit", "loop", anyone),
        "ac-volts": (
            f"ac-volts:{code}={chance.choice([50, 64, 71])}",
            "over_limit",
            "ringing_volts",
            code,
        ),
        "dc-volts": (
            f"dc-volts:{code}={chance.randint(0, 44)}",
            "signal_missed",
            "low_dc_volts",
            code,
        ),
        "no-battery": (f"no-battery:{code}", "signal_missed", "no_positive_battery", code),
        "supply": (f"supply:{code}=15", "ringing_overload", "ringing_overload", code),
        "cut": (f"cut:{link.name}", "unreachable", "cut_link", link.target),
        "dead": (f"dead:{code}", "unreachable", "dead_office", code),
        "lost-pulse": (f"lost-pulse:{link.name}", "signal_missed", "lost_pulse", link.name),
        "added-pulse": (f"added-pulse:{link.name}", "signal_missed", "added_pulse", link.name),
        "rco": (f"rco:{code}/1", "signal_missed", "rco", code),
    }[kind]
