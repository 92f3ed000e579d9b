"""The lists of a network: which stations each has, and which of them a file is an issue of."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import count
from typing import Any

from orders.models import Order
from orders.planning.brief import Brief
from orders.planning.models import Listed, PlaceList
from records.models import Network
from records.models.stations import LIVE

Remembered = dict[str, Any]  # by field of a Brief
# The terms that bear on a station's line or straps.
WIRING = {"item", "extension", "siren_on", "siren_off", "sector"}
# Version 0.1.0 kept no lists. Its orders tell of them: those of one plan were entered together.
_RELEASED_ORDER = r"^PL-[0-9A-F]{10}$"
_RELEASED_NAME = "a plan of version 0.1.0 ({})"
_RELEASED_TERMS = ("customer", "address", "latitude", "longitude", "item")


def is_released(name: str) -> bool:
    return name.startswith(_RELEASED_NAME.partition("{")[0])


def is_named_after(name: str, file: str) -> bool:
    """Several lists may have come in files of one name."""
    return bool(re.fullmatch(rf"{re.escape(file)}( \([0-9]+\))?", name))


class Lists:
    def __init__(self, network: Network | None) -> None:
        self.listings: dict[int, dict[str, Listed]] = defaultdict(dict)  # by station, then by list
        self.members: dict[str, set[int]] = defaultdict(set)
        self.released: dict[int, Order] = {}  # by station
        self.stored: dict[str, PlaceList] = {}
        if not network:
            return
        self.stored = {each.name: each for each in PlaceList.objects.filter(network=network)}
        here = {"station__office__network": network, "station__status__in": LIVE}
        for listed in Listed.objects.filter(**here).order_by("pk"):
            self._add(listed)
        first_of_plan: dict[object, str] = {}
        for order in Order.objects.filter(name__regex=_RELEASED_ORDER, **here).order_by("pk"):
            station = order.station_id or 0
            self.released[station] = order
            name = first_of_plan.setdefault(order.entered, _RELEASED_NAME.format(order.name))
            if station not in self.listings:
                said = {term: getattr(order, term) for term in _RELEASED_TERMS}
                self._add(Listed(station_id=station, list_name=name, said=said))

    def _add(self, listed: Listed) -> None:
        self.listings[listed.station_id][listed.list_name] = listed
        self.members[listed.list_name].add(listed.station_id)

    def listing_of(self, station: int, names: Collection[str]) -> Listed | None:
        """As the first of these lists that has the station has it."""
        its = self.listings.get(station, {})
        return next((its[name] for name in names if name in its), None)

    def spelt(self, name: str) -> str:
        """A list's name as it is on record, in whatever case it is given."""
        known = (*self.members, *self.stored)
        return next((each for each in known if each.casefold() == name.casefold()), name)

    def free_name(self, file: str) -> str:
        names = (file if number == 1 else f"{file} ({number})" for number in count(1))
        return next(name for name in names if name not in self.members)

    def likeliest(self, stations: Collection[int], file: str) -> str | None:
        """The list of which a file with these stations has half; or some, and the name."""
        ranks = {}
        for name, members in self.members.items():
            shared, is_its_name = len(members.intersection(stations)), is_named_after(name, file)
            if not shared or (not is_its_name and 2 * shared < len(members)):
                continue
            if is_released(name):
                # A later plan's file may have an earlier one's places too, but not the reverse.
                ranks[name] = (False, shared == len(members), float(min(members)))
            else:
                ranks[name] = (is_its_name, False, shared / len(members.union(stations)))
        return max(ranks, key=ranks.__getitem__, default=None)

    def briefs(self) -> dict[str, Remembered]:
        """Of a list from before format 3, only the item is known."""
        briefs = {name: each.brief for name, each in self.stored.items()}
        for name in self.members.keys() - briefs.keys():
            items = Counter(self.listings[pk][name].said["item"] for pk in self.members[name])
            briefs[name] = {"item": max(sorted(items), key=items.__getitem__)}
        return briefs


def to_remember(brief: Brief, item: str) -> Remembered:
    """What would change a list's stations, or give its new places other ones, if it were lost."""
    return {
        "item": item,
        "defaults": {n: v for n, v in brief.defaults.items() if n in WIRING - {"item"}},
        "keep_columns": brief.keep_columns,
        "columns": dict(brief.columns),
        "crs": brief.crs,
        "sheet": brief.sheet,
    }


def filled_in(brief: Brief, remembered: Mapping[str, Any]) -> list[Brief]:
    """With all that it leaves unsaid; and without how to read the file, which may have changed."""
    keep_columns = brief.keep_columns
    terms = replace(
        brief,
        item=brief.item or remembered["item"],
        defaults={**remembered.get("defaults", {}), **brief.defaults},
        keep_columns=remembered.get("keep_columns") if keep_columns is None else keep_columns,
    )
    whole = replace(
        terms,
        columns={**remembered.get("columns", {}), **brief.columns},
        crs=brief.crs or remembered.get("crs", ""),
        sheet=brief.sheet or remembered.get("sheet", ""),
    )
    return [whole] if whole == terms else [whole, terms]
