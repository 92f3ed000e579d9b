"""What an undo must mind of faults: the real times that were stated, and later bad news."""

from datetime import datetime

from carw.simulation.faults import CABLE_CUT
from orders.undo.later import Later
from orders.undo.parts import Parts
from orders.undo.reversal import Reversal
from records.models import Link, Pair
from records.proof.models import Fault
from records.store import steps
from records.store.history import origin_of
from records.store.ledger import Ledger, Touch
from records.store.models import Change, ChangeSet
from records.store.reading import among


def check_pairs_left(reversal: Reversal, later: Later) -> None:
    """A link that no longer names its pairs would escape what has been found of them since."""
    left = [pair for pair in reversal.going[Pair].values() if pair.link_id]
    left += [
        p for p, values in reversal.changes.items() if isinstance(p, Pair) and "link" in values
    ]
    left = [pair for pair in left if pair.link_id and pair.link_id not in reversal.going[Link]]
    numbers = {(pair.cable_id, pair.number) for pair in left}
    bearing = [
        fault.pk
        for fault in among(Fault.objects.all(), "cable", (pair.cable_id for pair in left))
        if fault.kind == CABLE_CUT or any((fault.cable_id, n) in numbers for n in fault.pairs)
    ]
    marked = [pair.pk for pair in left if pair.defective]
    for found in (later.of_records(Fault, bearing), later.of_records(Pair, marked)):
        later.blame(entries[-1] for entries in found.values())


def restate_times(ledger: Ledger, target: ChangeSet, reversal: Reversal) -> None:
    """A fault goes when it ends, so no row is left to carry the times that were stated with that.

    They are taken back with the write that stated them, and stated again when that is redone.
    """
    original, takes_back = origin_of(target.pk)
    removals = Change.objects.filter(changeset=original, model="fault", action="removed")
    ends = {entry.record: entry.before["ended"] for entry in removals if "ended" in entry.before}
    if not ends:
        return
    if not takes_back:
        going = [fault for pk, fault in reversal.going[Fault].items() if pk in ends]
        ledger.update((fault, {"ended": datetime.fromisoformat(ends[fault.pk])}) for fault in going)
    parts = Parts()
    for cells in steps.read(ChangeSet.objects.get(pk=original).steps)[Fault].passed.values():
        fault = parts.revive(Fault, cells)
        if not fault.ended or parts.link([fault]):
            continue
        stated = {"began": fault.began, "ended": fault.ended}
        unstated = dict.fromkeys(stated)
        ledger.log(fault, "changed", *((stated, unstated) if takes_back else (unstated, stated)))
        if takes_back:
            fault.began = fault.ended = None
        ledger.touched.append(Touch(fault, "removed"))
