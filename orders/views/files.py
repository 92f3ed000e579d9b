"""Loading files, their templates, and the export of the whole plant."""

from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from carw import access
from carw.middleware import roles_of
from carw.tables.doubts import Doubt
from carw.tables.problems import Refusal
from carw.tables.rows import read_values
from orders import jobs
from orders.kinds import TABLES
from orders.operations.exporting import WORKBOOK, left_out, write_workbook
from orders.planning.graphs import GRAPH_OPTIONS
from records.jobs.files import Files, files_of, uploaded
from records.jobs.models import Job
from records.jobs.views import Part
from records.store.loading import UnknownHeader
from records.web.downloads import spreadsheet, written
from records.web.fields import (
    Group,
    ManyFiles,
    choose,
    column_fields,
    defaults_of,
    encoding_field,
    tick,
)
from records.web.forms import actor, form_page, make_form


def _hint_fields(request: HttpRequest) -> dict[str, forms.Field]:
    loadable = access.loadable(roles_of(request.user))
    kinds = [kind.name for kind in TABLES if kind.name in loadable]
    return {
        "kind": choose(kinds, "Kind of table", blank="tell from the file"),
        "encoding": encoding_field(),
        "decimal": choose(
            {".": "point: 1,300.5", ",": "comma: 1.300,5"},
            "Decimal mark",
            blank="tell from the file",
        ),
        "dates": choose(
            {"dmy": "day first", "mdy": "month first"}, "Dates", blank="tell from the file"
        ),
        "keep_columns": tick(
            "Keep unknown columns as my own fields", "Of stations, boxes, orders and offices."
        ),
        "rewire": tick(
            "Correct the wiring of working stations",
            "Only where the record is wrong. Real changes take an order. With this, an old row "
            "also replaces what has changed since.",
        ),
    }


def _start_load(
    request: HttpRequest, files: Files, values: dict[str, Any], *, preview: bool, **more: str
) -> HttpResponse:
    hints = {name: values[name] for name in ("encoding", "decimal", "dates")} | {
        "columns": values.get("columns", {}),
        "keep_columns": values.get("keep_columns", False),
    }
    job = jobs.start_load(
        files=files,
        by=actor(request),
        allowed=access.loadable(roles_of(request.user)),
        preview=preview,
        kind=values["kind"],
        rewire=values["rewire"],
        hints=hints,
        graph=values["graph"],
        **more,
    )
    return redirect(job)


def load(request: HttpRequest) -> HttpResponse:
    graph = column_fields(GRAPH_OPTIONS.columns)
    upload = forms.Field(
        label="Files", help_text="CSV, TSV, xlsx, xls, ods, JSON, GraphML or GML.", widget=ManyFiles
    )
    form = make_form(
        request,
        {"files": upload} | _hint_fields(request) | graph,
        defaults_of(GRAPH_OPTIONS.columns) | request.GET.dict(),
    )

    def preview(values: dict[str, Any]) -> HttpResponse:
        values["graph"] = read_values(GRAPH_OPTIONS, {name: values[name] for name in graph})
        return _start_load(request, uploaded(request.FILES.getlist("files")), values, preview=True)

    hints = [name for name in _hint_fields(request) if name != "keep_columns"]
    groups = (
        Group("", ["files", "keep_columns"]),
        Group("If a file does not tell", hints, folded=True),
        Group("What a graph does not say", list(graph), folded=True),
    )
    about = (
        "One file or many, or a workbook with a sheet for each kind. You see what would change, "
        "and every error, before anything is written."
    )
    return form_page(
        request, form, preview, "Load files", "Preview", "orders/load.html",
        kinds=TABLES, groups=groups, about=about,
    )  # fmt: skip


def load_form(request: HttpRequest, job: Job) -> forms.Form:
    """What a preview lets the user settle before trying again."""
    fields, layouts = _hint_fields(request), {kind.name: kind.layout for kind in TABLES}
    matched = job.arguments["hints"]["columns"]
    initial = job.arguments | job.arguments["hints"]
    for number, (header, kind) in enumerate(_headers(job).items()):
        columns = layouts[kind].columns if kind else ()
        titles = {c.name: c.title for c in columns} or [matched[header]]
        fields[f"column{number}"] = choose(titles, f"Column “{header}” is", blank="not to be read")
        initial[f"column{number}"] = matched.get(header)
    return make_form(request, fields, initial)


def _headers(job: Job) -> dict[str, str]:
    unread: list[UnknownHeader] = job.result.get("unknown", [])
    unknown = {entry["header"]: entry["kind"] for entry in unread[:50]}
    return dict.fromkeys(job.arguments["hints"]["columns"], "") | unknown


@require_POST
def load_again(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk, kind="load")
    if "load" in request.POST:
        # A preview that has no fingerprint, as one of an earlier release, is shown afresh.
        fingerprint = job.result.get("fingerprint", "none")
        values = job.arguments | job.arguments["hints"]
        return _start_load(request, files_of(job), values, preview=False, fingerprint=fingerprint)

    def again(values: dict[str, Any]) -> HttpResponse:
        chosen = {header: values[f"column{number}"] for number, header in enumerate(_headers(job))}
        values |= {
            "columns": {header: name for header, name in chosen.items() if name},
            "graph": job.arguments["graph"],
        }
        return _start_load(request, files_of(job), values, preview=True)

    return form_page(request, load_form(request, job), again, job.title, "Preview again")


def template(request: HttpRequest, kind: str) -> HttpResponse:
    for each in TABLES:
        if each.name == kind:
            return spreadsheet(each.grid(each.records().none()), request.GET.get("export", ""))
    raise Http404


def export(request: HttpRequest) -> HttpResponse:
    """The page comes first, since a download cannot say what it leaves out."""
    warnings = left_out()
    if request.GET.get("export"):
        try:
            return written(write_workbook, WORKBOOK)
        except Refusal as refusal:
            warnings = [f"Nothing was exported. {refusal}"]
    context = {"title": "Export the plant", "warnings": warnings}
    return render(request, "orders/export.html", context)


def loaded(request: HttpRequest, job: Job) -> Part:
    doubts: list[Doubt] = job.result.get("doubts", [])
    asking = not job.result["written"] and "sure" not in request.GET
    context = {"form": load_form(request, job), "doubts": doubts if asking else []}
    return Part("orders/loaded.html", context)
