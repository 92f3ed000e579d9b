"""Filling an audit in at the bay, a jack strip or a line at a time. It shows nothing on record."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from carw.practice.wording import count
from carw.tables.problems import Problem, Refusal
from orders.field.audits.cells import has_straps
from orders.field.audits.operations import enter_audit
from orders.field.audits.paper import CAUTION, HOW_TO_FILL_IN, groups_of
from orders.field.audits.results import SPARE, WORKING
from orders.field.audits.views import an_office, as_query, line_asked
from orders.field.sheets import INITIALS
from records.proof.picture import LineKey
from records.web.components import address
from records.web.fields import Group, choose, field_for, needed, text, tick
from records.web.forms import actor, form_page, make_form, tell

STRIP = 10  # jacks
_LABELS = {"station": "Station", "options": "Straps", "pairs": "Pairs"}


def fill(request: HttpRequest, pk: int) -> HttpResponse:
    office, only = an_office(pk), request.GET.get("only") == "yes"
    size = 1 if only else STRIP
    pages, strapped = [], set[LineKey]()
    for unit, kind, numbers in groups_of(office):
        keys = [LineKey(unit.name, kind, number) for number in numbers]
        pages += [keys[start : start + size] for start in range(0, len(keys), size)]
        strapped.update(keys if has_straps(unit.type, kind) else ())
    asked = line_asked(request)
    place = next((at for at, page in enumerate(pages) if not asked or asked in page), None)
    if place is None:
        messages.error(request, f"{office} has no such line on record, so nothing was saved.")
        return redirect("audit", pk)
    lines = pages[place]
    facts = ["state", *(name for name in _LABELS if name != "options" or lines[0] in strapped)]

    def page_at(at: int, *, singly: bool = only) -> str:
        if not 0 <= at < len(pages):
            return address("audit", [pk])
        size_asked = {"only": "yes"} if singly else {}
        return address("audit-fill", [pk], as_query(pages[at][0]) | size_asked)

    def post(values: dict[str, Any]) -> HttpResponse:
        common = {"office": office.code, "initials": values["initials"]}
        rows = []
        for key in lines:
            cells = {fact: values[f"{fact}{key.number}"] for fact in facts}
            if values.get("others_spare") and not any(cells.values()):
                cells["state"] = SPARE
            rows.append(common | as_query(key) | cells)
        try:
            done = enter_audit(rows=rows, by=actor(request))
        except Refusal as refusal:
            problems = dict.fromkeys(_at_its_field(each, lines) for each in refusal.problems)
            raise type(refusal)(list(problems)) from None
        request.session["initials"] = values["initials"]
        tell(request, f"Saved {count(done['covered'], 'line')}.")
        return redirect(page_at(place + 1))

    fields: dict[str, forms.Field] = {"initials": needed(field_for(INITIALS))}
    for key in lines:
        fields |= {f"{fact}{key.number}": _field(fact, key) for fact in facts}
    if not only:
        fields["others_spare"] = tick("I looked at the lines left blank, and they are spare")
    form = make_form(request, fields, {"initials": request.session.get("initials", "")})
    return form_page(
        request, form, post, _title(lines), "Save and go on", "audits/fill.html",
        always=[Group("", ["initials"])],
        lines=[(key.number, [form[f"{fact}{key.number}"] for fact in facts]) for key in lines],
        office=office, back=office, cautions=[CAUTION], how=HOW_TO_FILL_IN, only=only,
        other_way=page_at(place, singly=not only), onward=page_at(place + 1),
        previous=page_at(place - 1) if place else "",
    )  # fmt: skip


def _field(fact: str, key: LineKey) -> forms.Field:
    field = choose([WORKING, SPARE], "State", blank="") if fact == "state" else text(_LABELS[fact])
    field.widget.attrs |= {
        "aria-label": f"{field.label} of line {key.number}",
        "autocomplete": "off",
    }
    return field


def _at_its_field(problem: Problem, lines: Sequence[LineKey]) -> Problem:
    if problem.column not in ("state", *_LABELS):
        return Problem(problem.message, problem.column)
    number = lines[(problem.row or 1) - 1].number
    return replace(problem, column=f"{problem.column}{number}", row=None)


def _title(lines: Sequence[LineKey]) -> str:
    first, last = lines[0], lines[-1]
    which = f"line {first.number}" if first == last else f"lines {first.number} to {last.number}"
    return f"Unit {first.home}, {first.kind} {which}"
