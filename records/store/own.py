"""Asking the database about the user's own fields."""

from typing import Any

from django.db.models import F, Func, Q, QuerySet, TextField, Value
from django.db.models.lookups import IExact, IsNull

from carw.tables import own

RECENT = 100  # records, whose fields a form offers


def names_in(records: QuerySet[Any], *, recent: bool = False) -> list[str]:
    having = records.filter(own__isnull=False).prefetch_related(None).order_by("-pk")
    every = having.values_list("own", flat=True)
    rows = every[:RECENT] if recent else every.iterator(5000)
    return own.in_order(dict.fromkeys(name for fields in rows for name in fields))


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
