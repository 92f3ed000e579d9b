"""Columns of whole numbers, from the database into NumPy."""

from typing import Any

import numpy as np
from django.db.models import Aggregate, QuerySet, TextField
from numpy.typing import NDArray

Numbers = NDArray[np.int64]


class _Joined(Aggregate):
    """A column as one text, with commas."""

    output_field = TextField()

    def as_sqlite(self, compiler: Any, connection: Any, **more: Any) -> Any:
        # It is a third quicker than group_concat, and adds only brackets.
        return self.as_sql(compiler, connection, function="json_group_array", **more)

    def as_postgresql(self, compiler: Any, connection: Any, **more: Any) -> Any:
        template = "string_agg((%(expressions)s)::text, ',')"
        return self.as_sql(compiler, connection, template=template, **more)


def columns_of(rows: QuerySet[Any], **columns: Any) -> dict[str, Numbers]:
    """The columns are fields or expressions, and never null. Their rows are in the same order.

    A driver takes over a second to hand Python a million rows, and each GROUP BY of so many takes
    half a second. So the table is read once, and each column comes as one value.
    """
    # An aggregate may not have the name of a field.
    found = rows.aggregate(**{f"all_{name}": _Joined(each) for name, each in columns.items()})
    return {name: _numbers(found.pop(f"all_{name}")) for name in columns}


def _numbers(joined: str | None) -> Numbers:
    return np.fromstring((joined or "").strip("[]"), dtype=np.int64, sep=",")
