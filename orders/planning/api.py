"""Plans."""

from dataclasses import replace
from typing import Any

from rest_framework import serializers
from rest_framework.request import Request

from carw.tables.problems import Conflict, Problem
from carw.tables.rows import pairs_of
from orders.planning.brief import ASSUMPTIONS, Brief, read_brief
from orders.planning.jobs import as_previewed, preview_job, start_plan
from records.jobs.api import job_json
from records.jobs.files import Files, files_of, uploaded_map
from records.jobs.models import Job
from records.jobs.results import JobJson
from records.web.routes import Routes, an_id, by, flag, texts, words
from records.web.trying import TrialQuery

routes = Routes()


@routes.add(
    "post",
    "plan/",
    "plan",
    status=202,
    body={
        "file": serializers.FileField(help_text="Repeat it for each part of a shapefile."),
        "network": words(required=True),
        "item": words("If blank, as the list last had it."),
        "list_name": words("The list that this is an issue of. A new name makes a new list."),
        "another_list": flag("It is no issue of any list on record, however like one it is."),
        "edition": words(),
        "column": texts("FIELD=HEADER"),
        "default": texts("FIELD=VALUE"),
        "encoding": words(),
        "crs": words("Of projected coordinates, such as EPSG:25832."),
        "sheet": words("Or layer, where the file has several."),
        "office": texts("Where a new office is to stand: latitude, longitude."),
        "disconnect": flag("The stations that have left the list."),
        "keep_columns": serializers.BooleanField(
            help_text="The list's other columns, as own fields. Unless given: as before, else yes.",
            allow_null=True,
            default=None,
        ),
        "apply": flag(),
        "previewed": an_id(
            required=False,
            help_text="The job of a preview. If the outcome would now differ, nothing is entered, "
            "and the result's `moved_on` says how.",
        ),
        **{column.name: words(column.help) for column in ASSUMPTIONS.columns},
    },
    query=TrialQuery().get_fields(),
    repeated=["file"],
)
def plan(
    request: Request,
    file: Any,
    column: list[str],
    default: list[str],
    apply: bool,
    strict: bool,
    preview: bool,
    previewed: int | None = None,
    **options: Any,
) -> JobJson:
    """Start a job that plans service for a list of places. Nothing is written without `apply`."""
    assumptions = {name: options.pop(name) for name in ASSUMPTIONS.by_name}
    brief = Brief(
        columns=pairs_of(column, "column"),
        defaults=pairs_of(default, "default"),
        assumptions=assumptions,
        offices=options.pop("office"),
        **options,
    )
    read_brief(brief)
    files = [uploaded_map(request.FILES.getlist("file"))]
    seen = preview_job(previewed) if previewed else None
    if seen:
        _refuse_other_request(seen, brief, files)
    job = start_plan(
        files=files, brief=brief, apply=apply and not preview, strict=strict, by=by(request),
        previewed=seen,
    )  # fmt: skip
    return job_json(job)


def _refuse_other_request(seen: Job, brief: Brief, files: Files) -> None:
    """As on the page, a confirmation may add only defaults and the word to disconnect."""
    asked = Brief(**seen.arguments["brief"])
    answered = replace(asked, defaults=brief.defaults, disconnect=brief.disconnect)
    changes_an_answer = asked.defaults.items() - brief.defaults.items()
    if answered != brief or changes_an_answer or files != files_of(seen):
        message = f"Job {seen.pk} previewed another file, or other options. Preview this one first."
        raise Conflict([Problem(message, "previewed")])
    brief.offices = as_previewed(seen).offices
