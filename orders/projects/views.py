"""The list of projects, and a project's own page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from orders.projects.filters import FILTERS
from orders.projects.progress import PURPOSES, by_office, with_progress
from orders.projects.queries import members_of
from records.web.lists import list_page
from records.web.sections import history_context
from records.web.tables import Col

_COLUMNS = [
    Col("Project", "name", "sort_key"),
    Col("Purpose", lambda project: PURPOSES[project.purpose], "purpose"),
    Col("Status", "status", "status", is_state=True),
    Col("Orders done", lambda project: f"{project.done:,} of {project.done + project.left:,}"),
    Col("Begun", "begun", "pk"),
    Col("Remarks", "remarks"),
]


def projects(request: HttpRequest) -> HttpResponse:
    about = "A project is a named set of orders, done in an order of work that keeps all warned."
    return list_page(request, "Projects", with_progress(), _COLUMNS, FILTERS, about=about)


def project(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(with_progress(), pk=pk)
    members = members_of(found)
    context = {
        "title": found,
        "record": found,
        "members": members,
        "offices": by_office(members),
        **history_context(found),
    }
    return render(request, "projects/project.html", context)
