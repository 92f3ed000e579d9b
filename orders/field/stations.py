"""The working stations that the rows of a sheet name, found in one query however many they are."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from carw.practice.errors import BadValue
from carw.practice.numbers import parse_station_number
from carw.practice.wording import listing
from carw.tables.values import Parsed
from records.models import Station
from records.store.reading import among, share_related


def _checked(text: str) -> str:
    parse_station_number(text)
    return text


STATION_NUMBER = Parsed(_checked)


class NamedStations:
    def __init__(self, names: Iterable[str], kinds: Collection[str]) -> None:
        """`names` have been read as STATION_NUMBER."""
        self._parsed = {name: parse_station_number(name) for name in set(names)}
        working = Station.objects.filter(status="working", kind__in=kinds).order_by()
        offices = {office for _, office, _ in self._parsed.values()}
        if None not in offices:  # many numbering areas have the same numbers
            working = working.filter(office__code__in=offices)
        stations = among(working, "number", {number for number, _, _ in self._parsed.values()})
        share_related(stations, ["office__network"])
        self._by_number: dict[int, list[Station]] = defaultdict(list)
        for station in stations:
            self._by_number[station.number].append(station)

    def find(self, name: str) -> Station:
        number, office, _ = self._parsed[name]
        found = [each for each in self._by_number[number] if office in (None, each.office.code)]
        if not found:
            raise BadValue(f"There is no working set {name}. Correct the number, or blank the row.")
        if len(found) > 1:
            raise BadValue(f"Add the office: there are {listing(found)}.")
        return found[0]
