"""Asking the database about the user's own fields."""

from collections.abc import Sequence
from typing import Any

from django.db.models import BooleanField, F, Func, Q, QuerySet

from carw.tables import own
from carw.tables.columns import Layout
from records.store.matching import Sql, all_of, matches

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


class _HasField(Func):
    """Django's own lookups would heed case, and take a name such as `7` for a list's index."""

    output_field = BooleanField()

    def __init__(self, name: str, value: str | None = None) -> None:
        super().__init__(F("own"))
        self.wanted = {"key": " ".join(name.split())}
        if value is not None:
            self.wanted["value"] = value.strip()

    def as_sql(self, compiler: Any, connection: Any, *_: Any, **__: Any) -> Any:
        column, _no_parameters = compiler.compile(self.source_expressions[0])
        each = "json_each" if connection.vendor == "sqlite" else "jsonb_each_text"
        wanted = self.wanted.items()
        test = all_of(matches(Sql(part, []), text, connection) for part, text in wanted)
        return f"EXISTS (SELECT 1 FROM {each}({column}) WHERE {test.text})", test.parameters


def with_field(text: str) -> Q:
    """`NAME=VALUE`; or `NAME` alone, for any value. Either may hold a further `=`."""
    readings = Q(_HasField(text))
    for at in [at for at, letter in enumerate(text) if letter == "="][:5]:
        readings |= Q(_HasField(text[:at], text[at + 1 :]))
    return Q(own__isnull=False) & readings
