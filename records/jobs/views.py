"""The list of jobs, and the page that follows any job to its result."""

from collections.abc import Mapping
from typing import NamedTuple

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.module_loading import import_string
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from carw.tables.problems import Problem
from records.jobs import operations as jobs
from records.jobs.filters import BY_OUTCOME
from records.jobs.models import Job, JobFile
from records.jobs.queries import with_outcomes
from records.store.sorting import Natural
from records.web.context import Context
from records.web.downloads import download
from records.web.lists import list_page
from records.web.tables import Col

SHOWN = 500
# Under which route of the menu a job shows, by its kind.
_BELONGS_TO = {"load": "load-job", "plan": "plan-job", "assign": "assign", "dryrun": "dryruns-job"}


class Part(NamedTuple):
    """A finished job's result on its page. The setting CARW_JOB_PAGES names who makes each."""

    template: str
    context: Mapping[str, object] = {}


def job_list(request: HttpRequest) -> HttpResponse:
    columns = [
        Col("Job", "title", is_name=True),
        Col("State", "outcome", "outcome", is_state=True),
        Col("Started", "created", "pk"),
        Col("By", "user", Natural("user")),
    ]
    about = (
        "Loads, plans, batch assignments, print runs and dry runs. Each is kept for"
        f" {jobs.KEPT_DAYS} days."
    )
    return list_page(
        request,
        "Jobs",
        with_outcomes().filter(parent=None).defer("result", "arguments"),
        columns,
        BY_OUTCOME,
        about=about,
    )


def job(request: HttpRequest, pk: int) -> HttpResponse:
    found = jobs.wait_for(get_object_or_404(with_outcomes(), pk=pk), 0)
    context: Context = {"title": found, "belongs_to": _BELONGS_TO.get(found.kind, "")}
    context |= {"job": found, "may_cancel": jobs.may_cancel(request.user, found)}
    if request.headers.get("HX-Request"):
        return (
            render(request, "jobs/progress.html", context)
            if found.unfinished
            else HttpResponseClientRefresh()
        )
    result = found.result
    errors = found.problems + result.get("errors", [])
    context |= {
        "problems": [Problem(**problem) for problem in errors[:SHOWN]],
        "more_problems": max(len(errors) - SHOWN, 0),
    }
    if result:
        shown = import_string(settings.CARW_JOB_PAGES[found.kind])(request, found)
        if isinstance(shown, HttpResponse):
            return shown
        context |= {"result": result, "part": shown.template, "shown": f":{SHOWN}"}
        context |= {"notices": result.get("notices", []), **shown.context}
    return render(request, "jobs/job.html", context)


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Job, pk=pk)
    if not jobs.may_cancel(request.user, found):
        raise PermissionDenied
    jobs.cancel(job=found)
    return redirect(found)


def output(request: HttpRequest, pk: int) -> HttpResponse:
    file = get_object_or_404(JobFile, job=pk, is_output=True)
    return download(bytes(file.content), file.name)
