"""Adding, editing, renaming, removing, marking and reloading records."""

from tests.proof.machine.judge.outside import line_marks, pair_numbers, pairs_at, terminal_of
from tests.proof.machine.judge.tables import kind_of, rows_of
from tests.proof.machine.moves import additions, choices
from tests.proof.machine.moves.choices import chance, key_of, pick
from tests.proof.machine.steps import step

EITHER = ("yes", "no")
# By table and column: the values that an edit may give.
VALUES = {
    "networks": {"edition": choices.EDITIONS},
    "offices": {
        "ac_volts": (64, 70, 72, 75, 80, 90, 95),
        "earth_volts": (0, 5, 10, 12),
        "ringing_ma": ("", 10, 20, 30, 40, 50, 60),
        "dc_volts": (44, 45, 48, 52, 53, 130),
        "positive_battery": EITHER,
        "temperature_f": (0, 68, 110),
        "numbering_area": ("", "East"),
    },
    "units": {
        "siren_lines": (0, 5, 10),
        "dc_test": ("no", "yes", "3"),
        "single_digit": EITHER,
        "continuous_4": EITHER,
        "auto_stop": EITHER,
        "timeout": (16, 30, 48),
        "relay_option": ("S", "T"),
    },
    "links": {
        "type": ("one-way", "two-way"),
        "facility": ("pair", "side", "phantom", "telegraph", "long-pair"),
        "ohms": ("", 1200, 1300, 1500, 1600),
        "miles": ("", 15, 16, 60),
        "standby": EITHER,
        "circuit": (1, 2),
    },
    "terminals": {
        "makeup": choices.MAKEUPS + choices.LONG_MAKEUPS,
        "bridged": EITHER,
        "first_pair": (1, 2, 3, 5),
        "last_pair": (3, 4, 6, 12),
        "cable": ("7", "8"),
    },
    "concentrators": {
        "switch": ("full", "split"),
        "line_groups": (1, 2, 3),
        "fire_trunks": (1, 2, 3),
        "police_trunks": (0, 1, 2),
        "test_number": ("", 9001, 1024),
    },
    "trunk_groups": {"first_group": (0, 1), "fire_trunks": (1, 2, 3), "police_trunks": (0, 1, 2)},
    "stations": {
        "loop_ohms": ("", 300, *choices.LONG_LOOPS),
        "makeup": ("", *choices.MAKEUPS, *choices.LONG_MAKEUPS),
        "reversed": EITHER,
        "extension": ("none", "indicator", "ringer", "two-ringers"),
        "customer": ("Hospital", "Mill"),
        "jumper": ("", "off", 1, 2),
    },
    "boxes": {
        "loop_ohms": ("", 300, 1800, 1900),
        "long_line": EITHER,
        "cross_connected": ("", 1031),
        "line": (0, 1, 2, 9, 10, 11, 19),
        "jumper": ("", "off", 1),
    },
}
# By table: the column that holds the name, and other names.
NAMES = {
    "networks": ("network", ("Town", "Port", "County")),
    "exchanges": ("exchange", ("Town", "Outer", "Lake")),
    "offices": ("office", choices.OFFICES),
    "units": ("unit", ("1", "2", "East")),
    "cables": ("cable", ("7", "8", "12")),
    "terminals": ("terminal", ("T1", "T2", "T9")),
    "headquarters": ("headquarters", ("North Fire", "City Hall", "Precinct")),
    "concentrators": ("concentrator", ("C1", "C2", "C3")),
    "stations": ("station", ("BL-0001", "BL-0041", "BL-0042")),
    "boxes": ("box", ("1024", "1031", "9001")),
    "orders": ("order", ("X-1", "X-2", "X-3")),
}


def changing(dice, table, row, cells):
    """By the form, or by a file of one row."""
    if chance(dice, 0.75) or cells.keys() & set(choices.KEYS[table]):
        return step("edit", table=table, where=key_of(table, row), cells=cells)
    whole = {column: text for column, text in row.items() if column != "id"} | cells
    return step("load", tables={table: [whole]}, rewire=chance(dice, 0.7))


def add(dice, tables):
    table, maker, _ = pick(dice, (a for a in additions.ADDITIONS if len(tables[a[0]]) < a[2]))
    row = maker(dice, tables)
    if chance(dice, 0.3):
        return step("load", tables={table: [row]})
    return step("add", table=table, cells=row)


def edit_value(dice, tables):
    table = dice.choice([*VALUES, "offices", "stations"])
    row, column = pick(dice, tables[table]), pick(dice, VALUES[table])
    value = pick(dice, (value for value in VALUES[table][column] if str(value) != row[column]))
    return changing(dice, table, row, {column: value})


def edit_together(dice, tables):
    table = dice.choice(("offices", "units", "links", "stations", "stations", "boxes"))
    rows = [pick(dice, tables[table]) for _ in range(3)]
    wheres = [key_of(table, row) for row in tables[table] if row in rows]
    column = pick(dice, VALUES[table])
    cells = {column: dice.choice(VALUES[table][column])}
    return step("edit_many", table=table, wheres=wheres, cells=cells)


def edit_equipment(dice, tables):
    """The edits that take several cells, or that name another record."""
    table = dice.choice(("offices", "units", "units", "links", "concentrators", "trunk_groups"))
    row = pick(dice, tables[table])
    if table == "offices":
        column = dice.choice(("exchange", "network"))
        cells = {column: pick(dice, tables[f"{column}s"])[column]}
    elif table == "units":
        size = dice.choice((("200", 50), ("200", 100), ("8", 4), ("8", 8), ("5", 2), ("5", 5)))
        cells = choices.timing(dice) if chance(dice, 0.4) else {"type": size[0], "lines": size[1]}
    elif table == "links":
        turned = {"from": row["to"], "to": row["from"]}
        cells = turned if chance(dice, 0.6) else {"to": pick(dice, tables["offices"])["office"]}
    else:
        cells = additions.trunking(dice, tables)
    return changing(dice, table, row, cells)


def rewire(dice, tables):
    """Correct the record of a working station or box."""
    row = pick(dice, tables["stations"] + tables["boxes"])
    terminals = [each["terminal"] for each in rows_of(tables, "terminals", office=row["office"])]
    options = [{"terminal": dice.choice([*terminals, ""]), "pairs": ""}]
    if "box" in row:
        options.append({"headquarters": pick(dice, tables["headquarters"])["headquarters"]})
        return changing(dice, "boxes", row, dice.choice(options))
    options.append({"exchange": pick(dice, tables["exchanges"])["exchange"]})
    elsewhere = additions.station(dice, tables)
    if kind_of(row) == "dial":
        options.append({"item": dice.choice((choices.DIAL, choices.ALTERNATE_DIAL))})
    else:
        moved = {name: elsewhere[name] for name in ("office", "unit", "line", "item", "options")}
        number = row["station"].split()[0]
        options.append(moved | {"station": number, "terminal": "", "pairs": "", "extension": ""})
    if kind_of(row) == "BL":
        options.append({"options": choices.straps(dice, row["line"])})
        options.append({"item": dice.choice((choices.INDICATOR, *choices.RESTRICTED))})
    if row["siren_on"]:
        options.append(choices.timing(dice))
    return changing(dice, "stations", row, dice.choice(options))


def rename(dice, tables):
    table = pick(dice, NAMES)
    row, (column, names) = pick(dice, tables[table]), NAMES[table]
    name = pick(dice, (name for name in names if name != row[column]))
    return step("edit", table=table, where=key_of(table, row), cells={column: name})


def remove(dice, tables):
    often = ("stations", "boxes", "links", "pairs", "terminals", "trunk_groups", "units")
    table = dice.choice([*choices.KEYS, *often, *often])
    return step("remove", table=table, where=key_of(table, pick(dice, tables[table])))


def _in_use(tables):
    """The working stations, and those that assigned orders will leave."""
    found = tables["stations"] + tables["boxes"]
    for order in rows_of(tables, "orders", status="assigned"):
        held = order["assignment"]
        pairs = " ".join(map(str, held["pairs"]))
        found += [order | {"unit": held["unit"], "line": held["line"], "pairs": pairs}] * 2
    return found


def mark_line(dice, tables):
    station = pick(dice, (row for row in _in_use(tables) if row["line"] not in ("", None)))
    home, kind = station.get("unit") or station["concentrator"], kind_of(station)
    line = station["line"] if chance(dice, 0.8) else int(station["line"]) + 1
    row = {"office": station["office"], "unit": home, "kind": kind, "line": line}
    if kind != "box" and chance(dice, 0.25):
        strays = int(line_marks(tables, station["office"], home, kind, line)["stray_jumpers"] or 0)
        return step("mark", table="lines", cells=row | {"stray_jumpers": strays + 1})
    return step("mark", table="lines", cells=row | {"defective": "yes"})


def mark_pair(dice, tables):
    station = pick(dice, (row for row in _in_use(tables) if terminal_of(tables, row)))
    terminal = terminal_of(tables, station)
    used = pair_numbers(station["pairs"])
    pair = dice.choice(used if used and chance(dice, 0.8) else pairs_at(terminal))
    cable = {"office": terminal["office"], "cable": terminal["cable"]}
    if chance(dice, 0.6):
        return step("mark", table="pairs", cells=cable | {"pair": pair, "defective": "yes"})
    sharing = [each for each in rows_of(tables, "terminals", **cable) if pair in pairs_at(each)]
    marks = {"cleared_for": pick(dice, sharing)["terminal"]}
    return step("load", tables={"pairs": [cable | {"pair": pair} | marks]})


def reload_present(dice, tables):
    return step("reload", age=0, tables=None, rewire=chance(dice, 0.5))


def reload_older(dice, tables):
    """Orders that have moved on refuse a whole export, so most reloads are of a part."""
    plant = [name for name in choices.KEYS if name != "orders"]
    parts = (None, plant, plant, ["stations"], ["units", "lines"], dice.sample(plant, 4))
    age = dice.choice((1, 2, 3, 5, 10, 30))
    return step("reload", age=age, tables=dice.choice(parts), rewire=chance(dice, 0.6))
