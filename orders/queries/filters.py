"""How the lists of orders are narrowed."""

from django.db.models import Q
from django.utils import timezone

from carw.practice.delays import TITLES
from carw.practice.steps import Action
from orders import models
from orders.models.orders import CLOSED
from orders.queries.batches import of_job
from orders.queries.orders import QUEUES, in_jeopardy, in_queue
from records.models.stations import OPEN
from records.queries.filters import (
    number_or,
    office,
    orders_at,
    own_field,
    terminals_called,
    with_words,
)
from records.web.filters import by, by_link, called, filter_set, named, one_of, yes_no


def _order_or_text(value: str) -> Q:
    words = with_words(value, "name", "remarks") | orders_at(terminals_called(value))
    return number_or(words, value)


FILTERS = {
    "orders": filter_set(
        models.Order,
        q=by(_order_or_text, "Search"),
        office=office(),
        network=named("office__network", "networks"),
        status=by(
            lambda value: Q(status__in=OPEN if value == "open" else [value]),
            "Status",
            ["open", *OPEN, *CLOSED],
        ),
        action=one_of("action", Action),
        queue=by(in_queue, "Next to act", QUEUES),
        jeopardy=by(lambda _: in_jeopardy(timezone.now()), "In jeopardy", ["yes"]),
        project=by(
            lambda value: Q(project__in=called(models.Project, value)), "Project", refers="projects"
        ),
        own=own_field(),
        job=by_link(of_job, "Job"),
    ),
    "p102s": filter_set(
        models.DelayReport,
        office=office("order__office"),
        cause=one_of("cause", TITLES),
        open=yes_no(Q(closed=None), "Open"),
    ),
    "removals": filter_set(
        models.RemovalRequest, office=office(), state=one_of("state", ["open", "sent", "withdrawn"])
    ),
    "steps": filter_set(
        models.WorkStep,
        office=office("order__office"),
        order=by(lambda v: Q(order__in=called(models.Order, v)), "Order"),
    ),
}
