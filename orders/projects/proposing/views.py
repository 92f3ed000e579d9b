"""The form and the preview of each kind of project that can be proposed."""

import base64
import binascii
from collections import Counter
from dataclasses import replace
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from carw.practice.wording import count, listing
from carw.tables.problems import Refusal
from carw.tables.writing import Grid
from orders.models import Project
from orders.projects.members import NAME
from orders.projects.proposing.answer import notices_in_brief, outages_in_words, place_in_words
from orders.projects.proposing.operations import propose_project
from orders.projects.proposing.proposal import Proposer, Sheet
from orders.projects.proposing.proposers import PROPOSERS, SHEETS
from orders.projects.proposing.results import Proposed
from records.jobs.files import uploaded
from records.kinds import STATIONS
from records.models import Circuit
from records.queries.filters import FILTERS
from records.store.reading import among
from records.store.trial import MOVED_ON, Outdated, Trial
from records.web import bulk
from records.web.components import address
from records.web.context import Context
from records.web.downloads import spreadsheet
from records.web.fields import Fields, column_fields, defaults_of, hidden
from records.web.forms import actor, attempt, make_form, tell
from records.web.selection import TICKING, as_runs

LARGEST_SHEET = 5 * 2**20  # bytes; the preview carries it, so that it need not be chosen again
MOST_SHOWN = 500  # orders


def _selection(request: HttpRequest) -> bulk.Chosen | None:
    is_stated = request.POST.get("ids") or request.GET.keys() & {"ids", "id", "all", TICKING}
    if not is_stated:
        return None
    return bulk.chosen(request, STATIONS, STATIONS.records(), FILTERS["stations"], ["working"])


def choose(request: HttpRequest) -> HttpResponse:
    some = _selection(request)
    query = {"ids": as_runs(some.ids)} if some else {}
    offered = [
        (proposer, address("projects-propose", [proposer.name], query))
        for proposer in PROPOSERS.values()
        if proposer.takes_stations or not some
    ]
    context = {"title": "Propose a project", "offered": offered, "some": some}
    return render(request, "projects/propose_which.html", context)


def propose(request: HttpRequest, proposer: str) -> HttpResponse:
    if proposer not in PROPOSERS:
        raise Http404
    if request.method == "GET" and "export" in request.GET and proposer in SHEETS:
        empty = Grid(proposer, [*SHEETS[proposer].by_name], [])
        return spreadsheet(empty, request.GET["export"])
    return _Page(request, PROPOSERS[proposer]).answer()


def _place_of(stations: list[int]) -> dict[str, str]:
    """The office and unit that most of a selection is on, with which its form begins."""
    wired = Circuit.objects.filter(state=Circuit.WIRED)
    places = among(wired.values_list("office__code", "line__unit__name"), "station", stations)
    office, unit = Counter(places).most_common(1)[0][0] if places else ("", "")
    return {"office": office, "from_unit": unit or ""}


class _Page:
    def __init__(self, request: HttpRequest, proposer: Proposer) -> None:
        self.request, self.proposer = request, proposer
        self.some = _selection(request) if proposer.takes_stations else None
        self.form = make_form(request, self._fields(), self._initial())

    def _fields(self) -> Fields:
        fields = column_fields([NAME])
        if self.proposer.takes_a_sheet:
            kept = self.request.POST.get("sheet_name")
            about = f"Unless you choose another, it is {kept}." if kept else "CSV or a workbook."
            fields["file"] = forms.FileField(label="Sheet", help_text=about, required=False)
            fields |= {"sheet_name": hidden(), "sheet": hidden()}
        return fields | column_fields(self.proposer.options.columns) | {"ids": hidden()}

    def _initial(self) -> dict[str, object]:
        initial = defaults_of(self.proposer.options.columns)
        if self.some:
            initial |= _place_of(self.some.ids) | {"ids": as_runs(self.some.ids)}
        texts = (name for name, value in initial.items() if not isinstance(value, bool))
        asked = self.request.GET
        return initial | {name: asked[name] for name in ("project", *texts) if name in asked}

    def answer(self) -> HttpResponse:
        response, status = attempt(self.form, self._carry_out)
        return response or self._render({}, status)

    def _render(self, context: Context, status: int = 200) -> HttpResponse:
        proposer = self.proposer
        context = {
            "title": proposer.title,
            "proposer": proposer,
            "has_template": proposer.name in SHEETS,
            "form": self.form,
            "some": self.some,
            **context,
        }
        return render(self.request, "projects/propose.html", context, status=status)

    def _sheet(self, values: dict[str, Any]) -> Sheet | None:
        if not values.get("file"):
            try:
                content = base64.b64decode(values.get("sheet", ""))
            except (binascii.Error, ValueError):
                return None
            return Sheet(values["sheet_name"], content) if content else None
        if values["file"].size > LARGEST_SHEET:
            message = f"A sheet may be {LARGEST_SHEET // 2**20} MB. Save just its pairs as CSV."
            raise Refusal(message, column="file")
        sheet = Sheet(*uploaded([values["file"]])[0])
        values |= {"sheet_name": sheet.name, "sheet": base64.b64encode(sheet.content).decode()}
        self.form.data = self.request.POST.copy()
        for name in ("sheet_name", "sheet"):
            self.form.data[name] = values[name]
        self.form["file"].help_text = f"Unless you choose another, it is {sheet.name}."
        return sheet

    def _carry_out(self, values: dict[str, Any]) -> HttpResponse:
        asked: dict[str, Any] = {
            "proposer": self.proposer,
            "name": values["project"],
            "cells": {name: values[name] for name in self.proposer.options.by_name},
            "stations": self.some.ids if self.some else None,
            "sheet": self._sheet(values),
        }
        by, has_moved_on = actor(self.request), False
        if fingerprint := self.request.POST.get("fingerprint"):
            try:
                made = propose_project(
                    **asked, by=by, apply=True, fingerprint=fingerprint, searching=False
                )
                if made["written"]:
                    return self._go_on_to(made)
            except Outdated:
                pass
            has_moved_on = True
        preview = propose_project(**asked, by=replace(by, trial=Trial()))
        context = _shown(preview) | {
            "moved_on": MOVED_ON if has_moved_on else "",
            "previewed": [(name, values[name]) for name in self.form.fields if name != "file"],
        }
        return self._render(context, 409 if has_moved_on else 200)

    def _go_on_to(self, made: Proposed) -> HttpResponse:
        orders = count(len(made["orders"]) + len(made["plant_orders"]), "order")
        warnings = []
        if made["left_out"]:
            warnings.append(f"Left out: {listing(each['station'] for each in made['left_out'])}.")
        if held := [each["order"] for each in made["orders"] if each["status"] == "held"]:
            warnings.append(f"Held: {listing(held)}.")
        tell(self.request, f"Project {made['project']} is made, with {orders}.", warnings)
        return redirect(Project.objects.get(pk=made["id"] or 0))


def _shown(preview: Proposed) -> Context:
    orders, work = preview["orders"], preview["order_of_work"]
    rows = [
        (each, place_in_words(each["old"], each["new"]), place_in_words(each["new"], each["old"]))
        for each in orders[:MOST_SHOWN]
    ]
    return {
        "preview": preview,
        "work": work,
        "is_sound": preview["whole"] and work and work["safe"],
        "outages": outages_in_words(work) if work else [],
        "held": [each for each in orders if each["status"] == "held"],
        "rows": rows,
        "unlisted": len(orders) - len(rows),
        "notices": [*preview["notices"], *notices_in_brief(orders)],
        "impact": preview["impact"],
    }
