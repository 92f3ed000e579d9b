"""What the stations and offices of the record are called, those that have gone included."""

from collections.abc import Iterable
from typing import NamedTuple

from records.models import Office, Station
from records.models.stations import NAMED_BY
from records.outages.models import FormerName
from records.store.reading import among


class Name(NamedTuple):
    name: str
    customer: str = ""
    id: int | None = None  # none once it has been removed


def station_names(ids: Iterable[int]) -> dict[int, Name]:
    wanted = set(ids)
    found = {
        station.pk: Name(str(station), station.customer or station.address, station.pk)
        for station in among(Station.objects.select_related(*NAMED_BY).order_by(), "pk", wanted)
    }
    return found | _former("station", wanted - found.keys())


def office_names(ids: Iterable[int]) -> dict[int, Name]:
    wanted = set(ids)
    found = {
        office.pk: Name(office.code, id=office.pk)
        for office in among(Office.objects.only("code").order_by(), "pk", wanted)
    }
    return found | _former("office", wanted - found.keys())


def _former(model: str, ids: set[int]) -> dict[int, Name]:
    names = {pk: Name(f"Removed {model} {pk}") for pk in ids}
    for former in among(FormerName.objects.filter(model=model), "record", ids):
        names[former.record] = Name(former.name, former.customer)
    return names
