"""Plans."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request

from carw.tables.rows import pairs_of
from orders.planning.brief import ASSUMPTIONS, Brief, read_brief
from orders.planning.jobs import start_plan
from records.jobs.api import job_json
from records.jobs.files import uploaded_map
from records.jobs.results import JobJson
from records.web.routes import Routes, by, flag, texts, words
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
        "item": words(),
        "edition": words(),
        "column": texts("FIELD=HEADER"),
        "default": texts("FIELD=VALUE"),
        "encoding": words(),
        "crs": words("Of projected coordinates, such as EPSG:25832."),
        "sheet": words("Or layer, where the file has several."),
        "office": texts("Where a new office is to stand: latitude, longitude."),
        "disconnect": flag("The stations that have left the list."),
        "keep_columns": flag("The list's other columns, as own fields.", default=True),
        "apply": flag(),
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
    return job_json(
        start_plan(
            files=files, brief=brief, apply=apply and not preview, strict=strict, by=by(request)
        )
    )
