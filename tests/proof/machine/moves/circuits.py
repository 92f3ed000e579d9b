"""Circuit orders: links that are added, changed and removed, step by step."""

from tests.proof.machine.judge.outside import pair_numbers, pairs_of_link, terminal_of
from tests.proof.machine.judge.postings import station_of
from tests.proof.machine.judge.tables import row_of, rows_of
from tests.proof.machine.moves import additions
from tests.proof.machine.moves.choices import NoChoice, chance, key_of, pick
from tests.proof.machine.steps import step

MOST_OPEN = 3
MOST_LINKS = 6
CHANGES = (
    {"type": "one-way"},
    {"type": "two-way"},
    {"standby": "yes"},
    {"standby": "no"},
    {"ohms": 1300},
    {"ohms": 1600},
    {"facility": "side", "miles": 40},
)


def _entry(dice, tables, cells):
    if len(tables["circuit_orders"]) >= MOST_OPEN:
        raise NoChoice
    row = {"order": f"CO-{len(tables['plant_work']) + 1}"} | cells
    if chance(dice, 0.15):
        return step("load", tables={"circuit_orders": [row]})
    return step("add", table="circuit_orders", cells=row)


def _ends(link):
    return {link["from"], link["to"]}


def _of_a_link(dice, tables):
    """Often one of several between two offices. It is named by its circuit, or else as may be."""
    links = tables["links"]
    parallel = [one for one in links if sum(_ends(one) == _ends(other) for other in links) > 1]
    on_pairs = [link for link in links if link["pairs"]]
    link = pick(dice, links + parallel * 2 + on_pairs * 3)
    naming = dice.choice(("circuit", "circuit", "circuit_number", "type"))
    return {column: link[column] for column in ("from", "to", naming)}


def _some_pair(dice, tables, link):
    """In a cable of either end: spare or taken, and mostly one that no terminal has."""
    cable = pick(dice, (each for each in tables["cables"] if each["office"] in _ends(link)))
    number = dice.choice((1, 2, 3, 5, 20, 20, 21, 22))
    return {"pairs": f"{cable['office']} cable {cable['cable']} pair {number}"}


def _addition(dice, tables, link):
    if len(tables["links"]) >= MOST_LINKS:
        raise NoChoice
    number = {"circuit_number": f"PL-{dice.randrange(1000)}"}
    circuit = {"circuit": ""} if chance(dice, 0.3) else {}
    return _entry(dice, tables, {"action": "add"} | link | number | circuit)


def add(dice, tables):
    link = additions.link(dice, tables)
    return _addition(
        dice, tables, link | (_some_pair(dice, tables, link) if chance(dice, 0.6) else {})
    )


def add_on_a_freed_pair(dice, tables):
    """An open order is to take a link or a station off that pair."""
    freed = []
    for order in rows_of(tables, "plant_work", status="open", part="link"):
        if order["action"] == "remove" or (
            order["action"] == "change" and "pairs" in order["stated"]
        ):
            freed += pairs_of_link(row_of(tables, "links", **order["names"]))
    for order in tables["orders"]:
        station = not order["closed"] and station_of(tables, order)
        terminal = station and terminal_of(tables, station)
        if terminal and (order["action"] != "change" or order["pairs"]):
            freed += [
                (terminal["office"], terminal["cable"], n) for n in pair_numbers(station["pairs"])
            ]
    office, cable, number = pick(dice, freed)
    link = additions.link(dice, tables, office)
    return _addition(dice, tables, link | {"pairs": f"{office} cable {cable} pair {number}"})


def change(dice, tables):
    cells = _of_a_link(dice, tables)
    if chance(dice, 0.3):
        cells["from"], cells["to"] = cells["to"], cells["from"]
    return _entry(dice, tables, {"action": "change"} | cells | dice.choice(CHANGES))


def change_pairs(dice, tables):
    cells = _of_a_link(dice, tables)
    pairs = _some_pair(dice, tables, cells) if chance(dice, 0.9) else {"pairs": "none"}
    return _entry(dice, tables, {"action": "change"} | cells | pairs)


def remove(dice, tables):
    return _entry(dice, tables, {"action": "remove"} | _of_a_link(dice, tables))


def correct(dice, tables):
    order = pick(dice, (each for each in tables["circuit_orders"] if each["action"] != "remove"))
    cells = dice.choice(CHANGES) if chance(dice, 0.7) else _some_pair(dice, tables, order)
    return step("edit", table="circuit_orders", where={"order": order["order"]}, cells=cells)


def correct_a_link(dice, tables):
    """Mostly one that has an open order, which must not undo this."""
    ordered = [
        o["names"].get("id") for o in rows_of(tables, "plant_work", status="open", part="link")
    ]
    link = pick(dice, tables["links"] + [k for k in tables["links"] if k["id"] in ordered] * 5)
    cells = dice.choice(CHANGES) if chance(dice, 0.4) else _some_pair(dice, tables, link)
    return step("edit", table="links", where=key_of("links", link), cells=cells)


def post(dice, tables):
    """By the operations that circuit orders had before there were other plant orders."""
    order = pick(dice, rows_of(tables, "plant_work", status="open", part="link"))
    work = order["next_step"] if chance(dice, 0.95) else "complete"
    return step("post_circuit", order=order["order"], work=work)


def cancel(dice, tables):
    return step("cancel_circuit", order=pick(dice, tables["circuit_orders"])["order"])
