"""The list of projects, and a project's own page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from carw.practice.wording import natural
from orders.desk.project_outages import stations_still_out
from orders.models import Order, Project
from orders.plant.models import PlantOrder
from orders.projects.filters import FILTERS
from orders.projects.paper import needs_more_paper
from orders.projects.progress import PURPOSES, by_office, steps_in_all, with_progress
from orders.projects.queries import Members, members_of
from orders.projects.results import ASSIGN, OrderOfWork
from orders.projects.turns import current_work, turns_of, work_at_hand
from records.web.context import Context
from records.web.lists import list_page
from records.web.sections import history_context
from records.web.tables import Col, table_of

FEW_ORDERS = 10  # with more left than these, the order of work is loaded apart from its page

_COLUMNS = [
    Col("Project", "name", "sort_key"),
    Col("Purpose", lambda project: PURPOSES[project.purpose], "purpose"),
    Col("Status", "status", "status", is_state=True),
    Col("Orders done", lambda project: f"{project.done:,} of {project.done + project.left:,}"),
    Col("Begun", "begun", "pk"),
    Col("Remarks", "remarks"),
]


def _subject(order: Order | PlantOrder) -> str:
    if isinstance(order, Order):
        return f"{order.station_name} {order.customer or order.address}"
    return order.subject


def _standing(order: Order | PlantOrder) -> str:
    if isinstance(order, Order):
        return order.standing
    return f"next: {order.to_do[0]}" if order.to_do else order.status


def _offices(order: Order | PlantOrder) -> list[str]:
    offices = [order.office] if isinstance(order, Order) else order.offices
    return [office.code for office in offices]


_OF_ORDERS = [
    Col("Order", "name"),
    Col("Action", "action"),
    Col("For", _subject, is_name=True),
    Col("Office", _offices),
    Col("Stage", _standing, is_state=True),
    Col("Due", "due"),
]


def projects(request: HttpRequest) -> HttpResponse:
    about = (
        "A project is a named set of orders of any kind. carw looks for an order of work for it in "
        "which nobody goes unwarned."
    )
    return list_page(
        request, "Projects", with_progress(), _COLUMNS, FILTERS, template="projects/list.html",
        about=about,
    )  # fmt: skip


def work_unless_slow(request: HttpRequest, project: Project, left: int) -> OrderOfWork | None:
    """None where the page should ask for it apart. `left` counts the orders that are not done."""
    if left <= FEW_ORDERS or "wait" in request.GET:
        return current_work(project, timezone.now())
    return work_at_hand(project)


def project(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(with_progress(), pk=pk)
    members = members_of(found)
    steps_done, steps = steps_in_all(members)
    context: Context = {
        "title": found,
        "record": found,
        "purpose": PURPOSES[found.purpose],
        "is_open": found.status == "open",
        "orders": table_of(members.every, _OF_ORDERS),
        "offices": by_office(members),
        "steps": steps,
        "steps_done": steps_done,
        "waiting": sum(1 for order in members.service if order.is_waiting),
        "more_paper": needs_more_paper(members),
        "networks": _networks_of(members),
        **history_context(found),
    }
    if found.status == "open" and (work := work_unless_slow(request, found, found.left)):
        context |= _work_context(work)
    elif found.status != "open":
        context["still_out"] = stations_still_out(found) if found.lost else []
    return render(request, "projects/project.html", context)


def _networks_of(members: Members) -> list[str]:
    """What a dry run of it would be of. Call boxes are proved by their concentrators."""
    names = {order.offices[0].network.name for order in members.plant}
    names |= {str(order.concentrator or order.office.network) for order in members.service}
    return sorted(names, key=natural)


def _work_context(work: OrderOfWork) -> Context:
    turns = turns_of(work)
    context: Context = {"work": work, "turns": turns}
    if turns:
        step = turns[0].lead
        context |= {
            "next": step,
            "next_is_to_assign": step["step"] == ASSIGN,
            "next_begins_an_outage": any(each["from_step"] == 1 for each in work["outages"]),
        }
    return context
