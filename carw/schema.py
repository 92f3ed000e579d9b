"""Brings the database up to date before a command runs, and notices when a newer carw has."""

import pkgutil
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.files import locks
from django.core.management import call_command
from django.db import connection
from django.utils.module_loading import import_string

from carw.outages import Superseded

FORMAT_VERSION = 3  # of the database, and of a backup
OUR_MIGRATIONS = "SELECT count(*) FROM django_migrations WHERE app IN ('records', 'orders')"
_LOCK = 0x63617277  # "carw"


def prepare() -> None:
    # The lock also covers the first connection, which switches a new SQLite file to WAL.
    with _alone():
        shipped, applied = _shipped(), _applied()
        if any(app in ("records", "orders") for app, _ in applied - shipped):
            raise ImproperlyConfigured("a newer carw has used them. Upgrade this one.")
        if shipped - applied:
            call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
        unproved = apps.get_model("records.Network").objects.filter(proved=False)
        if (applied and shipped - applied) or unproved.exists():
            import_string(settings.CARW_CATCH_UP)()


def refuse_if_upgraded(migrations: int | None = None) -> None:
    """This process would write by rules that are out of date.

    `migrations` saves a query where OUR_MIGRATIONS has been asked as a part of another.
    """
    if migrations is None:
        with connection.cursor() as cursor:
            cursor.execute(OUR_MIGRATIONS)
            (migrations,) = cursor.fetchone()
    if migrations > sum(app in ("records", "orders") for app, _ in _shipped()):
        raise Superseded


def _applied() -> set[tuple[str, str]]:
    """Without importing Django's machinery of migrations."""
    with connection.cursor() as cursor:
        if "django_migrations" not in connection.introspection.table_names(cursor):
            return set()
        cursor.execute("SELECT app, name FROM django_migrations")
        return set(cursor.fetchall())


@cache
def _shipped() -> set[tuple[str, str]]:
    """By file name, which is much quicker than loading each migration."""
    return {
        (app.label, module.name)
        for app in apps.get_app_configs()
        for module in pkgutil.iter_modules([str(Path(app.path) / "migrations")])
    }


@contextmanager
def _alone() -> Iterator[None]:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_LOCK])
            yield
            cursor.execute("SELECT pg_advisory_unlock(%s)", [_LOCK])
        return
    with (settings.CARW_HOME / "migrate.lock").open("w") as file:
        locks.lock(file, locks.LOCK_EX)
        yield
