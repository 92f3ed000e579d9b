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
    def upgrade(*statements, asking=STANDING):
        no_home_yet.path.mkdir()
        database = no_home_yet.path / "carw.sqlite3"
        database.write_bytes(
            lzma.decompress((releases.HERE / "0.2.0" / releases.HOME).read_bytes())
        )
        with closing(sqlite3.connect(database)) as connection, connection:
            for statement in statements:
                connection.execute(statement)
        return no_home_yet.python(asking)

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


ADD_ORDER = (
    "INSERT INTO orders_circuitorder (version, name, sort_key, circuit, type, facility, ohms,"
    " miles, standby, circuit_number, action, status, source_id, target_id, link_id, postings,"
    " remarks) VALUES (1, '{0}', lower('{0}'), 1, '{1}', 'pair', {2}, {3}, 0, '', '{4}', '{5}',"
    " 1, {6}, {7}, '[]', '')"
)
ADD_PAIR = (
    "INSERT INTO records_pair (version, cable_id, number, link_id, reserved_for, defective,"
    " remarks) VALUES (1, 1, {}, {}, '{}', 0, '')"
)
CIRCUIT_ORDERS = """
from orders.plant.models import CircuitOrder
print(json.dumps({
    order.name: [order.stated, [pair[2] for pair in order.cable_pairs], order.queue]
    for order in CircuitOrder.objects.all()
}))
"""


def test_circuit_orders_keep_only_what_they_state_and_get_their_pairs_back(upgraded):
    """Link 1 is two-way, of 400 ohms and 3 miles. Links 2 and 4 are one-way, of 600 and 4."""
    found = upgraded(
        ADD_ORDER.format("LONGER", "two-way", 400, 9, "change", "open", 2, 1),
        ADD_PAIR.format(901, 1, "LONGER"),
        ADD_ORDER.format("THROWN", "one-way", 600, 4, "change", "open", 3, 2),
        ADD_PAIR.format(902, "NULL", "THROWN"),
        ADD_ORDER.format("BUILT", "one-way", 600, 4, "add", "completed", 4, "NULL"),
        ADD_PAIR.format(903, 4, ""),
        "UPDATE records_link SET authorized_by = 'BUILT' WHERE id = 4",
        asking=CIRCUIT_ORDERS,
    )
    assert found == {
        "CO-JUMPER": [[], [], "Switchman"],
        "LONGER": [["miles"], [901], "Frame"],
        "THROWN": [["pairs"], [902], "Frame"],
        "BUILT": [[], [903], ""],
    }
