"""Pages that ask the simulator, or show what it answered."""

import base64
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from carw.practice.equipment import Extension
from carw.practice.limits import DIAL_OHMS, SIREN_MIN_VOLTS, SIREN_OHMS
from carw.practice.signals import NAMES, SIGNALS, Edition
from carw.printing.reports import print_forms
from records.models import Concentrator, DryRun, Network, Office
from records.queries import calls, dryruns
from records.queries.backbone import advice, backbone_of
from records.queries.console import layout
from records.queries.dryrun_report import comparison_lines, tally
from records.queries.filters import FILTERS
from records.queries.limits import marked_tables
from records.queries.maps import network_map
from records.views.forms import column_fields, defaults_of, form_page, make_form, paper_of
from records.views.lists import Col, download, list_page

FINDINGS_SHOWN = 100
STATIONS_SHOWN = 250
RUNS = [
    Col("Run", "pk", "pk"),
    Col("Of", "subject"),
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
    edition = run.report["edition"]
    names: dict[Any, str] = (
        {s: f"{s} {NAMES[Edition(edition)][s]}" for s in SIGNALS}
        if edition
        else {"fire": "Fire", "police": "Police"}
    )
    context = {
        "run": run,
        "tally": tally(run),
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
                    row | {"cells": _cells(row, names)}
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
    return render(request, "records/dryrun.html", context)


def _cells(row: dict[str, Any], signals: dict[Any, str]) -> list[tuple[str, str]]:
    words = {
        (True, True): ("good", "✓"),
        (True, False): ("bad", "✗ missed"),
        (False, True): ("bad", "✗ unwanted"),
        (False, False): ("off", "–"),
    }
    return [words[signal in row["expected"], signal in row["received"]] for signal in signals]


def limits(request: HttpRequest) -> HttpResponse:
    office = (
        Office.objects.select_related("network")
        .filter(code=request.GET.get("office", "").strip().upper())
        .first()
    )
    context = {
        "office": office,
        "tables": marked_tables(office),
        "extensions": list(Extension),
        "sirens": SIREN_OHMS,
        "siren_volts": SIREN_MIN_VOLTS,
        "dial_ohms": DIAL_OHMS,
    }
    return render(request, "records/limits.html", context)


def console(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk)
    return render(request, "records/console.html", {"network": network, "layout": layout(network)})


def map_page(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk)
    return render(request, "records/map.html", {"network": network, "chart": network_map(network)})


def backbone(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk)
    return render(
        request,
        "records/backbone.html",
        {"network": network, "advice": advice(backbone_of(network))},
    )


def traffic(request: HttpRequest, pk: int) -> HttpResponse:
    from reportlab.graphics import renderSVG  # slow to import

    concentrator, columns = get_object_or_404(Concentrator, pk=pk), calls.DEMAND.columns
    form = make_form(request, column_fields(columns), defaults_of(columns) | {"calls_per_hour": 60})
    context: dict[str, Any] = {"concentrator": concentrator, "form": form}

    def size(demand: dict[str, Any]) -> HttpResponse:
        sized = calls.size_trunks(concentrator, demand)
        if "pdf" in request.POST:
            printed = print_forms(
                [calls.traffic_form(concentrator, sized)], timezone.localtime(), paper_of(request)
            )
            return download(printed.pdf, "trunks.pdf")
        plot = base64.b64encode(renderSVG.drawToString(calls.waits_plot(sized)).encode()).decode()
        return render(
            request,
            "records/traffic.html",
            context | {"sized": sized, "table": calls.waits_table(sized), "plot": plot},
        )

    return form_page(
        request, form, size, "", template="records/traffic.html", concentrator=concentrator
    )
