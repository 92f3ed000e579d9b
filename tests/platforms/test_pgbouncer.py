"""PostgreSQL through a real PgBouncer, in session mode."""

import psycopg
import pytest

from tests.helpers import Home, until
from tests.journeys.worked_example import run_main_job
from tests.services import PgBouncer

ASKING = """
from django.db import connection
def ask(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)
        return cursor.fetchone()[0]
"""


@pytest.fixture
def database(postgres, migrated_postgres):
    return postgres(copy_of=migrated_postgres)


def test_the_main_job_from_an_empty_database(postgres, tmp_path):
    with PgBouncer(postgres()) as pooler, Home(tmp_path / "home", DATABASE_URL=pooler.url) as home:
        run_main_job(home)
        stations = home.run("export", "stations").stdout
        home.run("backup", "plant.carw")
        home.run("restore", "plant.carw", "--replace")
        assert home.run("export", "stations").stdout == stations


@pytest.mark.parametrize("way", ["pooled", "direct", "direct, with options of the operator's"])
def test_jit_is_off_on_every_connection(database, tmp_path, way):
    with psycopg.connect(database, autocommit=True) as direct:
        direct.execute(f"ALTER DATABASE {direct.info.dbname} SET jit = on")
    code = """
first = ask("SHOW jit")
connection.close()
print(json.dumps([first, ask("SHOW jit")]))
"""
    with PgBouncer(database) as pooler:
        url = pooler.url if way == "pooled" else database
        if "options" in way:
            url += f"{'&' if '?' in url else '?'}options=-c%20work_mem%3D8MB"
        assert Home(tmp_path / "home", DATABASE_URL=url).python(ASKING + code) == ["off", "off"]


def test_nothing_of_one_process_is_left_to_the_next_on_the_same_connection(database, tmp_path):
    """Each prepares statements under the same names, and ends with a lock and a time-out set."""
    code = """
from records.models import Network
from records.store import locks
found = {
    "backend": ask("SELECT pg_backend_pid()"),
    "lock_timeout": ask("SHOW lock_timeout"),
    "locks": ask("SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()"),
}
for _ in range(5):
    Network.objects.filter(name="Town").count()
found["prepared"] = ask("SELECT count(*) > 0 FROM pg_prepared_statements")
locks.wait_at_most(3)
ask("SELECT pg_advisory_lock(-1)::text")
print(json.dumps(found))
"""  # noqa: E501
    with PgBouncer(database, default_pool_size=1) as pooler:
        home = Home(tmp_path / "home", DATABASE_URL=pooler.url)
        first, second = home.python(ASKING + code), home.python(ASKING + code)
    assert first == second
    assert (second["lock_timeout"], second["locks"], second["prepared"]) == ("0", 0, True)


def test_a_process_that_is_killed_while_it_migrates_keeps_nobody_out(database, tmp_path):
    held = "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'django_migrations'::regclass"
    with (
        PgBouncer(database) as pooler,
        Home(tmp_path / "home", DATABASE_URL=pooler.url) as home,
        psycopg.connect(database) as other,
    ):
        other.execute("LOCK TABLE django_migrations")  # which is read under the migration's lock
        stopped = home.start("queue")
        until(lambda: stopped.poll() is not None or other.execute(held).fetchone())
        assert stopped.poll() is None
        home.kill(stopped)
        other.rollback()
        assert home.json("queue") == []
