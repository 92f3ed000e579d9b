"""What the desk takes from the record of outages, after each write that changes it."""

from collections.abc import Collection

from django.db.models import Count, QuerySet

from carw.practice.wording import count, natural
from orders.desk.models import Authorization, Trouble
from records.models import Station
from records.models.stations import NAMED_BY
from records.outages.keeping import OutageRecord
from records.outages.models import WITHOUT_WARNING, FormerName, Outage
from records.store import bulk
from records.store.reading import among


def unwarned_outages() -> QuerySet[Outage]:
    return Outage.objects.filter(loss__in=WITHOUT_WARNING, box=False).order_by()


def lost_by_faults(faults: Collection[int]) -> dict[int, int]:
    """How many stations each has left without warning, at any time."""
    rows = unwarned_outages().values_list("cause__fault").annotate(Count("station", distinct=True))
    return dict.fromkeys(faults, 0) | dict(among(rows, "cause__fault", faults))


def lost_by_work(authorization: int) -> list[str]:
    """The stations that it has left without warning, at any time."""
    ids = unwarned_outages().filter(cause__authorization=authorization).values("station")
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
