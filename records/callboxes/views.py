"""The pages of concentrators, headquarters and call boxes."""

import base64
from collections import defaultdict
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from carw.printing.reports import print_forms
from carw.simulation.concentrator.faults import KINDS as BOX_FAULTS
from records.callboxes import calls
from records.callboxes.filters import FILTERS
from records.callboxes.kinds.boxes import BOXES_KIND
from records.callboxes.kinds.concentrators import CONCENTRATORS, HEADQUARTERS, TRUNK_GROUPS
from records.callboxes.models import Concentrator
from records.callboxes.paper import traffic_form, waits_plot, waits_table
from records.callboxes.queries import bare_wiring, line_groups
from records.callboxes.testing import PERIOD, run_test_frame
from records.proof import standing
from records.proof.models import RUN_RELATED
from records.proof.pickers import fault_fields, picked_fault
from records.store import clock
from records.store.sorting import Natural
from records.views.plant import LOOP_GROUP, OFFICE
from records.views.station import line_in_words, loop_in_words, station_context, station_removal
from records.web.context import Context
from records.web.downloads import download
from records.web.fields import Group, column_fields, defaults_of
from records.web.forms import form_page, make_form, paper_of
from records.web.sections import Section
from records.web.tables import Col


def traffic(request: HttpRequest, pk: int) -> HttpResponse:
    from reportlab.graphics import renderSVG  # slow to import

    concentrator, columns = get_object_or_404(Concentrator, pk=pk), calls.DEMAND.columns
    form = make_form(request, column_fields(columns), defaults_of(columns) | {"calls_per_hour": 60})
    context: Context = {"title": f"Size the trunks of {concentrator}", "back": concentrator}

    def size(demand: dict[str, Any]) -> HttpResponse:
        sized = calls.size_trunks(concentrator, demand)
        if "pdf" in request.POST:
            printed = print_forms(
                [traffic_form(concentrator, sized)],
                clock.local(timezone.now(), concentrator),
                paper_of(request),
            )
            return download(printed.pdf, "trunks.pdf")
        plot = base64.b64encode(renderSVG.drawToString(waits_plot(sized)).encode()).decode()
        return render(
            request,
            "callboxes/traffic.html",
            context | {"form": form, "sized": sized, "table": waits_table(sized), "plot": plot},
        )

    return form_page(
        request,
        form,
        size,
        str(context["title"]),
        template="callboxes/traffic.html",
        back=concentrator,
    )


def test_frame(request: HttpRequest, pk: int) -> HttpResponse:
    concentrator, page = get_object_or_404(Concentrator, pk=pk), "callboxes/test_frame.html"
    fields = column_fields(PERIOD.columns) | fault_fields(request, BOX_FAULTS, blank="None")
    form = make_form(request, fields, defaults_of(PERIOD.columns))
    title = f"Automatic tests of {concentrator}"
    context: dict[str, Any] = {
        "back": concentrator,
        "about": "The test frame runs at the concentrator's three intervals. Suppose a fault, and "
        "see how soon it is found. Standing faults count too.",
    }

    def run(values: dict[str, Any]) -> HttpResponse:
        faults = [str(fault)] if (fault := picked_fault(values)) else []
        period = {"hours": values["hours"]}
        result = run_test_frame(concentrator, period, timezone.now(), faults)
        shown = {"form": form, "title": title, "submit": "Simulate", "result": result}
        return render(request, page, context | shown)

    return form_page(request, form, run, title, "Simulate", page, **context)


def _concentrator(concentrator: Concentrator) -> Context:
    groups_by_switch = defaultdict(list)
    for group in line_groups(concentrator):
        place = group.place
        groups_by_switch[place.frame, place.switch].append(group)

    trunks_by_headquarters = defaultdict(list)
    for trunk in bare_wiring(concentrator).trunks:
        trunks_by_headquarters[trunk.headquarters].append(trunk)

    runs = concentrator.dry_runs.select_related(*RUN_RELATED).defer("report")
    return {
        "switches": dict(groups_by_switch),
        "headquarters": dict(trunks_by_headquarters),
        "runs": runs[:3],
        "causes": standing.faults_on_concentrator(concentrator),
    }


SECTIONS = [
    Section(
        HEADQUARTERS,
        "Headquarters",
        FILTERS["headquarters"],
        [
            Col("Headquarters", "name", "sort_key"),
            Col("Service", "service", "service"),
            Col("Switchboard", "switchboard"),
            Col("Address", "address"),
        ],
        in_bulk="switchboard address",
    ),
    Section(
        CONCENTRATORS,
        "Concentrators",
        FILTERS["concentrators"],
        [
            Col("Concentrator", "name", "sort_key"),
            OFFICE,
            Col("Switch", "switch"),
            Col("Line groups", "line_groups"),
            Col("Fire trunks", "fire_trunks"),
            Col("Police trunks", "police_trunks"),
        ],
        _concentrator,
        "callboxes/concentrator.html",
        in_bulk="trunk_ohms line_test_minutes trunk_test_every call_through_every",
    ),
    Section(
        TRUNK_GROUPS,
        "Trunk groups",
        FILTERS["trunk_groups"],
        [
            Col("Line groups", str),
            Col("Fire", "fire_headquarters"),
            Col("Fire trunks", "fire_trunks"),
            Col("Police", "police_headquarters"),
            Col("Police trunks", "police_trunks"),
        ],
        in_bulk="fire_headquarters police_headquarters trunk_ohms",
    ),
    Section(
        BOXES_KIND,
        "Call boxes",
        FILTERS["boxes"],
        [
            Col("Box", str, "number"),
            Col("Address", "address", Natural("address"), is_name=True),
            Col("Line", line_in_words),
            Col("Loop (Ω)", loop_in_words),
            Col("Status", "status", "status", is_state=True),
        ],
        station_context,
        "records/station.html",
        removing=station_removal,
        in_bulk="customer long_line",
        groups=[
            Group("Box", ["box", "address", "customer", "headquarters"]),
            Group(
                "Wiring",
                ["concentrator", "line", "office", "long_line", "cross_connected", "jumper"],
            ),
            LOOP_GROUP,
            Group("Position", ["latitude", "longitude"]),
        ],
        in_use=["working"],
    ),
]
