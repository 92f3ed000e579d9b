"""What a list, applied again, asks for: which places are new, changed or gone."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Q

from carw.planning.geodesy import METRES_PER_MILE
from carw.practice import items
from carw.practice.concentrators import parse_box_number
from carw.practice.equipment import SETS, Apparatus, Kind
from carw.practice.errors import BadValue
from carw.practice.steps import Action
from carw.practice.wording import listing
from carw.tables import own
from carw.tables.lists import zones
from carw.tables.lists.locating import miles_apart
from carw.tables.lists.reader import Place
from carw.tables.places import Places
from carw.tables.values import squash
from orders.models import Order, WorkStep
from orders.planning.brief import DETAILS, Brief, read_brief
from orders.planning.lists import WIRING, Lists, is_named_after, is_released
from orders.planning.models import Listed
from orders.planning.planner.matching import NEAR_MILES, Sighting, is_numbered, match
from orders.queries.orders import whole_orders
from records.models import Network, Station
from records.models.stations import LIVE, NAMED_BY, OPEN, Terms
from records.store.merging import merge

METRE = 1 / METRES_PER_MILE
REPLANNED_MILES = 100 * METRE  # an order that is moved further gets another estimate
POSITION = ("latitude", "longitude")
ANOTHER_LIST = "If it is another list, say so (--another-list)."
_SIREN_DETAILS = items.DETAILS[Apparatus.RELAY].keys()


@dataclass
class Entry:
    """A place of the list, and the station that it is already, if any."""

    place: Place
    cells: dict[str, Any]  # of an order for it: the list's, and the defaults
    station: Station | None = None
    order: Order | None = None  # the station's open one
    listed: Listed | None = None
    changes: dict[str, tuple[Any, Any]] = field(default_factory=dict)  # old and new
    own_changes: dict[str, str] = field(default_factory=dict)  # these take no order
    kept: list[str] = field(default_factory=list)  # these two as in merging.Merged
    clashed: list[str] = field(default_factory=list)
    is_moved: bool = False  # so far that it needs another loop
    problem: str = ""

    @property
    def item(self) -> items.Item:
        return items.parse_item(self.cells["item"])

    @property
    def said(self) -> dict[str, Any]:
        """What the list itself says; and the item."""
        place = self.place
        said = {
            name: value for name, value in self.cells.items() if name in (*place.details, "item")
        }
        said |= {"customer": place.customer} if place.is_named else {}
        return said | dict(zip(POSITION, place.position or (), strict=False))

    @property
    def needs_a_loop(self) -> bool:
        return not self.problem and (self.is_moved or not self.station)

    @property
    def is_rewired(self) -> bool:
        return self.is_moved or bool(self.changes.keys() & WIRING)


class Amendments:
    def __init__(
        self, network: Network | None, file: str, listed: Places, brief: Brief, lists: Lists
    ) -> None:
        stated = read_brief(brief)[0]
        defaults = {column.name: stated[column.name] for column in DETAILS if column.name in stated}
        self.brief, self.lists = brief, lists
        self.entries = [_entry(place, defaults) for place in listed.places]
        self.gone: list[tuple[Station, Order | None]] = []  # each with its open order
        self.dropped: list[Station] = []  # they have left this list, and another still has them
        self.list_name, self.notices = lists.spelt(brief.list_name) or file, list[str]()
        # Its own name, if it is on record; and the plans of 0.1.0 that were issues of it.
        self.own_lists: list[str] = []
        _refuse_doubled_boxes(self.entries)
        self._zone_rows = {place.row for place in listed.zones}
        self.entries += [_entry(place, defaults) for place in listed.zones]
        self.entries.sort(key=lambda entry: entry.place.row)
        if network:
            self._compare(network, file, listed.unread)
        self._leave_out_zones()
        self.notices += [*self._doubts(), *self._later_changes()]

    def _leave_out_zones(self) -> None:
        """What has a station is a place, whatever it looks like."""
        suspects = [entry for entry in self.entries if entry.place.row in self._zone_rows]
        if kept := [entry.place.drawn for entry in suspects if entry.station]:
            self.notices.append(
                f"Like zones or routes, but planned, as they have stations: {zones.told(kept)}."
                " Take out any that is no place."
            )
        if left_out := [entry.place.drawn for entry in suspects if not entry.station]:
            self.notices.append(
                f"Taken for zones or routes, and not planned: {zones.told(left_out)}. If one is a"
                " place, draw it as a point."
            )
        self.entries = [e for e in self.entries if e.station or e.place.row not in self._zone_rows]

    @property
    def _earlier(self) -> str:
        return next(name for name in self.own_lists if name in self.lists.members)

    def _later_changes(self) -> Iterator[str]:
        def told(columns: Callable[[Entry], list[str]]) -> str:
            every = (e for e in self.entries if e.listed and not e.problem and columns(e))
            return listing([f"{e.station} ({', '.join(columns(e))})" for e in every], most=10)

        if kept := told(lambda entry: entry.kept):
            yield f"Changed in the records since the list said otherwise, and left so: {kept}."
        if clashed := told(lambda entry: entry.clashed):
            yield f"Changed both in the records and in the list, whose word is taken: {clashed}."

    def _doubts(self) -> Iterator[str]:
        """Where the list may mean something else than it was taken to."""
        is_guessed = not self.brief.list_name and self.lists.members.keys() & self.own_lists
        if is_guessed and (self.gone or self.dropped or any(e.is_moved for e in self.entries)):
            yield f"The list is taken for a later issue of {self._earlier}. {ANOTHER_LIST}"
        left = {(round(s.latitude or 0, 4), round(s.longitude or 0, 4)): s for s, _ in self.gone}
        for entry in self.entries:
            place, station = entry.place, entry.station
            latitude, longitude = place.position or (999, 999)
            if not station and (old := left.get((round(latitude, 4), round(longitude, 4)))):
                yield (
                    f"{place.customer} is new, and stands where {old.customer} did. If it is the "
                    f"same place, give {old} its new name first, and plan again."
                )
            elif station and entry.is_moved and "customer" in entry.changes:
                yield f"Only its id makes {place.customer} the same place as {station.customer}."
            elif station and station.latitude is None and "address" in entry.changes:
                yield f"{station} gets another address on its old loop. Order a move, if it is one."

    def _compare(self, network: Network, file: str, unread: frozenset[str]) -> None:
        here = Q(office__network=network)
        live = Station.objects.filter(here, status__in=LIVE, kind__in=[*SETS, Kind.BOX])
        remembered = Listed.objects.values("station")
        comparable = Q(latitude__isnull=False) | Q(kind=Kind.BOX) | Q(pk__in=remembered)
        stations = {s.pk: s for s in live.filter(comparable).select_related(*NAMED_BY)}
        open_orders = whole_orders().filter(station__office__network=network, status__in=OPEN)
        orders = {order.station_id: order for order in open_orders}
        found = self._recognise(network, file, stations)
        mine = Order.objects.filter(here, name__startswith="PL-")
        cancelled = set(mine.filter(status="cancelled").values_list("name", flat=True))
        posted = WorkStep.objects.filter(withdrawn=False, order__status="assigned")
        begun = set(posted.values_list("order", flat=True))
        for index, pk in found.items():
            entry, listed = self.entries[index], self.lists.listing_of(pk, self.own_lists)
            is_of_0_1_0 = listed and is_released(listed.list_name)
            entry.station, entry.order = stations[pk], orders.get(pk)
            entry.listed = None if is_of_0_1_0 else listed
            is_current = entry.listed and entry.listed.order not in cancelled
            before = entry.listed.said if entry.listed and is_current else None
            _find_changes(entry, before, self.lists.released.get(pk), begun)
            _find_own_changes(entry)
        matched = set(found.values())
        self._find_gone([s for pk, s in stations.items() if pk not in matched], orders, unread)

    def _find_gone(
        self,
        unmatched: Sequence[Station],
        orders: Mapping[int | None, Order],
        unread: frozenset[str],
    ) -> None:
        spared, elsewhere = [], []
        for station in unmatched:
            if not (listed := self.lists.listing_of(station.pk, self.own_lists)):
                continue
            others = sorted(self.lists.listings[station.pk].keys() - self.own_lists)
            if squash(listed.said.get("customer", "")) in unread:
                spared.append(station.customer)
            elif others:
                self.dropped.append(station)
                elsewhere.append(f"{station.customer or station} (on {listing(others)})")
            else:
                self.gone.append((station, orders.get(station.pk)))
        if spared:
            self.notices.append(
                "Still in the file, in a row or sheet that was not planned, and so left as they"
                f" are: {listing(spared, len(spared))}. Take out of the file any that has gone."
            )
        if elsewhere:
            self.notices.append(
                "No longer on this list, but on another, and so left as they are:"
                f" {listing(elsewhere, len(elsewhere))}."
            )

    def _recognise(
        self, network: Network, file: str, stations: Mapping[int, Station]
    ) -> dict[int, int]:
        """Settle which list this is. Gives the station of each place that has one.

        The places that speak for themselves tell the list, and the list then tells the rest.
        """
        lists, brief = self.lists, self.brief
        of_0_1_0 = {
            order.name: (pk, order)
            for pk, order in lists.released.items()
            if pk in stations and all(map(is_released, lists.listings[pk]))
        }
        known = self._by_released_names(network.name, of_0_1_0)
        namesakes = [name for name in lists.members if is_named_after(name, self.list_name)]
        found = self._match(stations, known, [], namesakes)
        shared = set(found.values())
        earlier = lists.likeliest(shared, file)
        if brief.list_name:
            earlier = self.list_name if self.list_name in lists.members else None
        elif brief.another_list:
            # Said twice of the same file, it does not make a third list.
            is_all_there = all(n in found or e.problem for n, e in enumerate(self.entries))
            same = (name for name in namesakes if is_all_there and lists.members[name] == shared)
            earlier = next(same, None)
        elif not earlier and namesakes and self._shares_a_box_number(stations, namesakes[0]):
            earlier = namesakes[0]
        if not brief.list_name:
            is_on_record = earlier and not is_released(earlier)
            self.list_name = earlier if earlier and is_on_record else lists.free_name(file)
        if not brief.another_list:
            whole = (n for n, has in lists.members.items() if is_released(n) and has <= shared)
            self.own_lists = [self.list_name, *whole]
        if not earlier:
            return self._match(stations, known, self.own_lists, []) if self.own_lists[1:] else found
        self.own_lists = list(dict.fromkeys([self.list_name, earlier, *self.own_lists]))
        return self._match(stations, known, self.own_lists, [])

    def _shares_a_box_number(self, stations: Mapping[int, Station], name: str) -> bool:
        boxes = (stations.get(pk) for pk in self.lists.members[name])
        numbers = {f"{box.number:04d}" for box in boxes if box and box.kind == Kind.BOX}
        return any(entry.cells.get("station") in numbers for entry in self.entries)

    def _match(
        self,
        stations: Mapping[int, Station],
        known: Mapping[int, int],
        own_lists: Sequence[str],
        likely: Sequence[str],
    ) -> dict[int, int]:
        """A station is seen as its own list had it; else as a `likely` one did, else any."""
        sightings = {}
        for pk, station in stations.items():
            names = [*own_lists, *likely, *self.lists.listings.get(pk, ())]
            sightings[pk] = _sighting(station, self.lists.listing_of(pk, names), own_lists)
        rows = {index: _as_sighted(entry) for index, entry in enumerate(self.entries)}
        only_near = self.brief.another_list or bool(self.brief.list_name and self.lists.members)
        if self._zone_rows:
            # Places choose first, or a siren's coverage might take the station at its centre.
            # With no kind a zone matches nothing, but its id still counts among the rows'.
            waiting = {
                index: rows[index]._replace(kind="")
                for index, entry in enumerate(self.entries)
                if entry.place.row in self._zone_rows
            }
            known = match(rows | waiting, sightings, known, only_near=only_near)
        return match(rows, sightings, known, only_near=only_near)

    def _by_released_names(
        self, network: str, orders: Mapping[str, tuple[int, Order]]
    ) -> dict[int, int]:
        """Version 0.1.0 named an order for its position, and may have missed the place's name."""
        seen, found = Counter[str](), {}
        for index, entry in enumerate(self.entries if orders else ()):
            where = [f"{degrees:.6f}" for degrees in entry.place.position or ()]
            seen[identity := f"{network}|{where}|{entry.item.kind}"] += 1
            digest = hashlib.sha256(f"{identity}|{seen[identity]}".encode()).hexdigest()
            pk, order = orders.get(f"PL-{digest[:10].upper()}", (0, None))
            if order and (is_numbered(order.customer) or order.customer in entry.place.cells):
                found[index] = pk
        return found


def _entry(place: Place, defaults: Mapping[str, Any]) -> Entry:
    item = items.parse_item(place.details.get("item", defaults["item"]))
    # A place is never the control dial, and nobody is called about a call box.
    not_its_own = {*items.DETAILS[Apparatus.DIAL]}
    if item.kind == Kind.BOX:
        not_its_own.add("call_number")
    its_own = {name: value for name, value in defaults.items() if name not in not_its_own}
    entry = Entry(place, its_own | place.details, problem=place.problem)
    if entry.item.base != items.SIREN_RELAY:
        entry.cells = {n: value for n, value in entry.cells.items() if n not in _SIREN_DETAILS}
    if entry.item.kind == Kind.BOX:
        try:
            entry.cells["station"] = f"{parse_box_number(place.box):04d}"
        except BadValue as error:
            lacking = "It has no box number. Say which column holds them (--column box=NAME)."
            entry.problem = entry.problem or (str(error) if place.box else lacking)
    return entry


def _refuse_doubled_boxes(entries: Sequence[Entry]) -> None:
    rows: dict[str, int] = {}
    for entry in entries:
        if number := not entry.problem and entry.cells.get("station"):
            first = rows.setdefault(number, entry.place.row)
            entry.problem = f"Row {first} has box {number} too." * (first != entry.place.row)


def _as_sighted(entry: Entry) -> Sighting:
    place = entry.place
    name, address = place.customer * place.is_named, place.details.get("address", "")
    return Sighting(
        entry.item.kind, name, address, place.position, entry.cells.get("station", place.id)
    )


def _sighting(station: Station, listed: Listed | None, own_lists: Sequence[str]) -> Sighting:
    said = listed.said if listed else _terms(station, ["customer", "address", *POSITION])
    position = (said["latitude"], said["longitude"]) if said.get("latitude") is not None else None
    own_id = listed.own_id if listed else ""
    return Sighting(
        station.kind,
        said.get("customer", ""),
        said.get("address", ""),
        position,
        f"{station.number:04d}" if station.kind == Kind.BOX else own_id,
        is_on_the_list=listed is not None and listed.list_name in own_lists,
        is_listed=listed is not None,
        alias=station.customer,
    )


def _terms(terms: Terms, names: Sequence[str]) -> dict[str, Any]:
    return {name: getattr(terms, name) for name in names}


def _find_changes(
    entry: Entry, before: Mapping[str, Any] | None, released: Order | None, begun: set[int]
) -> None:
    """A change is what the list says anew, and the records do not say already."""
    assert entry.station
    order, said = entry.order, entry.said
    if order and order.action == Action.DISCONNECT:
        entry.problem = f"{order} is to disconnect it. Cancel that order, or take it off the list."
    if entry.problem:
        return
    now = _terms(order or entry.station, [*entry.cells.keys() - {"station"}, "customer", *POSITION])
    if before is None:
        before = _terms(released or entry.station, list(said))
        if "item" not in entry.place.details and not entry.listed:
            before["item"] = said["item"]
        if squash(before.get("customer", "")) == squash(said.get("customer", "")):
            said.pop("customer", None)
    merged = merge({name: said[name] for name in said if name not in POSITION}, before, now)
    entry.changes = {name: (now[name], said[name]) for name in merged.taken}
    entry.kept, entry.clashed = merged.kept, merged.clashed
    if order and order.is_waiting:  # it may be held for want of them
        for name in entry.cells.keys() - said.keys() - {"station"}:
            if now[name] in (None, ""):
                entry.changes[name] = (now[name], entry.cells[name])
    if min(_shift(before, said), shift := _shift(now, said)) > METRE:
        entry.changes |= {name: (now[name], said[name]) for name in POSITION}
        is_estimated = order and order.is_waiting and order.is_estimate
        has_a_place = now["latitude"] is not None
        entry.is_moved = has_a_place and shift > (REPLANNED_MILES if is_estimated else NEAR_MILES)
    if order and entry.is_rewired and (order.pk in begun or order.action != Action.NEW):
        entry.problem = f"{order} is under way. Complete or cancel it, and apply the list again."


def _find_own_changes(entry: Entry) -> None:
    assert entry.station
    said = entry.place.own
    before = own.in_row(entry.listed.said.get("own") if entry.listed else None, said)
    now = own.in_row((entry.order or entry.station).own, said)
    merged = merge(said, dict(zip(said, before, strict=True)), dict(zip(said, now, strict=True)))
    if not entry.problem:
        entry.own_changes = {name: said[name] for name in merged.taken}
    try:
        own.merged(entry.station.own, entry.own_changes)
        own.merged(entry.order.own if entry.order else None, entry.own_changes)
    except BadValue as error:
        entry.problem = str(error)


def _shift(old: Mapping[str, Any], new: Mapping[str, Any]) -> float:
    if old.get("latitude") is None:
        return 1e9
    return miles_apart((old["latitude"], old["longitude"]), (new["latitude"], new["longitude"]))
