"""Planning service for a list of places, and carrying the plan out."""

import hashlib
from collections import Counter
from typing import Any, BinaryIO

from carw.planning.backbones import repeaters
from carw.planning.geodesy import Point, point_of
from carw.practice import items
from carw.practice.equipment import SETS, Kind
from carw.practice.errors import did_you_mean
from carw.practice.makeup import format_makeup, reach_miles
from carw.practice.signals import Edition
from carw.practice.sirens import SETTINGS, nearest_settings, timing_of
from carw.practice.wording import count, listing
from carw.tables.places import Place, read_places
from carw.tables.problems import Problem, Refusal
from carw.tables.reading import read_sheets
from carw.tables.rows import Hints
from orders.assigner.fits import rotate
from orders.assigner.placing import place as put_on_line
from orders.assigner.state import Choice, Request
from orders.kinds import ORDERS
from orders.planning.brief import DETAILS, Brief, read_brief
from orders.planning.graphs import ensure_exchange, ensure_network
from orders.planning.planner.equipping import LEAST_FEET, new_line_limit
from orders.planning.planner.plan import Centre, Planner, Site
from orders.queries.snapshots import office_states, request_for
from records.kinds.links import LINKS
from records.kinds.offices import OFFICES
from records.kinds.units import UNITS
from records.models import Network, Office, Station
from records.models.stations import LIVE, WAITING
from records.queries.specs import link_specs
from records.store.batch import Batch
from records.store.ledger import Actor, writing
from records.store.reading import among, consistent_read
from records.store.saving import save_cells


def plan(
    *, file: str, stream: BinaryIO, brief: Brief, by: Actor, apply: bool = False
) -> dict[str, Any]:
    """What `carw plan --json` prints. With `apply`, the equipment and orders are entered too."""
    sheets = [sheet for sheet in read_sheets(stream, file, encoding=brief.encoding) if sheet.rows]
    if not sheets:
        raise Refusal([Problem("The list has no rows.", file=file)])
    places, notices = read_places(sheets[0], DETAILS, Hints(), brief.columns)
    notices += [f"Only the first sheet was read, not {sheet.name}." for sheet in sheets[1:]]
    if not apply:
        with consistent_read():
            return _Plan(brief, places, notices).as_json()
    with writing(by, f"Planned from {file}", whole_plant=True) as ledger:
        made, batch = _Plan(brief, places, notices), Batch(ledger)
        made.enter(batch)
        return made.as_json() | {"applied": True, "counts": batch.counts()}


class _Plan:
    def __init__(self, brief: Brief, places: list[Place], notices: list[str]) -> None:
        self.places, self.notices = places, notices
        self.defaults, self.given, self.edition = read_brief(brief)
        self.name = " ".join(brief.network.split())
        known = {network.name.casefold(): network for network in Network.objects.all()}
        self.network = known.get(self.name.casefold())
        if self.network:
            self.name, self.edition = self.network.name, Edition(self.network.edition)
        else:
            hint = did_you_mean(self.name, [network.name for network in known.values()])
            notices.append(f"{self.name} is a new network, in the {self.edition} edition.{hint}")
        self.offices = (
            {o.code: o for o in self.network.offices.select_related("exchange")}
            if self.network
            else {}
        )
        self.links = link_specs(self.network) if self.network else ()
        taken = set(Office.objects.values_list("code", flat=True))
        self.planner = Planner(self.name, self.edition, self._centres(), taken, self.given)
        self.order_names = self._order_names()
        self.entered = {o.name: o for o in among(ORDERS.records(), "name", self.order_names)}
        self.sites = {
            index: Site(Point(*place.position), request)
            for index, place in enumerate(places)
            if place.position
            and self.order_names[index] not in self.entered
            and (request := self._request(index, place))
        }
        self.planner.plan(list(self.sites.values()))
        self.notices += self.planner.notices
        dials = Station.objects.filter(
            kind=Kind.DIAL, status__in=LIVE, office__in=self.offices.values()
        )
        self.dials = Counter(dials.values_list("office__code", flat=True))
        self.control = None
        if not self.dials and any(site.served for site in self.sites.values()):
            self.control = self.planner.best_control_point(self.links)
            self.dials.update([self.control or ""])

    def _centres(self) -> list[Centre]:
        """With the orders that are waiting already on their lines."""
        ids = [office.pk for office in self.offices.values()]
        waiting = among(ORDERS.records().filter(status__in=WAITING, action="new"), "office", ids)
        states = office_states(ids, waiting)
        for order in waiting:
            state, request = states[order.office_id], request_for(order)
            if isinstance(choice := rotate(state, request), Choice):
                put_on_line(state, request, choice)
        return [
            Centre(states[o.pk], point_of(o.latitude, o.longitude)) for o in self.offices.values()
        ]

    def _details(self, place: Place) -> dict[str, Any]:
        return {
            c.name: self.defaults[c.name] for c in DETAILS if c.name in self.defaults
        } | place.details

    def _order_names(self) -> list[str]:
        """The same place always gets the same order number, so a plan can be applied again."""
        seen: Counter[str] = Counter()
        names = []
        for place in self.places:
            where = [f"{degrees:.6f}" for degrees in place.position or ()]
            kind = items.parse_item(self._details(place)["item"]).kind
            seen[identity := f"{self.name}|{where}|{kind}"] += 1
            names.append(_order_name(f"{identity}|{seen[identity]}"))
        return names

    def _request(self, index: int, place: Place) -> Request | None:
        details = self._details(place)
        item = items.parse_item(details["item"])
        relay = item.base == items.SIREN_RELAY
        timing = timing_of(details.get("siren_on"), details.get("siren_off")) if relay else None
        extension = details.get("extension", "none")
        if item.kind not in SETS:
            place.problem = f"A plan is for sets and sirens, not for {item}."
        elif extension != "none" and item.kind != Kind.BL:
            place.problem = f"{item} takes no extension."
        elif timing and timing not in SETTINGS:
            nearest = "; ".join(map(str, nearest_settings(timing)))
            place.problem = f"No strapping gives {timing}. The nearest settings: {nearest}."
        else:
            name = self.order_names[index]
            return Request(
                name, -1 - index, place.customer, "", item, extension=extension, timing=timing
            )
        return None

    # The answer

    def as_json(self) -> dict[str, Any]:
        sites = [self._site(index, place) for index, place in enumerate(self.places)]
        needs = repeaters([*self.links, *self.planner.links], self.dials)
        return {
            "network": self.name,
            "applied": False,
            "assumptions": self.given._asdict(),
            "sites": sites,
            "equipment": [
                self._equipment(centre, needs.get(code, {}))
                for code, centre in self.planner.centres.items()
            ],
            "links": [
                {
                    "from": k.source,
                    "to": k.target,
                    "facility": k.facility,
                    "miles": k.miles,
                    "new": new,
                }
                | {"standby": k.standby}
                for new, links in ((False, self.links), (True, self.planner.links))
                for k in links
            ],
            "control_point": self.control,
            "notices": self.notices + self._unsaid(),
        }

    def _site(self, index: int, place: Place) -> dict[str, Any]:
        latitude, longitude = place.position or (None, None)
        found: dict[str, Any] = {
            "row": place.row,
            "customer": place.customer,
            "address": place.details.get("address", ""),
            "latitude": latitude,
            "longitude": longitude,
            "office": None,
            "miles": None,
            "makeup": "",
            "loop_ohms": None,
            "limit_ohms": None,
            "estimated": True,
            "servable": False,
            "reason": place.problem,
            "order": None,
        }
        if site := self.sites.get(index):
            return found | {
                "office": site.office or None,
                "miles": site.miles and round(site.miles, 3),
                "makeup": format_makeup(site.request.sections),
                "loop_ohms": site.request.loop.ohms,
                "limit_ohms": site.limit,
                "servable": site.served,
                "reason": site.reason,
                "order": site.request.order if site.served else None,
            }
        if not place.problem and (order := self.entered.get(self.order_names[index])):
            centre = self.planner.centres.get(order.office.code)
            limit = new_line_limit(centre.state, request_for(order)) if centre else None
            return found | {
                "office": order.office.code,
                "makeup": order.makeup,
                "loop_ohms": order.loop_at(order.office).ohms,
                "limit_ohms": order.assignment.get("limit_ohms") or limit,
                "estimated": order.is_estimate,
                "servable": True,
                "reason": f"Already ordered, and {order.status}.",
                "order": order.name,
            }
        return found

    def _equipment(self, centre: Centre, repeaters_needed: dict[str, int]) -> dict[str, Any]:
        state, before = centre.state, centre.units_before
        sample = Request("", 0, "", "", items.parse_item(self.defaults["item"]))
        latitude, longitude = centre.point or (None, None)
        return {
            "office": state.code,
            "new": centre.new,
            "latitude": latitude,
            "longitude": longitude,
            "reach_miles": round(
                reach_miles(new_line_limit(state, sample), self.given.route_factor), 1
            ),
            "stations": len(centre.served),
            "units": [
                {
                    "unit": unit.name,
                    "type": unit.spec.type,
                    "lines": unit.spec.lines,
                    "siren_lines": unit.spec.siren_lines,
                    "work": (
                        "add"
                        if unit.name not in before
                        else ""
                        if unit.spec == before[unit.name]
                        else "extend"
                    ),
                }
                for unit in state.units
            ],
            "ringing_ma": centre.supply_needed,
            "repeaters": repeaters_needed,
        }

    def _unsaid(self) -> list[str]:
        """What neither list nor defaults give. It is never made up; those orders will be held."""
        lacking: Counter[str] = Counter()
        orders = self._orders()
        for cells in orders:
            needed = ["call_number", *items.parse_item(cells["item"]).details]
            lacking.update(name for name in needed if cells.get(name) is None)
        return [
            f"{count(times, 'order')} will be held without {listing(names, most=9)}: state "
            f"{'them' if len(names) > 1 else 'it'} once as a default (--default {names[0]}=…)."
            for times in set(lacking.values())
            for names in [[name for name, each in lacking.items() if each == times]]
        ]

    # Carrying it out

    def _orders(self) -> list[dict[str, Any]]:
        rows = [
            self._details(self.places[index])
            | {
                "order": site.request.order,
                "customer": self.places[index].customer,
                "office": site.office,
                "makeup": format_makeup(site.request.sections),
                "latitude": site.point.latitude,
                "longitude": site.point.longitude,
            }
            for index, site in self.sites.items()
            if site.served
        ]
        if self.control:
            stated = ("call_number", "access", "mounting", "key_holder")
            dial = {name: self.defaults[name] for name in stated if name in self.defaults} | {
                "order": _order_name(f"{self.name}|dial|{ORDERS.records().count()}"),
                "item": items.DIAL,
                "customer": self.defaults.get("control_point", "Control point (proposed)"),
                "office": self.control,
                "makeup": f"{LEAST_FEET} ft 24 ga",
            }
            rows.insert(0, dial)
        return [row | {"estimated": True} for row in rows]

    def enter(self, batch: Batch) -> None:
        orders = self._orders()
        if not orders:
            return
        ensure_network(batch, self.name, self.edition)
        offices, units = [], []
        for code, centre in self.planner.centres.items():
            if centre.new:
                offices.append(self._new_office(batch, centre))
            elif (
                centre.supply_needed > (centre.supply_before or centre.supply_needed)
                and centre.served
            ):
                offices.append(
                    OFFICES.cells(self.offices[code]) | {"ringing_ma": centre.supply_needed}
                )
            units += [
                {"office": code, "unit": spec.name}
                | {"type": spec.type, "lines": spec.lines, "siren_lines": spec.siren_lines}
                for spec in (unit.spec for unit in centre.state.units)
                if spec != centre.units_before.get(spec.name)
            ]
        links = [
            {
                "from": k.source,
                "to": k.target,
                "type": "two-way",
                "facility": k.facility,
                "miles": k.miles,
            }
            for k in self.planner.links
        ]
        save_cells(batch, OFFICES, offices)
        save_cells(batch, UNITS, units)
        save_cells(batch, LINKS, links)
        save_cells(batch, ORDERS, orders)

    def _new_office(self, batch: Batch, centre: Centre) -> dict[str, Any]:
        assert centre.point
        known = next(iter(self.offices.values()), None)
        trouble_phone = self.defaults.get("trouble_phone", "")
        exchange = known.exchange if known else ensure_exchange(batch, self.name, trouble_phone)
        return {
            "office": centre.state.code,
            "exchange": exchange.name,
            "network": self.name,
            "ac_volts": self.given.volts,
            "earth_volts": self.given.earth,
            "switchroom_phone": self.defaults.get("switchroom_phone"),
            "ringing_ma": centre.supply_needed or None,
            "numbering_area": known.numbering_area if known else None,
            "remarks": "Site proposed by a plan.",
        } | centre.point._asdict()


def _order_name(identity: str) -> str:
    return f"PL-{hashlib.sha256(identity.encode()).hexdigest()[:10].upper()}"
