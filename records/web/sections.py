"""The list, detail, add, edit and remove pages that every kind of record has."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import URLPattern, path

from records.store import saving
from records.store.history import history_of
from records.store.kinds import RecordKind
from records.web.context import Context
from records.web.editing import edit_page
from records.web.forms import actor, column_fields, defaults_of, form_page, make_form, tell
from records.web.lists import Col, list_page

RECENT = 30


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

    def urls(self) -> list[URLPattern]:
        name = self.kind.name
        return [
            path(f"{name}/", self.list, name=name),
            path(f"{name}/add/", self.add, name=f"{name}-add"),
            path(f"{name}/<id:pk>/", self.detail, name=f"{name}-detail"),
            path(f"{name}/<id:pk>/edit/", self.edit, name=f"{name}-edit"),
            path(f"{name}/<id:pk>/remove/", self.remove, name=f"{name}-remove"),
        ]

    def list(self, request: HttpRequest) -> HttpResponse:
        kind = self.kind
        return list_page(
            request,
            self.title,
            (self.listed or kind.records)(),
            self.columns,
            self.filters,
            lambda records: kind.grid(kind.exported().filter(pk__in=records.values("pk"))),
            about=kind.about,
            add=f"{kind.name}-add",
            noun=kind.noun,
            kind=kind.name,
        )

    def detail(self, request: HttpRequest, pk: int) -> HttpResponse:
        record = get_object_or_404(self.kind.records(), pk=pk)
        values, cells = self.kind.values(record), self.kind.cells(record)
        facts = [
            (c.title, (values if c.refers else cells)[c.name]) for c in self.kind.layout.columns
        ]
        context: Context = {
            "record": record,
            "section": self,
            "facts": facts,
            "edit": f"{self.kind.name}-edit",
            "remove": f"{self.kind.name}-remove",
            **history_context(record),
        }
        return render(request, self.template, context | (self.more(record) if self.more else {}))

    def add(self, request: HttpRequest) -> HttpResponse:
        if self.add_by:
            return redirect(self.add_by)
        columns = self.kind.layout.columns

        def save(cells: dict[str, Any]) -> HttpResponse:
            saved = saving.add(kind=self.kind, rows=[cells], by=actor(request))
            tell(request, f"Added {saved.record}.", saved.notices)
            return redirect(request.get_full_path() if "another" in request.POST else saved.record)

        form = make_form(request, column_fields(columns), defaults_of(columns) | request.GET.dict())
        return form_page(
            request, form, save, f"Add {self.kind.noun}", "Add", about=self.kind.about, another=True
        )

    def edit(self, request: HttpRequest, pk: int) -> HttpResponse:
        record = get_object_or_404(self.kind.records(), pk=pk)
        cells = self.kind.cells(record)
        return edit_page(request, self.kind, record, column_fields(self.kind.layout.columns, cells))

    def remove(self, request: HttpRequest, pk: int) -> HttpResponse:
        record = get_object_or_404(self.kind.records(), pk=pk)

        def remove(_: object) -> HttpResponse:
            saving.remove(kind=self.kind, pk=pk, by=actor(request))
            tell(request, f"Removed {record}.")
            return redirect(self.kind.name)

        return form_page(
            request,
            make_form(request, {}),
            remove,
            f"Remove {record}?",
            "Remove",
            about="Its history is kept.",
            back=record,
            **(self.removing(record) if self.removing else {}),
        )


def history_context(record: Any) -> Context:
    model = record._meta.model_name
    query = f"station={record.pk}" if model == "station" else f"model={model}&record={record.pk}"
    return {"history": history_of(record)[:RECENT], "history_query": query}
