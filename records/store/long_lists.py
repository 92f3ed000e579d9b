"""`field__in` takes a list of any length.

A statement takes 32,766 values on SQLite and 65,535 on PostgreSQL, and Django gives each member of
a list its own, also in a prefetch or a delete. So a long list goes to the database as one value.
"""

import json
from typing import Any

from django.db import models

LONG = 5000  # members; a statement may hold several lists that are just short of it


class _AsOneValue:
    def process_rhs(self, compiler: Any, connection: Any) -> Any:
        sql, members = super().process_rhs(compiler, connection)  # type: ignore[misc]
        if len(members) <= LONG or not self.rhs_is_direct_value():  # type: ignore[attr-defined]
            return sql, members
        if connection.vendor == "sqlite":
            return "(SELECT value FROM json_each(%s))", [json.dumps(list(members))]
        kind = "text" if isinstance(members[0], str) else "bigint"
        each = f"SELECT value::{kind} FROM json_array_elements_text(%s::json)"
        return f"({each})", [json.dumps(list(members))]


for _field in (models.IntegerField, models.CharField, models.TextField, models.ForeignKey):
    _usual = _field.get_lookups()["in"]
    _field.register_lookup(type(_usual.__name__, (_AsOneValue, _usual), {}))
