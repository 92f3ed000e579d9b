"""What a form can fill in for its user."""

from collections.abc import Iterable

from carw.tables.columns import Column
from records.store.kinds import kind_named


def only_choices(columns: Iterable[Column]) -> dict[str, object]:
    """For each needed column that names a record of which there is only one: that one."""
    naming = [column for column in columns if column.refers and column.required]
    found: dict[str, object] = {}
    for column in naming:
        if sum(other.refers == column.refers for other in naming) == 1:  # not a link's two ends
            records = list(kind_named(column.refers).model._default_manager.order_by()[:2])
            if len(records) == 1:
                found[column.name] = getattr(records[0], "code", None) or records[0].name
    return found
