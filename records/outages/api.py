"""The record of outages."""

import json
from functools import partial
from typing import IO, Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers
from rest_framework.request import Request

from carw.tables.problems import Refusal
from records.models import Network
from records.outages import queries
from records.outages.exports import TABLES, write_report
from records.outages.report import report
from records.outages.results import OutagePage
from records.outages.scope import Scope, asked
from records.outages.tally import Tally
from records.store.reading import consistent_read
from records.web.downloads import written
from records.web.rest import Pages, Switch
from records.web.routes import File, Routes, an_id, words

routes = Routes()


def _scope_fields() -> dict[str, Any]:
    return {
        "from": words("A day or a time. By default, the start of the record."),
        "to": words("A day, which is included, or a time. By default, now."),
        "at": words("In place of a period: the outages in force at this time."),
        "boxes": Switch(default=False, help_text="Of the call boxes, and not the stations."),
        "office": words("Only of this office."),
        "station": words("Only of this station or box."),
    }


def _scope(pk: int, given: dict[str, Any]) -> Scope:
    network = get_object_or_404(Network, pk=pk)
    scope = asked(network, timezone.now(), given["from"], given["to"], given["at"])
    return scope.narrowed_by_name(given["boxes"], given["office"], given["station"])


@routes.add(
    "get",
    "networks/<id:pk>/outages/",
    "outages",
    query=_scope_fields() | {"page": an_id(required=False), "page_size": an_id(required=False)},
)
def outages(request: Request, pk: int, **given: Any) -> OutagePage:
    """Who was without warning, and how available the service was. The outages come in pages."""
    with consistent_read():
        scope = _scope(pk, given)
        pages = Pages(partial(queries.listed, scope))
        some: Any = pages.paginate_queryset(queries.in_order(scope), request)
        return {"outages": some, "next": pages.get_next_link(), **report(Tally(scope))}


@routes.add(
    "get",
    "networks/<id:pk>/outages/export/",
    "outages-export",
    query=_scope_fields()
    | {
        "format": serializers.ChoiceField(["csv", "xlsx", "pdf"], default="csv"),
        "table": serializers.ChoiceField(
            TABLES, default="", help_text="By default, the outages; in a workbook, all."
        ),
        "paper": words("Of a PDF: letter or a4."),
    },
    answer=File("csv", "xlsx", "pdf"),
)
def export(request: Request, pk: int, format: str, table: str, paper: str, **given: Any) -> Any:
    """The same report as a file. A table in it is whole, however long."""
    if paper and format != "pdf":
        raise Refusal("That is the size of a PDF. Ask for one, or leave it out.", column="paper")
    scope, notices = _scope(pk, given), list[str]()

    def write(file: IO[bytes]) -> None:
        notices.extend(write_report(scope, format, table, paper, timezone.now(), file))

    response = written(write, f"{table or 'outages'}.{format}")
    response["Carw-Notices"] = json.dumps(notices[:10])
    return response
