"""The list, detail, add, edit and remove pages that every kind of record has."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import URLPattern, path

from records.store import saving
from records.store.history import recent_history
from records.store.kinds import RecordKind
from records.store.probing import all_wrong
from records.web import bulk
from records.web.context import Context
from records.web.editing import edit_page, with_blanks_meant
from records.web.fields import Fields, Group, column_fields, defaults_of
from records.web.forms import actor, form_page, make_form, tell
from records.web.lists import list_page, one_of
from records.web.own import cells_in, new_field_in, own_facts, own_fields, own_group
from records.web.prefilling import only_choices
from records.web.selection import Action
from records.web.tables import Col


@dataclass
class Section:
    kind: RecordKind[Any]
    title: str
    filters: Any
    columns: Sequence[Col]
    more: Callable[[Any], Context] | None = None  # for `template`
    template: str = "detail.html"
    listed: Callable[[], QuerySet[Any]] | None = None
    removing: Callable[[Any], Mapping[str, Any]] | None = None  # what more the Remove page says
    add_by: str = ""  # the route that adds one, if it is not the kind's own
    in_bulk: str = "remarks"  # the columns that can be edited on several records at once
    in_use: Sequence[str] = ()  # the statuses in which a record is edited and exported, if not all
    actions: Sequence[Action] = ()  # on a selection, besides those two
    special_fields: Callable[[HttpRequest], Fields] | None = None  # in place of the columns' own
    groups: Sequence[Group] = ()  # of a long form
    starts_with: Callable[[HttpRequest], Mapping[str, Any]] | None = None  # on the Add page
    # Columns that only the list has, and what reads their figures for a whole page at once.
    more_columns: Sequence[Col] = ()
    with_more: Callable[[list[Any]], list[Any]] | None = None

    def urls(self) -> list[URLPattern]:
        name = self.kind.name
        return [
            path(f"{name}/", self.list, name=name),
            path(f"{name}/add/", self.add, name=f"{name}-add"),
            path(f"{name}/edit/", self.edit_many, name=f"{name}-edit-many"),
            path(f"{name}/<id:pk>/", self.detail, name=f"{name}-detail"),
            path(f"{name}/<id:pk>/edit/", self.edit, name=f"{name}-edit"),
            path(f"{name}/<id:pk>/remove/", self.remove, name=f"{name}-remove"),
        ]

    def records(self) -> QuerySet[Any]:
        return (self.listed or self.kind.records)()

    def _fetch(self, ids: list[int]) -> list[Any]:
        records = self.kind.fetch(ids)
        return self.with_more(records) if self.with_more else records

    def list(self, request: HttpRequest) -> HttpResponse:
        kind = self.kind
        return list_page(
            request,
            self.title,
            self.records(),
            [*self.columns, *self.more_columns],
            self.filters,
            kind.grid,
            actions=[*self.actions, Action(f"{kind.name}-edit-many", "Edit", self.in_use)],
            exported=self.in_use,
            fetch=None if self.listed else self._fetch,
            about=kind.about,
            add="" if self.add_by else f"{kind.name}-add",
            noun=kind.noun,
            kind=kind.name,
            **self.list_context(),
        )

    def list_context(self) -> dict[str, Any]:
        return {}

    def detail(self, request: HttpRequest, pk: int) -> HttpResponse:
        record = one_of(self.kind.fetch([pk]), self.kind)
        values, cells = self.kind.values(record), self.kind.cells(record)
        facts = [
            (c.title, (values if c.refers else cells)[c.name]) for c in self.kind.layout.columns
        ]
        context: Context = {
            "record": record,
            "title": record,
            "facts": facts,
            "own": own_facts(record),
            "edit": f"{self.kind.name}-edit",
            "remove": f"{self.kind.name}-remove",
            **history_context(record),
        }
        context |= self.more(record) if self.more else {}
        return render(request, self.template, context)

    def _fields(self, request: HttpRequest, cells: Mapping[str, Any]) -> Fields:
        columns = [c for c in self.kind.layout.columns if c.name not in self.kind.asked_on_removal]
        fields = column_fields(columns, cells)
        fields |= self.special_fields(request) if self.special_fields else {}
        return fields | own_fields(request, self.kind, cells)

    def _groups(self, fields: Fields) -> Sequence[Group]:
        if not self.kind.layout.has_own:
            return self.groups
        columns = self.groups or [Group("", tuple(self.kind.layout.by_name))]
        return [*columns, own_group(fields)]

    def add(self, request: HttpRequest) -> HttpResponse:
        if self.add_by:
            return redirect(self.add_by)
        columns = self.kind.layout.columns

        def save(typed: dict[str, Any]) -> HttpResponse:
            cells = with_blanks_meant(form, cells_in(typed)) | new_field_in(typed)
            saved = saving.add(kind=self.kind, rows=[cells], by=actor(request))
            tell(request, f"Added {saved.record}.", saved.notices)
            return redirect(request.get_full_path() if "another" in request.POST else saved.record)

        initial = defaults_of(columns) | only_choices(columns)
        initial |= {**(self.starts_with(request) if self.starts_with else {}), **request.GET.dict()}
        fields = self._fields(request, {})
        form = make_form(request, fields, initial)
        return form_page(
            request,
            form,
            save,
            f"Add {self.kind.noun}",
            "Add",
            also_wrong=lambda typed: all_wrong(self.kind, with_blanks_meant(form, typed)),
            about=self.kind.about,
            another=True,
            groups=self._groups(fields),
        )

    def edit(self, request: HttpRequest, pk: int) -> HttpResponse:
        record = one_of(self.kind.fetch([pk]), self.kind)
        fields = self._fields(request, self.kind.cells(record))
        return edit_page(request, self.kind, record, fields, groups=self._groups(fields))

    def edit_many(self, request: HttpRequest) -> HttpResponse:
        some = bulk.chosen(request, self.kind, self.records(), self.filters, self.in_use)
        return bulk.edit_many(request, self.kind, some, self.columns, self.in_bulk.split())

    def remove(self, request: HttpRequest, pk: int) -> HttpResponse:
        record = one_of(self.kind.fetch([pk]), self.kind)
        asked = [self.kind.layout.by_name[name] for name in self.kind.asked_on_removal]

        def remove(cells: dict[str, Any]) -> HttpResponse:
            saving.remove(kind=self.kind, pk=pk, cells=cells, by=actor(request))
            tell(request, f"Removed {record}.")
            return redirect(self.kind.name)

        return form_page(
            request,
            make_form(request, column_fields(asked)),
            remove,
            f"Remove {record}?",
            "Remove",
            about="Its history is kept, and Undo brings it back.",
            back=record,
            look="danger",
            **(self.removing(record) if self.removing else {}),
        )


def history_context(record: Any) -> Context:
    model = record._meta.model_name
    query = f"station={record.pk}" if model == "station" else f"model={model}&record={record.pk}"
    return {"history": recent_history(record), "history_query": query}
