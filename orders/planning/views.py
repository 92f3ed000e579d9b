"""Asking for a plan, seeing it and applying it."""

from dataclasses import replace
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from carw.practice import items
from carw.practice.equipment import Apparatus
from carw.practice.signals import Edition
from carw.practice.wording import count
from carw.tables.problems import Problem
from carw.tables.rows import read_row
from orders.columns import ITEMS
from orders.planning.brief import ASSUMPTIONS, DEFAULTS, Brief, read_brief
from orders.planning.jobs import start_plan
from orders.planning.maps import plan_map
from orders.planning.results import Plan
from records.jobs.files import Files, files_of, uploaded
from records.jobs.models import Job
from records.jobs.views import Part
from records.models import Office
from records.web.fields import (
    Fields,
    Group,
    choose,
    column_fields,
    defaults_of,
    encoding_field,
    field_for,
    needed,
    text,
)
from records.web.forms import actor, form_page, make_form

_STATED_ONCE = [column for column in DEFAULTS.columns if column.name not in ("item", "cutoff_key")]
_HEADERS = {
    f"column_{name}": name
    for name in ("customer", "address", "latitude", "longitude", "coordinates")
}
GROUPS = (
    Group("", ["file", "network", "edition", "item"]),
    Group("Assumptions", list(ASSUMPTIONS.by_name)),
    Group(
        "Where the list does not say",
        [column.name for column in _STATED_ONCE],
        "The preview asks for any of these that it needs.",
        folded=True,
    ),
    Group("If its columns are not found", [*_HEADERS, "encoding"], folded=True),
)


def _job_named(request: HttpRequest, name: str, kind: str) -> Job | None:
    pk = request.GET.get(name, "")
    is_id = pk.isascii() and pk.isdigit() and len(pk) < 16
    return Job.objects.filter(kind=kind, pk=pk).first() if is_id else None


def _fields(kept: Files) -> Fields:
    sets = {n: label for n, label in ITEMS.items() if items.parse_item(n).kind in ("BL", "BS")}
    about = "Any table, or GeoJSON, with latitude and longitude."
    about = f"Blank keeps {kept[0][0]}." if kept else about
    return {
        "file": forms.FileField(label="List of places", required=not kept, help_text=about),
        "network": needed(text("Network", "A new name makes a new network.", refers="networks")),
        "edition": choose(list(Edition), "Edition", "Of a new network."),
        "item": choose(sets, "Each place gets"),
        **column_fields([*_STATED_ONCE, *ASSUMPTIONS.columns]),
        **{field: text(f"Header of the {name} column") for field, name in _HEADERS.items()},
        "encoding": encoding_field(),
    }


def plan(request: HttpRequest) -> HttpResponse:
    """`again` is an earlier plan to start from; `list` a load, whose `file` turned out a list."""
    earlier = _job_named(request, "again", "plan")
    kept: Files = []
    initial = defaults_of(ASSUMPTIONS.columns) | {"edition": "1959"} | request.GET.dict()
    if earlier:
        brief, kept = earlier.arguments["brief"], files_of(earlier)
        initial |= brief | brief["defaults"] | brief["assumptions"]
        initial |= {f"column_{name}": header for name, header in brief["columns"].items()}
    elif load := _job_named(request, "list", "load"):
        kept = [file for file in files_of(load) if file[0] == request.GET.get("file")]
    initial.pop("file", None)

    def start(values: dict[str, Any]) -> HttpResponse:
        brief = Brief(
            values["network"], values["item"], values["edition"],
            {name: values[field] for field, name in _HEADERS.items() if values[field]},
            {c.name: values[c.name] for c in _STATED_ONCE if values[c.name]},
            {name: values[name] for name in ASSUMPTIONS.by_name}, values["encoding"],
        )  # fmt: skip
        read_brief(brief)
        files = uploaded([values["file"]]) if values["file"] else kept
        return redirect(start_plan(files=files, brief=brief, apply=False, by=actor(request)))

    def also_wrong(values: dict[str, Any]) -> list[Problem]:
        return [
            problem
            for layout in (DEFAULTS, ASSUMPTIONS)
            for problem in read_row(layout, {n: values[n] for n in layout.by_name if n in values})[
                1
            ]
        ]

    about = (
        "From a town's list of schools, hospitals or sirens to offices, equipment and orders."
        " Nothing is written until you apply it."
    )
    return form_page(
        request, make_form(request, _fields(kept), initial), start, "Plan from a list of places",
        "Plan", also_wrong=also_wrong, about=about, groups=GROUPS,
    )  # fmt: skip


def _questions(request: HttpRequest, job: Job) -> forms.Form:
    """What the list lacks. An order that is entered without it is held."""
    result: Plan = job.result
    fields = {}
    for name, orders in result.get("lacking", {}).items():
        fields[name] = field_for(replace(DEFAULTS.by_name[name], required=True))
        is_the_dials = name in items.DETAILS[Apparatus.DIAL]
        whose = "the control dial" if is_the_dials else f"{count(orders, 'order')} without one"
        if name == "call_number" and orders == 1 and result.get("control_point"):
            whose = "the control dial"
        fields[name].help_text = f"For {whose}."
    stated = job.arguments["brief"]["defaults"]
    is_new = not Office.objects.filter(network__name=result.get("network", "")).exists()
    for name, is_asked in (
        ("trouble_phone", is_new),
        ("control_point", result.get("control_point")),
    ):
        if is_asked and name not in stated:
            fields[name] = field_for(DEFAULTS.by_name[name])
    return make_form(request, fields)


def apply_plan(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk, kind="plan")
    form = _questions(request, job)
    if form.is_bound and not request.POST.keys() & form.fields.keys():  # a script's plain button
        form.fields.clear()

    def apply(answers: dict[str, Any]) -> HttpResponse:
        brief = Brief(**job.arguments["brief"])
        brief.defaults = {**brief.defaults, **{n: v for n, v in answers.items() if v}}
        read_brief(brief)
        return redirect(start_plan(files=files_of(job), brief=brief, apply=True, by=actor(request)))

    return form_page(request, form, apply, "What the list does not say", "Apply the plan", back=job)


def planned(request: HttpRequest, job: Job) -> Part:
    result: Plan = job.result
    sites = sorted(result["sites"], key=lambda site: site["servable"])
    context = {
        "chart": plan_map(result),
        "sites": sites,
        "served": sum(site["servable"] for site in sites),
        "form": None if result["applied"] else _questions(request, job),
        "notices": [notice for notice in result["notices"] if "(--default " not in notice],
    }
    return Part("planning/plan.html", context)
