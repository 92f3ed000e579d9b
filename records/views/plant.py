"""The sections of the plant: what each lists, and what more its page shows."""

from itertools import groupby
from typing import Any

from django.db.models import Count, Prefetch, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from carw.practice.equipment import WARNING_KINDS, Extension
from carw.practice.limits import DIAL_OHMS, SIREN_MIN_VOLTS, SIREN_OHMS
from carw.practice.pairs import pair_colours
from records import kinds
from records.backbone.links import links_now
from records.capacity.columns import OFFICE_LOAD, UNIT_LOAD
from records.capacity.queries import with_office_loads, with_unit_loads
from records.models import (
    Cable,
    Circuit,
    LineCircuit,
    Link,
    Network,
    Office,
    Pair,
    Terminal,
    Unit,
)
from records.models.stations import LIVE
from records.proof import standing
from records.queries import e4052
from records.queries.filters import FILTERS
from records.queries.limits import marked_tables
from records.store.sorting import Natural
from records.views.station import (
    ALL_ABOUT,
    line_in_words,
    loop_in_words,
    station_context,
    station_removal,
)
from records.web.context import Context
from records.web.fields import Group
from records.web.sections import Section
from records.web.selection import Action
from records.web.tables import Col

OFFICE = Col("Office", "office", "office__sort_key")
WITH_CARDS = ("ordered", "working")
# A station that is on order has cards once it has a line. A call box never has any.
ON_A_WARNING_LINE = Circuit.objects.filter(kind__in=WARNING_KINDS).values("station")


def _network(network: Network) -> Context:
    return {
        "offices": network.offices.order_by("sort_key")[:ALL_ABOUT],
        "office_count": network.offices.count(),
        "runs": network.dry_runs.select_related("network").defer("report")[:5],
    }


def _spares_folded(entries: list[e4052.Entry]) -> list[list[e4052.Entry]]:
    """Each row of the page: one line, or a run of spare ones."""
    rows = []
    for is_spare, alike in groupby(entries, lambda entry: entry.state == "spare"):
        run = list(alike)
        rows += [run] if is_spare else [[entry] for entry in run]
    return rows


def _on_order(orders: Any) -> list[Any]:
    """The open ones among some plant orders, which are further up and so known by no name here."""
    related = ("office", "of_unit", "of_terminal", "of_cable")
    return list(orders.filter(status="open").select_related(*related)[:ALL_ABOUT])


def _office(office: Office) -> Context:
    on_order = _on_order(office.plant_orders)
    return {
        "on_order": on_order,
        "supply_is_on_order": any(order.part == "supply" for order in on_order),
        "sheets": [(sheet, _spares_folded(sheet.entries)) for sheet in e4052.sheets(office)],
        "reminder": e4052.REMINDER,
        "dials": office.stations.filter(kind="dial", status__in=LIVE),
        "links": (
            kinds.LINKS.records().filter(source=office)
            | kinds.LINKS.records().filter(target=office)
        ),
        "concentrators": office.concentrators.all(),
        "causes": standing.faults_in_office(office),
    }


def _unit(unit: Unit) -> Context:
    return {
        "sheets": [
            (sheet, [[entry] for entry in sheet.entries])
            for sheet in e4052.sheets(unit.office)
            if sheet.unit == unit
        ],
        "reminder": e4052.REMINDER,
        "causes": standing.faults_on_unit(unit),
        "on_order": _on_order(unit.plant_orders),
    }


def _line(line: LineCircuit) -> Context:
    return {"circuits": line.circuits.all(), "causes": standing.on_line(line)}


def _cable(cable: Cable) -> Context:
    terminals = cable.terminals.select_related("office")
    return {
        "terminals": terminals,
        "causes": standing.faults_in_cable(cable),
        "on_order": _on_order(cable.plant_orders),
    }


def _pair(pair: Pair) -> Context:
    on_order = _on_order(pair.cable.plant_orders.filter(pair=pair.number))
    return {"causes": standing.on_pair(pair), "on_order": on_order}


def _link(link: Link) -> Context:
    network = link.source.network
    now = next(each for each in links_now(network) if each.name == str(link))
    context: Context = {"network": network, "problem": now.problem}
    context["on_order"] = list(link.circuit_orders.select_related("source", "target"))
    context["is_patched"] = link.standby and not now.standby
    if now.problem:
        context["link_causes"] = standing.on_link(link)
    return context


def _terminal(terminal: Terminal) -> Context:
    known = {pair.number: pair for pair in kinds.PAIRS.records().filter(cable=terminal.cable)}
    others = list(terminal.cable.terminals.exclude(pk=terminal.pk))
    causes = standing.faults_at_terminal(terminal)
    faulty = {number for cause in causes for number in cause.record.pairs}
    pairs = [
        {
            "number": number,
            "colours": pair_colours(number),
            "record": known.get(number),
            "is_faulty": number in faulty,
            "tapped": number in terminal.bridged,
            "also_at": [other.name for other in others if number in other.pair_numbers],
        }
        for number in terminal.pair_numbers[:600]
    ]
    on_order = _on_order(terminal.plant_orders)  # with the pairs that are to be cleared for it
    is_on_order = any(order.part == "terminal" for order in on_order)
    return {"pairs": pairs, "causes": causes, "on_order": on_order, "is_on_order": is_on_order}


LOOP_GROUP = Group("Loop", ["terminal", "makeup", "pairs", "loop_ohms", "estimated"])


def _lines() -> Any:
    stations = Circuit.objects.select_related("station__office", "station__concentrator")
    return kinds.LINES.records().prefetch_related(Prefetch("circuits", stations))


def _on_line(line: Any) -> Any:
    circuits = list(line.circuits.all())
    return (
        circuits[0].station
        if len(circuits) == 1
        else [f"{c.station} ({c.state})" for c in circuits]
    )


def _line_state(line: Any) -> str:
    if line.defective:
        return "defective"
    return "in use" if line.circuits.all() else "spare"


STATION_COLUMNS = [
    Col("Station", str, "number"),
    Col("Customer", "customer", Natural("customer"), is_name=True),
    Col("Item", "item", "item"),
    Col("Line", line_in_words),
    Col("Options", "wired.options"),
    Col("Loop (Ω)", loop_in_words),
    Col("Status", "status", "status", is_state=True),
]

SECTIONS = [
    Section(
        kinds.NETWORKS,
        "Networks",
        FILTERS["networks"],
        [
            Col("Network", "name", "sort_key"),
            Col("Edition", "edition", "edition"),
            Col("Offices", "office_count"),
            Col("Remarks", "remarks"),
        ],
        _network,
        "records/network.html",
        lambda: (
            kinds.NETWORKS.records().annotate(office_count=Count("offices")).order_by("sort_key")
        ),
        in_bulk="edition time_zone company remarks",
        groups=[
            Group("", ["network", "edition", "time_zone", "remarks"]),
            Group("Tests", ["test_interval", "expected_uses"]),
            Group("Cards", ["company", "card_sizes", "card_wording"]),
        ],
    ),
    Section(
        kinds.EXCHANGES,
        "Exchanges",
        FILTERS["exchanges"],
        [
            Col("Exchange", "name", "sort_key"),
            Col("Trouble number", "trouble_phone"),
            Col("Collect", "collect", "collect"),
        ],
        in_bulk="trouble_phone collect",
    ),
    Section(
        kinds.OFFICES,
        "Offices",
        FILTERS["offices"],
        [
            Col("Office", "code", "sort_key"),
            Col("Name", "name", Natural("name"), is_name=True),
            Col("Network", "network", "network__sort_key"),
            Col("Exchange", "exchange", "exchange__sort_key"),
            Col("Volts", "ac_volts", "ac_volts"),
            Col("Earth (V)", "earth_volts", "earth_volts"),
            Col("Switch room", "switchroom_phone"),
        ],
        _office,
        "records/office.html",
        in_bulk=(
            "exchange ac_volts earth_volts switchroom_phone ringing_ma dc_volts positive_battery "
            "temperature_f remarks"
        ),
        more_columns=OFFICE_LOAD,
        with_more=with_office_loads,
    ),
    Section(
        kinds.UNITS,
        "Units",
        FILTERS["units"],
        [
            Col("Unit", str, ["office__sort_key", "sort_key"]),
            Col("Type", "type", "type"),
            Col("BL lines", "lines", "lines"),
            Col("BS lines", "siren_lines", "siren_lines"),
            Col("Siren timing", lambda unit: str(unit.timing or "")),
        ],
        _unit,
        "records/unit.html",
        in_bulk="lines siren_lines siren_on siren_off timeout single_digit auto_stop relay_option",
        more_columns=UNIT_LOAD,
        with_more=with_unit_loads,
    ),
    Section(
        kinds.LINES,
        "Line circuits",
        FILTERS["lines"],
        [
            Col("Line circuit", str, ["unit_id", "kind", "number"]),
            Col("Station", _on_line),
            Col("State", _line_state, is_state=True),
            Col("Remarks", "remarks"),
        ],
        _line,
        "records/line.html",
        _lines,
        add_by="units",
        in_bulk="defective remarks",
    ),
    Section(
        kinds.LINKS,
        "Links",
        FILTERS["links"],
        [
            Col("Link", str, ["source__sort_key", "target__sort_key"]),
            Col("Circuit number", "circuit_number", Natural("circuit_number")),
            Col("Type", "type", "type"),
            Col("Facility", "facility", "facility"),
            Col("Ohms", "ohms", "ohms"),
            Col("Miles", "miles", "miles"),
            Col(
                "State",
                lambda link: "standby" if link.standby else "live",
                "standby",
                is_state=True,
            ),
        ],
        _link,
        "records/link.html",
        in_bulk="facility ohms miles standby authorized_by",
    ),
    Section(
        kinds.CABLES,
        "Cables",
        FILTERS["cables"],
        [Col("Cable", "name", "sort_key"), OFFICE, Col("Remarks", "remarks")],
        _cable,
        "records/cable.html",
    ),
    Section(
        kinds.TERMINALS,
        "Terminals",
        FILTERS["terminals"],
        [
            Col("Terminal", "name", "sort_key"),
            OFFICE,
            Col("Cable", "cable.name", "cable__sort_key"),
            Col("Pairs", lambda t: f"{t.first_pair}–{t.last_pair}", "first_pair"),
            Col("Make-up", "makeup"),
            Col("Address", "address", Natural("address"), is_name=True),
            Col("SSM", "ssm", "ssm"),
        ],
        _terminal,
        "records/terminal.html",
        in_bulk="makeup address ssm",
    ),
    Section(
        kinds.PAIRS,
        "Pairs",
        FILTERS["pairs"],
        [
            Col("Pair", str, ["cable_id", "number"]),
            Col("Colours", "colours"),
            Col("Serves", "holder"),
            Col("Special service", "special_service"),
            Col("Defective", "defective", "defective"),
            Col("Remarks", "remarks"),
        ],
        _pair,
        "records/pair.html",
        in_bulk="defective remarks",
    ),
    Section(
        kinds.STATIONS,
        "Stations",
        FILTERS["stations"],
        STATION_COLUMNS,
        station_context,
        "records/station.html",
        removing=station_removal,
        in_bulk="access call_number address key_holder mounting cutoff_key exchange extension",
        in_use=["working"],
        actions=[
            Action("print-runs", "Print cards", WITH_CARDS, only=Q(pk__in=ON_A_WARNING_LINE)),
            Action("projects-propose", "Rearrange", ["working"]),
        ],
        groups=[
            Group("Service", ["station", "item", "office", "sector", "extension", "mounting"]),
            Group("Customer", ["customer", "call_number", "address", "access", "key_holder"]),
            Group("Wiring", ["unit", "line", "options", "jumper", "reversed", "cutoff_key"]),
            LOOP_GROUP,
            Group(
                "Siren",
                ["siren_type", "siren_plate", "siren_amps", "siren_on", "siren_off", "share"],
                folded=True,
            ),
            Group("Place", ["exchange", "latitude", "longitude"], folded=True),
        ],
    ),
]


def limits(request: HttpRequest) -> HttpResponse:
    office = (
        Office.objects.select_related("network")
        .filter(code=request.GET.get("office", "").strip().upper())
        .first()
    )
    context = {
        "title": "Loop limits",
        "office": office,
        "tables": marked_tables(office),
        "extensions": list(Extension),
        "sirens": SIREN_OHMS,
        "siren_volts": SIREN_MIN_VOLTS,
        "dial_ohms": DIAL_OHMS,
    }
    return render(request, "records/limits.html", context)
