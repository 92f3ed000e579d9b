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

from records.store.constants import literal

T = TypeVar("T")
Slot = Any  # stands for the values of a call while the query is built
AT_ONCE = 5000  # values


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
    def _compiled(self) -> tuple[QuerySet[Any, T], Any, list[str], list[Any]]:
        """The SQL is in pieces, round the parameters that are not written into it."""
        places = range(len(signature(self._build).parameters))
        queryset = self._build(*(RawSQL("%s", [_Argument(place)]) for place in places))
        compiler = queryset.query.get_compiler("default")
        sql, parameters = compiler.as_sql()
        first, *following = sql.split("%s")
        pieces, left = [first], []
        for parameter, piece in zip(parameters, following, strict=True):
            if constant := literal(parameter):
                pieces[-1] += constant + piece
            else:
                pieces.append(piece)
                left.append(parameter)
        return queryset, compiler, pieces, left

    def __call__(self, first: Collection[Any], *others: Collection[Any]) -> list[T]:
        if not all(others):
            return []
        every = sorted(set(first))
        parts = (every[start : start + AT_ONCE] for start in range(0, len(every), AT_ONCE))
        return [row for part in parts for row in self._rows(part, *others)]

    def _rows(self, *arguments: Collection[Any]) -> QuerySet[Any, T]:
        template, built, pieces, parameters = self._compiled
        connection, sql, values = connections["default"], pieces[0], list[Any]()
        for parameter, piece in zip(parameters, pieces[1:], strict=True):
            given = arguments[parameter.place] if isinstance(parameter, _Argument) else [parameter]
            if len(given) > 1 and connection.vendor == "postgresql":  # one statement for any number
                sql, given = f"{sql.removesuffix('IN (')}= ANY(", [list(given)]
            sql += ", ".join(["%s"] * len(given)) + piece
            values += given
        # Django still runs the statement and makes the records, through a copy for this thread.
        compiler, queryset = copy(built), template.all()
        compiler.connection, compiler.as_sql = connection, lambda: (sql, values)
        vars(queryset.query)["get_compiler"] = lambda *_, **__: compiler
        return queryset


def by_id(records: Callable[[], QuerySet[Any]]) -> Callable[[Collection[int]], list[Any]]:
    """What reads some of these records, in the order of their ids as they are given."""
    read = Compiled(lambda ids: records().filter(pk__in=ids).order_by())

    def in_order(ids: Collection[int]) -> list[Any]:
        found = {record.pk: record for record in read(ids)}
        return [found[pk] for pk in ids if pk in found]

    return in_order
