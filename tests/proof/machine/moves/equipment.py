"""Plant orders for units, supplies, terminals and pairs, and the stations that wait for them."""

from tests.proof.machine.judge.outside import pairs_at
from tests.proof.machine.judge.tables import kind_of, name_of, row_of, rows_of
from tests.proof.machine.moves import additions, choices, orders, records
from tests.proof.machine.moves.choices import NoChoice, chance, key_of, pick
from tests.proof.machine.steps import step

MOST_OPEN = 4
MOST_UNITS = 6
SIZES = (("200", 50), ("200", 100), ("200", 100), ("8", 4), ("8", 8), ("5", 2), ("5", 5))
# By part: its table, and what an order can state among the columns that an edit may change.
TABLES = {"unit": "units", "supply": "offices", "terminal": "terminals"}
STATED = {
    "unit": tuple(records.VALUES["units"]),
    "supply": ("ac_volts", "earth_volts", "ringing_ma", "dc_volts", "positive_battery"),
    "terminal": ("makeup", "first_pair", "last_pair", "cable"),
}


def _entry(dice, tables, part, action, cells):
    """By the form, or by a file of one row. The action may be left to the product."""
    if len(tables["plant_orders"]) >= MOST_OPEN:
        raise NoChoice
    row = {"order": f"PO-{len(tables['plant_work']) + 1}", "part": part} | cells
    if action == "remove" or chance(dice, 0.7):
        row["action"] = action
    if chance(dice, 0.2):
        return step("load", tables={"plant_orders": [row]})
    return step("add", table="plant_orders", cells=row)


def _other_value(dice, part, row):
    column = dice.choice(STATED[part])
    values = records.VALUES[TABLES[part]][column]
    return {column: pick(dice, (each for each in values if str(each) not in ("", row[column])))}


def add_unit(dice, tables):
    if len(tables["units"]) >= MOST_UNITS:
        raise NoChoice
    return _entry(dice, tables, "unit", "add", additions.unit(dice, tables))


def change_unit(dice, tables):
    unit, (unit_type, lines) = pick(dice, tables["units"]), dice.choice(SIZES)
    options = [
        _other_value(dice, "unit", unit),
        {"type": unit_type, "lines": lines},
        {"lines": {"200": 100, "8": 8, "5": 5}[unit["type"]]},
        {"siren_lines": 10} | choices.timing(dice),
    ]
    return _entry(dice, tables, "unit", "change", key_of("units", unit) | dice.choice(options))


def remove_unit(dice, tables):
    """Often one that nobody is on, since no other passes its test."""
    used = {(station["office"], station["unit"]) for station in tables["stations"]}
    empty = [unit for unit in tables["units"] if (unit["office"], unit["unit"]) not in used]
    unit = pick(dice, tables["units"] + empty * 4)
    return _entry(dice, tables, "unit", "remove", key_of("units", unit))


def change_supply(dice, tables):
    office = pick(dice, tables["offices"])
    better = {"ac_volts": 88, "ringing_ma": 400}
    cells = better if chance(dice, 0.4) else _other_value(dice, "supply", office)
    return _entry(dice, tables, "supply", "change", key_of("offices", office) | cells)


def add_terminal(dice, tables):
    cells = additions.terminal(dice, tables)
    del cells["bridged"]
    return _entry(dice, tables, "terminal", "add", cells)


def change_terminal(dice, tables):
    terminal = pick(dice, tables["terminals"])
    cells = key_of("terminals", terminal) | _other_value(dice, "terminal", terminal)
    return _entry(dice, tables, "terminal", "change", cells)


def repair_pair(dice, tables):
    pair = pick(dice, rows_of(tables, "pairs", defective="yes"))
    return _entry(dice, tables, "pair", "change", key_of("pairs", pair) | {"defective": "no"})


def clear_pair(dice, tables):
    """That takes it from every other terminal at which it appears."""
    terminal = pick(dice, tables["terminals"])
    cells = key_of("cables", terminal) | {"pair": dice.choice(pairs_at(terminal))}
    return _entry(dice, tables, "pair", "change", cells | {"cleared_for": terminal["terminal"]})


def _with_a_record(dice, tables):
    order = pick(dice, (each for each in tables["plant_orders"] if each["part"] in TABLES))
    table = TABLES[order["part"]]
    return order, table, row_of(tables, table, **key_of(table, order))


def correct(dice, tables):
    order, _, _ = _with_a_record(dice, tables)
    options = [_other_value(dice, order["part"], order)] * 3 + [{"remarks": "After the drill"}]
    options += [{column: ""} for column in STATED[order["part"]] if order[column]][:1]
    where = {"order": order["order"]}
    return step("edit", table="plant_orders", where=where, cells=dice.choice(options))


def correct_its_part(dice, tables):
    """The order must not undo this. A part that is only on order is put on record."""
    order, table, row = _with_a_record(dice, tables)
    if row:
        return records.changing(dice, table, row, _other_value(dice, order["part"], row))
    columns = (*choices.KEYS[table], "type", "lines", *STATED[order["part"]])
    return step("add", table=table, cells={name: order[name] for name in columns if order[name]})


def _bringing_lines(dice, tables):
    ordered = rows_of(tables, "plant_orders", part="unit")
    return pick(dice, (each for each in ordered if each["lines"] or each["siren_lines"]))


def station_for_it(dice, tables):
    """An order that names a unit which is yet to be built, or to be enlarged."""
    unit = _bringing_lines(dice, tables)
    cells = {"office": unit["office"], "unit": unit["unit"], "loop_ohms": 200} | choices.CUSTOMER
    if unit["siren_on"] and chance(dice, 0.5):
        cells |= choices.item_terms(dice, choices.RELAY)
        return orders.entry(tables, cells | {c: unit[c] for c in ("siren_on", "siren_off")})
    if unit["action"] == "change" and unit["lines"]:
        cells["line"] = unit["lines"]
    return orders.entry(tables, cells | {"item": choices.INDICATOR})


def station_onto_it(dice, tables):
    unit = _bringing_lines(dice, tables)
    on_it = rows_of(tables, "stations", **key_of("units", unit))
    sets = [each for each in tables["stations"] if kind_of(each) != "dial" and each not in on_it]
    station = pick(dice, sets + [each for each in sets if each["office"] == unit["office"]] * 5)
    cells = {"action": "change", "station": name_of(station), "item": station["item"]}
    if station["office"] != unit["office"]:
        cells |= {"action": "move", "loop_ohms": 200}
    return orders.entry(tables, cells | key_of("units", unit) | choices.CUSTOMER)


def station_at_its_terminal(dice, tables):
    """Better cable, more pairs or a repaired pair may be what lets it be assigned."""
    order = pick(dice, (each for each in tables["plant_orders"] if each["part"] != "unit"))
    terminals = [each["terminal"] for each in rows_of(tables, "terminals", office=order["office"])]
    cells = {"office": order["office"], "item": choices.INDICATOR} | choices.CUSTOMER
    if order["part"] == "supply":
        return orders.entry(tables, cells | {"loop_ohms": dice.choice(choices.LONG_LOOPS)})
    cells["terminal"] = order["terminal"] or order["cleared_for"] or pick(dice, terminals)
    cells["pairs"] = order["pair"] or order["last_pair"]
    return orders.entry(tables, cells)
