"""Work that many tests begin with, done once in each test process and then copied."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

from django.apps import apps
from django.db import connection

from orders.operations.sample import load_sample
from records.store.models import Change
from tests.helpers import BY, Home

_sample = {}  # by table: its columns and rows


def put_in_the_sample():
    """As load_sample, in a test's own transaction."""
    if Change.objects.exists():  # the ids are taken
        load_sample(by=BY)
        return
    with connection.cursor() as cursor:
        if not _sample:
            load_sample(by=BY)
            for app in ("records", "orders"):
                for model in apps.get_app_config(app).get_models():
                    cursor.execute(f"SELECT * FROM {model._meta.db_table}")
                    columns = [column[0] for column in cursor.description]
                    _sample[model._meta.db_table] = (columns, cursor.fetchall())
            return
        for table, (columns, rows) in _sample.items():
            names = ", ".join(map(connection.ops.quote_name, columns))
            marks = ", ".join(["%s"] * len(columns))
            cursor.executemany(f"INSERT INTO {table} ({names}) VALUES ({marks})", rows)


@cache
def _made_by(*command):
    folder = Path(tempfile.mkdtemp(prefix="carw-tests-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    Home(folder / "home").run(*command)
    return folder / "home"


def copy_a_migrated_home(path):
    shutil.copytree(_made_by("queue"), path)


def copy_the_demo(path):
    """Into a home: as `carw demo` leaves it once it has loaded the sample."""
    code = "from tests.ready import BY, load_sample; load_sample(by=BY)"
    shutil.copytree(_made_by("shell", "--no-imports", "-c", code), path / "demo")
