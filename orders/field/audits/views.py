"""The offices and their audits; the differences of one, and their buttons."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.html import format_html

from carw.practice.numbers import station_name
from carw.practice.pairs import format_pairs
from carw.practice.steps import JUMPER_OFF
from carw.practice.wording import count
from orders.field.audits.operations import correct_records, corrections
from orders.field.audits.paper import blank_sheet
from orders.field.audits.queries import Bay, offices_with_their_audits
from orders.field.audits.results import NO_STRAPS, Difference
from records.models import Office
from records.proof.causes import Remedy
from records.proof.picture import LineKey, Seated
from records.web.components import address
from records.web.downloads import spreadsheet
from records.web.forms import actor, form_page, make_form, tell
from records.web.lists import list_page
from records.web.tables import Col


def an_office(pk: int) -> Office:
    return get_object_or_404(Office.objects.select_related("network"), pk=pk)


def line_asked(request: HttpRequest) -> LineKey | None:
    unit, kind, line = (request.GET.get(name, "") for name in ("unit", "kind", "line"))
    if not (unit or kind or line):
        return None
    is_a_number = line.isascii() and line.isdecimal() and len(line) < 4
    return LineKey(unit, kind, int(line) if is_a_number else 0)


def as_query(key: LineKey) -> dict[str, object]:
    return {"unit": key.home, "kind": str(key.kind), "line": key.number}


def audits(request: HttpRequest) -> HttpResponse:
    def its_audit(office: Office) -> str:
        return format_html('<a href="{}">Audit of {}</a>', address("audit", [office.pk]), office)

    columns = [
        Col("Office", "code", "sort_key", is_name=True),
        Col("Network", "network", "network__sort_key"),
        Col("Last audited", lambda office: office.audited or "never", "audited"),
        Col("Stations", lambda office: office.sets or 0, "sets"),
        Col("Verified", lambda office: office.sets_verified or 0, "sets_verified"),
    ]
    if "export" not in request.GET:
        columns.append(Col("Sheets and differences", its_audit))
    about = "An audit compares what is read off an office's bays with its records."
    return list_page(request, "Audits", offices_with_their_audits(), columns, about=about)


def audit(request: HttpRequest, pk: int) -> HttpResponse:
    bay = Bay(an_office(pk))
    summary = bay.summary()
    context = {
        "title": f"Audit of {bay.office}",
        "office": bay.office,
        "back": bay.office,
        "audit": summary,
        "rows": [(each, list(_remedies(bay, each))) for each in summary["differences"]],
        "can_correct": bool(summary["differences"] and corrections(bay)),
    }
    return render(request, "audits/audit.html", context)


def _remedies(bay: Bay, difference: Difference) -> Iterator[Remedy]:
    key = LineKey(difference["unit"], difference["kind"], difference["line"])
    book, seen, here = bay.book, bay.found[key], as_query(key)
    if corrections(bay, key):
        yield Remedy("audit-correct", "Correct the record", [bay.office.pk], here)
    elif not book.lines[key].holders or key.kind == "BS":
        # A record that is in the way is corrected first, which frees the line.
        wiring = here | {"office": bay.office.code, "options": seen.options}
        wiring["pairs"] = format_pairs(seen.pairs)
        if book.has_unknown_jumper(key, seen):
            yield Remedy("stations-add", "Add its station", (), wiring)
        for number in bay.as_found.strangers(key):
            if number not in book.working:
                name = station_name(number, bay.office.code)
                yield Remedy("stations-add", f"Add {name}", (), wiring | {"station": name})
    for number, station in bay.concerned(key).items():
        remarks = (
            f"Wire it as on record. On unit {key.home} {key.kind} line {key.number} an audit found "
            f"the {difference['fact']} {difference['found']}, not {difference['recorded']}."
        )
        for other in bay.differing:
            if other != key and number in bay.found[other].stations:
                remarks += f" Its jumper was found on unit {other.home}, line {other.number}."
        order = {"action": "change", "of": station, "remarks": remarks}
        yield Remedy("orders-add", f"Order {book.name(number)} put right", (), order)
    yield Remedy("audit-fill", "Read the line again", [bay.office.pk], here | {"only": "yes"})


def sheet(request: HttpRequest, pk: int) -> HttpResponse:
    return spreadsheet(blank_sheet(an_office(pk)), request.GET.get("export", ""))


def correct(request: HttpRequest, pk: int) -> HttpResponse:
    office, line = an_office(pk), line_asked(request)

    def save(_: dict[str, Any]) -> HttpResponse:
        done = correct_records(office=office, line=line, by=actor(request))
        tell(request, f"Corrected {count(len(done['corrected']), 'station')}.", done["notices"])
        return redirect("audit", pk)

    bay = Bay(office)
    changes = [
        (found.set.name, _wiring(bay.book.working[number]), _wiring(found))
        for number, found in sorted(corrections(bay, line).items())
    ]
    return form_page(
        request, make_form(request, {}), save, f"Correct the records of {office}",
        "Correct the records", "audits/correct.html", changes=changes, office=office, back=office,
    )  # fmt: skip


def _wiring(circuit: Seated) -> str:
    parts = [f"unit {circuit.home} {circuit.set.kind} line {circuit.set.line}"]
    if circuit.set.kind == "BL":
        parts.append(f"straps {' '.join(circuit.straps) or NO_STRAPS}")
    if circuit.pairs:
        parts.append(format_pairs(circuit.pairs))
    if circuit.jumper:
        is_off = circuit.jumper == JUMPER_OFF
        parts.append("jumper off" if is_off else f"jumper to line {circuit.jumper}")
    return ", ".join(parts)
