"""Holding line circuits and pairs for stations, and giving them back."""

from collections.abc import Iterable

from django.db.models import QuerySet

from records.models import Circuit, Pair, Station
from records.models.stations import PAIR_RELATED
from records.store.compiled import Compiled, Slot
from records.store.ledger import Ledger
from records.store.reading import among, share_related


@Compiled
def _numbered(cables: Slot, numbers: Slot) -> QuerySet[Pair]:
    return Pair.objects.filter(cable__in=cables, number__in=numbers).order_by()


def hold_pairs(ledger: Ledger, circuits: Iterable[Circuit]) -> None:
    """Mark the pairs that these circuits use as their stations'."""
    wanted, guarded = {}, {}
    for circuit in circuits:
        if terminal := circuit.terminal:
            for number in circuit.pairs:
                wanted[terminal.cable_id, number] = (terminal.cable, circuit.station)
            if circuit.kind == "dial":
                guarded[terminal.pk] = terminal
    ledger.update((terminal, {"ssm": True}) for terminal in guarded.values())
    stored = _numbered({cable for cable, _ in wanted}, {number for _, number in wanted})
    known = {(pair.cable_id, pair.number): pair for pair in stored}
    changes, added = [], []
    for key, (cable, station) in wanted.items():
        if pair := known.get(key):
            assert pair.station_id in (None, station.pk), f"{pair} is already held"
            pair.cable = cable
            changes.append((pair, {"station": station}))
        else:
            added.append(Pair.made({"cable": cable, "number": key[1], "station": station}))
    ledger.update(changes)
    ledger.add(added)


def settle_pairs(ledger: Ledger, stations: Iterable[Station]) -> None:
    """Mark for these stations exactly the pairs that their circuits use, and free the rest."""
    by_id = {station.pk: station for station in stations}
    circuits = among(Circuit.objects.exclude(terminal=None), "station", by_id)
    share_related(circuits, ["terminal__cable__office", "terminal__office"])
    used = set()
    for circuit in circuits:
        assert circuit.terminal
        circuit.station = by_id[circuit.station_id]
        used |= {(circuit.station_id, circuit.terminal.cable_id, n) for n in circuit.pairs}
    held = among(Pair.objects.order_by("pk"), "station", by_id)
    freed = [pair for pair in held if (pair.station_id, pair.cable_id, pair.number) not in used]
    share_related(freed, PAIR_RELATED)
    ledger.update((pair, {"station": None}) for pair in freed)
    hold_pairs(ledger, circuits)
