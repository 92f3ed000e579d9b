"""Results and cables, under the names by which the simulator knows them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from carw.practice.equipment import SETS
from carw.simulation.checks.evidence import Seen
from records.proof.forks import Fork
from records.proof.picture import OfficePicture

Sights = Mapping[int, Mapping[str, str]]  # by station's id, then by signal


def by_name(fork: Fork, sights: Sights) -> dict[str, Seen]:
    """Of those that are working sets in the fork."""
    return {
        name: {int(signal): saw for signal, saw in sights[pk].items()}
        for name, pk in fork.stations.items()
        if pk in sights
    }


def stations_by_cable(offices: Iterable[OfficePicture]) -> dict[str, list[str]]:
    cables = defaultdict(list)
    for office in offices:
        for circuit in office.circuits:
            if circuit.terminal and not circuit.reserved and circuit.set.kind in SETS:
                cables[f"{office.code}/{office.cable_of(circuit)}"].append(circuit.set.name)
    return cables
