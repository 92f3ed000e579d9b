"""Standing faults: what can be wrong with each part, and entering, editing and ending that."""

from collections import Counter
from datetime import timedelta

from tests.proof.machine.judge.boxes import trunking_of, trunks_of
from tests.proof.machine.judge.network import link_name
from tests.proof.machine.judge.tables import kind_of, name_of, row_of
from tests.proof.machine.moves import choices
from tests.proof.machine.moves.choices import chance, key_of, pick
from tests.proof.machine.runs import NOON
from tests.proof.machine.steps import step


def _line_of(station):
    return (
        station["office"],
        station["unit"],
        kind_of(station),
        station["jumper"] or station["line"],
    )


def _on_station(dice, tables):
    stations = tables["stations"]
    users = Counter(map(_line_of, stations))
    sharing = [each for each in stations if each["line"] and users[_line_of(each)] > 1]
    station = choices.pick_station(dice, tables, stations + sharing * 2)
    return name_of(station), _faults_of(dice, tables, station)


def _faults_of(dice, tables, station):
    kind = kind_of(station)
    faults = [
        ("open", ""),
        ("short", ""),
        ("ground", ""),
        ("loop", dice.choice((300, *choices.LONG_LOOPS))),
    ]
    if kind != "dial":
        line = choices.nearby_line(dice, tables, station["office"], station["unit"], kind)
        faults += [("reversed", ""), ("jumper", line), ("jumper", line)]
    if kind == "BL":
        faults += [("strap", choices.straps(dice, station["line"]))] * 2
    return faults


def _on_office(dice, tables):
    return pick(dice, tables["offices"])["office"], [
        ("ac-volts", dice.choice((60, 70, 72, 90))),
        ("dc-volts", dice.choice((40, 45))),
        ("supply", dice.choice((10, 20, 30, 40))),
        ("no-battery", ""),
        ("dead", ""),
    ]


def _on_unit(dice, tables):
    unit = pick(dice, tables["units"])
    subject = f"{unit['office']}/{unit['unit']}" if chance(dice, 0.8) else unit["office"]
    silencing = [("rco", ""), ("out-of-service", "")]
    return subject, [("timing", "4/4"), ("timing", "6/4"), ("cadence", ""), *silencing]


def _on_link(dice, tables):
    kinds = ("cut", "cut", "lost-pulse", "added-pulse", "patch")
    return link_name(pick(dice, tables["links"])), [(kind, "") for kind in kinds]


def _on_cable(dice, tables):
    cable = pick(dice, tables["cables"])
    return f"{cable['office']}/{cable['cable']}", [("cable-cut", "")]


def _on_box(dice, tables):
    faults = [(kind, "") for kind in ("open", "short", "ground", "leak")]
    faults += [("loop", 1900), ("cross-connection", 1031)]
    faults += [("crosspoint", dice.choice((0, 1, 2, 4, 5, 9)))] * 2
    return name_of(choices.pick_station(dice, tables, tables["boxes"])), faults


def _on_concentrator(dice, tables):
    home = pick(dice, tables["concentrators"])
    trunks = trunks_of(trunking_of(tables, home, dice.choice((0, 10))))
    service, headquarters, number = pick(dice, trunks)
    return home["concentrator"], [
        ("trunk", f"{service} {number}"),
        ("trunk", f"{headquarters} trunk {number}"),
        ("sender", dice.choice(("dead", "pulse"))),
    ]


SUBJECTS = (
    *[_on_station] * 5,
    *[_on_link, _on_box] * 2,
    *[_on_office, _on_unit, _on_cable, _on_concentrator],
)


def any_fault(dice, tables, about=None):
    """The cells of a fault; on the station that it is `about`, where that is a set or a dial."""
    named = [station for station in tables["stations"] if name_of(station) == about]
    if named:
        subject, faults = about, _faults_of(dice, tables, named[0])
    else:
        subject, faults = dice.choice(SUBJECTS)(dice, tables)
    kind, value = dice.choice(faults)
    return {"fault": kind, "subject": subject, "value": str(value)}


def stated(dice, name):
    """Now and then, a real time. A walk begins at noon, and each step takes a minute."""
    if not chance(dice, 0.3):
        return {}
    return {name: (NOON + timedelta(minutes=dice.randrange(-3, 30))).isoformat()}


def add(dice, tables):
    return step("add", table="faults", cells=any_fault(dice, tables) | stated(dice, "began"))


def add_to_a_set(dice, tables):
    station = pick(dice, (each for each in tables["stations"] if kind_of(each) == "BL"))
    kind, value = dice.choice((("tube", dice.choice("1234")), ("ringer", ""), ("no-ground", "")))
    cells = {"fault": kind, "subject": name_of(station), "value": value}
    return step("add", table="faults", cells=cells)


def edit(dice, tables):
    where = key_of("faults", pick(dice, tables["faults"]))
    return step("edit", table="faults", where=where, cells=any_fault(dice, tables))


def end(dice, tables):
    """Mostly in the way that the fault began."""
    fault = pick(dice, tables["faults"])
    trouble = row_of(tables, "troubles", fault=fault["id"])
    if trouble and trouble["station_id"] and chance(dice, 0.9):
        return step("clear", station=trouble["station"], **stated(dice, "ended"))
    return step("remove", table="faults", where=key_of("faults", fault), **stated(dice, "ended"))
