"""The values that moves choose from. Most are sound, and the rest lie on or just past a limit."""

from tests.proof.machine.judge.tables import kind_of, rows_of

EDITIONS = ("colour", "1959", "cdw")
OFFICES = ("AAA.MA", "BBB.PA", "CCC.UL", "DDD.EA", "EEE.WE", "FFF.SU")
TIMINGS = ((6, 4), (6, 4), (6, 4), (4, 4), (2, 2))
EXTENSIONS = ("none",) * 5 + ("indicator", "ringer", "two-ringers")
LOOPS = (100, 150, 200, 300, 300, 400)
LONG_LOOPS = (700, 900, 1000, 1300, 1400, 1500, 1501, 1800, 1900, 2000, 2100, 2800)
MAKEUPS = ("2000 ft 24 ga", "1 mi 19 ga", "3000 ft 22 ga + 200 ft drop = 10 ohms")
LONG_MAKEUPS = ("15000 ft 26 ga", "28900 ft 24 ga", "20000 ft 26 ga + 1 mi open = 11 ohms")
INDICATOR, BELL = "CARW BL REC", "CARW B REC"
RESTRICTED = (
    f"{INDICATOR} (Restrict 1)",
    f"{INDICATOR} (Restrict 2)",
    f"{INDICATOR} (Restrict 1-2)",
    f"{BELL} (Restrict Test)",
)
RELAY, SIREN_BELL = "CARW PU B ALARM SIG RLY", "CARW B-S"
DIAL, ALTERNATE_DIAL = "CARW BL CONT D", "CARW BL CONT D ALT"
CUSTOMER = {"customer": "School", "access": "Janitor", "call_number": "MA 5-0150"}

# The columns that tell a table's rows apart.
KEYS = {
    "networks": ("network",),
    "exchanges": ("exchange",),
    "offices": ("office",),
    "units": ("office", "unit"),
    "links": ("from", "to", "circuit"),
    "cables": ("office", "cable"),
    "terminals": ("office", "terminal"),
    "pairs": ("office", "cable", "pair"),
    "headquarters": ("headquarters",),
    "concentrators": ("concentrator",),
    "trunk_groups": ("concentrator", "first_group"),
    "lines": ("office", "unit", "kind", "line"),
    "stations": ("station", "item"),
    "boxes": ("box", "concentrator", "headquarters"),
    "faults": ("fault", "subject", "value"),
    "orders": ("order",),
}


class NoChoice(Exception):
    """The plant has nothing for this move to work on."""


def pick(dice, things):
    if not (things := list(things)):
        raise NoChoice
    return dice.choice(things)


def pick_station(dice, tables, stations):
    """Often one that has an assigned order, since that is where pictures of the plant part."""
    ordered = {order["station_id"] for order in rows_of(tables, "orders", status="assigned")}
    return pick(dice, stations + [each for each in stations if each["id"] in ordered] * 5)


def chance(dice, share):
    return dice.random() < share


def yes_or_no(dice, share=0.5):
    return "yes" if chance(dice, share) else "no"


def key_of(table, row):
    return {column: row[column] for column in KEYS[table]}


def unused(dice, names, rows, column):
    taken = {row[column] for row in rows}
    return pick(dice, (name for name in names if name not in taken))


def position(dice):
    """Most stations are on the map."""
    if chance(dice, 0.2):
        return {"latitude": "", "longitude": ""}
    return {"latitude": 40 + dice.randrange(100) / 1000, "longitude": 10}


def timing(dice):
    on, off = dice.choice(TIMINGS)
    return {"siren_on": on, "siren_off": off}


def item_terms(dice, item):
    """An item, with all that an order must state for it."""
    terms = {"item": item, "extension": "none"}
    if item == RELAY:
        return terms | timing(dice) | {"siren_type": "Rotary", "siren_plate": "5", "siren_amps": 3}
    if kind_of(terms) == "dial":
        return terms | {"mounting": "desk", "key_holder": "Chief"}
    if kind_of(terms) == "BL":
        terms["extension"] = dice.choice(EXTENSIONS)
    return terms


def loop(dice, tables, office):
    terminals = rows_of(tables, "terminals", office=office)
    if terminals and chance(dice, 0.5):
        return {"terminal": dice.choice(terminals)["terminal"]}
    if chance(dice, 0.3):
        return {"makeup": dice.choice(LONG_MAKEUPS if chance(dice, 0.15) else MAKEUPS)}
    return {"loop_ohms": dice.choice(LONG_LOOPS if chance(dice, 0.15) else LOOPS)}


def straps(dice, line):
    return dice.choice(("N Q", "Q", "N", "none") if int(line) <= 50 else ("W", "V", "none"))


def right_straps(unit_type, line, denied):
    if unit_type != "200":
        return ""
    if int(line) > 50:
        return "V" if denied else "W"
    return " ".join(strap for signal, strap in ((1, "N"), (2, "Q")) if signal not in denied)


def nearby_line(dice, tables, office, home, kind):
    """Mostly a line that has a station on it, since that is where a jumper does harm."""
    working = rows_of(tables, "stations", office=office, unit=home)
    working += rows_of(tables, "boxes", concentrator=home)
    lines = [int(row["line"]) for row in working if kind_of(row) == kind]
    return dice.choice(lines if lines and chance(dice, 0.7) else (1, 2, 3, 4, 5, 8, 51))
