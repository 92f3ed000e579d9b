"""A circuit order on paper."""

from carw.practice.circuit_steps import LinkAction
from carw.practice.craft import bay_caution
from carw.practice.pairs import pair_colours
from carw.printing.document import Block, Box, Boxes, Caution, Form, Note, Table
from orders.circuits.models import CircuitOrder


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
    leaving = order.link if order.action == LinkAction.REMOVE else None
    if pairs := (leaving or order).cable_pairs:
        header = ["Office", "Cable", "Pair", "Tip and ring"]
        blocks.append(Table(header, [[*each, pair_colours(each.pair)] for each in pairs], [1] * 4))
    blocks += [Note(order.remarks)] if order.remarks else []
    work = []
    for step, title in order.work.items():
        posting = order.done.get(step)
        work.append([title, *([posting["at"], posting["initials"]] if posting else ["", ""])])
    blocks.append(Table(["Work", "Date and time", "Initials"], work, [4, 2, 1]))
    return Form(f"Circuit order {order}", order.status, blocks, "SPECIAL SERVICE LINE")
