"""Every stored row as plain JSON, by table and column; and such rows put into a database."""

import base64
import json
import lzma
from datetime import date
from pathlib import Path

import django
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from tests.release import releases

USERS = ("auth_user", "auth_group", "auth_user_groups")


def kept_models(apps):
    """By table: ours, and the users with their roles."""
    return {
        model._meta.db_table: model
        for model in apps.get_models(include_auto_created=True)
        if model._meta.app_label in ("records", "orders") or model._meta.db_table in USERS
    }


def stored_in(home):
    """Like any command, this first brings the home up to date."""
    return home.python("from tests.release import rows; print(json.dumps(rows.stored()))")


def stored():
    tables = {}
    for table, model in sorted(kept_models(django.apps.apps).items()):
        fields = model._meta.concrete_fields
        tables[table] = [
            {field.column: _plain(getattr(record, field.attname)) for field in fields}
            for record in model._base_manager.order_by("pk")
        ]
    return tables


def _plain(value):
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value


def released(folder):
    return json.loads(lzma.decompress((folder / releases.ROWS).read_bytes()))


def install(folder):
    """Gives an empty database a release's schema and rows, and no later migration."""
    django.setup()
    folder = Path(folder)
    latest = list(json.loads((folder / releases.MIGRATIONS).read_text()).items())
    models = kept_models(MigrationExecutor(connection).migrate(latest).apps)
    with transaction.atomic(), connection.cursor() as cursor:
        for table, rows in released(folder).items():
            model = models[table]
            model._base_manager.bulk_create(_record(model, row) for row in rows)
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)


def _record(model, row):
    fields = model._meta.concrete_fields
    return model(**{field.attname: field.to_python(row[field.column]) for field in fields})
