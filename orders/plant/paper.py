"""A plant order on paper."""

from collections.abc import Sequence

from carw.practice.craft import bay_caution
from carw.practice.pairs import CablePair, pair_colours
from carw.practice.plant_work import PlantAction
from carw.practice.steps import RESTORE
from carw.practice.wording import listing
from carw.printing.document import Block, Box, Boxes, Caution, Facts, Form, Heading, Note, Table
from carw.tables.writing import cell_text
from orders.plant.changes import as_ordered, differences, label_of
from orders.plant.models import CircuitOrder, PlantOrder
from orders.plant.queries import waiting_for_it

MOST_NAMED = 30


def plant_order(order: PlantOrder, site: str = "") -> Form:
    link = f"{site}{order.get_absolute_url()}#next" if site and order.to_do else ""
    blocks: list[Block] = [Boxes(_head(order), link), *map(Caution, _cautions(order))]
    if changes := differences(order):
        blocks += [Heading("What changes"), Table(["", "Old", "New"], changes, [1, 2, 2])]
    if isinstance(order, CircuitOrder):
        blocks += _frame_work(order)
    elif not changes and (stated := as_ordered(order)):
        facts = [(label_of(name), cell_text(value)) for name, value in stated.items()]
        blocks += [Heading("What is ordered"), Facts(facts)]
    if waiting := waiting_for_it(order):
        blocks.append(Note(f"Waiting for this order: {listing(waiting, MOST_NAMED)}."))
    if order.remarks:
        blocks.append(Note(order.remarks))
    blocks.append(_signatures(order))
    title = f"{order.noun.capitalize()} {order}"
    return Form(title, order.status, blocks, "SPECIAL SERVICE LINE")


def _head(order: PlantOrder) -> list[list[Box]]:
    action, due = Box("Action", order.action.capitalize()), Box("Due", order.due)
    last = [Box(f"C OFC {office}", office.switchroom_phone) for office in order.offices]
    if order.project:
        last.append(Box("Project", order.project.name))
    if not isinstance(order, CircuitOrder):
        return [[action, Box("Part", order.subject, 3.5), due], last]
    link = order.as_link
    facility = f"{link.type} {link.facility}{', standby' if link.standby else ''}"
    return [
        [action, Box("Link", str(link), 2), Box("Circuit number", link.circuit_number, 1.5), due],
        [Box("Facility", facility, 2.5), Box("Ohms", link.ohms), Box("Miles", link.miles)],
        last,
    ]


def _cautions(order: PlantOrder) -> list[str]:
    cautions = []
    if order.status == "cancelled":
        cautions.append("CANCELLED. Do not wire this order.")
    if order.to_do and order.is_at_the_bay:
        cautions.append(bay_caution(order.offices[0].exchange.trouble_phone))
    if order.blocked:
        cautions.append(f"As the plant stands, it could not be completed. {order.blocked}")
    return cautions


def _frame_work(order: CircuitOrder) -> list[Block]:
    if not order.is_open:
        return _jumpers("Its pairs", order.cable_pairs, order)
    old = order.link.cable_pairs if order.link else []
    new = [] if order.action == PlantAction.REMOVE else order.cable_pairs
    coming, leaving = [p for p in new if p not in old], [p for p in old if p not in new]
    return [
        *_jumpers("Jumpers to run", coming, order),
        *_jumpers("Jumpers to come off, at the last step", leaving, order),
    ]


def _jumpers(heading: str, pairs: Sequence[CablePair], order: CircuitOrder) -> list[Block]:
    to = f"This office's end of {order.link_name}, at the bay"
    rows = [
        [office, f"Cable {cable}, pair {pair}", pair_colours(pair), to]
        for office, cable, pair in pairs
    ]
    table = Table(["Office", "From", "Tip and ring", "To"], rows, [1, 2, 1.5, 4])
    return [Heading(heading), table] if rows else []


def _signatures(order: PlantOrder) -> Table:
    """Of a cancelled order, only what was done and what puts that back."""
    tasks, done = order.tasks, order.done
    if order.status == "cancelled":
        tasks = {step: task for step, task in tasks.items() if step in done}
        if order.way_back:
            tasks[RESTORE] = order.way_back
    rows = []
    for step, task in tasks.items():
        signed = [done[step]["at"], done[step]["initials"]] if step in done else ["", ""]
        rows.append([task.work, task.who, *signed])
    return Table(["Work", "By", "Date and time", "Initials"], rows, [4.5, 1.2, 2, 1])
