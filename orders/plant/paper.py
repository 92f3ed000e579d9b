"""A circuit order on paper."""

from collections.abc import Sequence

from carw.practice.craft import bay_caution
from carw.practice.pairs import CablePair, pair_colours
from carw.practice.plant_work import PlantAction
from carw.printing.document import Block, Box, Boxes, Caution, Form, Heading, Note, Table
from carw.tables.writing import cell_text
from orders.plant.models import CircuitOrder
from records.models.plant import LinkFacts


def circuit_order(order: CircuitOrder, site: str = "") -> Form:
    rows = [
        [
            Box("Action", order.action.capitalize()),
            Box("Link", order.link_name, 2),
            Box("Circuit number", order.circuit_number, 1.5),
            Box("Due", order.due),
        ],
        [
            Box("Facility", f"{order.type} {order.facility}{', standby' * order.standby}", 2.5),
            Box("Ohms", order.ohms),
            Box("Miles", order.miles),
        ],
        [Box(f"C OFC {end}", end.switchroom_phone) for end in (order.source, order.target)],
    ]
    link = f"{site}{order.get_absolute_url()}#next" if site and order.is_open else ""
    blocks: list[Block] = [Boxes(rows, link)]
    if order.status == "cancelled":
        blocks.append(Caution("CANCELLED. Do not wire this order."))
    elif order.is_open:
        blocks.append(Caution(bay_caution(order.source.exchange.trouble_phone)))
    if order.is_open and order.link and order.action == PlantAction.CHANGE:
        blocks += [Heading("What changes"), Table(["", "Old", "New"], _changes(order), [1, 2, 2])]
    old = order.link.cable_pairs if order.link else []
    new = [] if order.action == PlantAction.REMOVE else order.cable_pairs
    blocks += _jumpers("Jumpers to run", [pair for pair in new if pair not in old], order)
    leaving = [pair for pair in old if pair not in new]
    blocks += _jumpers("Jumpers to come off, at the last step", leaving, order)
    blocks += [Note(order.remarks)] if order.remarks else []
    work = []
    for step, title in order.work.items():
        posting = order.done.get(step)
        work.append([title, *([posting["at"], posting["initials"]] if posting else ["", ""])])
    blocks.append(Table(["Work", "Date and time", "Initials"], work, [4, 2, 1]))
    return Form(f"Circuit order {order}", order.status, blocks, "SPECIAL SERVICE LINE")


def _changes(order: CircuitOrder) -> list[list[str]]:
    rows = [
        [field.name.replace("_", " ").capitalize()]
        + [cell_text(getattr(each, field.name)) for each in (order.link, order)]
        for field in LinkFacts._meta.fields
    ]
    return [row for row in rows if row[1] != row[2]]


def _jumpers(heading: str, pairs: Sequence[CablePair], order: CircuitOrder) -> list[Block]:
    to = f"This office's end of {order.link_name}, at the bay"
    rows = [
        [office, f"Cable {cable}, pair {pair}", pair_colours(pair), to]
        for office, cable, pair in pairs
    ]
    table = Table(["Office", "From", "Tip and ring", "To"], rows, [1, 2, 1.5, 4])
    return [Heading(heading), table] if rows else []
