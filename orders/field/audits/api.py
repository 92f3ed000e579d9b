"""Audits of an office's bays."""

from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.request import Request

from carw.tables.problems import Refusal
from orders.desk.api import A_TIME
from orders.field.audits import cells, operations
from orders.field.audits.paper import blank_sheet
from orders.field.audits.queries import Bay
from orders.field.audits.results import Compared, Corrected, OfficeAudit
from records.models import Office
from records.proof.picture import LineKey
from records.web.downloads import spreadsheet
from records.web.routes import File, Routes, an_id, by, many, words

routes = Routes()
NAME_THE_LINE = "Give unit, kind and line together; or none of them, for the whole office."


def _read(column: Any) -> serializers.CharField:
    help_text = f"{column.help} Leave it out if it was not read."
    return serializers.CharField(required=False, allow_blank=True, help_text=help_text)


class AuditedLine(serializers.Serializer[Any]):
    unit = words(required=True)
    kind = words("BL or BS.", required=True)
    line = an_id()
    state = words(cells.STATE.help)
    station = _read(cells.STATION)
    options = _read(cells.STRAPS)
    pairs = _read(cells.CABLE_PAIRS)
    remarks = words()

    def to_internal_value(self, data: Any) -> Any:
        """A misspelt fact would pass for one that was not read."""
        if isinstance(data, dict) and (unknown := data.keys() - self.fields.keys()):
            raise serializers.ValidationError({min(unknown): ["There is no such field."]})
        return super().to_internal_value(data)


@routes.add("get", "offices/<id:pk>/audit/", "audit")
def audit(request: Request, pk: int) -> OfficeAudit:
    """How many of its lines have been verified, and the differences that are not settled."""
    return Bay(get_object_or_404(Office, pk=pk)).summary()


@routes.add(
    "post",
    "offices/<id:pk>/audit/",
    "audit",
    body={
        "lines": many(AuditedLine(), required=True),
        "at": words(f"When the bay was read; now, by default. {A_TIME}"),
        "initials": words(),
    },
    status=201,
    changes_plant=True,
)
def enter(request: Request, pk: int, lines: list[dict[str, Any]], **common: str) -> Compared:
    """Post what was read off the bay. A difference that costs a signal opens a trouble report.

    A file goes to /load/, as the table `audit`.
    """
    common["office"] = get_object_or_404(Office, pk=pk).code
    return operations.enter_audit(rows=[line | common for line in lines], by=by(request))


@routes.add(
    "get",
    "offices/<id:pk>/audit/sheet/",
    "audit-sheet",
    query={"format": serializers.ChoiceField(["csv", "xlsx"], default="csv")},
    answer=File("csv", "xlsx"),
)
def sheet(request: Request, pk: int, format: str) -> Any:
    """The blank sheet, to be filled in and loaded. On paper it is the form `audit`."""
    return spreadsheet(blank_sheet(get_object_or_404(Office, pk=pk)), format)


@routes.add(
    "post",
    "offices/<id:pk>/audit/correct/",
    "audit-correct",
    body={"unit": words(NAME_THE_LINE), "kind": words(), "line": an_id(default=None)},
    changes_plant=True,
)
def correct(request: Request, pk: int, unit: str, kind: str, line: int | None) -> Corrected:
    """Make the records say what was found, of one line or of the whole office.

    To have the plant put right instead, enter a change order that says so in its remarks.
    """
    named = LineKey(unit, kind.upper(), line or 0)
    if any(named) and not all(named):
        raise Refusal(NAME_THE_LINE, column="line")
    office = get_object_or_404(Office, pk=pk)
    return operations.correct_records(office=office, line=named if line else None, by=by(request))
