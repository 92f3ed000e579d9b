"""Work that many tests begin with, done once in each test process and then copied."""

import atexit
import shutil
import tempfile
from functools import cache
from pathlib import Path

from django.apps import apps
from django.contrib.auth.models import User
from django.db import connection

from orders.operations.sample import load_sample
from records.store.models import Change
from tests.helpers import BY, Home
from tests.web.pages import keep_busy

_kept = {}  # by the function that built them: its answer, and the columns and rows of each table


def put_in_the_sample():
    """As load_sample, in a test's own transaction."""
    _put_in(_load_the_sample)


def put_in_the_busy_sample():
    """The sample after `keep_busy`, with the ids that it gives."""
    return dict(_put_in(_load_the_busy_sample))


def _load_the_sample():
    load_sample(by=BY)


def _load_the_busy_sample():
    put_in_the_sample()
    return keep_busy()


def _put_in(build):
    """Calls it once, and from then on inserts the rows that it added."""
    if Change.objects.exists():  # the ids are taken
        return build()
    users = set(User.objects.values_list("pk", flat=True))  # a test may have logged in already
    answer, tables = _kept.get(build, (None, {}))
    if not tables or any(row[0] in users for row in tables[User._meta.db_table][1]):
        answer = build()
        _kept[build] = answer, _read_tables(users)
        return answer
    with connection.cursor() as cursor:
        for table, (columns, rows) in tables.items():
            names = ", ".join(map(connection.ops.quote_name, columns))
            marks = ", ".join(["%s"] * len(columns))
            cursor.executemany(f"INSERT INTO {table} ({names}) VALUES ({marks})", rows)
    return answer


def _read_tables(but_for_users):
    ours = [each for each in apps.get_models() if each._meta.app_label in ("records", "orders")]
    tables = {}
    with connection.cursor() as cursor:
        for model in (User, *ours):
            cursor.execute(f"SELECT * FROM {model._meta.db_table}")
            columns, rows = [column[0] for column in cursor.description], cursor.fetchall()
            if model is User:
                rows = [row for row in rows if row[0] not in but_for_users]
            tables[model._meta.db_table] = (columns, rows)
    return tables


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
