"""Keeping a trunk's fault on that trunk while its headquarters are renamed or added to."""

from collections.abc import Sequence

from carw.practice.concentrators import Service, Trunk, TrunkSet
from carw.simulation.concentrator.faults import trunks_named
from records.callboxes.models import Concentrator, Headquarters, TrunkGroup
from records.callboxes.queries import bare_wiring
from records.proof.models import FAULT_RELATED, Fault
from records.store.ledger import Ledger, Touch

_UNNAMED = TrunkSet((), 0)


def follow_trunks(ledger: Ledger, touched: Sequence[Touch]) -> None:
    """A fault names its trunk in words, which are made good where they no longer tell which."""
    touched = [t for t in touched if isinstance(t.record, Concentrator | TrunkGroup | Headquarters)]
    if not touched:
        return
    for fault in Fault.objects.filter(kind="trunk").select_related(*FAULT_RELATED):
        assert fault.concentrator
        wiring = bare_wiring(fault.concentrator)
        named = trunks_named(wiring, fault.value)
        if len(named) == 1:
            continue
        if named:
            same = [trunk for trunk in named if not _is_new(trunk, fault, touched)] or named
        else:
            same = [t for t in wiring.trunks if _was_called(t, fault.value.casefold(), touched)]
        if same:
            ledger.update([(fault, {"value": str(same[0])})])


def _headquarters(touch: Touch, service: Service, *, before: bool) -> str:
    field = f"{service}_headquarters"
    named = touch.was(field) if before else getattr(touch.record, field)
    return str(named or getattr(_UNNAMED, service))


def _is_new(trunk: Trunk, fault: Fault, touched: Sequence[Touch]) -> bool:
    """Whether this change gave the concentrator that trunk."""
    for touch in touched:
        record = touch.record
        if fault.concentrator not in (record, getattr(record, "concentrator", None)):
            continue
        if _headquarters(touch, trunk.service, before=False) == trunk.headquarters:
            had = 0 if touch.action == "added" else touch.was(f"{trunk.service}_trunks")
            moved = _headquarters(touch, trunk.service, before=True) != trunk.headquarters
            if trunk.number >= had or moved:
                return True
    return False


def _was_called(trunk: Trunk, value: str, touched: Sequence[Touch]) -> bool:
    for touch in touched:
        if isinstance(touch.record, Headquarters):
            old, new = touch.was("name"), touch.record.name
        else:
            old = _headquarters(touch, trunk.service, before=True)
            new = _headquarters(touch, trunk.service, before=False)
        if new == trunk.headquarters and str(trunk._replace(headquarters=old)).casefold() == value:
            return True
    return False
