"""Following and cancelling jobs."""

from typing import Any, get_args, get_type_hints

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db.models import TextField
from django.db.models.functions import Cast
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.module_loading import import_string
from rest_framework import serializers
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request

from records.jobs import operations as jobs
from records.jobs.filters import FILTERS
from records.jobs.models import Job, JobFile
from records.jobs.results import JobJson, JobStanding, ListedJob
from records.web.downloads import download
from records.web.routes import File, Routes
from records.web.shapes import COMPONENTS, any_of, name_of, reference, schema_of

routes = Routes()


def _standing(job: Job) -> JobStanding:
    return {
        "id": job.pk,
        "kind": job.kind,
        "title": job.title,
        "user": job.user,
        "parent": job.parent_id,
        "state": job.state,
        "attempt": job.attempt,
        "created": job.created,
        "finished": job.finished,
        "doing": job.doing,
        "done": job.done,
        "total": job.total,
    }


def _listed(job: Job) -> ListedJob:
    return {**_standing(job), "problems": job.problems}


def job_json(job: Job) -> JobJson:
    return {**_standing(job), "result": job.result, "problems": job.problems}


routes.listing(
    "jobs/",
    "jobs",
    lambda: Job.objects.filter(parent=None).defer("result"),
    FILTERS["jobs"],
    _listed,
)


@routes.add(
    "get",
    "jobs/<id:pk>/",
    "jobs-detail",
    query={
        "wait": serializers.IntegerField(
            min_value=0, max_value=20, default=0, help_text="Seconds to wait for it to end."
        )
    },
    answer=JobJson,
)
def job(request: Request, pk: int, wait: int) -> HttpResponse:
    """A job's state, progress and result."""
    found = jobs.wait_for(get_object_or_404(Job.objects.defer("result"), pk=pk), wait)
    # A result may be many megabytes, and no other thread runs while JSON is read or written. So it
    # goes out as it is stored.
    stored = Job.objects.filter(pk=pk).values_list(Cast("result", TextField()), flat=True)
    result = "{}" if found.unfinished else stored.get()
    rest = JSONRenderer().render(_listed(found)).decode().removeprefix("{")
    return HttpResponse(f'{{"result":{result},{rest}', "application/json")


@routes.add("post", "jobs/<id:pk>/cancel/", "jobs-cancel")
def cancel_job(request: Request, pk: int) -> JobJson:
    """Cancel one's own job; an administrator may cancel any."""
    if not jobs.may_cancel(request.user, found := get_object_or_404(Job, pk=pk)):
        raise PermissionDenied
    jobs.cancel(job=found)
    return job_json(Job.objects.get(pk=pk))


@routes.add("get", "jobs/<id:pk>/file/", "jobs-file", answer=File("pdf"))
def job_file(request: Request, pk: int) -> Any:
    """The PDF of a print run."""
    file = get_object_or_404(JobFile, job=pk, is_output=True)
    return download(bytes(file.content), file.name)


def describe_results() -> None:
    """Each job's function names its result, as `Running[Result]`. They lie in rooms further up."""
    functions = map(import_string, settings.CARW_JOBS.values())
    results = [get_args(get_type_hints(function)["running"])[0] for function in functions]
    COMPONENTS["NoResult"] = {"type": "object", "additionalProperties": False}
    either = any_of(*results, reference("NoResult"))
    COMPONENTS[name_of(schema_of(JobJson))]["properties"]["result"] = either
