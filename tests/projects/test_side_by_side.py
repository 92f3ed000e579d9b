"""On PostgreSQL, a cut-over holds up no other office."""

import pytest

from tests.helpers import Home, order_rows, town_tables

# While the cut-over's transaction is open, a second connection works in the other office of the
# same numbering area. A lock that it had to wait for would never be given, so it would be refused.
BESIDE = """
from concurrent.futures import ThreadPoolExecutor
from django.db import OperationalError, connection, transaction
from orders.projects.proposing.cutover import CUTOVER
from orders.projects.proposing.operations import propose_project
from records.store import locks
from tests.helpers import BY, Plant

def cut_over(name, office):
    cells = {"office": office, "from_unit": "1", "to_unit": "2", "remove_old": "yes"}
    return propose_project(proposer=CUTOVER, name=name, cells=cells, by=BY, apply=True)["whole"]

def work_in(office):
    locks.wait_at_most(0.5)
    try:
        plant = Plant()
        plant.carry_out(plant.order(office=office))
        plant.add("plant_orders", part="supply", office=office, ac_volts=80)
        return cut_over("Beside", office)
    except OperationalError as error:
        return str(error)
    finally:
        connection.close()

with transaction.atomic(), ThreadPoolExecutor(1) as other:
    done = [cut_over("Main", "TWN.0")]
    done += [other.submit(work_in, office).result() for office in ("TWN.1", "TWN.0")]
print(json.dumps(done))
"""


@pytest.fixture
def on_postgres(postgres, migrated_postgres, tmp_path):
    with Home(tmp_path / "home", DATABASE_URL=postgres(copy_of=migrated_postgres)) as home:
        yield home


def test_another_office_writes_while_a_cut_over_is_open(on_postgres):
    home = on_postgres
    home.run("load", home.write(**town_tables(offices=2), orders=order_rows(6, offices=2)))
    home.run("assign", "--all")
    home.run("complete", "--all", "--initials", "AB")
    ours, elsewhere, in_the_same_office = home.python(BESIDE)
    assert ours is True and elsewhere is True
    assert "lock timeout" in in_the_same_office  # so the test can tell a writer that is held up
