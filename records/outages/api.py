"""The record of outages."""

import json
from typing import IO, Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.utils.urls import replace_query_param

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
    query=_scope_fields() | {"page": an_id(default=1), "page_size": an_id(default=Pages.page_size)},
)
def outages(request: Request, pk: int, page: int, page_size: int, **given: Any) -> OutagePage:
    """Who was without warning, and how available the service was. The outages come in pages."""
    size = min(page_size, Pages.max_page_size)
    with consistent_read():
        scope = _scope(pk, given)
        # The report has counted them, so they are not paged as other lists are, which count.
        found, start = report(Tally(scope)), (page - 1) * size
        if start and start >= found["listed"]:
            raise NotFound("There is no such page.")
        some = queries.first_listed(scope, queries.in_order(scope)[start:], size)
    following = replace_query_param(request.build_absolute_uri(), "page", page + 1)
    return {"outages": some, "next": following if start + size < found["listed"] else None, **found}


@routes.add(
    "get",
    "networks/<id:pk>/outages/export/",
    "outages-export",
    query=_scope_fields()
    | {
        "format": serializers.ChoiceField(["csv", "xlsx", "pdf"], default="csv"),
        "table": serializers.ChoiceField(
            TABLES,
            default="",
            allow_blank=True,
            help_text="By default, the outages; in a workbook, all.",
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
