"""The project that holds a plan's orders."""

import re
from collections.abc import Sequence
from itertools import count

from orders.models import Order, Project
from orders.models.projects import Purpose
from orders.planning.proposal import Proposal
from orders.plant.models import PlantOrder
from orders.projects.members import enlist, make_project
from orders.projects.progress import status_of
from orders.projects.queries import project_named
from records.store.ledger import Ledger

_LONGEST_STEM = 54  # leaves room for a number
_FILE_ENDING = re.compile(r"(?<=\w)\.[a-z]{3,7}(?=$| \()")  # as in “schools.csv (2)”


def put_in_project(
    proposal: Proposal, orders: Sequence[Order | PlantOrder], ledger: Ledger
) -> Project | None:
    """That of the list's last issue while it is open, else a new one.

    An earlier order that the plan has only corrected stays in the project that it has.
    """
    name = proposal.amendments.list_name
    stored = proposal.amendments.lists.stored.get(name)
    project = stored.project if stored else None
    if project and status_of(project) != "open":
        project = None
    free = [order for order in orders if not order.project_id]
    if free and not project:
        remarks = f"Planned from the list {name}, for {proposal.name}."
        project = make_project(ledger, _free_name(name), Purpose.PLAN, remarks)
    if project:
        enlist(ledger, project, free)
    return project


def _free_name(list_name: str) -> str:
    """Plan of schools, then Plan of schools 2, and so on."""
    stem = " ".join(f"Plan of {_readable(list_name)}".split())[:_LONGEST_STEM].rstrip()
    names = (f"{stem} {number}" if number > 1 else stem for number in count(1))
    return next(name for name in names if not project_named(name))


def _readable(list_name: str) -> str:
    """A list that nobody has named is called after its file."""
    return _FILE_ENDING.sub("", list_name).replace("_", " ")
