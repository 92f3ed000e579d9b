"""Asking for a plan, seeing it and applying it."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from carw.practice import items
from carw.practice.signals import Edition
from orders.columns import ITEMS
from orders.planning.brief import ASSUMPTIONS, DEFAULTS, Brief, read_brief
from orders.planning.jobs import start_plan
from orders.planning.maps import plan_map
from orders.planning.results import Plan
from records.jobs.files import files_of, uploaded
from records.jobs.models import Job
from records.jobs.views import Part
from records.web.forms import actor, choose, column_fields, defaults_of, form_page, make_form, text


def plan(request: HttpRequest) -> HttpResponse:
    earlier = (
        Job.objects.filter(kind="plan", pk=request.GET["again"]).first()
        if request.GET.get("again", "").isdecimal()
        else None
    )
    defaults = [c for c in DEFAULTS.columns if c.name not in ("item", "cutoff_key")]
    columns = {
        f"column_{name}": name
        for name in ("customer", "address", "latitude", "longitude", "coordinates")
    }
    sets = {
        name: label for name, label in ITEMS.items() if items.parse_item(name).kind in ("BL", "BS")
    }
    groups = {
        "The list": {
            "file": forms.FileField(
                label="List of places",
                required=not earlier,
                help_text="Blank keeps the same list."
                if earlier
                else "Any table, or GeoJSON, with latitude and longitude.",
            ),
            "network": text("Network", "A new name makes a new network.", refers="networks"),
            "edition": choose(list(Edition), "Edition", "Of a new network."),
            "item": choose(sets, "Each place gets"),
        },
        "Where the list does not say": column_fields(defaults),
        "Assumptions": column_fields(ASSUMPTIONS.columns),
        "More": {field: text(f"Header of the {name} column") for field, name in columns.items()}
        | {"encoding": text("Encoding")},
    }
    initial = defaults_of(ASSUMPTIONS.columns) | {"edition": "1959"} | request.GET.dict()
    if earlier:
        brief = earlier.arguments["brief"]
        initial |= (
            brief
            | brief["defaults"]
            | brief["assumptions"]
            | {f"column_{n}": h for n, h in brief["columns"].items()}
        )

    def start(values: dict[str, Any]) -> HttpResponse:
        brief = Brief(
            values["network"], values["item"], values["edition"],
            {name: values[field] for field, name in columns.items() if values[field]},
            {c.name: values[c.name] for c in defaults if values[c.name]},
            {name: values[name] for name in ASSUMPTIONS.by_name}, values["encoding"],
        )  # fmt: skip
        read_brief(brief)
        files = files_of(earlier) if earlier and not values["file"] else uploaded([values["file"]])
        return redirect(start_plan(files=files, brief=brief, apply=False, by=actor(request)))

    form = make_form(
        request,
        {name: field for fields in groups.values() for name, field in fields.items()},
        initial,
    )
    about = (
        "From a town's list of schools, hospitals or sirens to offices, equipment and orders."
        " Nothing is written until you apply it."
    )
    return form_page(
        request, form, start, "Plan from a list of places", "Plan", about=about, groups=groups
    )


@require_POST
def apply_plan(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk, kind="plan")
    brief = Brief(**job.arguments["brief"])
    return redirect(start_plan(files=files_of(job), brief=brief, apply=True, by=actor(request)))


def planned(request: HttpRequest, job: Job) -> Part:
    result: Plan = job.result
    sites = sorted(result["sites"], key=lambda site: site["servable"])
    served = sum(site["servable"] for site in sites)
    return Part("planning/plan.html", {"chart": plan_map(result), "sites": sites, "served": served})
