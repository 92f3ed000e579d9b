"""What a release stored for a search is worked out afresh, by an upgrade and by a restore."""

import lzma
import sqlite3
from contextlib import closing

import pytest

from tests.release import releases, rows

pytestmark = pytest.mark.parametrize("version", releases.VERSIONS)

FOUND = """
from orders.models import Order
from records.models import Station
from records.queries.filters import with_words
print(json.dumps([model.objects.filter(with_words({!r})).count() for model in (Station, Order)]))
"""


def test_an_upgrade(version, no_home_yet):
    no_home_yet.path.mkdir()
    database = no_home_yet.path / "carw.sqlite3"
    database.write_bytes(lzma.decompress((releases.HERE / version / releases.HOME).read_bytes()))
    with closing(sqlite3.connect(database)) as connection, connection:
        for table in ("records_station", "orders_order"):
            connection.execute(f"UPDATE {table} SET customer = 'Müller Łąka' WHERE id = 2")
    assert no_home_yet.python(FOUND.format("mueller laka")) == [1, 1]


def test_a_restore(version, either_home):
    released = rows.released(releases.HERE / version)
    access = next(order["access"] for order in released["orders_order"] if order["access"])
    having = [
        sum(access in row["access"] for row in released[table])
        for table in ("records_station", "orders_order")
    ]
    either_home.run("restore", releases.HERE / version / releases.BACKUP)
    assert either_home.python(FOUND.format(access)) == having
