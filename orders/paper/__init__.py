"""The paper of orders."""

from orders.paper.books import line_card, record_book
from orders.paper.cards import ORDERS_WITH_CARDS, cards_for, has_cards
from orders.paper.copies import COPIES, copy_for, read_copies, service_order
from orders.paper.facts import (
    as_assigned,
    assignment_facts,
    feed_of,
    in_zone_of,
    line_of,
    order_facts,
    terms_facts,
)
from orders.paper.packets import packet
from orders.paper.reports import delayed_order_reports, removal_request

__all__ = [
    "COPIES",
    "ORDERS_WITH_CARDS",
    "as_assigned",
    "assignment_facts",
    "cards_for",
    "copy_for",
    "delayed_order_reports",
    "feed_of",
    "has_cards",
    "in_zone_of",
    "line_card",
    "line_of",
    "order_facts",
    "packet",
    "read_copies",
    "record_book",
    "removal_request",
    "service_order",
    "terms_facts",
]  # fmt: skip
