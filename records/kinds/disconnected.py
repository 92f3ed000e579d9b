"""Knowing a row that describes a disconnected station, whose number may be another's by now."""

from collections import defaultdict
from collections.abc import Callable, Collection
from functools import cached_property

from carw.practice.equipment import WARNING_KINDS
from carw.practice.wording import folded
from carw.tables.writing import cell_text
from records.models import Circuit, Station
from records.models.stations import TERMS, TERMS_RELATED
from records.store.batch import Key
from records.store.kinds import Values
from records.store.models import Change
from records.store.reading import among, share_related

_FIELDS = {
    "station": TERMS,
    "circuit": tuple(field.name for field in Circuit._meta.fields if field.name not in TERMS),
}
Past = dict[str, set[str]]  # a field of a station or its circuit -> every value that it has had


class Disconnected:
    """The disconnected stations of some kinds. Their history is read only if a row needs it."""

    def __init__(self, kinds: Collection[str], key_of: Callable[[Station], Key]) -> None:
        self._stations = list(Station.objects.filter(status="disconnected", kind__in=kinds))
        share_related(self._stations, TERMS_RELATED)
        self._by_key: dict[Key, list[Station]] = defaultdict(list)
        for station in self._stations:
            if station.kind in WARNING_KINDS:  # only live stations follow their office's area
                station.numbering_area = station.office.numbering_area
            self._by_key[key_of(station)].append(station)

    def had(self, key: Key) -> bool:
        return key in self._by_key

    def described(
        self, key: Key, said: Values, known_by: str, holder: Station | None
    ) -> Station | None:
        """The one that had this number and of which `said` is true, the latest first."""
        name = _text(said.get(known_by))
        is_holders = holder is not None and name == _text(getattr(holder, known_by))
        for station in reversed(self._by_key[key]):
            past = self._pasts[station.pk]
            if name and not is_holders and name in past[known_by]:
                return station
            if all(_text(value) in past[field] for field, value in said.items()):
                return station
        return None

    @cached_property
    def _pasts(self) -> dict[int | None, Past]:
        pasts: dict[int | None, Past] = {}
        for station in self._stations:
            last = {field: {_text(getattr(station, field))} for field in TERMS}
            pasts[station.pk] = defaultdict(set, last)
        for change in among(Change.objects.filter(model__in=_FIELDS), "station", pasts):
            for side in filter(None, (change.before, change.after)):
                for field in _FIELDS[change.model]:
                    # The entry of a whole record leaves its blanks out.
                    if field in side or change.action != "changed":
                        pasts[change.station][field].add(_text(side.get(field)))
        return pasts


def _text(value: object) -> str:
    """The same for a value as for its entry in the history."""
    return "" if value is False or value == [] else folded(cell_text(value))
