"""New rows for each table, made to fit the plant as it is."""

from tests.proof.machine.judge.outside import pair_numbers, pairs_at
from tests.proof.machine.judge.tables import denied, kind_of, row_of, rows_of
from tests.proof.machine.moves import choices
from tests.proof.machine.moves.choices import chance, pick, unused, yes_or_no


def network(dice, tables):
    name = unused(dice, ("Town", "Port"), tables["networks"], "network")
    return {"network": name, "edition": dice.choice(choices.EDITIONS)}


def office(dice, tables):
    return {
        "office": unused(dice, choices.OFFICES[:4], tables["offices"], "office"),
        "exchange": pick(dice, tables["exchanges"])["exchange"],
        "network": pick(dice, tables["networks"])["network"],
        "ac_volts": dice.choice((75, 80, 80, 85)),
        "earth_volts": dice.choice((0, 0, 5)),
        "switchroom_phone": "MA 5-0101",
        "ringing_ma": dice.choice(("", 50, 60, 80, 500)),
        "numbering_area": dice.choice(("", "", "", "East")),
        "latitude": 40 + len(tables["offices"]) / 20,
        "longitude": 10,
    }


def unit(dice, tables, code=None):
    home = row_of(tables, "offices", office=code) or pick(dice, tables["offices"])
    edition = row_of(tables, "networks", network=home["network"])["edition"]
    unit_type = dice.choice(("200", "200", "8", "8", "5"))
    row = {
        "office": home["office"],
        "unit": unused(dice, "123", rows_of(tables, "units", office=home["office"]), "unit"),
        "type": unit_type,
        "lines": dice.choice({"200": (50, 50, 50, 100), "8": (4, 8), "5": (3, 5)}[unit_type]),
        "siren_lines": 0,
        "timeout": dice.choice((16, 16, 48)),
        "single_digit": yes_or_no(dice, 0.25),
        "continuous_4": yes_or_no(dice, 0 if unit_type == "5" else 0.25),
        "auto_stop": yes_or_no(dice, 0.3 if edition == "cdw" else 0),
        "relay_option": dice.choice("SSST"),
    }
    if (edition, unit_type) != ("1959", "5") and chance(dice, 0.7):
        row |= {"siren_lines": 5, "dc_test": dice.choice(("no", "no", "yes", "3"))}
        row |= choices.timing(dice) if chance(dice, 0.7) else {}
    return row


def link(dice, tables, code=None):
    near = row_of(tables, "offices", office=code) or pick(dice, tables["offices"])
    others = rows_of(tables, "offices", network=near["network"])
    far = pick(dice, (other for other in others if other is not near))
    ends = {near["office"], far["office"]}
    parallel = [
        int(each["circuit"]) for each in tables["links"] if {each["from"], each["to"]} == ends
    ]
    return {
        "from": near["office"],
        "to": far["office"],
        "type": dice.choice(("two-way", "one-way")),
        "facility": dice.choice(("pair", "pair", "pair", "side", "phantom")),
        "ohms": dice.choice(("", 900, 1200, 1300, 1500)),
        "miles": dice.choice(("", 6, 15)),
        "standby": yes_or_no(dice, 0.4),
        "circuit": max(parallel, default=0) + 1,
    }


def terminal(dice, tables):
    code = pick(dice, tables["offices"])["office"]
    here = rows_of(tables, "terminals", office=code)
    first = dice.choice((1, 1, 3, 5, 9))
    return {
        "office": code,
        "terminal": unused(dice, ("T1", "T2", "T3"), here, "terminal"),
        "cable": dice.choice("778"),
        "first_pair": first,
        "last_pair": first + dice.choice((0, 2, 3, 5, 5)),
        "makeup": dice.choice(choices.MAKEUPS),
        "bridged": dice.choice(("no", "no", "no", "yes", f"pairs {first}")),
    }


def headquarters(dice, tables):
    names = ("North Fire", "South Fire", "Main Police")
    name = unused(dice, names, tables["headquarters"], "headquarters")
    return {"headquarters": name, "service": name.split()[1].lower()}


def trunking(dice, tables):
    row = {"fire_trunks": dice.choice((2, 3)), "police_trunks": dice.choice((0, 0, 1))}
    for service in ("fire", "police"):
        names = [each["headquarters"] for each in rows_of(tables, "headquarters", service=service)]
        row[f"{service}_headquarters"] = dice.choice([*names, *names, ""])
    return row


def concentrator(dice, tables):
    name = unused(dice, ("C1", "C2"), tables["concentrators"], "concentrator")
    return trunking(dice, tables) | {
        "concentrator": name,
        "office": pick(dice, tables["offices"])["office"],
        "switch": dice.choice(("full", "split")),
        "line_groups": 2,
        "test_number": f"900{name[1]}",
    }


def trunk_group(dice, tables):
    name = pick(dice, tables["concentrators"])["concentrator"]
    return trunking(dice, tables) | {
        "concentrator": name,
        "first_group": 1,
        "last_group": 1,
        "test_number": dice.randrange(9100, 9999),
    }


def _working_loop(dice, tables, code, pairs_needed):
    """At a terminal, a station mostly names its pairs."""
    row = choices.loop(dice, tables, code) if chance(dice, 0.95) else {}
    if "terminal" not in row or chance(dice, 0.2):
        return row
    chosen = row_of(tables, "terminals", office=code, terminal=row["terminal"])
    here = rows_of(tables, "stations", office=code) + rows_of(tables, "boxes", office=code)
    used = {pair for each in here for pair in pair_numbers(each.get("pairs", ""))}
    spare = [str(pair) for pair in pairs_at(chosen) if pair not in used]
    if len(spare) < pairs_needed:
        return {"loop_ohms": 300}
    return row | {"pairs": ", ".join(spare[:pairs_needed])}


def _station_number(dice, tables):
    taken = " ".join(row["station"] for row in tables["stations"] + tables["orders"])
    return pick(dice, (f"BL-{n:04d}" for n in range(1, 40) if f"BL-{n:04d}" not in taken))


def dial(dice, tables, code=None, item=None):
    """Some share the number of a set beside them."""
    code = code or pick(dice, tables["offices"])["office"]
    here = [row["station"] for row in rows_of(tables, "stations", office=code)]
    alone = [name for name in here if here.count(name) == 1]
    shares = alone and not item and chance(dice, 0.4)
    row = {
        "station": dice.choice(alone) if shares else _station_number(dice, tables),
        "office": code,
        "unit": "",
        "line": "",
        "options": "",
    }
    row |= choices.item_terms(dice, item or dice.choice((choices.DIAL, choices.ALTERNATE_DIAL)))
    return row | choices.CUSTOMER | _working_loop(dice, tables, code, 1)


def station(dice, tables):
    home = pick(dice, tables["units"])
    code, large = home["office"], home["type"] == "200"
    here = rows_of(tables, "stations", office=code, unit=home["unit"])
    if int(home["siren_lines"]) and chance(dice, 0.5):
        row = choices.item_terms(dice, dice.choice((choices.RELAY,) * 2 + (choices.SIREN_BELL,)))
        if row["item"] == choices.RELAY and home.get("siren_on"):
            row |= {"siren_on": home["siren_on"], "siren_off": home["siren_off"]}
        lines = [1, 2, 4]
    else:
        items = (choices.INDICATOR,) * 4 + (choices.BELL,)
        if large:
            items += choices.RESTRICTED
        row = choices.item_terms(dice, dice.choice(items))
        lines = [line for line in (1, 2, 3, 4, 5, 51) if line <= int(home["lines"])]
    kind = kind_of(row)
    taken = [int(each["line"]) for each in here if kind_of(each) == kind]
    if kind == "BS" and taken and _edition(tables, code) != "1959" and chance(dice, 0.6):
        line = pick(dice, (line for line in taken if taken.count(line) < 5))
    else:
        line = pick(dice, (line for line in lines if line not in taken))
    options = choices.right_straps(home["type"], line, denied(row["item"])) if kind == "BL" else ""
    row |= {"station": _station_number(dice, tables), "office": code, "unit": home["unit"]}
    row |= {"line": line, "options": options} | choices.CUSTOMER | choices.position(dice)
    if kind == "BS" and chance(dice, 0.4):  # near the limits for a shared line
        return row | {"loop_ohms": dice.choice((1200, 1400, 1500, 1900))}
    return row | _working_loop(dice, tables, code, 2 if kind == "BL" and not large else 1)


def _edition(tables, code):
    name = row_of(tables, "offices", office=code)["network"]
    return row_of(tables, "networks", network=name)["edition"]


def box(dice, tables):
    number = unused(dice, map(str, range(1020, 1030)), tables["boxes"], "box")
    row = {"box": number, "customer": "City", "address": "1 Elm St"} | choices.position(dice)
    if chance(dice, 0.15):
        code = pick(dice, tables["offices"])["office"]
        row |= {"headquarters": pick(dice, tables["headquarters"])["headquarters"]}
        row |= {"concentrator": "", "office": code}
    else:
        home = pick(dice, tables["concentrators"])
        row |= {"concentrator": home["concentrator"], "office": home["office"]}
        row |= {"headquarters": home["fire_headquarters"] if chance(dice, 0.4) else ""}
    return row | _working_loop(dice, tables, row["office"], 1)


# A table, the maker of a row for it, and how many rows the plant may grow to.
ADDITIONS = (
    ("networks", network, 2),
    ("offices", office, 4),
    ("units", unit, 5),
    ("links", link, 5),
    ("terminals", terminal, 5),
    ("headquarters", headquarters, 3),
    ("concentrators", concentrator, 2),
    ("trunk_groups", trunk_group, 2),
    ("stations", station, 12),
    ("stations", station, 12),
    ("stations", dial, 11),
    ("boxes", box, 4),
)
