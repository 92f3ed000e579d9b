"""Declaring a route: one function, with its request and response described beside it."""

from collections.abc import Callable, Mapping
from typing import Any, cast

from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.urls import URLPattern, path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, parsers, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from carw.tables.problems import Refusal
from records.store.ledger import Actor
from records.web import idempotency
from records.web.errors import Errors
from records.web.forms import trial_of
from records.web.rest import Pages, Parser
from records.web.schema import JsonSchema, page_schema
from records.web.trying import TrialQuery, asked_in_query, tried

Handler = Callable[..., Any]
Fields = Mapping[str, Any]
OBJECT: JsonSchema = {"type": "object"}
LIST: JsonSchema = {"type": "array", "items": OBJECT}
FILE = OpenApiTypes.BINARY


def words(help_text: str = "", *, required: bool = False) -> serializers.CharField:
    if required:
        return serializers.CharField(max_length=20_000, help_text=help_text)
    return serializers.CharField(
        max_length=20_000, help_text=help_text, default="", allow_blank=True
    )


def flag(help_text: str = "", *, default: bool = False) -> serializers.BooleanField:
    return serializers.BooleanField(default=default, help_text=help_text)


def an_id(**more: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=10**15, **more)


def many(child: Any, help_text: str = "", **more: Any) -> serializers.ListField:
    return serializers.ListField(
        child=child, help_text=help_text, max_length=50_000, **more or {"default": list}
    )


def by(request: Request) -> Actor:
    return Actor(request.user.get_username(), trial=trial_of(request._request))


def json_object(data: Any) -> dict[str, Any]:
    """Cells by name. Their spellings are for the columns to judge."""
    if not isinstance(data, dict) or any(isinstance(value, dict | list) for value in data.values()):
        raise Refusal("Expected an object of names and plain values.")
    return dict(data)


class Routes:
    def __init__(self) -> None:
        self._paths: dict[tuple[str, str], dict[str, object]] = {}

    def add(
        self,
        method: str,
        address: str,
        name: str,
        *,
        body: Fields | None = None,
        raw_body: JsonSchema | None = None,
        query: Fields | None = None,
        answer: Any = OBJECT,
        status: int = 200,
        repeatable: bool = True,
        changes_plant: bool = False,
        writes: bool = True,
    ) -> Callable[[Handler], Handler]:
        """The function gets the request, then path, `body` and `query` values by name.

        With `raw_body`, a JSON schema, it reads request.data itself. With `changes_plant`, its
        answer gains the impact: see records.web.trying.
        """

        def declare(handler: Handler) -> Handler:
            stem = "".join(
                word.capitalize() for word in f"{name}-{method}".replace("_", "-").split("-")
            )
            reader = type(stem, (serializers.Serializer,), dict(body)) if body else None
            asker = type(f"{stem}Query", (serializers.Serializer,), dict(query)) if query else None
            keyed = method == "post" and repeatable

            previews = method == "get" or changes_plant or "preview" in (query or {})

            def respond(request: Request, values: dict[str, Any]) -> HttpResponseBase:
                if not previews and asked_in_query(request)["preview"]:
                    raise Refusal("This route has no preview.", column="preview")
                for serializer, data in (
                    (reader, lambda: request.data),
                    (asker, lambda: request.query_params),
                ):
                    if serializer:
                        (read := serializer(data=data())).is_valid(raise_exception=True)
                        values = values | read.validated_data
                if changes_plant:
                    return tried(request, lambda: handler(request, **values), status)
                result = handler(request, **values)
                return result if isinstance(result, HttpResponseBase) else Response(result, status)

            def view(_: APIView, request: Request, **values: Any) -> Any:
                return (
                    idempotency.once(request, lambda: respond(request, values), writes=writes)
                    if keyed
                    else respond(request, values)
                )

            uploads = any(
                isinstance(getattr(f, "child", f), serializers.FileField)
                for f in (body or {}).values()
            )
            parameters: list[Any] = [asker] if asker else []
            if changes_plant:
                parameters.append(TrialQuery)
            if keyed:
                parameters.append(OpenApiParameter(idempotency.HEADER, str, "header"))
            described = extend_schema(
                description=handler.__doc__ or "",
                request={"application/json": raw_body} if raw_body else reader,
                parameters=parameters,
                responses={
                    (status, "*/*") if answer is FILE else status: answer,
                    "default": Errors,
                },
            )
            attributes = self._paths.setdefault((address, name), {})
            attributes[method] = described(view)
            attributes["parser_classes"] = [parsers.MultiPartParser if uploads else Parser]
            return handler

        return declare

    def listing(
        self,
        address: str,
        name: str,
        records: Callable[[], QuerySet[Any]],
        filters: Any,
        represent: Callable[[Any], Any],
        item: JsonSchema = OBJECT,
        *,
        seen_by: Callable[[Any], QuerySet[Any]] | None = None,
    ) -> None:
        """A paged list, narrowed as its page is. `seen_by` gives the part that a user may see."""
        query = {
            parameter: serializers.CharField(required=False, allow_blank=True, help_text=each.label)
            for parameter, each in (filters.base_filters if filters else {}).items()
        } | {name: an_id(required=False) for name in ("page", "page_size")}

        def page(request: Request, **_: Any) -> Response:
            found = seen_by(request.user) if seen_by else records()
            if filters:
                if not (narrowed := filters(request.query_params, found)).is_valid():
                    raise exceptions.ValidationError(narrowed.errors)
                found = narrowed.qs
            return paged(request, found, represent)

        page.__doc__ = f"List {name.replace('_', ' ').replace('-', ' ')}."
        self.add("get", address, name, query=query, answer=page_schema(item))(page)

    def urls(self) -> list[URLPattern]:
        return [
            path(address, cast(Any, type("Route", (APIView,), attributes)).as_view(), name=name)
            for (address, name), attributes in self._paths.items()
        ]


def paged(request: Request, records: QuerySet[Any], represent: Callable[[Any], Any]) -> Response:
    pages = Pages()
    return pages.get_paginated_response(
        [represent(each) for each in pages.paginate_queryset(records, request) or []]
    )


def fields_of(record: Any, *but: str, **more: object) -> dict[str, object]:
    """A record's own fields, with other records given by id."""
    own = {f.name: getattr(record, f.attname) for f in record._meta.fields if f.name not in but}
    return own | more


def texts(help_text: str) -> serializers.ListField:
    return many(words(required=True), help_text)
