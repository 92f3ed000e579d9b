"""Holding line circuits and pairs for stations, and giving them back."""

from collections import defaultdict
from collections.abc import Iterable

from records.models import Circuit, Pair, Station
from records.models.stations import TERMS_RELATED
from records.operations.bulk import among
from records.operations.ledger import Ledger

PAIR_RELATED = ("cable__office", *(f"station__{path}" for path in TERMS_RELATED))


def settle_pairs(ledger: Ledger, stations: Iterable[Station]) -> None:
    """Mark for these stations exactly the pairs that their circuits use, and free the rest."""
    by_id = {station.pk: station for station in stations}
    circuits = Circuit.objects.exclude(terminal=None).select_related(
        "terminal__cable__office", "terminal__office"
    )
    wanted: dict[tuple[int, int], Circuit] = {}
    guarded = {}
    for circuit in among(circuits, "station", by_id):
        assert circuit.terminal
        wanted |= {(circuit.terminal.cable_id, number): circuit for number in circuit.pairs}
        if circuit.kind == "dial":
            guarded[circuit.terminal_id] = circuit.terminal
    ledger.update((terminal, {"ssm": True}) for terminal in guarded.values())

    pairs = Pair.objects.select_related(*PAIR_RELATED)
    numbers = defaultdict(set)
    for cable, number in wanted:
        numbers[cable].add(number)
    some = pairs.filter(number__in={n for _, n in wanted}) if len(wanted) < 500 else pairs
    known = {
        (pair.cable_id, pair.number): pair
        for pair in [*among(some, "cable", numbers), *among(pairs, "station", by_id)]
        if pair.station_id in by_id or pair.number in numbers[pair.cable_id]
    }
    changes = []
    for key, pair in known.items():
        assert pair.station_id is None or pair.station_id in by_id, f"{pair} is already held"
        changes.append(
            (pair, {"station": by_id[wanted[key].station_id] if key in wanted else None})
        )
    ledger.update(changes)
    ledger.add(
        [
            Pair(cable=circuit.terminal.cable, number=key[1], station=by_id[circuit.station_id])
            for key, circuit in wanted.items()
            if key not in known and circuit.terminal
        ]
    )
