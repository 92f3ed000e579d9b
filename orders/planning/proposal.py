"""What the planner proposes for a list of places, given the plant as it stands."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import count
from types import MappingProxyType
from typing import Any, NamedTuple

from carw.planning.geodesy import Point
from carw.practice import items
from carw.practice.equipment import SETS, Kind
from carw.practice.errors import did_you_mean
from carw.practice.makeup import LEAST_FEET, format_makeup
from carw.practice.signals import Edition
from carw.practice.sirens import SETTINGS, nearest_settings, timing_of
from carw.practice.steps import Action
from carw.tables import own
from carw.tables.places import Places
from orders.assigner.state import Request
from orders.models import Order
from orders.planning.amendments import Amendments, Entry
from orders.planning.brief import Brief, fixed_offices, read_brief
from orders.planning.lists import Lists
from orders.planning.planner.centres import Site
from orders.planning.planner.equipping import provide_for_waiting
from orders.planning.planner.plan import Chooser, Planner
from orders.planning.planner.siting import choose_sites
from orders.planning.standing import dials_of, standing
from records.models import Network, Station
from records.models.stations import WAITING

Cells = dict[str, Any]
Barred = Mapping[int, dict[str, str]]  # by place: as a Site has it
_OF_THE_DIAL = ("call_number", "access", "mounting", "key_holder")  # the defaults that it takes


class Planned(NamedTuple):
    """An order to enter or correct."""

    cells: Cells
    place: int | None = None  # in the list


class Proposal:
    """It reads the records, and writes nothing."""

    def __init__(
        self,
        brief: Brief,
        file: str,
        listed: Places,
        choose: Chooser = choose_sites,
        barred: Barred = MappingProxyType({}),
    ) -> None:
        self.brief, self.listed, self.notices = brief, listed, list(listed.notices)
        self.defaults, self.given, self.edition = read_brief(brief)
        self.name = " ".join(brief.network.split())
        self.network = self._network()
        self.amendments = Amendments(self.network, file, listed, brief, Lists(self.network))
        self.entries = self.amendments.entries
        self.notices += self.amendments.notices
        self.sites: dict[int, Site] = {}
        for index, entry in enumerate(self.entries):
            entry.problem = entry.problem or _objection(entry)
            if entry.needs_a_loop and entry.place.position:
                point, failed = Point(*entry.place.position), barred.get(index, {})
                self.sites[index] = Site(point, _request(index, entry), barred=failed)
            elif index in barred:
                entry.problem = next(iter(barred[index].values()))
        replanned = {entry.order.pk for entry in self.entries if entry.order and entry.is_moved}
        plant = standing(self.network, self.name, self.edition, replanned)
        listed_already = {entry.station.pk for entry in self.entries if entry.station}
        for centre in plant.centres:
            provide_for_waiting(centre, listed_already)
        self.planner = Planner(plant, self.given, choose)
        in_use = {
            (entry.order or entry.station).office.code
            for entry in self.entries
            if entry.station
            and entry.station.kind in SETS
            and not (entry.problem or entry.is_moved)
        }
        self.planner.plan(list(self.sites.values()), in_use, fixed_offices(brief))
        self.notices += self.planner.notices
        self.dials = Counter([*dials_of(self.network), *filter(None, [self.planner.control])])
        self.orders = self._orders()

    def _network(self) -> Network | None:
        if network := network_named(self.name):
            if self.edition not in (Brief.edition, network.edition):
                self.notices.append(
                    f"{network.name} stays in the {network.edition} edition."
                    " A plan chooses the edition of a new network only."
                )
            self.name, self.edition = network.name, Edition(network.edition)
        else:
            hint = did_you_mean(self.name, list(Network.objects.values_list("name", flat=True)))
            self.notices.append(
                f"{self.name} is a new network, in the {self.edition} edition.{hint}"
            )
        return network

    def is_planned(self, index: int) -> bool:
        """Whether the place has, or will have, the service that the list asks for."""
        site = self.sites.get(index)
        return site.served if site else not self.entries[index].problem

    def _orders(self) -> list[Planned]:
        planned = [Planned(self._dial())] if self.planner.control else self._dials_answered()
        for index, entry in enumerate(self.entries):
            if self.is_planned(index) and (entry.changes or not entry.station):
                planned.append(Planned(_order_for(entry, self.sites.get(index)), index))
        for station, order in self.amendments.gone if self.brief.disconnect else ():
            if not order:
                planned.append(Planned(_naming(station) | {"action": Action.DISCONNECT}))
        names = _order_names()
        for each in planned:
            each.cells["order"] = each.cells.get("order") or next(names)
        return planned

    @property
    def adds_equipment(self) -> bool:
        centres = self.planner.centres.values()
        return bool(self.planner.backbone.added) or any(each.lacks_equipment for each in centres)

    @property
    def relabelled(self) -> list[Entry]:
        """The places of which the list gives other own fields than it did."""
        numbered = enumerate(self.entries)
        return [entry for index, entry in numbered if entry.own_changes and self.is_planned(index)]

    @property
    def cancelled(self) -> list[Order]:
        """For places that left the list before they were connected."""
        orders = (order for _, order in self.amendments.gone if order and self.brief.disconnect)
        return [order for order in orders if order.action == Action.NEW]

    def _dial(self) -> Cells:
        return {name: self.defaults[name] for name in _OF_THE_DIAL if name in self.defaults} | {
            "item": items.DIAL,
            "customer": self.defaults.get("control_point", "Control point (proposed)"),
            "office": self.planner.control,
            "makeup": f"{LEAST_FEET} ft 24 ga",
            "estimated": True,
        }

    def _dials_answered(self) -> list[Planned]:
        """A dial that an earlier plan ordered may be held for want of what is stated now."""
        waiting = Order.objects.filter(
            office__network=self.network, status__in=WAITING, action=Action.NEW,
            item=items.DIAL, name__startswith="PL-",
        )  # fmt: skip
        planned = []
        for order in waiting:
            blank = [name for name in _OF_THE_DIAL if not getattr(order, name)]
            answers = {name: self.defaults[name] for name in blank if name in self.defaults}
            if answers and order.station:
                same = {name: getattr(order, name) for name in ("customer", *_OF_THE_DIAL)}
                cells = _naming(order.station) | {"order": order.name} | same | answers
                planned.append(Planned(cells))
        return planned


def network_named(name: str) -> Network | None:
    wanted = " ".join(name.split()).casefold()
    return next((each for each in Network.objects.all() if each.name.casefold() == wanted), None)


def _objection(entry: Entry) -> str:
    item, timing = entry.item, timing_of(entry.cells.get("siren_on"), entry.cells.get("siren_off"))
    if item.kind not in (*SETS, Kind.BOX):
        return f"A plan is for sets, sirens and boxes on concentrators, not for {item}."
    if entry.cells.get("extension", "none") != "none" and item.kind != Kind.BL:
        return f"{item} takes no extension."
    if timing and timing not in SETTINGS:
        nearest = "; ".join(map(str, nearest_settings(timing)))
        return f"No strapping gives {timing}. The nearest settings: {nearest}."
    return ""


def _request(index: int, entry: Entry) -> Request:
    cells, station = entry.cells, entry.station
    kept = station.concentrator if station else None
    return Request(
        "",
        -1 - index,
        entry.place.customer,
        station.office.code if station else "",
        entry.item,
        extension=cells.get("extension", (entry.order or station).extension if station else "none"),
        timing=timing_of(cells.get("siren_on"), cells.get("siren_off")),
        concentrator=str(kept or ""),
    )


def _naming(station: Station) -> Cells:
    cells = {
        "station": f"{station.number:04d}",
        "item": station.item,
        "office": station.office.code,
    }
    return cells | ({"concentrator": station.concentrator.name} if station.concentrator else {})


def _order_for(entry: Entry, site: Site | None) -> Cells:
    order, station = entry.order, entry.station
    changed = {name: new for name, (_, new) in entry.changes.items()}
    if not station:
        cells = entry.cells | entry.said | {"customer": entry.place.customer}
        cells |= own.as_cells(entry.place.own)
    elif order:
        same = {"order": order.name, "item": order.item, "customer": order.customer}
        cells = _naming(station) | same | {"office": order.office.code} | changed
    else:
        cells = _naming(station) | {"action": Action.MOVE if site else Action.CHANGE} | changed
    if site:
        loop = {"makeup": format_makeup(site.request.sections), "estimated": True}
        cells |= loop | {"office": site.office, "terminal": None, "loop_ohms": None}
        cells |= {"concentrator": site.request.concentrator} if site.request.concentrator else {}
    return cells


def _order_names() -> Iterator[str]:
    """PL-1, PL-2 and so on, which can be read over a telephone."""
    numbered = Order.objects.filter(name__iregex=r"^PL-[0-9]{1,9}$").values_list("name", flat=True)
    last = max((int(name[3:]) for name in numbered), default=0)
    return (f"PL-{number}" for number in count(last + 1))
