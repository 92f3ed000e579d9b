"""Where logins are kept.

SQLite has one writer to a file, and a load may be that writer for minutes. So sessions, lockouts
and notes of logins lie in a second file. PostgreSQL keeps them beside the records.
"""

from contextlib import suppress
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, OperationalError
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import Model

ALIAS = "logins"
_APPS = ("sessions", "axes", "logins")


class Router:
    def db_for_read(self, model: type[Model], **_: Any) -> str:
        is_apart = model._meta.app_label in _APPS and ALIAS in settings.DATABASES
        return ALIAS if is_apart else DEFAULT_DB_ALIAS

    db_for_write = db_for_read

    def allow_migrate(self, database: str, app_label: str, **_: Any) -> bool:
        return database != ALIAS


def prepare(connection: BaseDatabaseWrapper, **_: Any) -> None:
    """Whenever the second file is opened, since a home may be moved or copied without it.

    It is never migrated. A table whose columns have changed is made afresh, which at worst has
    people log in again.
    """
    if connection.alias != ALIAS:
        return
    # Of several who open a new file at once, SQLite may refuse some. It is enough that one can.
    with suppress(OperationalError), connection.cursor() as cursor:
        cursor.execute("PRAGMA journal_mode=WAL")
    if not _outdated(connection):
        return
    with connection.schema_editor() as editor:
        present = connection.introspection.table_names()
        for model in _outdated(connection):  # again, now that no other process can be at it
            if model._meta.db_table in present:
                editor.delete_model(model)
            editor.create_model(model)


def _outdated(connection: BaseDatabaseWrapper) -> list[type[Model]]:
    def is_current(model: type[Model]) -> bool:
        with connection.cursor() as cursor:
            cursor.execute("SELECT name FROM pragma_table_info(%s)", [model._meta.db_table])
            stored = {name for (name,) in cursor.fetchall()}
        return stored == {field.column for field in model._meta.concrete_fields}

    models = [model for app in _APPS for model in apps.get_app_config(app).get_models()]
    return [model for model in models if not is_current(model)]
