"""The routes that every kind of record has."""

from collections.abc import Callable, Mapping
from typing import Any, get_type_hints

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework.request import Request

from carw.tables import own
from carw.tables.problems import Refusal
from records.store import saving
from records.store.compiled import by_id
from records.store.kinds import RecordKind
from records.store.trial import ImpactJson
from records.web.lists import one_of
from records.web.parameters import is_spared
from records.web.routes import Routes, by, json_object, words
from records.web.schema import columns_of, row_schema
from records.web.shapes import JsonSchema, any_of, array_of, component, extended, name_of

READ_ONLY = (
    "id", "version", "status", "next_step", "assignment", "blocked", "restore_by", "notices",
    "impact", "take_down_at", "waits_for", "project",
    "capacity",
)  # fmt: skip


def _described(kind: RecordKind[Any], more: Callable[[Any], object] | None) -> JsonSchema:
    members: dict[str, Any] = {"id": int, "version": int, **columns_of(kind.layout)}
    if hasattr(kind.model, "status"):
        members["status"] = str
    if more:
        members |= get_type_hints(get_type_hints(more)["return"])
    return component(kind.noun.title().replace(" ", ""), members, about=kind.about)


def _cells_shown(kind: RecordKind[Any], record: Any) -> dict[str, object]:
    cells = kind.cells(record)
    if not kind.layout.has_own:
        return cells
    fields = {key.removeprefix(own.PREFIX): cells.pop(key) for key in own.as_cells(record.own)}
    return cells | {"own": fields}


def _cells_sent(kind: RecordKind[Any], data: Any) -> dict[str, Any]:
    if isinstance(data, dict):
        data = {key: data[key] for key in data if key not in READ_ONLY and not is_spared(key)}
        if "own" in data:
            data |= own.as_cells(_own_sent(kind, data.pop("own") or {}))
    return json_object(data)


def _own_sent(kind: RecordKind[Any], fields: Any) -> dict[str, Any]:
    if not kind.layout.has_own:
        raise Refusal("Only stations, boxes, orders and offices take own fields.", column="own")
    if not isinstance(fields, dict) or any(isinstance(v, dict | list) for v in fields.values()):
        raise Refusal("Expected an object of names and texts.", column="own")
    if len(own.in_order(fields)) < len(fields):
        raise Refusal("A name is given twice; case does not count in it.", column="own")
    return fields


def add_kind(
    routes: Routes,
    kind: RecordKind[Any],
    filters: Any,
    records: Callable[[], QuerySet[Any]] | None = None,
    more: Callable[[Any], Mapping[str, object]] | None = None,
    with_more: Callable[[list[Any]], list[Any]] | None = None,
) -> None:
    """A record is its row of the table, with its `id` and `version`, and `more`.

    `with_more` reads what `more` needs, for all the records of an answer at once.
    """
    name, every = kind.name, records or kind.records
    fetch_rows = by_id(records) if records else kind.fetch
    shown = _described(kind, more)
    title = name_of(shown)
    row = row_schema(f"New{title}", kind.layout)
    of_a_save = {"notices": list[str], "impact": ImpactJson, "changeset": int | None}
    one_saved = extended(shown, f"Saved{title}", **of_a_save)
    results = {"results": array_of(shown), **of_a_save}

    def fetch(ids: list[int]) -> list[Any]:
        return with_more(fetch_rows(ids)) if with_more else fetch_rows(ids)

    def represent(record: Any) -> dict[str, object]:
        status = {"status": record.status} if hasattr(record, "status") else {}
        return {
            "id": record.pk,
            "version": record.version,
            **_cells_shown(kind, record),
            **status,
            **(more(record) if more else {}),
        }

    def read(request: Request, pk: int) -> Any:
        return represent(one_of(fetch([pk]), kind))

    def add(request: Request) -> Any:
        """Add one record, or a list of them: all or none. Values take any usual spelling."""
        several = isinstance(request.data, list)
        rows = [_cells_sent(kind, each) for each in (request.data if several else [request.data])]
        saved = saving.add(kind=kind, rows=rows, by=by(request))
        added = list(map(represent, fetch([record.pk for record in saved.records])))
        return (
            {"results": added, "notices": saved.notices}
            if several
            else added[0] | {"notices": saved.notices}
        )

    def change(request: Request, pk: int) -> Any:
        """Change the fields given. With `version`, a record that has changed since answers 409."""
        status = getattr(get_object_or_404(kind.model, pk=pk), "status", None)
        cells, version = _cells_sent(kind, request.data), request.data.get("version")
        if not isinstance(version, int | None):
            raise Refusal("Expected the version that was read.", column="version")
        saved = saving.edit(kind=kind, pk=pk, cells=cells, version=version, by=by(request))
        if status and request.data.get("status", status) != status:
            saved.notices.append(f"An edit does not change the status, so it was left {status}.")
        return read(request, pk) | {"notices": saved.notices}

    def remove(request: Request, pk: int, **cells: str) -> None:
        """Remove a record that nothing else needs. Its history stays.

        The header Carw-Impact sums up the impact. For all of it, in a 200 answer, send
        `Prefer: return=representation`.
        """
        get_object_or_404(kind.model, pk=pk)
        saving.remove(kind=kind, pk=pk, cells=cells, by=by(request))

    one = (f"{name}/<id:pk>/", f"{name}-detail")
    routes.listing(f"{name}/", name, every, filters, represent, shown, fetch=fetch)
    routes.add(
        "post",
        f"{name}/",
        name,
        raw_body={"oneOf": [row, {"type": "array", "items": row}]},
        answer=any_of(one_saved, component(f"Saved{title}List", results)),
        status=201,
        changes_plant=True,
    )(add)
    routes.add("get", *one, answer=shown)(read)
    routes.add(
        "patch",
        *one,
        raw_body=row_schema(f"{title}Changes", kind.layout, partial=True, version=int),
        answer=one_saved,
        changes_plant=True,
    )(change)
    asked = {each: words(kind.layout.by_name[each].help) for each in kind.asked_on_removal}
    routes.add("delete", *one, query=asked, status=204, changes_plant=True)(remove)
