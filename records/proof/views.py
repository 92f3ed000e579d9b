"""The pages of dry runs and standing faults."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from carw.practice.wording import moment
from carw.simulation.in_words import ALL_KINDS
from records.proof import confirmed
from records.proof import queries as dryruns
from records.proof.advice import advise
from records.proof.causes import of_fault
from records.proof.filters import FILTERS
from records.proof.grid import grid_of
from records.proof.kinds import FAULTS
from records.proof.models import RUN_RELATED, DryRun, Fault
from records.proof.paper import comparison_lines, tally, unchecked_lines
from records.proof.pickers import fault_fields
from records.proof.subjects import prover_named
from records.store import clock
from records.store.sorting import Natural
from records.web.context import Context
from records.web.fields import Fields, needed
from records.web.lists import list_page
from records.web.sections import Section
from records.web.tables import Col

FINDINGS_SHOWN = 100
STATIONS_SHOWN = 250
RUNS = [
    Col("Run", "pk", "pk"),
    Col("Of", "of", is_name=True),
    Col("Verdict", "verdict", "verdict", is_state=True),
    Col("Result", tally),
    Col("What was simulated", "title"),
    Col("When", lambda run: moment(clock.local(run.at, run)), "pk"),
    Col("By", "user", Natural("user")),
]


def dry_runs(request: HttpRequest) -> HttpResponse:
    runs = DryRun.objects.select_related(*RUN_RELATED).defer("report")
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
    run = get_object_or_404(DryRun.objects.select_related(*RUN_RELATED), pk=pk)
    # As many offices to a page as make about STATIONS_SHOWN; those with failures come first.
    offices = run.offices.order_by("-failed", "pk")
    each = max(1, STATIONS_SHOWN * offices.count() // max(run.stations, 1))
    page = Paginator(offices, each).get_page(request.GET.get("page"))
    asked = request.GET.get("compare", "")
    earlier = (
        DryRun.objects.filter(pk=asked).first() if asked.isdecimal() else dryruns.last_pass(run)
    )
    names = prover_named(run.plant).signal_names(run.report["edition"])
    findings = run.report["findings"][:FINDINGS_SHOWN]
    changes = dryruns.compare(run, earlier) if earlier else None
    context = {
        "title": run,
        "run": run,
        "tally": tally(run),
        "rests_on": confirmed.in_words(run.report.get("field")),
        "unchecked": unchecked_lines(run.report.get("unchecked", [])),
        "findings": advise(
            run.subject, findings, is_supposed=run.report.get("what_if", False), as_of=run.at
        ),
        "more_findings": max(len(run.report["findings"]) - FINDINGS_SHOWN, 0),
        "failures": run.report["resilience"][:FINDINGS_SHOWN],
        "standing": [
            (code, each)
            for code, each in run.report["offices"].items()
            if each["lamps"] or set(each["alarms"]) - {"major", "dial"}
        ][:FINDINGS_SHOWN],
        "signals": names.values(),
        "page": page,
        "grid": grid_of(page, list(names), run.report["findings"], run.at),
        "earlier": earlier,
        "changes": comparison_lines(changes)[:FINDINGS_SHOWN] if changes else [],
        "compares_failures": bool(changes and changes["single_failures"]),
    }
    return render(request, "proof/dryrun.html", context)


def _fault_page(fault: Fault) -> Context:
    """Its title says what it is, so the facts lead to where it is."""
    parts = ("station", "line", "link", "unit", "cable", "terminal", "concentrator", "office")
    facts = [
        ("Lies on", _part_in_words(fault)),
        ("Customer", fault.station and fault.station.customer),
        *((name.capitalize(), getattr(fault, name)) for name in (*parts, "remarks")),
        ("Really began", fault.began and fault.office.network.moment(fault.began)),
    ]
    has_no_station = bool(ALL_KINDS[fault.kind].part) and not fault.station
    return {"facts": facts, "cause": of_fault(fault), "has_no_station": has_no_station}


def _part_in_words(fault: Fault) -> str:
    """Blank where the fault's title names its part already."""
    return fault.part_name if fault.station else ""


def _fault_removal(fault: Fault) -> Context:
    return {"template": "proof/remove_fault.html", "cause": of_fault(fault)}


def _fault_fields(request: HttpRequest) -> Fields:
    fields = fault_fields(request)
    fields["subject"].help_text = "Spare plant is named as SEA.MA/12 pair 7 or SEA.MA/1 BL line 3."
    return fields | {name: needed(fields[name]) for name in ("fault", "subject")}


SECTIONS = [
    Section(
        FAULTS,
        "Standing faults",
        FILTERS["faults"],
        [
            Col("Fault", str, "kind"),
            Col("Customer", "station.customer", is_name=True),
            Col("Office", "office", "office__sort_key"),
            Col("Remarks", "remarks"),
        ],
        _fault_page,
        "proof/fault.html",
        removing=_fault_removal,
        special_fields=_fault_fields,
    ),
]
