"""The plant that a walk starts from: two or three offices, and about a dozen stations."""

from collections import defaultdict
from contextlib import suppress
from random import Random

from tests.proof.machine.moves import additions, choices
from tests.proof.machine.moves.choices import NoChoice, chance


def first_tables(seed):
    dice, tables = Random(seed), defaultdict(list)

    def add(table, maker, times=1, **given):
        for _ in range(times):
            with suppress(NoChoice):
                tables[table].append(maker(dice, tables, **given))

    add("networks", additions.network)
    tables["exchanges"] = [
        {"exchange": name, "trouble_phone": "MA 5-0100"} for name in ("Town", "Outer")
    ]
    add("offices", additions.office, dice.choice((2, 2, 3)))
    codes = [office["office"] for office in tables["offices"]]
    dial_offices = codes[: dice.choice((1, 2))]
    tables["links"] = _backbone(dice, codes, len(dial_offices))
    add("links", additions.link, dice.choice((0, 1, 1)))
    if len(codes) == 2 and chance(dice, 0.3):
        add("networks", additions.network)
        add("offices", additions.office)
        tables["offices"][-1]["network"] = tables["networks"][-1]["network"]
        dial_offices.append(tables["offices"][-1]["office"])
    for office in tables["offices"]:
        add("units", additions.unit, code=office["office"])
    add("units", additions.unit, dice.choice((0, 1)))
    add("terminals", additions.terminal, 3)
    for code, item in zip(dial_offices, (choices.DIAL, choices.ALTERNATE_DIAL) * 2, strict=False):
        add("stations", additions.dial, code=code, item=item)
    add("stations", additions.station, 7)
    if chance(dice, 0.6):
        add("headquarters", additions.headquarters, dice.choice((2, 3)))
        add("concentrators", additions.concentrator)
        add("trunk_groups", additions.trunk_group, dice.choice((0, 1)))
        add("boxes", additions.box, 3)
    return dict(tables)


def _backbone(dice, codes, dials):
    """A tree in which the first `dials` offices reach all the others."""
    return [
        {
            "from": dice.choice(codes[:place]),
            "to": code,
            "type": "two-way" if place < dials or chance(dice, 0.5) else "one-way",
            "ohms": 900,
            "miles": 6,
            "circuit": 1,
        }
        for place, code in enumerate(codes[1:], 1)
    ]
