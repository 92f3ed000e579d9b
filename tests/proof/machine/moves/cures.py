"""Putting the plant right again: in one that is all dark, a further harm would not show."""

from tests.proof.machine.judge import plant as model
from tests.proof.machine.judge.bay import dial_works
from tests.proof.machine.judge.network import Network, in_range
from tests.proof.machine.judge.tables import denied, figure, kind_of, row_of, rows_of, timing_of
from tests.proof.machine.moves import additions, choices, desk, faults
from tests.proof.machine.moves.choices import chance, key_of, pick
from tests.proof.machine.steps import step

SOUND_OFFICE = {"ac_volts": "80", "earth_volts": "0", "dc_volts": "48", "positive_battery": "yes"}
SOUND_LINK = {"type": "two-way", "facility": "pair", "ohms": "900", "miles": "6", "standby": "no"}
SHORT_LOOP = {"terminal": "", "pairs": "", "makeup": "", "loop_ohms": "100", "jumper": ""}


def _edit(table, row, cells):
    return step("edit", table=table, where=key_of(table, row), cells=cells)


def cure(dice, tables):
    """The widest harm first, mostly."""
    if tables["faults"] and chance(dice, 0.45):
        return faults.end(dice, tables)
    if rows_of(tables, "authorizations", state="in force") and chance(dice, 0.4):
        return desk.end_work(dice, tables)
    if tables["troubles"] and chance(dice, 0.3):
        return desk.clear(dice, tables)
    wide = [*_network_cures(dice, tables), *_office_cures(tables)]
    if wide and chance(dice, 0.8):
        return dice.choice(wide)
    return pick(dice, [*_marks_lifted(tables), *_station_cures(tables)])


def _network_cures(dice, tables):
    for row in tables["networks"]:
        network = Network(tables, row)
        if network.sets and not network.dials:
            code = dice.choice(list(network.bays))
            dial = additions.dial(dice, tables, code, choices.DIAL)
            yield step("add", table="stations", cells=dial)
        for link in network.live_links:
            if not in_range(link, row["edition"]):
                yield _edit("links", link, SOUND_LINK)
        for dial in network.dials:
            if not dial_works(tables, dial):
                yield _station_cure(tables, "stations", dial, SHORT_LOOP)
                continue
            for code in sorted(network.bays.keys() - network.route(dial).keys()):
                if code != dial["office"]:
                    yield _joining(tables, dial["office"], code)


def _joining(tables, near, far):
    links = [link for link in tables["links"] if {link["from"], link["to"]} == {near, far}]
    if links:
        return _edit("links", links[0], SOUND_LINK)
    return step("add", table="links", cells={"from": near, "to": far} | SOUND_LINK)


def _office_cures(tables):
    for office in tables["offices"]:
        peak, supply = model.peak_and_supply(tables, office["office"])
        weak = not 75 <= float(office["ac_volts"]) <= 90 or float(office["earth_volts"]) > 5
        if weak or office["positive_battery"] == "no" or float(office["dc_volts"]) < 45:
            yield _edit("offices", office, SOUND_OFFICE)
        if supply is not None and peak > figure(office["ringing_ma"], peak):
            yield _edit("offices", office, {"ringing_ma": peak + 10})


def _marks_lifted(tables):
    for line in rows_of(tables, "lines", defective="yes"):
        yield _edit("lines", line, {"defective": "no"})
    for line in tables["lines"]:
        if int(line["stray_jumpers"] or 0):
            yield _edit("lines", line, {"stray_jumpers": 0})
    for pair in tables["pairs"]:
        yield _edit("pairs", pair, {"defective": "no", "cleared_for": ""})


def _station_cures(tables):
    sound = set()
    for office in tables["offices"]:
        sound |= model.sound_at_the_bay(tables, office["office"])
    for box in tables["boxes"]:
        if box["concentrator"] and box["id"] not in sound:
            cells = SHORT_LOOP | {"cross_connected": "", "headquarters": ""}
            yield _station_cure(tables, "boxes", box, cells)
    for station in tables["stations"]:
        if station["id"] not in sound:
            yield _station_cure(tables, "stations", station, SHORT_LOOP | _right(tables, station))


def _right(tables, station):
    unit = row_of(tables, "units", office=station["office"], unit=station["unit"])
    if timing_of(station):
        return {"siren_on": unit["siren_on"] or 2, "siren_off": unit["siren_off"] or 2}
    if kind_of(station) != "BL":
        return {}
    item = station["item"]
    if unit["type"] != "200" or int(station["line"]) > 50:
        item = choices.INDICATOR
    options = choices.right_straps(unit["type"], station["line"], denied(item))
    return {"item": item, "options": options, "reversed": "no"}


def _station_cure(tables, table, station, cells):
    """An open order stands in the way of a correction."""
    for order in rows_of(tables, "orders", station_id=station["id"]):
        if not order["closed"]:
            return step("cancel", orders=[order["order"]])
        if order["to_restore"]:
            return step("post", order=order["order"], work="restore", wired={})
    return _edit(table, station, cells)
