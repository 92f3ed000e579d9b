"""Proposals and orders of work, as they are told on a terminal."""

from collections.abc import Sequence

from carw.practice.wording import count
from orders.projects.proposing.answer import notices_in_brief, outages_in_words, place_in_words
from orders.projects.proposing.results import Proposed, ProposedOrder
from orders.projects.results import OrderOfWork, Stuck
from orders.projects.turns import Turn, turns_of
from records.management.base import Command


def show_proposal(out: Command, proposed: Proposed) -> None:
    out.say(f"Project {proposed['project']}. {proposed['remarks']}")
    for each in proposed["plant_orders"]:
        details = f" ({each['details']})" if each["details"] else ""
        out.say(f"{each['order']}: {each['title']}{details}.")
    if proposed["orders"]:
        out.table(["Order", "Station", "Customer", "From", "To"], map(_row, proposed["orders"]))
    for order in proposed["orders"]:
        out.say(*(f"{order['order']} is held. {reason}" for reason in order["held_for"]))
    for left in proposed["left_out"]:
        whose = f" ({left['customer']})" if left["customer"] else ""
        out.say(f"Left out: {left['station']}{whose}. {left['reason']}")
    out.notices([*proposed["notices"], *notices_in_brief(proposed["orders"])])
    if work := proposed["order_of_work"]:
        out.say(work["verdict"])
        _show_troubles(out, work)


def _row(order: ProposedOrder) -> list[str]:
    old, new = order["old"], order["new"]
    to = "held" if order["status"] == "held" else place_in_words(new, old) or "disconnected"
    return [order["order"], order["station"], order["customer"], place_in_words(old, new), to]


def show_work(out: Command, work: OrderOfWork) -> None:
    out.say(f"Project {work['project']}. {work['verdict']}")
    if work["steps"]:
        header = ["Steps", "Office", "Order", "For", "Work", ""]
        out.table(header, map(_row_of_turn, turns_of(work)))
    _show_troubles(out, work)
    if prepared := work["authorization"]:
        if prepared["id"]:
            out.say(
                f"Authorization {prepared['id']} covers the outage, and is {prepared['state']}."
            )
        else:
            out.say("The outage needs an authorization. To request it: carw project authorize NAME")


def _row_of_turn(turn: Turn) -> list[str]:
    lost = {loss["id"] for step in turn.steps for loss in step["lose"] if not loss["ordered"]}
    return [
        f"{turn.first}-{turn.last}" if turn.last > turn.first else str(turn.first),
        turn.lead["office"],
        turn.lead["order"],
        turn.lead["subject"],
        ", ".join(step["step"] for step in turn.steps),
        f"outage of {count(len(lost), 'station')}" if lost else "",
    ]


def _show_troubles(out: Command, work: OrderOfWork) -> None:
    out.say(*(f"Outage: {line}" for line in outages_in_words(work)))
    show_stuck(out, work["stuck"])


def show_stuck(out: Command, stuck: Sequence[Stuck]) -> None:
    out.say(*(f"{each['order']} cannot be finished. {each['reason']}" for each in stuck))
