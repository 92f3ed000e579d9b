"""The page that edits one record, which someone else may be editing too."""

import json
from collections.abc import Iterable
from functools import partial
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from records.store import saving
from records.store.kinds import RecordKind
from records.store.models import Change
from records.store.probing import all_wrong
from records.web.forms import actor, form_page, make_form, tell
from records.web.own import with_new_field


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
    version = {"version": forms.IntegerField(widget=forms.HiddenInput)}
    form = make_form(request, fields | version, kind.cells(record) | {"version": record.version})
    keep_changes_of_others(form, fields)
    since: list[Change] = []

    def save(cells: dict[str, Any]) -> HttpResponse:
        version = cells.pop("version")
        del cells["opened"]
        try:
            saved = saving.edit(
                kind=kind,
                pk=record.pk,
                cells=with_new_field(cells),
                version=version,
                by=actor(request),
            )
        except saving.Stale as stale:
            since.extend(stale.since)
            form.data = {**form.data, "version": record.version}  # a second save is meant
            raise
        tell(request, f"Saved {saved.record}.", saved.notices)
        return redirect(saved.record)

    also_wrong = partial(all_wrong, kind, pk=record.pk)
    context |= {"since": since, "back": record}
    return form_page(request, form, save, f"Edit {record}", also_wrong=also_wrong, **context)


def keep_changes_of_others(form: forms.Form, names: Iterable[str]) -> None:
    """The form gains the field `opened`, by which it knows what its user has not touched."""
    standing = {name: _plain(form.fields[name], form[name].initial) for name in names}
    form.fields["opened"] = forms.CharField(widget=forms.HiddenInput, required=False)
    form.initial = {**form.initial, "opened": json.dumps(standing)}
    if form.is_bound:
        typed = {name: form[name].data for name in form.fields}
        form.data = typed | _changed_by_others(form, standing) | {"opened": form.initial["opened"]}


def _plain(field: forms.Field, value: Any) -> object:
    """As a browser would send it back."""
    if isinstance(field, forms.BooleanField):
        return bool(field.to_python(value))
    if isinstance(field, forms.MultipleChoiceField):
        return sorted(value or [])
    return "\n".join(str(value or "").strip().splitlines())


def _changed_by_others(form: forms.Form, standing: dict[str, object]) -> dict[str, object]:
    """The present values of the fields that were sent back just as they were opened."""
    try:
        opened = dict(json.loads(form.data.get("opened", "")))
    except (ValueError, TypeError, RecursionError):
        return {}
    return {
        name: value
        for name, value in standing.items()
        if value != opened.get(name) == _plain(form.fields[name], form[name].data)
    }
