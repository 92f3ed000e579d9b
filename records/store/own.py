"""Asking the database about the user's own fields."""

from collections.abc import Sequence
from typing import Any

from django.db.models import F, Func, Q, QuerySet, TextField, Value
from django.db.models.lookups import IExact, IsNull

from carw.tables import own
from carw.tables.columns import Layout

RECENT = 100  # records, whose fields a form offers


def _fields_of(records: QuerySet[Any]) -> QuerySet[Any, own.Own]:
    having = records.filter(own__isnull=False).prefetch_related(None).order_by("-pk")
    return having.values_list("own", flat=True)


def names_in(records: QuerySet[Any], *, recent: bool = False) -> list[str]:
    every = _fields_of(records)
    rows = every[:RECENT] if recent else every.iterator(5000)
    return own.in_order(dict.fromkeys(name for fields in rows for name in fields))


def columns_for(
    records: QuerySet[Any], layout: Layout, taken_away: Sequence[own.Own] = ()
) -> own.Columns:
    """The own columns of an export of these records, of which some take fields away as well."""
    names: dict[str, str] = {}
    most_of_one = 0
    for fields in _fields_of(records).iterator(5000) if layout.has_own else ():
        names |= fields
        most_of_one = max(most_of_one, len(fields))
    for fields in taken_away:
        names |= fields
    most_of_one += max(map(len, taken_away), default=0)
    return own.Columns(layout, records.count() if names else 0, own.in_order(names), most_of_one)


class _Field(Func):
    """One field's value. Django's own lookups would take a name such as `7` for a list's index."""

    output_field = TextField()
    arg_joiner = ") WHERE lower(key) = lower("
    template = "(SELECT value FROM %(function)s(%(expressions)s) LIMIT 1)"
    function = "json_each"

    def as_postgresql(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return self.as_sql(compiler, connection, function="jsonb_each_text", **context)


def with_field(text: str) -> Q:
    """`NAME=VALUE`; or `NAME` alone, for any value. Either may hold a further `=`."""

    def field(name: str) -> _Field:
        return _Field(F("own"), Value(" ".join(name.split())))

    readings = Q(IsNull(field(text), False))
    for at in [at for at, letter in enumerate(text) if letter == "="][:5]:
        readings |= Q(IExact(field(text[:at]), text[at + 1 :].strip()))
    return Q(own__isnull=False) & readings
