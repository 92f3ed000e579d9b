"""Pages that ask the simulator, or show what it answered."""

from collections.abc import Mapping
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from records.models import Network
from records.proof import queries as dryruns
from records.proof.console import layout
from records.proof.filters import FILTERS
from records.proof.kinds import FAULTS
from records.proof.models import DryRun
from records.proof.paper import comparison_lines, tally, unchecked_lines
from records.proof.results import StationResult
from records.proof.subjects import prover_named
from records.web.lists import Col, list_page
from records.web.sections import Section

FINDINGS_SHOWN = 100
STATIONS_SHOWN = 250
RUNS = [
    Col("Run", "pk", "pk"),
    Col("Of", "of"),
    Col("Verdict", "verdict", "verdict", is_state=True),
    Col("Result", tally),
    Col("What was simulated", "title"),
    Col("When", "at", "pk"),
    Col("By", "user", "user"),
]


def dry_runs(request: HttpRequest) -> HttpResponse:
    runs = DryRun.objects.select_related("network", "concentrator").defer("report")
    about = (
        "A dry run simulates an alert on the plant as it is wired, and compares each station with"
        " its order."
    )
    return list_page(
        request,
        "Dry runs",
        runs,
        RUNS,
        FILTERS["dryruns"],
        about=about,
        add="dryruns-add",
        add_label="New dry run",
        simulated=True,
    )


def dry_run(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(DryRun.objects.select_related("network", "concentrator"), pk=pk)
    # As many offices to a page as make about STATIONS_SHOWN; those with failures come first.
    offices = run.offices.order_by("-failed", "pk")
    each = max(1, STATIONS_SHOWN * offices.count() // max(run.stations, 1))
    page = Paginator(offices, each).get_page(request.GET.get("page"))
    asked = request.GET.get("compare", "")
    earlier = (
        DryRun.objects.filter(pk=asked).first() if asked.isdecimal() else dryruns.last_pass(run)
    )
    names = prover_named(run.plant).signal_names(run.report["edition"])
    context = {
        "run": run,
        "tally": tally(run),
        "unchecked": unchecked_lines(run.report.get("unchecked", [])),
        "findings": run.report["findings"][:FINDINGS_SHOWN],
        "more_findings": max(len(run.report["findings"]) - FINDINGS_SHOWN, 0),
        "failures": run.report["resilience"][:FINDINGS_SHOWN],
        "standing": [
            (code, each)
            for code, each in run.report["offices"].items()
            if each["lamps"] or set(each["alarms"]) - {"major", "dial"}
        ][:FINDINGS_SHOWN],
        "signals": names.values(),
        "page": page,
        "grid": [
            (
                office.code,
                [
                    {**row, "cells": _cells(row, names)}
                    for row in dryruns.rows_of(office.code, office.stations)
                ],
            )
            for office in page
        ],
        "earlier": earlier,
        "changes": (
            comparison_lines(dryruns.compare(run, earlier))[:FINDINGS_SHOWN] if earlier else []
        ),
    }
    return render(request, "proof/dryrun.html", context)


def _cells(row: StationResult, signals: Mapping[Any, str]) -> list[tuple[str, str]]:
    words = {
        (True, True): ("good", "✓"),
        (True, False): ("bad", "✗ missed"),
        (False, True): ("bad", "✗ unwanted"),
        (False, False): ("off", "–"),
    }
    return [words[signal in row["expected"], signal in row["received"]] for signal in signals]


def console(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk)
    return render(request, "proof/console.html", {"network": network, "layout": layout(network)})


SECTIONS = [
    Section(
        FAULTS,
        "Standing faults",
        FILTERS["faults"],
        [
            Col("Fault", str, "kind"),
            Col("Office", "office", "office__sort_key"),
            Col("Remarks", "remarks"),
        ],
    ),
]
