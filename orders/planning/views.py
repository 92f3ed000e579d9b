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
from carw.tables.lists.reader import NONE, POSITION
from carw.tables.paging import is_one_page
from carw.tables.problems import Problem
from carw.tables.rows import read_row
from orders.columns import ITEMS
from orders.planning.amendments import ANOTHER_LIST
from orders.planning.answer import amendment_in_words
from orders.planning.brief import ASSUMPTIONS, DEFAULTS, Brief, read_brief
from orders.planning.jobs import as_previewed, new_offices, start_plan
from orders.planning.maps import plan_map
from orders.planning.results import Plan
from records.backbone.views import under_the_map
from records.jobs.files import Files, files_of, uploaded_map
from records.jobs.models import Job
from records.jobs.views import Part
from records.models import Office
from records.web.fields import (
    MAP_FORMATS,
    Fields,
    Group,
    choose,
    column_fields,
    defaults_of,
    encoding_field,
    field_for,
    map_field,
    needed,
    system_field,
    text,
    tick,
)
from records.web.forms import actor, form_page, make_form

Typed = dict[str, Any]  # by field
_STATED_ONCE = [column for column in DEFAULTS.columns if column.name not in ("item", "cutoff_key")]
_HEADERS = {
    f"column_{name}": name
    for name in ("customer", "address", "latitude", "longitude", "coordinates")
}
_CHOICES = {
    "customer": "Name", "address": "Address", "call_number": "Telephone", "id": "Its own id",
    "box": "Box number", "latitude": "Latitude, or northing", "longitude": "Longitude, or easting",
    "coordinates": "Both coordinates in one",
}  # fmt: skip
_USUAL_ITEM = f"A new list gets {items.INDICATOR}, unless you choose."
_WHICH_LIST = "A new name makes a new list. If blank, the list is known by its places."
GROUPS = (
    Group("", ["file", "network", "edition", "item", "keep_columns"]),
    Group("Which list this is", ["list_name", "another_list"], folded=True),
    Group("Assumptions", list(ASSUMPTIONS.by_name)),
    Group(
        "Where the list does not say",
        [column.name for column in _STATED_ONCE],
        "The preview asks for any of these that it needs.",
        folded=True,
    ),
    Group("If the list is not read aright", [*_HEADERS, "crs", "sheet", "encoding"], folded=True),
)


def _job_named(request: HttpRequest, name: str, kind: str) -> Job | None:
    pk = request.GET.get(name, "")
    is_id = pk.isascii() and pk.isdigit() and len(pk) < 16
    return Job.objects.filter(kind=kind, pk=pk).first() if is_id else None


def _fields(kept: Files) -> Fields:
    sets = {
        n: label for n, label in ITEMS.items() if items.parse_item(n).kind in ("BL", "BS", "box")
    }
    about = f"A table with coordinates. Or a map: {MAP_FORMATS}"
    about = f"Blank keeps {kept[0][0]}." if kept else about
    return {
        "file": map_field("List of places", about, needed=not kept),
        "network": needed(text("Network", "A new name makes a new network.", refers="networks")),
        "edition": choose(list(Edition), "Edition", "Of a new network."),
        "item": choose(sets, "Each place gets", _USUAL_ITEM, blank="as the list had it"),
        "list_name": text("Name of the list", _WHICH_LIST),
        "another_list": tick("This is another list, however like an earlier one it is"),
        "keep_columns": tick("Keep the list's other columns as my own fields"),
        **column_fields([*_STATED_ONCE, *ASSUMPTIONS.columns]),
        **{field: text(f"Header of the {name} column") for field, name in _HEADERS.items()},
        "crs": system_field(),
        "sheet": text("Sheet or layer", "Where the file has several."),
        "encoding": encoding_field(),
    }


def plan(request: HttpRequest) -> HttpResponse:
    """`again` is an earlier plan to start from; `list` a load, whose `file` turned out a list."""
    earlier = _job_named(request, "again", "plan")
    kept: Files = []
    initial = (
        defaults_of(ASSUMPTIONS.columns)
        | {"edition": "1959", "keep_columns": True}
        | request.GET.dict()
    )
    if earlier:
        brief, kept = earlier.arguments["brief"], files_of(earlier)
        initial |= brief | brief["defaults"] | brief["assumptions"]
        initial |= {f"column_{name}": header for name, header in brief["columns"].items()}
        initial["keep_columns"] = brief.get("keep_columns") is not False
    elif load := _job_named(request, "list", "load"):
        kept = [file for file in files_of(load) if file[0] == request.GET.get("file")]
    initial.pop("file", None)

    def start(values: dict[str, Any]) -> HttpResponse:
        brief = Brief(
            values["network"], values["item"], values["edition"],
            {name: values[field] for field, name in _HEADERS.items() if values[field]},
            {c.name: values[c.name] for c in _STATED_ONCE if values[c.name]},
            {name: values[name] for name in ASSUMPTIONS.by_name}, values["encoding"],
            values["crs"], values["sheet"], keep_columns=values["keep_columns"],
            list_name=values["list_name"], another_list=values["another_list"],
        )  # fmt: skip
        if earlier and not values["file"]:  # what was settled in its preview stands
            before = Brief(**earlier.arguments["brief"])
            others = {n: h for n, h in before.columns.items() if n not in _HEADERS.values()}
            brief.columns, brief.offices = {**others, **brief.columns}, before.offices
        if earlier:
            typed_before = Brief(**earlier.arguments["brief"]).typed
            brief.typed = {**typed_before, **_part_of(request.GET.dict(), "answers")}
        read_brief(brief)
        files = [uploaded_map(request.FILES.getlist("file"))] if values["file"] else kept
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
    brief = Brief(**job.arguments["brief"])
    typed = {"disconnect": True, **brief.typed} if brief.disconnect else brief.typed
    return make_form(request, _question_fields(job, required=True), typed)


def _question_fields(job: Job, *, required: bool) -> Fields:
    """What the list lacks. An order that is entered without it is held."""
    result: Plan = job.result
    fields = {}
    for name, orders in result.get("lacking", {}).items():
        fields[name] = field_for(replace(DEFAULTS.by_name[name], required=required))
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
    if (gone := len(result.get("gone", ()))) and not is_one_page(result["notices"]):
        fields["disconnect"] = tick(f"Disconnect the {count(gone, 'station')} that left the list")
    return fields


def apply_plan(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk, kind="plan")
    form = _questions(request, job)
    if form.is_bound and not request.POST.keys() & form.fields.keys():  # a script's plain button
        form.fields.clear()

    def apply(answers: dict[str, Any]) -> HttpResponse:
        brief = as_previewed(job)
        brief.disconnect = answers.pop("disconnect", False)  # a tick that is off is not sent
        brief.defaults = {**brief.defaults, **{n: v for n, v in answers.items() if v}}
        read_brief(brief)
        files, by = files_of(job), actor(request)
        return redirect(start_plan(files=files, brief=brief, apply=True, by=by, previewed=job))

    return form_page(request, form, apply, "What the list does not say", "Apply the plan", back=job)


def _column_fields(job: Job) -> tuple[Fields, Typed]:
    """With their values in this plan."""
    result: Plan = job.result
    brief, taken = Brief(**job.arguments["brief"]), result.get("columns", {})
    headers = {header: header for header in [*result.get("headers", ()), *taken.values()]}
    asked = [site["item"] for site in result.get("sites", ()) if "item" in site]
    item = brief.item or next(iter(asked), items.INDICATOR)
    unwanted = "id" if items.parse_item(item).kind == "box" else "box"
    fields = {
        name: choose(headers, title, blank="no column")
        for name, title in _CHOICES.items()
        if name != unwanted
    }
    return fields | {"crs": system_field()}, taken | {"crs": brief.crs}


def _take_columns(brief: Brief, job: Job, values: Typed) -> None:
    taken = job.result.get("columns", {})
    brief.crs = values.pop("crs", brief.crs)
    changed = {n: header or NONE for n, header in values.items() if header != taken.get(n, "")}
    if not changed.keys() & POSITION:
        brief.columns = {**brief.columns, **changed}
        return
    in_one = changed.get("coordinates", NONE) != NONE
    ways = ["coordinates"] if in_one else POSITION[:2]
    others = {n: h for n, h in {**brief.columns, **changed}.items() if n not in POSITION}
    brief.columns = others | {name: values[name] for name in ways if values.get(name)}


def _office_fields(job: Job) -> tuple[Fields, Typed]:
    """With their values in this plan."""
    field = text("New offices", "Latitude and longitude, one office to a line.", long=True)
    return {"offices": field}, {"offices": "\n".join(new_offices(job))}


def _lines(text: str) -> list[str]:
    return [line for line in text.splitlines() if line.strip()]


def _place_offices(brief: Brief, offices: list[str]) -> None:
    brief.offices = offices
    brief.assumptions = {**brief.assumptions, "new_offices": bool(offices)}


def change_columns(request: HttpRequest, pk: int) -> HttpResponse:
    return _plan_again(request, pk, "columns", "Columns")


def change_offices(request: HttpRequest, pk: int) -> HttpResponse:
    return _plan_again(request, pk, "offices", "New offices")


def _plan_again(request: HttpRequest, pk: int, sent: str, title: str) -> HttpResponse:
    """`sent` is one of the page's three forms. The fields of the others come with it, under their
    form's name (see plan.js), so that nothing which was typed is lost.
    """
    job = get_object_or_404(Job, pk=pk, kind="plan")
    parts = {"columns": _column_fields(job), "offices": _office_fields(job)}
    parts["answers"] = (_question_fields(job, required=False), {})
    fields, initial = parts.pop(sent)
    own_names = list(fields)
    for part, (others, _) in parts.items():
        carried = {f"{part}-{name}": field for name, field in others.items()}
        fields |= {name: field for name, field in carried.items() if name in request.POST}

    def again(values: Typed) -> HttpResponse:
        typed = {part: _part_of(values, part) for part in parts}
        typed[sent] = {name: values[name] for name in own_names}
        brief = Brief(**job.arguments["brief"])
        brief.typed = {**brief.typed, **typed["answers"]}
        _take_columns(brief, job, typed["columns"])
        offices = _lines(typed["offices"].get("offices", ""))
        if "another" in request.POST:
            brief.list_name, brief.another_list, brief.disconnect = "", True, False
        if "automatic" in request.POST:
            brief.offices, brief.assumptions = [], {**brief.assumptions, "new_offices": True}
        elif sent == "offices" or (typed["offices"] and offices != new_offices(job)):
            _place_offices(brief, offices)
        read_brief(brief)
        by = actor(request)
        return redirect(start_plan(files=files_of(job), brief=brief, apply=False, by=by))

    form = make_form(request, fields, initial)
    return form_page(request, form, again, title, "Plan again", back=job)


def _part_of(values: Typed, part: str) -> Typed:
    """What came along from another of the page's forms."""
    prefix = f"{part}-"
    return {n.removeprefix(prefix): value for n, value in values.items() if n.startswith(prefix)}


def planned(request: HttpRequest, job: Job) -> Part:
    result: Plan = job.result
    sites = sorted(result["sites"], key=lambda s: (s["servable"], s.get("state") == "unchanged"))
    is_preview = not job.arguments["apply"] or "moved_on" in result
    context = {
        "chart": plan_map(result),
        **under_the_map(result["network"]),
        "sites": sites,
        "served": sum(site["servable"] for site in sites),
        "amendment": amendment_in_words(result),
        "is_preview": is_preview,
        "may_be_another": any(ANOTHER_LIST in notice for notice in result["notices"]),
        "form": _questions(request, job) if is_preview else None,
        "columns_form": make_form(request, *_column_fields(job), auto_id="column_%s"),
        "columns_are_wanted": any(
            "(--crs)" in n or "customer=NAME" in n for n in result["notices"]
        ),
        "offices_form": make_form(request, *_office_fields(job)),
        "notices": [notice for notice in result["notices"] if "(--default " not in notice],
    }
    return Part("planning/plan.html", context)
