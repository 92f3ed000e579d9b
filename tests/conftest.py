import os
import uuid
from contextlib import contextmanager
from urllib.parse import urlsplit

import psycopg
import pytest
from django.contrib.auth.models import Group, User
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from hypothesis import HealthCheck, settings

from records.store import history
from tests import ready
from tests.helpers import Home, Plant, lacking
from tests.services import Redis

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """Every write counts the migrations, and --no-migrations makes no table of them."""
    with django_db_blocker.unblock():
        MigrationRecorder(connection).ensure_schema()


@pytest.fixture(autouse=True)
def nothing_remembered():
    history.forget()


@pytest.fixture
def plant(db):
    return Plant()


@pytest.fixture
def sample(db):
    ready.put_in_the_sample()


@pytest.fixture
def admin(client, db):
    """A client that is logged in as an administrator."""
    client.force_login(
        User.objects.create_superuser("admin"), "django.contrib.auth.backends.ModelBackend"
    )
    return client


@pytest.fixture
def ids(db):
    return ready.put_in_the_busy_sample()


@pytest.fixture
def log_in(client, db):
    def as_role(role):
        user = User.objects.create(username=f"a-{role}")
        user.groups.set([Group.objects.get_or_create(name=role)[0]] if role else [])
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        return client

    return as_role


@contextmanager
def databases():
    """Makes PostgreSQL databases, empty or as copies, and gives the URL of each."""
    if not (url := os.environ.get("CARW_TEST_POSTGRES")):
        lacking(
            "PostgreSQL: set CARW_TEST_POSTGRES to the URL of a server where databases may be made"
        )
    names = []
    with psycopg.connect(url, autocommit=True) as server:

        def make(copy_of="/template1"):
            names.append(f"carw_test_{uuid.uuid4().hex}")
            server.execute(f"CREATE DATABASE {names[-1]} TEMPLATE {urlsplit(copy_of).path[1:]}")
            return urlsplit(url)._replace(path=f"/{names[-1]}").geturl()

        yield make
        for name in names:
            server.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def postgres():
    with databases() as make:
        yield make


@pytest.fixture(scope="session")
def migrated_postgres(tmp_path_factory):
    with databases() as make:
        Home(tmp_path_factory.mktemp("migrated") / "home", DATABASE_URL=(url := make())).run(
            "queue"
        )
        yield url


@pytest.fixture
def redis():
    with Redis() as server:
        yield server


@pytest.fixture
def no_home_yet(tmp_path):
    """The first command must make it."""
    with Home(tmp_path / "home") as made:
        yield made


@pytest.fixture
def home(no_home_yet):
    """Empty, but migrated."""
    ready.copy_a_migrated_home(no_home_yet.path)
    return no_home_yet


@pytest.fixture(params=["sqlite", "postgresql"])
def either_home(request):
    if request.param == "sqlite":
        yield request.getfixturevalue("home")
        return
    template = request.getfixturevalue("migrated_postgres")
    url = request.getfixturevalue("postgres")(copy_of=template)
    with Home(request.getfixturevalue("tmp_path") / "home", DATABASE_URL=url) as made:
        yield made


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "db" in item.fixturenames or item.get_closest_marker("django_db"):
            item.add_marker("database")
