"""What the desk takes from the record of outages, after each write that changes it."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from django.db.models import Count, QuerySet

from carw.practice.wording import count, natural
from orders.desk.models import Authorization, LogEntry, Trouble
from records.models import Network, Office, Station
from records.models.stations import NAMED_BY
from records.outages.keeping import OutageRecord
from records.outages.models import WITHOUT_WARNING, FormerName, Outage
from records.proof.models import Fault
from records.store import bulk
from records.store.ledger import Ledger, Touch
from records.store.reading import among


def _unwarned() -> QuerySet[Outage]:
    return Outage.objects.filter(loss__in=WITHOUT_WARNING, box=False).order_by()


def lost_by_faults(faults: Collection[int]) -> dict[int, int]:
    """How many stations each has left without warning, at any time."""
    rows = _unwarned().values_list("cause__fault").annotate(Count("station", distinct=True))
    return dict.fromkeys(faults, 0) | dict(among(rows, "cause__fault", faults))


def lost_by_work(authorization: int) -> list[str]:
    """The stations that it has left without warning, at any time."""
    ids = _unwarned().filter(cause__authorization=authorization).values("station")
    former = FormerName.objects.filter(model="station", record__in=ids)
    names = dict(former.values_list("record", "name"))
    stations = Station.objects.filter(pk__in=ids).select_related(*NAMED_BY)
    names |= {station.pk: str(station) for station in stations.iterator(2000)}
    return sorted(names.values(), key=natural)


def without_warning(stations: int) -> str:
    """A sentence for the log, with the space before it; none if nobody is."""
    return f" {count(stations, 'station')} without warning." if stations else ""


def follow_figures(record: OutageRecord) -> None:
    """They are worked out, so they make nobody's form stale, and are no part of history."""
    troubles = among(Trouble.objects.all(), "counts_fault", filter(None, record.faults))
    lost = lost_by_faults([trouble.counts_fault or 0 for trouble in troubles])
    for trouble in troubles:
        trouble.stations_lost = lost[trouble.counts_fault or 0]
    if troubles:
        bulk.update(troubles, ["stations_lost"])
    # While work is in force, whom it silences is worked out as the plant is now.
    restored = Authorization.objects.filter(state="restored")
    for work in among(restored, "pk", filter(None, record.authorizations)):
        work.lost = lost_by_work(work.pk)
        bulk.update([work], ["lost"])


def log_faults(ledger: Ledger, touched: Sequence[Touch]) -> None:
    """Those that are entered, dated or removed without a trouble, whose own entries tell of it."""
    if ledger.recording.fact == "desk":
        return
    deeds: dict[Fault, set[str]] = defaultdict(set)
    for touch in touched:
        is_told = touch.action != "changed" or "began" in touch.before
        if is_told and isinstance(touch.record, Fault) and str(touch.record) not in ledger.ended:
            deeds[touch.record].add(touch.action)
    offices = among(Office.objects.select_related("network"), "pk", (f.office_id for f in deeds))
    networks = {office.pk: office.network for office in offices}
    lost, by = lost_by_faults([fault.pk for fault in deeds]), ledger.by
    bulk.insert(
        [
            LogEntry(
                network=networks[fault.office_id],
                at=by.at,
                user=by.user,
                kind="fault",
                text=_told(fault, actions, networks[fault.office_id], lost[fault.pk]),
            )
            for fault, actions in deeds.items()
            if fault.office_id in networks  # an undo may have taken its network out with it
        ]
    )


def _told(fault: Fault, actions: set[str], network: Network, lost: int) -> str:
    deed = "is dated anew"
    if "added" in actions:
        deed = "is entered as repaired" if "removed" in actions else "is entered"
    elif "removed" in actions:
        deed = "is removed"
    text = f"The fault “{fault}” {deed}."
    if fault.began:
        text += f" It began {network.moment(fault.began)}."
    if fault.ended:
        text += f" It ended {network.moment(fault.ended)}."
    if lost and "removed" in actions:
        return f"{text} It left {count(lost, 'station')} without warning."
    return text + without_warning(lost)
