"""The API's one shape of error: {"errors": [{"field", "message", ...}]}."""

from collections.abc import Iterator
from typing import Any, NotRequired, TypedDict

from django.core.exceptions import SuspiciousOperation
from rest_framework.response import Response
from rest_framework.views import exception_handler

from carw.practice.errors import BadValue
from carw.tables.problems import Conflict, Forbidden, Missing, Problem, Refusal
from records.store.trial import Harmful, ImpactJson


class ErrorJson(TypedDict):
    field: str | None
    message: str
    row: int | None  # in a list of records, from 1


class Errors(TypedDict):
    errors: list[ErrorJson]
    impact: NotRequired[ImpactJson]  # where a strict write was refused for it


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
    if isinstance(error, Missing):
        return 404
    if isinstance(error, Forbidden):
        return 403
    return 409 if isinstance(error, Conflict) else 400


def respond(error: Exception, context: dict[str, object]) -> Response | None:
    if isinstance(error, Refusal | BadValue | SuspiciousOperation):
        problems = error.problems if isinstance(error, Refusal) else [Problem(str(error))]
        response = Response(status=_status(error))
    elif standard := exception_handler(error, context):
        problems, response = list(_problems(standard.data)), standard
    else:
        return None
    response.data = {"errors": [_error(problem) for problem in problems]}
    if isinstance(error, Harmful):
        response.data["impact"] = error.impact.as_json()
    return response


def error_body(message: str) -> Errors:
    return {"errors": [_error(Problem(message))]}


def _error(problem: Problem) -> ErrorJson:
    message = f"{problem.file}: {problem.message}" if problem.file else problem.message
    return {"field": problem.column or None, "message": message, "row": problem.row}
