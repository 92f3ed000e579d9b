"""Our own constants, written into the SQL.

A prepared statement is planned without its parameters. With them hidden, PostgreSQL passes over a
partial index, and takes four times as long to test each row against a list.
"""

import re
from typing import Any

from django.db.models import CharField, Lookup


def literal(value: object) -> str:
    """Empty for anything but a whole number, a truth value or plain words."""
    if isinstance(value, int):
        return str(value).upper() if isinstance(value, bool) else f"{value:d}"
    return f"'{value}'" if isinstance(value, str) and re.fullmatch(r"[A-Za-z -]*", value) else ""


@CharField.register_lookup
class OneOf(Lookup):  # type: ignore[type-arg]
    """As `in`, for a few constants such as kinds or statuses."""

    lookup_name = "one_of"
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        column, parameters = self.process_lhs(compiler, connection)
        words = list(map(literal, self.rhs))
        assert words and all(words), self.rhs
        return f"{column} IN ({', '.join(words)})", parameters
