"""The sheet of the office that loses a station by a move."""

from carw.practice.steps import TAKE_DOWN, title_of
from carw.printing.document import Block, Box, Boxes, Caution, Form, Heading, Note, Steps, Table
from orders.models import Order
from orders.queries.take_downs import old_line_of, old_pairs_in_words, take_down_work


def take_down_sheet(order: Order, site: str = "") -> list[Form]:
    """Nothing, unless the order has that step left."""
    if not order.take_down_at_id or not (old := old_line_of(order)):
        return []
    pairs = old_pairs_in_words(old) if old["pairs"] else "not on record"
    head = [
        [
            Box("Old station No.", old["station"], 2),
            Box("Customer", order.customer, 3),
            Box("Due", order.due, 1.2),
        ],
        [
            Box("Old line", old["line"], 2),
            Box("Old pairs", pairs, 2),
            Box("Terminal", old["terminal"]),
        ],
    ]
    blocks: list[Block] = [
        Boxes(head, f"{site}{order.get_absolute_url()}#take-down" if site else "")
    ]
    if order.is_open:
        phone = f" on {order.office.switchroom_phone}" if order.office.switchroom_phone else ""
        blocks.append(
            Caution(
                f"The station is warned over this line until {order} is completed. Ask "
                f"{order.office}{phone} before you touch it."
            )
        )
    else:
        blocks.append(Note(f"It now works from {order.office}, as {order.station_name}."))
    signature = [title_of(TAKE_DOWN, order.action), "", "", ""]
    blocks += [
        Heading(f"At {old['office']}"),
        Steps(take_down_work(old)),
        Table(["Work", "Date", "Time", "Initials"], [signature], [2, 1, 1, 1]),
    ]
    subject = f"Take-down at {old['office']}; {order.status}"
    return [Form(f"Service order {order}", subject, blocks, "SPECIAL SERVICE LINE")]
