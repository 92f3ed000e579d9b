"""An SQLite that is too old is refused at the start, where it would be used."""

import sys

import pytest

from tests.helpers import Home

# Runs the command as if Python had this SQLite. One built without JSON has no such function.
AS_IF = """
import sqlite3, sys
sqlite3.sqlite_version = sqlite3.dbapi2.sqlite_version = {version!r}
numbers = tuple(map(int, sqlite3.sqlite_version.split(".")))
sqlite3.sqlite_version_info = sqlite3.dbapi2.sqlite_version_info = numbers
connect = sqlite3.connect
def without_json(*arguments, **options):
    database = connect(*arguments, **options)
    database.create_function("json", 1, None)
    return database
if not {has_json}:
    sqlite3.connect = without_json
from carw.cli import main
main(["carw", *sys.argv[1:]])
"""


def with_sqlite(home, version, has_json=True):
    home.command = [sys.executable, "-c", AS_IF.format(version=version, has_json=has_json)]
    return home


@pytest.mark.parametrize(
    ("version", "has_json", "words"),
    [("3.34.1", True, "3.35"), ("3.7.17", True, "3.35"), ("3.37.2", False, "JSON")],
)
def test_it_is_refused_in_one_line(no_home_yet, version, has_json, words):
    (line,) = with_sqlite(no_home_yet, version, has_json).run("queue", status=2).stderr.splitlines()
    assert all(each in line for each in (words, version, "DATABASE_URL"))
    assert not list(no_home_yet.path.glob("*.sqlite3"))


def test_the_oldest_that_will_do_is_taken(home):
    assert with_sqlite(home, "3.35.0").json("queue") == []


def test_it_does_not_matter_with_postgresql(postgres, migrated_postgres, tmp_path):
    home = Home(tmp_path / "home", DATABASE_URL=postgres(copy_of=migrated_postgres))
    assert with_sqlite(home, "3.26.0", has_json=False).json("queue") == []
