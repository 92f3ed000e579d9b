"""Declaring a route: one function, with its request and response described beside it."""

from collections.abc import Callable, Collection
from functools import partial
from http import HTTPStatus
from types import NoneType
from typing import Any, cast, get_type_hints

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.urls import URLPattern, path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import exceptions, parsers, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from carw.tables.problems import Refusal
from records.store.ledger import Actor
from records.store.paging import Fetch
from records.web import idempotency
from records.web.downloads import ANY_FILE, TYPES
from records.web.errors import Errors
from records.web.forms import trial_of
from records.web.parameters import Fields, Takes
from records.web.rest import Pages, Parser, Unasked
from records.web.schema import page_schema
from records.web.shapes import JsonSchema, as_shaped, schema_of
from records.web.trying import TrialQuery, Tried, tried, with_impact

Handler = Callable[..., Any]
_FOR_NO_BODY: list[type[parsers.BaseParser]] = [parsers.MultiPartParser, Unasked]


class File:
    """An answer that is a file. Client generators know it by its first type."""

    def __init__(self, *forms: str) -> None:
        self.types = [ANY_FILE, *(TYPES[form].partition(";")[0] for form in forms)]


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
    return Actor(
        request.user.get_username(),
        trial=trial_of(request._request),
        check_rights=vars(request).get("carw_check_again"),
        through="API",
    )


def json_object(data: Any) -> dict[str, Any]:
    """Cells by name. Their spellings are for the columns to judge."""
    if not isinstance(data, dict) or any(isinstance(value, dict | list) for value in data.values()):
        raise Refusal("Expected an object of names and plain values.")
    return dict(data)


class Route(APIView):
    """One address. Each of its methods has the parsers for its own kind of body."""

    parsers_by_method: dict[str, list[type[parsers.BaseParser]]]

    def initialize_request(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Request:
        self.parser_classes = self.parsers_by_method.get(str(request.method).lower(), _FOR_NO_BODY)
        return super().initialize_request(request, *args, **kwargs)


class Routes:
    def __init__(self) -> None:
        self._paths: dict[tuple[str, str], dict[str, Any]] = {}

    def add(
        self,
        method: str,
        address: str,
        name: str,
        *,
        body: Fields | None = None,
        raw_body: JsonSchema | None = None,
        query: Fields | None = None,
        repeated: Collection[str] = (),
        answer: Any = None,
        status: int = 200,
        repeatable: bool = True,
        changes_plant: bool = False,
        writes: bool = True,
    ) -> Callable[[Handler], Handler]:
        """The function gets the request, then path, `body` and `query` values by name.

        Its answer is described by its return type, unless `answer` is a schema or a File. With
        `raw_body`, a JSON schema, it reads request.data itself. With `changes_plant`, its answer
        gains the impact: see records.web.trying.

        A request that says anything else is refused. So is one that gives a name several values,
        unless its field is a list or it is among the `repeated`.
        """

        def declare(handler: Handler) -> Handler:
            stem = "".join(
                word.capitalize() for word in f"{name}-{method}".replace("_", "-").split("-")
            )
            reader = type(stem, (serializers.Serializer,), dict(body)) if body else None
            asker = type(f"{stem}Query", (serializers.Serializer,), dict(query)) if query else None
            keyed = method == "post" and repeatable

            in_address = {**(query or {}), **(TrialQuery().get_fields() if changes_plant else {})}
            takes = Takes(in_address, None if raw_body else body or {}, repeated)

            def respond(request: Request, values: dict[str, Any]) -> HttpResponseBase:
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
                takes.check(request)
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
                responses=_responses(answer or _returned_by(handler), status, changes_plant),
            )
            attributes = self._paths.setdefault((address, name), {"parsers_by_method": {}})
            attributes[method] = described(view)
            if body or raw_body:
                parser = parsers.MultiPartParser if uploads else Parser
                attributes["parsers_by_method"][method] = [parser]
            return handler

        return declare

    def listing(
        self,
        address: str,
        name: str,
        records: Callable[[], QuerySet[Any]],
        filters: Any,
        represent: Callable[[Any], Any],
        item: JsonSchema | None = None,
        *,
        seen_by: Callable[[Any], QuerySet[Any]] | None = None,
        fetch: Fetch | None = None,
    ) -> None:
        """A paged list, narrowed as its page is. `seen_by` gives the part that a user may see.

        An item is described by the return type of `represent`, unless there is an `item`.
        """
        offered = filters.base_filters if filters else {}
        query = {
            parameter: serializers.CharField(
                required=False,
                allow_blank=True,
                help_text=f"{each.label}. Repeat it for any of several.",
            )
            for parameter, each in offered.items()
        } | {name: an_id(required=False) for name in ("page", "page_size")}

        def page(request: Request, **_: Any) -> Response:
            found = seen_by(request.user) if seen_by else records()
            if request.query_params.keys() & offered.keys():
                if not (narrowed := filters(request.query_params, found)).is_valid():
                    raise exceptions.ValidationError(narrowed.errors)
                found = narrowed.qs
            return paged(request, found, represent, fetch)

        page.__doc__ = f"List {name.replace('_', ' ').replace('-', ' ')}."
        answer = page_schema(item or _returned_by(represent))
        self.add("get", address, name, query=query, repeated=offered, answer=answer)(page)

    def shaped_listing(
        self, name: str, records: Callable[[], QuerySet[Any]], filters: Any, shape: Any
    ) -> None:
        """A list whose items are just the fields that a TypedDict names."""
        self.listing(
            f"{name}/", name, records, filters, partial(as_shaped, shape), schema_of(shape)
        )

    def urls(self) -> list[URLPattern]:
        return [
            path(address, cast(Any, type("Route", (Route,), attributes)).as_view(), name=name)
            for (address, name), attributes in self._paths.items()
        ]


def _returned_by(function: Handler) -> Any:
    return get_type_hints(function)["return"]


def _responses(answer: Any, status: int, changes_plant: bool) -> dict[Any, Any]:
    errors = {"default": OpenApiResponse(schema_of(Errors), "Refused, and nothing was changed.")}
    if isinstance(answer, File):
        return {(status, *answer.types): OpenApiTypes.BINARY} | errors
    if answer is NoneType:
        return {status: None, 200: schema_of(Tried)} | errors
    schema = with_impact(schema_of(answer)) if changes_plant else schema_of(answer)
    previewed = {200: OpenApiResponse(schema, "A preview.")} if changes_plant else {}
    return previewed | {status: OpenApiResponse(schema, HTTPStatus(status).phrase)} | errors


def paged(
    request: Request,
    records: QuerySet[Any],
    represent: Callable[[Any], Any],
    fetch: Fetch | None = None,
) -> Response:
    pages = Pages(fetch)
    return pages.get_paginated_response(
        [represent(each) for each in pages.paginate_queryset(records, request) or []]
    )


def texts(help_text: str) -> serializers.ListField:
    return many(words(required=True), help_text)
