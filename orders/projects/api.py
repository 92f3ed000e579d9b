"""Projects: their orders, their order of work, and doing it."""

from datetime import datetime
from typing import Any, TypedDict

from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework.request import Request

from orders.models import Project
from orders.projects import operations
from orders.projects.filters import FILTERS
from orders.projects.members import add_to_project, take_out_of_project
from orders.projects.progress import OfficeProgress, by_office, status_of, with_progress
from orders.projects.queries import as_member, members_of
from orders.projects.results import Enlisted, Member, OrderOfWork, ProjectDone
from orders.projects.turns import current_work
from orders.results import Stopped
from records.web.routes import Routes, by, flag, many, words
from records.web.tags import may

routes = Routes()


class ListedProject(TypedDict):
    """A move is not done until its old line is taken down."""

    id: int
    project: str
    purpose: str
    status: str
    begun: datetime
    remarks: str
    orders_left: int
    orders_done: int
    orders_cancelled: int


class ProjectOrder(Member):
    status: str


class WholeProject(ListedProject):
    orders: list[ProjectOrder]
    offices: list[OfficeProgress]


class ProjectAuthorized(TypedDict):
    project: str
    authorization: int  # its id
    state: str


def as_listed(project: Any) -> ListedProject:
    return {
        "id": project.pk,
        "project": project.name,
        "purpose": project.purpose,
        "status": project.status,
        "begun": project.begun,
        "remarks": project.remarks,
        "orders_left": project.left,
        "orders_done": project.done,
        "orders_cancelled": project.cancelled,
    }


routes.listing("projects/", "projects", with_progress, FILTERS, as_listed)
_ORDERS = many(words(required=True), "The names of orders of any kind.", min_length=1)


@routes.add(
    "post",
    "projects/add/",
    "projects-add",
    body={"project": words("Its name.", required=True), "orders": _ORDERS},
    changes_plant=True,
)
def add(request: Request, project: str, orders: list[str]) -> Enlisted:
    """Put open orders in a project, which is made if there is none of that name."""
    return add_to_project(name=project, orders=orders, by=by(request))


@routes.add("get", "projects/<id:pk>/", "projects-detail")
def read(request: Request, pk: int) -> WholeProject:
    """A project, with its orders and its progress in each office."""
    project = get_object_or_404(with_progress(), pk=pk)
    members = members_of(project)
    orders: list[ProjectOrder] = [
        {**as_member(order), "status": order.status} for order in members.every
    ]
    return {**as_listed(project), "orders": orders, "offices": by_office(members)}


@routes.add(
    "post",
    "projects/<id:pk>/take-out/",
    "projects-take-out",
    body={"orders": _ORDERS},
    changes_plant=True,
)
def take_out(request: Request, pk: int, orders: list[str]) -> Enlisted:
    """Take orders out of a project. They are not cancelled."""
    project = get_object_or_404(Project, pk=pk)
    return take_out_of_project(project=project, orders=orders, by=by(request))


@routes.add("get", "projects/<id:pk>/steps/", "projects-steps")
def steps(request: Request, pk: int) -> OrderOfWork:
    """The order of work for what is left, by simulation of the plant as it is now."""
    return current_work(get_object_or_404(Project, pk=pk), timezone.now())


@routes.add(
    "post",
    "projects/<id:pk>/complete/",
    "projects-complete",
    body={
        "initials": words(required=True),
        "siren_disconnected": flag("Each siren was confirmed to be off its line for the test."),
    },
    changes_plant=True,
)
def complete(request: Request, pk: int, **posted: Any) -> ProjectDone:
    """Post each remaining step in its turn. Orders are assigned only for a role that may assign."""
    return operations.complete_project(
        project=get_object_or_404(Project, pk=pk),
        assigning=may(request.user, "assign"),
        **posted,
        by=by(request),
    )


@routes.add(
    "post", "projects/<id:pk>/authorize/", "projects-authorize", status=201, changes_plant=True
)
def authorize(request: Request, pk: int) -> ProjectAuthorized:
    """Request the authorization that the order of work has prepared for its outages."""
    project = get_object_or_404(Project, pk=pk)
    asked = operations.request_authorization(project=project, by=by(request))
    return {"project": project.name, "authorization": asked.pk, "state": asked.state}


@routes.add("post", "projects/<id:pk>/cancel/", "projects-cancel", changes_plant=True)
def cancel(request: Request, pk: int) -> Stopped:
    """Cancel every open order of a project. Those that are completed stay."""
    project = get_object_or_404(Project, pk=pk)
    notices = operations.cancel_project(project=project, by=by(request))
    return {"status": status_of(project), "notices": notices}
