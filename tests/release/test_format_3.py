"""Faults and work of format 2 find their parts, in states that the recorded plant lacks."""

import lzma
import sqlite3
from contextlib import closing

import pytest

from tests.release import releases

ADD_FAULT = (
    "INSERT INTO records_fault (version, kind, office_id, station_id, value, remarks) "
    "VALUES (1, '{}', 1, 2, '{}', '')"
)  # station 2 is BL-0001, on line 1 and on pair 1 of cable 7
STANDING = """
from orders.desk.models import Authorization
from records.proof.models import Fault
work = Authorization.objects.get(state="in force")
print(json.dumps({
    "faults": [str(fault) for fault in Fault.objects.all()],
    "parts": [fault.part_name for fault in Fault.objects.all()],
    "work": [str(work.link), work.fault and str(work.fault)],
}))
"""


@pytest.fixture
def upgraded(no_home_yet):
    def upgrade(*statements):
        no_home_yet.path.mkdir()
        database = no_home_yet.path / "carw.sqlite3"
        database.write_bytes(
            lzma.decompress((releases.HERE / "0.2.0" / releases.HOME).read_bytes())
        )
        with closing(sqlite3.connect(database)) as connection, connection:
            for statement in statements:
                connection.execute(statement)
        return no_home_yet.python(STANDING)

    return upgrade


def test_a_station_s_faults_go_to_its_pair_and_its_line(upgraded):
    found = upgraded(ADD_FAULT.format("open", ""), ADD_FAULT.format("strap", "N"))
    assert {"HBR.MA/7 pair 1", "HBR.MA/1 BL line 1"} <= set(found["parts"])


def test_a_real_cut_that_was_merged_with_the_work_s_stays(upgraded):
    found = upgraded("UPDATE records_fault SET remarks = 'A backhoe' WHERE id = 5")
    assert found["work"] == ["HBR.MA:HBR.SO", "HBR.MA:HBR.SO: link cut"]


def test_a_work_s_fault_that_was_edited_onto_another_link_stays_there(upgraded):
    found = upgraded("UPDATE records_fault SET link_id = 2 WHERE id = 5")
    assert "HBR.MA:HBR.NO: link cut" in found["faults"]
    assert found["work"] == ["HBR.MA:HBR.SO", None]
