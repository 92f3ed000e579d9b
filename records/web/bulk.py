"""The page that lists what an action will do to a selection, and asks; and editing in bulk."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from carw.practice.wording import count
from carw.tables.columns import Column
from carw.tables.problems import Conflict, Refusal
from carw.tables.values import Choice, YesNo
from records.store import saving
from records.store.kinds import RecordKind
from records.web.fields import Fields, choose, hidden, text
from records.web.forms import actor, form_page, make_form, tell
from records.web.selection import Records, as_runs, chosen_ids, list_query, narrowed
from records.web.tables import Col, table_of

LISTED = 300
_PLURALS = {"call box": "call boxes", "headquarters": "headquarters"}


@dataclass
class Chosen:
    """The selected records that an action applies to."""

    records: Records  # all of their kind that it could
    ids: list[int]
    passed_over: int  # selected, but not in a state for it
    noun: str
    back: str  # the address of the list
    wrong: str = ""  # with the list's filters, so that nothing is selected

    def __str__(self) -> str:
        return count(len(self.ids), self.noun, _PLURALS.get(self.noun, ""))


def chosen(
    request: HttpRequest,
    kind: RecordKind[Any],
    records: Records,
    filters: Any,
    statuses: Collection[str] = (),
) -> Chosen:
    fit = records.filter(status__in=statuses) if statuses else records
    ids = chosen_ids(request, fit, filters)
    passed_over = len(chosen_ids(request, records, filters)) - len(ids) if statuses else 0
    wrong = "" if ids or not filters else " ".join(narrowed(request, fit, filters)[1].problems())
    return Chosen(fit, ids, passed_over, kind.noun, reverse(kind.name) + list_query(request), wrong)


def bulk_page(
    request: HttpRequest,
    some: Chosen,
    verb: str,
    do: Callable[[dict[str, Any]], HttpResponse],
    columns: Sequence[Col],
    fields: Fields | None = None,
    initial: dict[str, Any] | None = None,
    **context: Any,
) -> HttpResponse:
    def act(values: dict[str, Any]) -> HttpResponse:
        if not some.ids:
            raise Conflict(f"No {some.noun} of the selection is in a state for this.")
        del values["ids"]
        return do(values)

    initial = {**(initial or {}), "ids": as_runs(some.ids)}
    form = make_form(request, {"ids": hidden(), **(fields or {})}, initial)
    if form.is_bound:
        form.data = request.POST.copy()
        form.data["ids"] = initial["ids"]
    table = table_of(some.records.filter(pk__in=some.ids[:LISTED]), columns)
    context |= {"some": some, "table": table, "unlisted": max(len(some.ids) - LISTED, 0)}
    return form_page(request, form, act, f"{verb} {some}", f"{verb} {some}", "bulk.html", **context)


def edit_many(
    request: HttpRequest,
    kind: RecordKind[Any],
    some: Chosen,
    columns: Sequence[Col],
    names: Sequence[str],
) -> HttpResponse:
    """`names` are the columns that several records may well have in common."""
    offered = [kind.layout.by_name[name] for name in names]
    fields = {column.name: _unless_blank(column) for column in offered}
    fields["blanked"] = forms.MultipleChoiceField(
        label="Make blank",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        choices=[(column.name, column.title) for column in offered if _may_be_blanked(column)],
    )

    def save(values: dict[str, Any]) -> HttpResponse:
        cells = dict.fromkeys(values.pop("blanked"), "")
        if both := [name for name in cells if values[name]]:
            raise Refusal("Either fill this in or make it blank, and not both.", column=both[0])
        cells |= {name: value for name, value in values.items() if value}
        if not cells:
            raise Refusal("Fill in at least one field, or choose one to make blank.")
        saved = saving.edit_many(kind=kind, pks=some.ids, cells=cells, by=actor(request))
        tell(request, f"Saved {some}.", saved.notices)
        return redirect(some.back)

    about = "What you fill in is given to each of them. A field that is left blank stays as it is."
    return bulk_page(request, some, "Edit", save, columns, fields, about=about)


def _unless_blank(column: Column) -> forms.Field:
    if isinstance(column.value, YesNo | Choice):
        options = column.value.choices if isinstance(column.value, Choice) else ["yes", "no"]
        return choose(options, column.title, column.help, blank="as it is")
    return text(column.title, column.help, refers=column.refers)


def _may_be_blanked(column: Column) -> bool:
    return column.default is None and (column.may_be_blank or not column.required)
