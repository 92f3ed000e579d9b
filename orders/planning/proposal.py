"""What the planner proposes for a list of places, given the plant as it stands."""

import hashlib
from collections import Counter
from typing import Any

from carw.planning.geodesy import Point, point_of
from carw.practice import items
from carw.practice.equipment import SETS, Kind
from carw.practice.errors import did_you_mean
from carw.practice.makeup import format_makeup
from carw.practice.signals import Edition
from carw.practice.sirens import SETTINGS, nearest_settings, timing_of
from carw.tables.places import Place
from orders.assigner.fits import rotate
from orders.assigner.placing import place as put_on_line
from orders.assigner.state import Choice, Request
from orders.planning.brief import DETAILS, Brief, read_brief
from orders.planning.planner.equipping import LEAST_FEET
from orders.planning.planner.plan import Centre, Chooser, Planner, Site
from orders.planning.planner.siting import choose_sites
from orders.queries.orders import whole_orders
from orders.queries.snapshots import office_states, request_for
from records.models import Network, Office, Station
from records.models.stations import LIVE, WAITING
from records.queries.specs import link_specs
from records.store.reading import among


class Proposal:
    """It reads the records, and writes nothing."""

    def __init__(
        self, brief: Brief, places: list[Place], notices: list[str], choose: Chooser = choose_sites
    ) -> None:
        self.places, self.notices = places, list(notices)
        self.defaults, self.given, self.edition = read_brief(brief)
        self.name = " ".join(brief.network.split())
        known = {network.name.casefold(): network for network in Network.objects.all()}
        self.network = known.get(self.name.casefold())
        if self.network:
            self.name, self.edition = self.network.name, Edition(self.network.edition)
        else:
            hint = did_you_mean(self.name, [network.name for network in known.values()])
            self.notices.append(
                f"{self.name} is a new network, in the {self.edition} edition.{hint}"
            )
        self.offices = (
            {o.code: o for o in self.network.offices.select_related("exchange")}
            if self.network
            else {}
        )
        self.links = link_specs(self.network) if self.network else ()
        taken = set(Office.objects.values_list("code", flat=True))
        self.planner = Planner(self.name, self.edition, self._centres(), taken, self.given, choose)
        self.order_names = self._order_names()
        self.entered = {o.name: o for o in among(whole_orders(), "name", self.order_names)}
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
        waiting = among(whole_orders().filter(status__in=WAITING, action="new"), "office", ids)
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

    def orders(self) -> list[dict[str, Any]]:
        """The rows that would be entered: the list's own cells, with what was planned."""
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
                "order": _order_name(f"{self.name}|dial|{whole_orders().count()}"),
                "item": items.DIAL,
                "customer": self.defaults.get("control_point", "Control point (proposed)"),
                "office": self.control,
                "makeup": f"{LEAST_FEET} ft 24 ga",
            }
            rows.insert(0, dial)
        return [row | {"estimated": True} for row in rows]


def _order_name(identity: str) -> str:
    return f"PL-{hashlib.sha256(identity.encode()).hexdigest()[:10].upper()}"
