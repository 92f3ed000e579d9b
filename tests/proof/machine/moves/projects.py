"""Projects: making them up, proposing them, and carrying them out."""

from tests.proof.machine.judge.outside import pair_numbers, pairs_at, pairs_of_link, terminal_of
from tests.proof.machine.judge.tables import rows_of
from tests.proof.machine.moves.choices import NoChoice, chance, key_of, pick
from tests.proof.machine.steps import step

MOST_OPEN = 2
NAMES = ("Spring", "Autumn")


def _open_orders(tables):
    service = [order for order in tables["orders"] if not order["closed"]]
    return service + rows_of(tables, "plant_work", status="open")


def put_in(dice, tables):
    """Mostly the orders that are in no project. The others leave theirs."""
    orders = _open_orders(tables)
    chosen = [o for o in orders if chance(dice, 0.2 if o["project"] else 0.8)]
    if not chosen:
        raise NoChoice
    name = dice.choice([*NAMES, *(order["project"] for order in orders if order["project"])])
    return step("put_in_project", project=name, orders=[order["order"] for order in chosen])


def take_out(dice, tables):
    order = pick(dice, (o for o in tables["orders"] + tables["plant_work"] if o["project"]))
    return step("take_out_of_project", project=order["project"], orders=[order["order"]])


def _open_projects(tables):
    orders = _open_orders(tables) + rows_of(tables, "orders", to_take_down=True)
    return sorted({order["project"] for order in orders if order["project"]})


def _proposal(tables, kind, cells, **given):
    if len(_open_projects(tables)) >= MOST_OPEN:
        raise NoChoice
    name = f"Job {chr(ord('A') + len(tables['projects']))}"
    return step("propose", kind=kind, project=name, cells=cells, **given)


def _some_of(dice, stations):
    """Mostly no selection, which is all that the work concerns."""
    if not stations or chance(dice, 0.75):
        return None
    chosen = dice.sample(stations, dice.randint(1, len(stations)))
    return [key_of("stations", station) for station in chosen]


def cut_over(dice, tables):
    """To a unit that is there, that is on order, or that is to be ordered."""
    old = key_of("units", pick(dice, (each for each in tables["stations"] if each["unit"])))
    names = [name for name in "1234" if name != old["unit"]]
    cells = {"office": old["office"], "from_unit": old["unit"], "to_unit": dice.choice(names)}
    cells |= {"type": dice.choice(("", "", "200", "8")), "remove_old": dice.choice(("yes", "no"))}
    stations = _some_of(dice, rows_of(tables, "stations", **old))
    return _proposal(tables, "cutover", cells, stations=stations)


def _pairs_in_use(tables):
    """Each is an office, a cable and a number; with the terminal of its station, if it has one."""
    used = [(pair, None) for link in tables["links"] for pair in pairs_of_link(link)]
    for station in tables["stations"] + tables["boxes"]:
        if terminal := terminal_of(tables, station):
            cable = (terminal["office"], terminal["cable"])
            used += [((*cable, number), terminal) for number in pair_numbers(station["pairs"])]
    return used


def throw(dice, tables):
    """One pair or two: within a terminal, to another, or each to the other's place."""
    used = _pairs_in_use(tables)
    (office, cable, _), _ = pick(dice, used)
    of_cable = [(pair[2], terminal) for pair, terminal in used if pair[:2] == (office, cable)]
    thrown = dice.sample(of_cable, min(len(of_cable), dice.choice((1, 2))))
    sheet = []
    for number, terminal in thrown:
        others = rows_of(tables, "terminals", office=office)
        new = terminal if terminal and chance(dice, 0.6) else pick(dice, others)
        spare = [n for n in pairs_at(new) if (office, new["cable"], n) not in dict(used)]
        new_pair = dice.choice(spare) if spare and chance(dice, 0.85) else 30 + number
        sheet.append(
            {"cable": cable, "pair": number, "new_cable": new["cable"], "new_pair": new_pair}
        )
    if len(sheet) == 2 and chance(dice, 0.3):
        for row, other in (sheet, sheet[::-1]):
            row |= {"new_cable": cable, "new_pair": other["pair"]}
    return _proposal(tables, "throw", {"office": office}, sheet=sheet)


def close_an_office(dice, tables):
    office = pick(dice, tables["offices"])
    others = [o for o in rows_of(tables, "offices", network=office["network"]) if o is not office]
    to = pick(dice, others)["office"]
    cells = {"office": office["office"], "to": to if chance(dice, 0.4) else "", "route_factor": 1}
    stations = _some_of(dice, rows_of(tables, "stations", office=office["office"]))
    return _proposal(tables, "close", cells, stations=stations)


def follow(dice, tables):
    return step("follow", project=pick(dice, _open_projects(tables)))


def complete(dice, tables):
    return step("complete_project", project=pick(dice, _open_projects(tables)))


def _harming(tables):
    """The open plant orders that would take a signal from somebody."""
    orders = rows_of(tables, "plant_work", status="open")
    return [order for order in orders if "would lose" in order["why_blocked"]]


def put_in_an_outage(dice, tables):
    order = pick(dice, (order for order in _harming(tables) if not order["project"]))
    return step("put_in_project", project=dice.choice(NAMES), orders=[order["order"]])


def authorize(dice, tables):
    """Mostly a project that looks as if it needs an outage."""
    likely = [order["project"] for order in _harming(tables) if order["project"]]
    asked = {work["project_id"] for work in tables["authorizations"]}
    names = _open_projects(tables) if chance(dice, 0.05) else likely
    rows = [row for row in tables["projects"] if row["project"] in names and row["id"] not in asked]
    return step("authorize_project", project=pick(dice, rows)["project"])


def cancel(dice, tables):
    return step("cancel_project", project=pick(dice, _open_projects(tables)))
