"""What a list, applied again, asks for: which places are new, changed or gone."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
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
from orders.planning.models import Listed
from orders.planning.planner.matching import NEAR_MILES, Matches, Sighting, is_numbered, match
from orders.queries.orders import whole_orders
from records.models import Network, Station
from records.models.stations import LIVE, NAMED_BY, OPEN, Terms

METRE = 1 / METRES_PER_MILE
REPLANNED_MILES = 100 * METRE  # an order that is moved further gets another estimate
POSITION = ("latitude", "longitude")
WIRING = {"item", "extension", "siren_on", "siren_off", "sector"}
RELEASED_LIST = "a plan of version 0.1.0"
_RELEASED_ORDER = r"^PL-[0-9A-F]{10}$"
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
        self,
        network: Network | None,
        file: str,
        listed: Places,
        defaults: Mapping[str, Any],
    ) -> None:
        self.entries = [_entry(place, defaults) for place in listed.places]
        self.gone: list[tuple[Station, Order | None]] = []  # each with its open order
        self.list_name, self.notices = file, list[str]()
        _refuse_doubled_boxes(self.entries)
        self._zone_rows = {place.row for place in listed.zones}
        self.entries += [_entry(place, defaults) for place in listed.zones]
        self.entries.sort(key=lambda entry: entry.place.row)
        if network:
            self._compare(network, file, listed.unread)
        self._leave_out_zones()
        self.notices += self._doubts()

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

    def _doubts(self) -> Iterator[str]:
        """Where the list may mean something else than it was taken to."""
        if self.gone:
            yield f"The list is taken for a later issue of {self.list_name}."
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
        listed = {each.station_id: each for each in Listed.objects.filter(station__in=live)}
        first = Order.objects.filter(station__in=live, name__regex=_RELEASED_ORDER)
        released = {order.station_id or 0: order for order in first}
        remembered = Listed.objects.values("station")
        comparable = Q(latitude__isnull=False) | Q(kind=Kind.BOX) | Q(pk__in=remembered)
        stations = {s.pk: s for s in live.filter(comparable).select_related(*NAMED_BY)}
        open_orders = whole_orders().filter(station__office__network=network, status__in=OPEN)
        orders = {order.station_id: order for order in open_orders}
        sightings = {
            pk: _sighting(s, listed.get(pk), released.get(pk)) for pk, s in stations.items()
        }
        unlisted = {
            o.name: (pk, o) for pk, o in released.items() if pk in stations and pk not in listed
        }
        found = self._match(sightings, file, self._by_released_names(network.name, unlisted))
        mine = Order.objects.filter(here, name__startswith="PL-")
        cancelled = set(mine.filter(status="cancelled").values_list("name", flat=True))
        posted = WorkStep.objects.filter(withdrawn=False, order__status="assigned")
        begun = set(posted.values_list("order", flat=True))
        for index, pk in found.stations.items():
            entry = self.entries[index]
            entry.station, entry.order, entry.listed = stations[pk], orders.get(pk), listed.get(pk)
            is_current = entry.listed and entry.listed.order not in cancelled
            before = entry.listed.said if entry.listed and is_current else None
            _find_changes(entry, before, released.get(pk), begun)
            _find_own_changes(entry)
        matched = set(found.stations.values())
        spared = []
        for pk, sighting in sightings.items():
            if pk in matched or sighting.list_name not in found.lists:
                continue
            if squash(sighting.name) in unread:
                spared.append(stations[pk].customer)
            else:
                self.gone.append((stations[pk], orders.get(pk)))
        if spared:
            self.notices.append(
                "Still in the file, in a row or sheet that was not planned, and so left as they"
                f" are: {listing(spared, len(spared))}. Take out of the file any that has gone."
            )
        self.list_name = self._name(found.lists, {each.list_name for each in listed.values()})

    def _match(
        self, stations: Mapping[int, Sighting], file: str, known: Mapping[int, int]
    ) -> Matches:
        """Places choose first, or a siren's coverage might take the station at its centre."""
        rows = {index: _as_sighted(entry) for index, entry in enumerate(self.entries)}
        if self._zone_rows:
            # With no kind a zone matches nothing, but its id still counts among the rows'.
            waiting = {
                index: rows[index]._replace(kind="")
                for index, entry in enumerate(self.entries)
                if entry.place.row in self._zone_rows
            }
            known = match(rows | waiting, stations, file, known).stations
        return match(rows, stations, file, known)

    def _name(self, earlier: Sequence[str], taken: set[str]) -> str:
        """Another list may have come in a file of the same name."""
        names = (f"{self.list_name}{f' ({n})' * (n > 1)}" for n in range(1, len(taken) + 2))
        own = [name for name in earlier if name != RELEASED_LIST]
        return own[0] if own else next(name for name in names if name not in taken)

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


def _sighting(station: Station, listed: Listed | None, released: Order | None) -> Sighting:
    said = (
        listed.said if listed else _terms(released or station, ["customer", "address", *POSITION])
    )
    position = (said["latitude"], said["longitude"]) if said.get("latitude") is not None else None
    own_id = listed.own_id if listed else ""
    return Sighting(
        station.kind,
        said.get("customer", ""),
        said.get("address", ""),
        position,
        f"{station.number:04d}" if station.kind == Kind.BOX else own_id,
        listed.list_name if listed else RELEASED_LIST * bool(released),
        station.customer,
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
    for name in said.keys() - POSITION:
        if said[name] not in (before.get(name), now[name]):
            entry.changes[name] = (now[name], said[name])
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
    for (name, value), *known in zip(said.items(), before, now, strict=True):
        if value not in known and not entry.problem:
            entry.own_changes[name] = value
    try:
        own.merged(entry.station.own, entry.own_changes)
        own.merged(entry.order.own if entry.order else None, entry.own_changes)
    except BadValue as error:
        entry.problem = str(error)


def _shift(old: Mapping[str, Any], new: Mapping[str, Any]) -> float:
    if old.get("latitude") is None:
        return 1e9
    return miles_apart((old["latitude"], old["longitude"]), (new["latitude"], new["longitude"]))
