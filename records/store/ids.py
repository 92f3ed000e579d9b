"""No id is given twice: history, links and scripts all know a record by it."""

from collections.abc import Iterable, Mapping

from django.db import connection, models
from django.db.models import Max

from records.store.models import Change

Model = type[models.Model]
MORE_THAN_WAS_LOST = 10**8  # entries of history; a million stations make under a tenth of that


def label_of(model: Model) -> str:
    """What a backup calls a table. It follows the table's name, which outlasts its model's."""
    return model._meta.db_table.replace("_", ".", 1)


def last_given(model: Model) -> int:
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, 'id'))", [table]
            )
        else:
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
        return int(cursor.fetchone()[0] or 0)


def skip_used(every: Iterable[Model], stated: Mapping[str, int] | None = None) -> None:
    """Go on after the highest id that a row has, that the history names, or that is `stated`."""
    logged = dict(Change.objects.order_by().values_list("model").annotate(Max("record")))
    for model in every:
        used = max(
            model._base_manager.aggregate(last=Max("pk"))["last"] or 0,
            logged.get(model._meta.model_name or "", 0),
            (stated or {}).get(label_of(model), 0),
        )
        if used > last_given(model):
            _go_on_after(model._meta.db_table, used)


def skip_lost_history() -> None:
    """After a restore. The backup's home went on giving ids, and a follower may hold one."""
    _go_on_after(Change._meta.db_table, last_given(Change) + MORE_THAN_WAS_LOST)


def _go_on_after(table: str, used: int) -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", [table, used])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, used])
