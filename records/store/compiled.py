"""Queries whose SQL is built once.

Django takes longer to build a query for one office than the database takes to answer it, and an
assignment makes over a dozen.
"""

from collections.abc import Callable, Collection
from copy import copy
from functools import cached_property
from inspect import signature
from typing import Any, Generic, NamedTuple, TypeVar

from django.db import connections
from django.db.models import QuerySet
from django.db.models.expressions import RawSQL

from records.store.reading import chunks

T = TypeVar("T")
Slot = Any  # stands for the values of a call while the query is built


class _Argument(NamedTuple):
    place: int


class Compiled(Generic[T]):
    """Decorates a function that makes a queryset, using each argument only as `field__in=`.

    A call takes a collection of ids or names for each argument, and gives the rows. The first may
    be of any length; a long one is sent in parts, so the rows are ordered only within a part.
    """

    def __init__(self, build: Callable[..., QuerySet[Any, T]]) -> None:
        self._build = build

    @cached_property
    def _compiled(self) -> tuple[QuerySet[Any, T], Any, list[str], Any]:
        places = range(len(signature(self._build).parameters))
        queryset = self._build(*(RawSQL("%s", [_Argument(place)]) for place in places))
        compiler = queryset.query.get_compiler("default")
        sql, parameters = compiler.as_sql()
        return queryset, compiler, sql.split("%s"), parameters

    def __call__(self, first: Collection[Any], *others: Collection[Any]) -> list[T]:
        if not all(others):
            return []
        return [row for part in chunks(sorted(set(first))) for row in self._rows(part, *others)]

    def _rows(self, *arguments: Collection[Any]) -> QuerySet[Any, T]:
        template, built, pieces, parameters = self._compiled
        sql, values = pieces[0], list[Any]()
        for parameter, piece in zip(parameters, pieces[1:], strict=True):
            given = arguments[parameter.place] if isinstance(parameter, _Argument) else [parameter]
            sql += ", ".join(["%s"] * len(given)) + piece
            values += given
        # Django still runs the statement and makes the records, through a copy for this thread.
        compiler, queryset = copy(built), template.all()
        compiler.connection, compiler.as_sql = connections["default"], lambda: (sql, values)
        vars(queryset.query)["get_compiler"] = lambda *_, **__: compiler
        return queryset
