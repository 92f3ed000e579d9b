"""Files in and out, and starting dry runs."""

import json
from functools import partial
from typing import Any

from django.utils import timezone
from rest_framework import serializers
from rest_framework.request import Request

from carw import access
from carw.middleware import roles_of
from carw.printing.page import Printed, paper_size
from carw.tables.dates import Date
from carw.tables.problems import Refusal, refusing
from carw.tables.rows import pairs_of, read_values
from orders import jobs
from orders.kinds import TABLES
from orders.operations.exporting import WHOLE_PLANT, WORKBOOK, left_out, write_workbook
from orders.planning.graphs import GRAPH_OPTIONS
from orders.printing import FORMS, print_form, print_station_cards
from records.backbone.geojson import as_geojson
from records.jobs.api import job_json
from records.jobs.files import uploaded
from records.jobs.results import JobJson
from records.proof.filters import FILTERS
from records.proof.models import DryRun
from records.proof.results import ListedRun
from records.proof.subjects import Question, check_wording, find_network_or_concentrator
from records.store.loading import find_kind
from records.web.downloads import download, site_of, spreadsheet, written
from records.web.routes import File, Routes, an_id, by, flag, many, texts, words
from records.web.trying import STRICT, TrialQuery

routes = Routes()
routes.shaped_listing(
    "dryruns", lambda: DryRun.objects.defer("report"), FILTERS["dryruns"], ListedRun
)


def _either(*choices: str) -> serializers.ChoiceField:
    return serializers.ChoiceField(choices, default="", allow_blank=True)


@routes.add(
    "post",
    "load/",
    "load",
    status=202,
    body={
        "files": many(serializers.FileField(), required=True),
        "preview": flag(),
        "rewire": flag(),
        "strict": flag(STRICT),
        "fingerprint": words("Of a preview. A load that would do anything else is only previewed."),
        "kind": words(),
        "column": texts("COLUMN=HEADER"),
        "keep_columns": flag("Keep unknown columns as the user's own fields."),
        "encoding": words(),
        "decimal": _either(".", ","),
        "dates": _either("dmy", "mdy"),
        **{column.name: words(column.help) for column in GRAPH_OPTIONS.columns},
    },
    query=TrialQuery().get_fields(),
)
def load(request: Request, files: list[Any], column: list[str], **options: Any) -> JobJson:
    """Start a job that loads files, all or nothing. Its result has `written` and any `errors`."""
    hints = {name: options.pop(name) for name in ("encoding", "decimal", "dates", "keep_columns")}
    hints["columns"] = {header: name for name, header in pairs_of(column, "column").items()}
    graph = read_values(GRAPH_OPTIONS, {name: options.pop(name) for name in GRAPH_OPTIONS.by_name})
    for name in ("strict", "preview"):  # in the address, or in the body
        options[name] |= flag().to_internal_value(request.data.get(name) or False)
    allowed = access.loadable(roles_of(request.user))
    return job_json(
        jobs.start_load(
            files=uploaded(files),
            by=by(request),
            allowed=allowed,
            hints=hints,
            graph=graph,
            **options,
        )
    )


@routes.add(
    "get",
    "export/<slug:kind>/",
    "export",
    query={"format": _either("csv", "xlsx", "geojson"), "template": flag("The header only.")},
    answer=File("csv", "xlsx", "geojson"),
)
def export(request: Request, kind: str, format: str, template: bool) -> Any:
    """A table that /load/ reads. The kind `all` gives the whole plant as one workbook.

    The header Carw-Notices then names the bad news that the workbook leaves out.
    """
    if kind == WHOLE_PLANT:
        if format not in ("", "xlsx"):
            raise Refusal("All the tables go in one workbook: ask for xlsx.", column="format")
        response = written(partial(write_workbook, template=template), WORKBOOK)
        response["Carw-Notices"] = json.dumps([] if template else left_out())
        return response
    found = find_kind(TABLES, kind)
    grid = found.grid(found.records().none() if template else None)
    if format == "geojson":
        return download(as_geojson(grid), f"{grid.name}.geojson")
    return spreadsheet(grid, format)


@routes.add(
    "post",
    "dryruns/",
    "dryruns",
    status=202,
    body={
        "network": words("Or a concentrator, by name.", required=True),
        "dial": words("Such as 6@0 6@2 2@180."),
        "drill": words(),
        "origin": words("The office to dial from."),
        "jack": words("Of a hand test set there: unit, digit-9, or the office that it sends to."),
        "cuts": texts("Links, as A:B."),
        "faults": texts("Such as reversed:BL-3220."),
        "pending": flag(),
        "resilience": flag(),
    },
)
def dry_run(request: Request, network: str, **asked: Any) -> JobJson:
    """Start a job that simulates an alert. Its result gives the id of the stored run."""
    with refusing("network"):
        subject = find_network_or_concentrator(network)
    check_wording(subject, question := Question(**asked))
    return job_json(jobs.start_dry_runs(subjects=[subject], question=question, by=by(request)))


def _pdf(printed: Printed, name: str) -> Any:
    response = download(printed.pdf, f"{name}.pdf")
    response["Carw-Notices"] = json.dumps(printed.notices[:10])
    return response


@routes.add(
    "get",
    "cards/",
    "cards",
    query={"of": many(words(required=True), "Stations.", min_length=1), "paper": words()},
    answer=File("pdf"),
)
def cards(request: Request, of: list[str], paper: str) -> Any:
    """The cards of some stations. The header Carw-Notices names what the cards lack."""
    return _pdf(print_station_cards(stations=of, paper=paper)[0], "cards")


@routes.add(
    "post",
    "print-runs/",
    "print-runs",
    body={"office": words("All offices, if blank."), "paper": words()},
    status=202,
)
def print_run(request: Request, office: str, paper: str) -> JobJson:
    """Start a job that prints the cards of an office, or of all."""
    with refusing("paper"):
        paper_size(paper)
    return job_json(jobs.start_print_run(office=office, paper=paper, by=by(request)))


@routes.add(
    "get",
    "print/<slug:form>/",
    "print",
    query={
        "of": texts(f"What the form is of. Forms: {', '.join(FORMS)}."),
        "id": many(an_id(), "In place of `of`: the ids of those records."),
        "day": words("Of a packet or log. By default, today in its network."),
        "copy": texts("Of an order or packet, only these: frame, switchman, installer or center."),
        "from": words("Of outages: a day or a time. By default, the start of the record."),
        "to": words("Of outages: a day, which is included, or a time. By default, now."),
        "office": words("Of a project's cut sheets or packet, only this office's."),
        "paper": words(),
    },
    answer=File("pdf"),
)
def print_paper(
    request: Request,
    form: str,
    of: list[str],
    id: list[int],
    day: str,
    copy: list[str],
    paper: str,
    office: str,
    **period: str,
) -> Any:
    """A form or report, as `carw paper` prints it."""
    with refusing("day"):
        date = Date().read(day)
    printed = print_form(
        form=form,
        subjects=of,
        ids=id,
        now=timezone.now(),
        day=date,
        copies=copy,
        paper=paper,
        site=site_of(request._request),
        period=(period.get("from", ""), period.get("to", "")),
        office=office,
    )
    return _pdf(printed, form)
