"""Looking through the remarks of several kinds of record at once."""

from collections.abc import Sequence
from typing import Any

from django.db import connection, models

from records.store.matching import Sql, all_of, matches


def remarks_index(model: str) -> models.Index:
    """For a large table. Few of its rows have remarks, and a search visits only those."""
    return models.Index(fields=["id"], condition=models.Q(remarks__gt=""), name=f"{model}_remarks")


def remarked(kinds: Sequence[Any], words: Sequence[str], most: int) -> list[Any]:
    """The records of these models whose remarks hold each word; in each model, the latest first.

    It is one statement, since Django takes longer to build a query for each than all take to run.
    """
    tables = " UNION ALL ".join(
        f"SELECT {place} AS place, id, remarks FROM {model._meta.db_table} WHERE remarks > ''"
        for place, model in enumerate(kinds)
    )
    test = all_of(matches(Sql("remarks", []), word, connection, "%", "%") for word in words)
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT place, id FROM ({tables}) AS every WHERE {test.text}"
            f" ORDER BY place, id DESC LIMIT {most:d}",
            test.parameters,
        )
        rows = cursor.fetchall()
    records: list[Any] = []
    for place, model in enumerate(kinds):
        if ids := [pk for found_in, pk in rows if found_in == place]:
            records += model.objects.filter(pk__in=ids).order_by("-pk")
    return records
