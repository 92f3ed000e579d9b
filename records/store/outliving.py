"""Refusing the writes of a process of 0.2.0 or earlier that has outlived an upgrade.

Every write adds to the history or to the dry runs, and such a process leaves out their `format`.
So the database's default for that column is an error. A missing default would not do: those
releases report a broken constraint as "someone else has just entered the same record".
"""

from typing import Any

from django.db import models

_MESSAGE = "carw has been upgraded, so start this process again"


class RefuseOldProcess(models.Func):
    """Neither database lets a default raise an error outright. Both quote what they cannot read."""

    template = f"CAST(CAST('{_MESSAGE}' AS text) AS smallint)"
    output_field = models.SmallIntegerField()

    def as_sqlite(self, compiler: Any, connection: Any, **context: Any) -> Any:
        return f"json_extract('{{}}', '{_MESSAGE}')", []


def format_field() -> "models.PositiveSmallIntegerField[int, int]":
    """The format of the carw that wrote a row; 2 stands for 1 as well."""
    return models.PositiveSmallIntegerField(default=2, db_default=RefuseOldProcess())
