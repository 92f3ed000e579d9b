"""The page that edits one record, which someone else may be editing too."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from carw.tables.problems import Problem
from carw.tables.values import CLEAR
from records.store import saving
from records.store.kinds import RecordKind
from records.store.models import Change
from records.store.probing import all_wrong
from records.web.forms import actor, form_page, make_form, tell
from records.web.own import cells_in, new_field_in


def edit_page(
    request: HttpRequest,
    kind: RecordKind[Any],
    record: Any,
    fields: dict[str, forms.Field],
    **context: Any,
) -> HttpResponse:
    """A save from a stale tab is refused, shows what changed, and keeps what was typed.

    A field that was not touched takes the other person's value, so a second save keeps both.
    """
    initial = kind.editable(record) | {"version": record.version}
    version = {"version": forms.IntegerField(widget=forms.HiddenInput)}
    form = make_form(request, fields | version, initial)
    keep_changes_of_others(form, fields)
    since: list[Change] = []

    def save(typed: dict[str, Any]) -> HttpResponse:
        cells = changed_in(form, typed) | new_field_in(typed)
        try:
            saved = saving.edit(
                kind=kind, pk=record.pk, cells=cells, version=typed["version"], by=actor(request)
            )
        except saving.Stale as stale:
            since.extend(stale.since)
            form.data = {**form.data, "version": record.version}  # a second save is meant
            raise
        tell(request, f"Saved {saved.record}.", saved.notices)
        return redirect(saved.record)

    def also_wrong(typed: dict[str, Any]) -> list[Problem]:
        return all_wrong(kind, changed_in(form, typed), record.pk)

    context |= {"since": since, "back": record}
    return form_page(request, form, save, f"Edit {record}", also_wrong=also_wrong, **context)


def keep_changes_of_others(form: forms.Form, names: Iterable[str]) -> None:
    """The form gains the field `opened`, by which it knows what its user has not touched."""
    standing = {name: _plain(form.fields[name], form[name].initial) for name in names}
    form.fields["opened"] = forms.CharField(widget=forms.HiddenInput, required=False)
    form.initial = {**form.initial, "opened": json.dumps(standing)}
    if form.is_bound:
        typed = {name: form[name].data for name in form.fields}
        form.data = typed | _untouched(form, standing) | {"opened": form.initial["opened"]}


def changed_in(form: forms.Form, typed: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a form's values that differ from the record's, as it now stands."""
    return {
        name: value
        for name, value in cells_in(typed).items()
        if name not in ("version", "opened")
        and _plain(form.fields[name], value) != _plain(form.fields[name], form[name].initial)
    }


def with_blanks_meant(form: forms.Form, cells: Mapping[str, Any]) -> dict[str, Any]:
    """For a form that adds a record: a field that came filled in, and was emptied, is cleared."""
    emptied = [name for name, cell in cells.items() if cell == "" and form.initial.get(name)]
    return {**cells, **dict.fromkeys(emptied, CLEAR)}


def _plain(field: forms.Field, value: Any) -> object:
    """As a browser would send it back."""
    if isinstance(field, forms.BooleanField):
        return bool(field.to_python(value))
    if isinstance(field, forms.MultipleChoiceField):
        return sorted(value or [])
    return "\n".join(str(value or "").strip().splitlines())


def _untouched(form: forms.Form, standing: dict[str, object]) -> dict[str, object]:
    """The present values of the fields that came back just as they were opened, or not at all.

    One that someone else has added since was never on the page.
    """
    try:
        opened = dict(json.loads(form.data.get("opened", "")))
    except (ValueError, TypeError, RecursionError):
        opened = {}
    return {
        name: value
        for name, value in standing.items()
        if form.fields[name].widget.value_omitted_from_data(form.data, form.files, name)
        or opened.get(name) == _plain(form.fields[name], form[name].data)
    }
