"""The parts of the plant and what lies on them, by id, so that no name comes into it."""

from typing import NamedTuple

from orders.desk.models import SIGNAL_TESTS, Observation
from orders.models import Restoration
from records.models import Circuit, LineCircuit, Pair
from records.proof.models import Fault
from tests.proof.machine.reading import every

_READERS = {
    "faults": every(Fault.objects.values()),
    "lines": every(
        LineCircuit.objects.order_by().values(
            "id", "unit_id", "concentrator_id", "kind", "number", "defective", "stray_jumpers"
        )
    ),
    "bad_pairs": every(Pair.objects.filter(defective=True).values("id", "cable_id", "number")),
    "circuits": every(
        Circuit.objects.values(
            "id",
            "station_id",
            "state",
            "line_id",
            "pairs",
            "terminal_id",
            "terminal__cable_id",
            "awaited_line",
        )
    ),
    "strays": every(Restoration.objects.exclude(line=None).values()),
    "good_tests": every(
        Observation.objects.filter(passed=True, occasion__in=SIGNAL_TESTS).values(
            "id", "station_id"
        )
    ),
}


class Parts(NamedTuple):
    """Each is its rows, by id."""

    faults: dict
    lines: dict
    bad_pairs: dict  # marked defective
    circuits: dict  # wired and reserved
    strays: dict  # the jumpers that orders have run to lines, and are yet to take off
    good_tests: dict

    def circuits_that_are(self, state):
        """By station."""
        return {row["station_id"]: row for row in self.circuits.values() if row["state"] == state}


def pairs_of(circuit):
    return {(circuit["terminal__cable_id"], number) for number in circuit["pairs"]}


def pairs_under(fault):
    return {(fault["cable_id"], number) for number in fault["pairs"] or ()}


def read(memory):
    def by_id(name):
        return memory.recall(f"parts: {name}", lambda: {row["id"]: row for row in _READERS[name]()})

    return Parts(*map(by_id, Parts._fields))
