"""The paper of orders."""

from orders.paper.books import line_card, record_book
from orders.paper.cards import cards_for
from orders.paper.copies import COPIES, service_order
from orders.paper.facts import (
    as_assigned,
    assignment_facts,
    feed_of,
    line_of,
    order_facts,
    terms_facts,
)
from orders.paper.packets import packet
from orders.paper.reports import delayed_order_reports, removal_request

__all__ = [
    "COPIES", "as_assigned", "assignment_facts", "cards_for", "delayed_order_reports", "feed_of",
    "line_card", "line_of", "order_facts", "packet", "record_book", "removal_request",
    "service_order", "terms_facts",
]  # fmt: skip
