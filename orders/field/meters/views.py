"""A meter sheet as a page, and the loops of a network that are creeping."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from carw.practice import creep
from carw.practice.errors import BadValue
from carw.practice.maintenance import SEEN
from carw.practice.meters import GROUND_IS, Check, State
from orders.desk.models import Observation
from orders.field.meters import operations, queries
from orders.field.meters.paper import how_to_ring
from orders.field.meters.results import EnteredSheet
from orders.field.meters.sheets import Part, Sheet, key_name, part_with_id, sheet_of
from orders.field.sheets import AT, INITIALS, REMARKS
from records.outages.shown import network_asked
from records.web.components import address
from records.web.fields import Group, choose, column_fields, needed, text
from records.web.forms import actor, form_page, make_form, pressed, tell

SHOWN = 50
# Only a good reading is green.
_LOOKS = {State.GOOD: "pass", State.OUT: "fail", State.FLAGGED: "warning"}


def _field(check: Check) -> forms.Field:
    about = f"{check.where} Expect: {check.expect}"
    if not check.unit:
        return choose(GROUND_IS, check.label, about, blank="not measured")
    field = text(check.title, about)
    field.widget.attrs |= {"inputmode": "decimal", "autocomplete": "off"}
    return field


def meter_sheet(request: HttpRequest, model: type[Part], pk: int) -> HttpResponse:
    part = part_with_id(model, pk)
    try:
        sheet = sheet_of(part)
    except BadValue as error:
        messages.error(request, str(error))
        return redirect(part)
    measured = {check.name: _field(check) for check in sheet.checks}
    keys = {
        key_name(signal): choose(SEEN, f"Key {signal}", f"Expect: {SEEN[saw]}.", "not tried")
        for signal, saw in sheet.keys.items()
    }
    told = column_fields([INITIALS, AT, REMARKS])
    needed(told["initials"])

    def post(values: dict[str, Any]) -> HttpResponse:
        readings = {name: values.pop(name) for name in measured | keys}
        entered = operations.enter_readings(
            part=part, readings=readings, **values, by=actor(request)
        )
        request.session["initials"] = values["initials"]
        _tell_of(request, sheet, entered)
        trouble = entered["key_trouble"] or entered["trouble"]
        return redirect(address("troubles-detail", [trouble]) if trouble else request.path)

    initial = {"initials": request.session.get("initials", "")}
    return form_page(
        request,
        make_form(request, keys | measured | told, initial),
        post,
        f"Meter sheet: {sheet.name}",
        "Enter the readings",
        "meters/sheet.html",
        groups=[
            Group("Ring each key", list(keys), how_to_ring(sheet)),
            Group("Measure", list(measured), "Leave blank what was not measured."),
            Group("", list(told)),
        ],
        sheet=sheet,
        cautions=sheet.cautions,
        back=part,
        route=f"{part.section}-meter",
        **_on_record(sheet),
    )


def _on_record(sheet: Sheet) -> dict[str, Any]:
    past = [(each, _in_words(sheet, each)) for each in sheet.observations()[:SHOWN]]
    latest = queries.latest_readings(sheet).values()
    return {
        "latest": [(each, _LOOKS.get(each.judged.state, "")) for each in latest],
        "past": past,
        "causes": queries.standing(sheet),
        "creeping": queries.creep_of(sheet),
    }


def _in_words(sheet: Sheet, observation: Observation) -> str:
    """A reading that the sheet no longer has, since an order has changed it, goes by its name."""
    named = {check.name: (check.label, check.unit) for check in sheet.checks}
    said = []
    for name, value in observation.seen.items():
        label, unit = named.get(name, (name, ""))
        verdict = f" ({State.OUT})" if name in observation.failed else ""
        said.append(f"{label} {queries.with_unit(value, unit)}{verdict}")
    return "; ".join(said)


def _tell_of(request: HttpRequest, sheet: Sheet, entered: EnteredSheet) -> None:
    labels = {check.name: check.label for check in sheet.checks}
    notices = [
        f"{labels[each['name']]} is {each['state']}. {each['why']}"
        for each in entered["readings"]
        if each["state"] != State.GOOD
    ]
    notices += [f"This fault stands: {fault}." for fault in entered["faults"]]
    if entered["key_trouble"]:
        notices.append("The keys did not bring what they should. The likely causes are below.")
    tell(request, f"The sheet of {sheet.name} is on record.", notices + entered["notices"])


@require_POST
def correct(request: HttpRequest, model: type[Part], pk: int) -> HttpResponse:
    part, name = part_with_id(model, pk), request.GET.get("name", "")
    saved = pressed(
        request, lambda: operations.correct_record(part=part, name=name, by=actor(request))
    )
    if saved:
        tell(request, f"The record of {part} now has that reading.", saved.notices)
    return redirect(f"{part.section}-meter", pk)


def creeping(request: HttpRequest) -> HttpResponse:
    network, context = network_asked(request)
    loops = queries.creeping_loops(network) if network else []
    context |= {"title": "Creeping loops", "loops": loops, "method": creep.METHOD}
    return render(request, "meters/creeping.html", context)
