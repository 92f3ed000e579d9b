"""Telling a proposal as a plan: its sites, equipment and links."""

from collections import Counter

from carw.planning.backbones import repeaters
from carw.practice import items
from carw.practice.makeup import format_makeup, reach_miles
from carw.practice.wording import count, listing
from carw.simulation.warning.snapshot import Link, Unit
from carw.tables.places import Place
from orders.assigner.state import Request
from orders.planning.brief import DEFAULTS
from orders.planning.planner.equipping import new_line_limit
from orders.planning.planner.plan import Centre
from orders.planning.proposal import Proposal
from orders.planning.results import Plan, PlannedLink, PlannedOffice, PlannedSite, PlannedUnit
from orders.queries.snapshots import request_for


def answer(proposal: Proposal) -> Plan:
    planner, given = proposal.planner, proposal.given
    lacking = _lacking(proposal)
    needs = repeaters([*proposal.links, *planner.links], proposal.dials)
    return {
        "network": proposal.name,
        "applied": False,
        "assumptions": {
            "route_factor": given.route_factor,
            "growth": given.growth,
            "volts": given.volts,
            "earth": given.earth,
            "new_offices": given.new_offices,
        },
        "sites": [_site(proposal, index, place) for index, place in enumerate(proposal.places)],
        "equipment": [
            _office(proposal, centre, needs.get(code, {}))
            for code, centre in planner.centres.items()
        ],
        "links": [
            *(_link(link, new=False) for link in proposal.links),
            *(_link(link, new=True) for link in planner.links),
        ],
        "control_point": proposal.control,
        "proved_least": planner.proved_least,
        "lacking": lacking,
        "notices": proposal.notices + _unsaid(lacking),
    }


def _site(proposal: Proposal, index: int, place: Place) -> PlannedSite:
    latitude, longitude = place.position or (None, None)
    unserved: PlannedSite = {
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
    if site := proposal.sites.get(index):
        return {
            **unserved,
            "office": site.office or None,
            "miles": site.miles and round(site.miles, 3),
            "makeup": format_makeup(site.request.sections),
            "loop_ohms": site.request.loop.ohms,
            "limit_ohms": site.limit,
            "servable": site.served,
            "reason": site.reason,
            "order": site.request.order if site.served else None,
        }
    if not place.problem and (order := proposal.entered.get(proposal.order_names[index])):
        centre = proposal.planner.centres.get(order.office.code)
        limit = new_line_limit(centre.state, request_for(order)) if centre else None
        return {
            **unserved,
            "office": order.office.code,
            "makeup": order.makeup,
            "loop_ohms": order.loop_at(order.office).ohms,
            "limit_ohms": order.assignment.get("limit_ohms") or limit,
            "estimated": order.is_estimate,
            "servable": True,
            "reason": f"Already ordered, and {order.status}.",
            "order": order.name,
        }
    return unserved


def _office(proposal: Proposal, centre: Centre, repeaters_needed: dict[str, int]) -> PlannedOffice:
    state = centre.state
    sample = Request("", 0, "", "", items.parse_item(proposal.defaults["item"]))
    reach = reach_miles(new_line_limit(state, sample), proposal.given.route_factor)
    latitude, longitude = centre.point or (None, None)
    return {
        "office": state.code,
        "new": centre.new,
        "latitude": latitude,
        "longitude": longitude,
        "reach_miles": round(reach, 1),
        "stations": len(centre.served),
        "units": [_unit(unit.spec, centre.units_before.get(unit.name)) for unit in state.units],
        "ringing_ma": centre.supply_needed,
        "repeaters": repeaters_needed,
    }


def _unit(unit: Unit, before: Unit | None) -> PlannedUnit:
    if before is None:
        work = "add"
    elif unit != before:
        work = "extend"
    else:
        work = ""
    return {
        "unit": unit.name,
        "type": unit.type,
        "lines": unit.lines,
        "siren_lines": unit.siren_lines,
        "work": work,
    }


def _link(link: Link, *, new: bool) -> PlannedLink:
    return {
        "from": link.source,
        "to": link.target,
        "facility": link.facility,
        "miles": link.miles,
        "new": new,
        "standby": link.standby,
    }


def _lacking(proposal: Proposal) -> dict[str, int]:
    """What neither list nor defaults give. It is never made up; those orders will be held."""
    lacking: Counter[str] = Counter()
    for cells in proposal.orders():
        needed = ["call_number", *items.parse_item(cells["item"]).details]
        lacking.update(name for name in needed if cells.get(name) is None)
    return dict(lacking)


def _unsaid(lacking: dict[str, int]) -> list[str]:
    notices = []
    for times in set(lacking.values()):
        names = [name for name, each in lacking.items() if each == times]
        titles = [DEFAULTS.by_name[name].title.partition(" (")[0].lower() for name in names]
        options = " ".join(f"--default {name}=…" for name in names)
        notices.append(
            f"{count(times, 'order')} will be held without {listing(titles, most=9)}: state "
            f"{'them' if len(names) > 1 else 'it'} once for all ({options})."
        )
    return notices
