"""What DRF is configured with."""

from functools import partial
from typing import Any, cast

from django.conf import settings
from rest_framework import exceptions, negotiation, pagination, parsers, serializers

from carw.practice.errors import BadValue
from carw.tables.jsonfiles import parse_json
from records.store.paging import Fetch, ListPaginator, rows_of


class Parser(parsers.JSONParser):
    """JSON, within the same limits as a file."""

    def parse(self, stream: Any, media_type: str | None = None, parser_context: Any = None) -> Any:
        most = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if len(body := stream.read(most + 1)) > most:
            raise exceptions.ParseError(
                f"A request may be {most // 2**20} MB. Send more to /load/, as a file."
            )
        try:
            return parse_json(body.decode())
        except (BadValue, UnicodeError) as error:
            raise exceptions.ParseError(str(error)) from None


class Unasked(parsers.BaseParser):
    """For a route that takes no body. Clients send an empty one under any type, or under none."""

    media_type = "*/*"

    def parse(self, stream: Any, media_type: str | None = None, parser_context: Any = None) -> Any:
        start = stream.read(4096).strip()
        try:
            return parse_json(start.decode()) if start else {}
        except (BadValue, UnicodeError):
            raise exceptions.ParseError(
                "This route takes no body. Any options go in the address."
            ) from None


class Switch(serializers.BooleanField):
    """In an address, its name alone turns it on."""

    def get_value(self, dictionary: Any) -> Any:
        return True if dictionary.get(self.field_name) == "" else super().get_value(dictionary)


class Negotiation(negotiation.DefaultContentNegotiation):
    """Each route has its own kind of answer, JSON or a file, whatever is accepted."""

    def select_renderer(
        self, request: Any, renderers: Any, format_suffix: str | None = None
    ) -> Any:
        return renderers[0], renderers[0].media_type


class _Paginator(ListPaginator):
    def __init__(self, records: Any, per_page: int, fetch: Fetch | None) -> None:
        super().__init__(records, per_page)
        self.fetch = fetch

    def page(self, number: int | str) -> Any:
        page: Any = super().page(number)
        page.object_list = rows_of(page, self.records, self.fetch)
        return page


class Pages(pagination.PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000

    def __init__(self, fetch: Fetch | None = None) -> None:
        self.django_paginator_class = cast(Any, partial(_Paginator, fetch=fetch))
