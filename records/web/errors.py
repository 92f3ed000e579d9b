"""The API's one shape of error: {"errors": [{"field", "message", ...}]}."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import SuspiciousOperation
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.views import exception_handler

from carw.practice.errors import BadValue
from carw.tables.problems import Conflict, Missing, Problem, Refusal


class Error(serializers.Serializer[Any]):
    field = serializers.CharField(allow_null=True)
    message = serializers.CharField()
    row = serializers.IntegerField(allow_null=True, help_text="In a list of records, from 1.")


class Errors(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {"errors": Error(many=True)}  # a Serializer has an attribute of that name


def _problems(detail: Any, field: str = "") -> Iterator[Problem]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _problems(
                inner, field or ("" if name in ("detail", "non_field_errors") else str(name))
            )
    elif isinstance(detail, list):
        for inner in detail:
            yield from _problems(inner, field)
    else:
        yield Problem(str(detail), field)


def _status(error: Exception) -> int:
    return 404 if isinstance(error, Missing) else 409 if isinstance(error, Conflict) else 400


def respond(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Refusal | BadValue | SuspiciousOperation):
        problems = error.problems if isinstance(error, Refusal) else [Problem(str(error))]
        response = Response(status=_status(error))
    elif standard := exception_handler(error, context):
        problems, response = list(_problems(standard.data)), standard
    else:
        return None
    response.data = {
        "errors": [
            {
                "field": _whole(p.column) or None,
                "message": _whole(f"{p.file}: " * bool(p.file) + p.message),
                "row": p.row,
            }
            for p in problems
        ]
    }
    return response


def _whole(text: str) -> str:
    """A message may quote the request, and JSON can carry half a character."""
    return text.encode(errors="replace").decode()
