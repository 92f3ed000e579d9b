"""What an undo answers."""

from typing import TypedDict

from records.store import clock
from records.store.batch import LISTED
from records.store.ledger import Ledger
from records.store.models import Change, Counts
from records.store.trial import Impact, ImpactJson


class UndoneRecord(TypedDict):
    action: str  # what the undo does: added, changed or removed
    model: str
    record: str
    details: str  # of a change: before and after


class Undone(TypedDict):
    undoes: int
    changeset: int | None  # the undo itself; null in a preview
    written: bool
    counts: Counts
    changes: list[UndoneRecord]  # the first of them
    unlisted: int  # how many more there are
    notices: list[str]
    impact: ImpactJson
    fingerprint: str  # give it back, and the undo is refused if it would then do anything else


def undone(ledger: Ledger, impact: Impact, notices: list[str], *, written: bool) -> Undone:
    recording = ledger.recording
    entries = Change.objects.filter(changeset=recording.id()).exclude(model="impact")
    size = sum(n for (model, _), n in recording.counts.items() if model != "impact")
    assert recording.undoes
    return {
        "undoes": recording.undoes,
        "changeset": recording.id() if written else None,
        "written": written,
        "counts": recording.counted(),
        "changes": [_record(each) for each in clock.with_zones(entries).order_by("pk")[:LISTED]],
        "unlisted": max(size - LISTED, 0),
        "notices": notices,
        "impact": impact.as_json(),
        "fingerprint": ledger.fingerprint,
    }


def _record(entry: Change) -> UndoneRecord:
    details = entry.told({}, clock.zone_of(entry)) if entry.action == "changed" else ""
    return {"action": entry.action, "model": entry.model, "record": entry.label, "details": details}
