"""Entering orders, and taking them through their life, rightly and wrongly."""

from tests.proof.machine.judge.outside import pairs_at, terminal_of
from tests.proof.machine.judge.postings import station_of
from tests.proof.machine.judge.tables import kind_of, row_of, rows_of
from tests.proof.machine.moves import choices
from tests.proof.machine.moves.choices import NoChoice, chance, pick
from tests.proof.machine.steps import step

MOST_OPEN = 4
MOST_STATIONS = 16
# What an order may take away. Without its telephone it is held.
CLEARED = (("address",), ("access",), ("call_number",), ("latitude", "longitude"))
WORK = ("jumper", "options", "record-book", "test", "complete", "take-down", "restore")


def _with_status(tables, *statuses):
    return [order for order in tables["orders"] if order["status"] in statuses]


def _open(tables):
    return _with_status(tables, "entered", "held", "assigned")


def _begun(tables):
    assigned = _with_status(tables, "assigned")
    return [order for order in assigned if order["next_step"] != order["assignment"]["steps"][0]]


def entry(tables, cells):
    if len(_open(tables)) >= MOST_OPEN:
        raise NoChoice
    return step("add", table="orders", cells={"order": f"SO-{len(tables['orders']) + 1}"} | cells)


def _set_terms(dice, tables, office):
    """Mostly an item that the office can serve."""
    units = rows_of(tables, "units", office=office)
    items = [choices.INDICATOR] * 3 + [choices.BELL]
    if any(unit["type"] == "200" for unit in units) or chance(dice, 0.1):
        items += choices.RESTRICTED
    if any(unit["siren_lines"] != "0" for unit in units) or chance(dice, 0.1):
        items += [choices.RELAY] * 4 + [choices.SIREN_BELL] * 2
    terms = choices.item_terms(dice, dice.choice(items))
    if kind_of(terms) == "BS":
        terms["share"] = choices.yes_or_no(dice)
    timed = [unit for unit in units if unit["siren_on"]]
    if "siren_on" in terms and timed and chance(dice, 0.8):
        unit = dice.choice(timed)
        terms |= {"siren_on": unit["siren_on"], "siren_off": unit["siren_off"]}
    if units and chance(dice, 0.2):
        terms["unit"] = dice.choice(units)["unit"]
        terms |= {"line": dice.choice((1, 2, 3, 4, 52))} if chance(dice, 0.4) else {}
    return terms


def _any_pair(dice, tables, cells):
    """Of the terminal that these cells name: spare or taken, sound or not."""
    return str(dice.choice(pairs_at(terminal_of(tables, cells))))


def new(dice, tables):
    if len(tables["stations"] + tables["boxes"]) >= MOST_STATIONS:
        raise NoChoice
    office, roll = pick(dice, tables["offices"])["office"], dice.random()
    box = {"station": str(dice.randrange(1020, 1040)), "address": "2 Oak St"}
    if roll < 0.15:
        home = pick(dice, tables["concentrators"])
        office = home["office"]
        terms = box | {"item": "520C BOX", "concentrator": home["concentrator"]}
        terms |= {"headquarters": home["fire_headquarters"]} if chance(dice, 0.4) else {}
    elif roll < 0.19:
        headquarters = pick(dice, tables["headquarters"])["headquarters"]
        terms = box | {"item": "520C BOX DIRECT", "headquarters": headquarters}
    elif roll < 0.27:
        terms = choices.item_terms(dice, dice.choice((choices.DIAL, choices.ALTERNATE_DIAL)))
        if chance(dice, 0.4):
            terms["station"] = pick(dice, rows_of(tables, "stations", office=office))["station"]
    else:
        terms = _set_terms(dice, tables, office)
    cells = {"office": office} | choices.CUSTOMER | terms | choices.loop(dice, tables, office)
    cells |= choices.position(dice)
    if "terminal" in cells and chance(dice, 0.3):
        cells["pairs"] = _any_pair(dice, tables, cells)
    return entry(tables, cells)


def _about_a_station(dice, tables, action):
    """A station with no open order, often one that an earlier order left wired; and its cells."""
    busy = {order["station_id"] for order in _open(tables) if chance(dice, 0.95)}
    free = [each for each in tables["stations"] + tables["boxes"] if each["id"] not in busy]
    left_wired = {order["station_id"] for order in rows_of(tables, "orders", to_restore=True)}
    station = pick(dice, free + [each for each in free if each["id"] in left_wired] * 8)
    cells = {"action": action, "office": station["office"]} | choices.CUSTOMER
    if "box" not in station:
        return station, cells | {"station": station["station"], "item": station["item"]}
    cells |= {"concentrator": station["concentrator"]} if station["concentrator"] else {}
    return station, cells | {"station": f"Box {station['box']}"}


def change_restriction(dice, tables):
    """The order that most often keeps its line, and has straps to be wired on it."""
    large = {(unit["office"], unit["unit"]) for unit in rows_of(tables, "units", type="200")}
    stations = [
        station
        for station in tables["stations"]
        if kind_of(station) == "BL" and (station["office"], station["unit"]) in large
    ]
    _, cells = _about_a_station(dice, tables | {"stations": stations, "boxes": []}, "change")
    return entry(tables, cells | {"item": dice.choice((choices.INDICATOR, *choices.RESTRICTED))})


def change(dice, tables):
    station, cells = _about_a_station(dice, tables, "change")
    if kind_of(station) == "dial":
        cells |= choices.item_terms(dice, dice.choice((choices.DIAL, choices.ALTERNATE_DIAL)))
    elif kind_of(station) == "BS" and chance(dice, 0.6):
        cells |= choices.item_terms(dice, choices.RELAY)
    elif "box" not in station and chance(dice, 0.8):
        cells |= _set_terms(dice, tables, station["office"])
    if chance(dice, 0.3):
        cells |= choices.loop(dice, tables, station["office"])
    if chance(dice, 0.3):
        cells |= dict.fromkeys(dice.choice(CLEARED), "(clear)")
    return entry(tables, cells)


def change_pair(dice, tables):
    cabled = [station for station in tables["stations"] if station["terminal"]]
    station, cells = _about_a_station(dice, tables | {"stations": cabled, "boxes": []}, "change")
    return entry(tables, cells | {"pairs": _any_pair(dice, tables, station)})


def move(dice, tables):
    station, cells = _about_a_station(dice, tables, "move")
    if kind_of(station) != "box" and chance(dice, 0.6):
        cells["office"] = pick(dice, tables["offices"])["office"]
    return entry(tables, cells | choices.loop(dice, tables, cells["office"]))


def disconnect(dice, tables):
    return entry(tables, _about_a_station(dice, tables, "disconnect")[1])


def correct(dice, tables):
    order = pick(dice, _with_status(tables, "held") * 3 + _open(tables))
    options = [{"customer": "Hospital"}, choices.CUSTOMER, dict.fromkeys(dice.choice(CLEARED), "")]
    if order["status"] != "assigned" or chance(dice, 0.2):
        no_loop = {"terminal": "", "makeup": "", "loop_ohms": ""}
        office = pick(dice, tables["offices"])["office"]
        options += [
            choices.loop(dice, tables, order["office"]),
            no_loop | {"loop_ohms": 100, "extension": "none", "unit": "", "line": ""},
            no_loop | {"loop_ohms": 100, "office": office, "station": order["station"].split()[0]},
        ]
        if kind_of(order) in ("BL", "BS"):
            options.append(_set_terms(dice, tables, order["office"]))
    return step("edit", table="orders", where={"order": order["order"]}, cells=dice.choice(options))


def _one_or_all(dice, orders):
    order = pick(dice, orders)
    return None if chance(dice, 0.3) else [order["order"]]


def assign(dice, tables):
    waiting = _with_status(tables, "entered")
    if chance(dice, 0.25):
        waiting += _with_status(tables, "held")
    return step("assign", orders=_one_or_all(dice, waiting))


def complete(dice, tables):
    orders = _with_status(tables, "assigned")
    likely = [order for order in orders if not order["blocked"] or chance(dice, 0.4)]
    return step("complete", orders=_one_or_all(dice, likely))


def withdraw(dice, tables):
    order = pick(dice, _with_status(tables, "assigned") + _begun(tables) * 4)
    return step("withdraw", orders=[order["order"]])


def cancel(dice, tables):
    """Mostly an order that is stuck, or that has had work posted."""
    stuck = [order for order in _open(tables) if order["status"] == "held" or order["blocked"]]
    candidates = stuck + _begun(tables) if chance(dice, 0.85) else tables["orders"][-4:]
    return step("cancel", orders=[pick(dice, candidates)["order"]])


def post_rightly(dice, tables):
    """The next step; or the wiring over again, where the order would fail its test."""
    order = pick(dice, _with_status(tables, "assigned"))
    work = order["next_step"]
    if order["blocked"] and work in ("test", "complete") and chance(dice, 0.6):
        work = dice.choice(("jumper", "options"))
    return step("post", order=order["order"], work=work, wired={})


def post_wrongly(dice, tables):
    """Mostly on an order that concerns a working station or a siren."""
    orders = [each for each in _with_status(tables, "assigned") if each["action"] != "disconnect"]
    telling = [each for each in orders if station_of(tables, each) or kind_of(each) == "BS"]
    order = pick(dice, orders + telling * 2)
    assignment, kind = order["assignment"], kind_of(order)
    options = [("jumper", {"reversed": "yes"})]
    if assignment["line"] is not None:
        line = choices.nearby_line(dice, tables, order["office"], assignment["unit"], kind)
        options += [("jumper", {"line": line})] * 2
    if order["next_step"] != "jumper":
        options += [("options", wired) for wired in _wrong_options(dice, tables, order)] * 3
    work, wired = dice.choice(options)
    return step("post", order=order["order"], work=work, wired=wired)


def _wrong_options(dice, tables, order):
    assignment, kind = order["assignment"], kind_of(order)
    unit = row_of(tables, "units", office=order["office"], unit=assignment["unit"])
    if kind == "BL" and unit["type"] == "200":
        yield {"options": choices.straps(dice, assignment["line"])}
    if order["siren_on"]:
        yield choices.timing(dice)
    if kind in ("box", "direct"):
        yield {"long_line": choices.yes_or_no(dice)}
    if kind == "box":
        yield {"number": "1031"}


def post_out_of_turn(dice, tables):
    order = pick(dice, tables["orders"][-5:])
    return step("post", order=order["order"], work=dice.choice(WORK), wired={})


def restore(dice, tables):
    order = pick(dice, rows_of(tables, "orders", to_restore=True))
    return step("post", order=order["order"], work="restore", wired={})


def take_down(dice, tables):
    """In its turn, or before the move is completed."""
    order = pick(dice, rows_of(tables, "orders", to_take_down=True))
    return step("post", order=order["order"], work="take-down", wired={})
