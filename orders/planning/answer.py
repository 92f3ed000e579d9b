"""Telling a proposal as a plan: its sites, equipment and links."""

from collections import Counter
from typing import Any

from carw.planning.backbones import repeaters
from carw.practice import items
from carw.practice.blanks import is_lacking
from carw.practice.equipment import WARNING_KINDS
from carw.practice.makeup import format_makeup, reach_miles
from carw.practice.steps import Action
from carw.practice.wording import count, listing
from carw.simulation.warning.snapshot import Link, Unit
from carw.tables import own
from carw.tables.writing import cell_text
from orders.assigner.state import Request
from orders.planning.amendments import Entry
from orders.planning.brief import DEFAULTS
from orders.planning.outcome import OWN_FIELDS
from orders.planning.planner.centres import Bank, Centre, Site
from orders.planning.planner.equipping import new_line_limit
from orders.planning.proposal import Planned, Proposal
from orders.planning.results import (
    GoneSite,
    OrderedPlant,
    Plan,
    PlannedConcentrator,
    PlannedLink,
    PlannedOffice,
    PlannedSite,
    PlannedUnit,
    Rehearsed,
)
from orders.plant.models import PlantOrder
from records.models import Station
from records.queries.e4052 import limit_of


def answer(proposal: Proposal, rehearsed: Rehearsed) -> Plan:
    planner, given = proposal.planner, proposal.given
    lacking, old, new = _lacking(proposal), planner.backbone.existing, planner.backbone.added
    needs = repeaters([*old, *new], proposal.dials)
    orders = {each.place: each.cells["order"] for each in proposal.orders}
    places = range(len(proposal.entries))
    joining = any(e.station and not (e.listed or e.problem) for e in proposal.entries)
    return {
        "network": proposal.name,
        "list_name": proposal.amendments.list_name,
        "applied": False,
        "to_enter": bool(
            proposal.orders or proposal.cancelled or proposal.relabelled or proposal.adds_equipment
        ),
        "to_remember": bool(proposal.amendments.dropped or joining),
        "columns": proposal.listed.columns,
        "headers": proposal.listed.headers,
        "assumptions": {
            "route_factor": given.route_factor,
            "growth": given.growth,
            "volts": given.volts,
            "earth": given.earth,
            "new_offices": given.new_offices,
        },
        "sites": [_site(proposal, index, orders.get(index), rehearsed) for index in places],
        "gone": _gone(proposal),
        "equipment": [
            _office(proposal, centre, needs.get(code, {}))
            for code, centre in planner.centres.items()
        ],
        "links": [*(_link(k, new=False) for k in old), *(_link(k, new=True) for k in new)],
        "control_point": planner.control,
        "proved_least": planner.proved_least,
        "lacking": lacking,
        "notices": [
            *proposal.notices,
            *_relabelled(proposal),
            *_counted_on(rehearsed),
            *rehearsed.unbuilt,
            *_still_wrong(rehearsed),
            *_unsaid(lacking),
        ],
    }


def as_ordered(order: PlantOrder) -> OrderedPlant:
    return {"order": order.name, "id": order.pk, "section": order.section, "work": order.title}


def _site(proposal: Proposal, index: int, order: str | None, rehearsed: Rehearsed) -> PlannedSite:
    entry = proposal.entries[index]
    place, station = entry.place, entry.station
    latitude, longitude = place.position or (None, None)
    changes = sorted(entry.changes.items())
    found: PlannedSite = {
        "row": place.row,
        "customer": place.customer,
        "item": entry.cells["item"],
        "address": place.details.get("address", ""),
        "call_number": place.details.get("call_number", ""),
        "latitude": latitude,
        "longitude": longitude,
        "office": None,
        "miles": None,
        "makeup": "",
        "loop_ohms": None,
        "limit_ohms": None,
        "estimated": True,
        "servable": proposal.is_planned(index) and index not in rehearsed.failures,
        "reason": entry.problem,
        "order": order,
        "id": entry.cells.get("station", place.id),
        "station": str(station) if station else None,
        "concentrator": None,
        "state": "changed" if entry.changes else "unchanged" if station else "new",
        "changes": {name: [*map(cell_text, both)] for name, both in changes if both[0] != both[1]},
    }
    if site := proposal.sites.get(index):
        _add_loop(found, site)
    elif station:
        _add_records(found, entry, station)
    found["limit_ohms"] = rehearsed.limits.get(index) or found["limit_ohms"]
    reason = rehearsed.failures.get(index) or found["reason"]
    found["reason"] = f"{place.remark} {reason}".strip()
    return found


def _add_loop(found: PlannedSite, site: Site) -> None:
    found["office"], found["miles"] = site.office or None, site.miles and round(site.miles, 3)
    found["makeup"], found["loop_ohms"] = (
        format_makeup(site.request.sections),
        site.request.loop.ohms,
    )
    found["limit_ohms"], found["reason"] = site.limit, site.reason
    found["concentrator"] = site.request.concentrator or None


def _add_records(found: PlannedSite, entry: Entry, station: Station) -> None:
    order = entry.order
    office = (order or station).office
    found["office"], found["concentrator"] = office.code, str(station.concentrator or "") or None
    if loop := order or station.wired:
        found["makeup"], found["estimated"] = loop.makeup, loop.is_estimate
        found["loop_ohms"] = loop.loop_at(office).ohms
    if not order and station.wired:
        found["limit_ohms"] = limit_of(station.wired, office)
    known = order.name if order else entry.listed and entry.listed.order
    found["order"] = found["order"] or known or None
    state = f"Already ordered, and {order.status}." if order else f"In service as {station}."
    found["reason"] = entry.problem or state


def _gone(proposal: Proposal) -> list[GoneSite]:
    disconnects = (
        p.cells["order"] for p in proposal.orders if p.cells.get("action") == "disconnect"
    )
    found: list[GoneSite] = []
    for station, order in proposal.amendments.gone:
        name = order.name if order else None
        if order and order.action == Action.DISCONNECT:
            work = f"{order} is to disconnect it already."
        elif not proposal.brief.disconnect:
            work = "It stays as it is, unless you ask for it to be disconnected (--disconnect)."
        elif not order:
            work = f"{(name := next(disconnects))} disconnects it."
        elif order.action == Action.NEW:
            work = f"Its order, {order}, is cancelled."
        else:
            work = f"It cannot be disconnected while {order} is open."
        found.append(
            {
                "station": str(station),
                "customer": station.customer,
                "order": name,
                "work": work,
                "open_order": order.name if order else None,
            }
        )
    return found


def _relabelled(proposal: Proposal) -> list[str]:
    if not (entries := proposal.relabelled):
        return []
    changes = [
        f"{name} of {entry.station}, {old or 'blank'} → {new or 'blank'}"
        for entry in entries
        if (terms := entry.order or entry.station)
        for (name, new), old in zip(
            entry.own_changes.items(), own.in_row(terms.own, entry.own_changes), strict=True
        )
    ]
    more = f"; and {len(changes) - 10:,} more" * (len(changes) > 10)
    return [f"{OWN_FIELDS}, which takes no order: {'; '.join(changes[:10])}{more}."]


def _counted_on(rehearsed: Rehearsed) -> list[str]:
    if not rehearsed.counts_on:
        return []
    return [f"The plan counts on plant that is on order already: {listing(rehearsed.counts_on)}."]


def _still_wrong(rehearsed: Rehearsed) -> list[str]:
    if not rehearsed.errors:
        return []
    errors = count(len(rehearsed.errors), "error")
    return [
        f"With the plan carried out, a dry run would still find {errors}. {rehearsed.errors[0]}"
    ]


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
        "raises_supply": centre.supply_is_short,
        "repeaters": repeaters_needed,
        "concentrators": [_concentrator(bank) for bank in centre.banks if bank.boxes],
    }


def _concentrator(bank: Bank) -> PlannedConcentrator:
    work = "extend" * (bank.groups > bank.groups_before) if bank.groups_before else "add"
    return {
        "concentrator": bank.name,
        "line_groups": bank.groups,
        "boxes": bank.boxes,
        "work": work,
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
        "type": "two-way" if link.two_way else "one-way",
    }


def _lacking(proposal: Proposal) -> dict[str, int]:
    """What neither list nor defaults give. It is never made up; those orders will be held."""
    lacking: Counter[str] = Counter()
    given = {each.place: each.cells for each in proposal.orders}
    wanted: list[dict[str, Any]] = [
        each.cells for each in proposal.orders if _is_new(proposal, each)
    ]
    for index, entry in enumerate(proposal.entries):
        if entry.order and entry.order.is_waiting and proposal.is_planned(index):
            wanted.append(vars(entry.order) | given.get(index, {}))
    for cells in wanted:
        item = items.parse_item(cells["item"])
        needed = [*["call_number"] * (item.kind in WARNING_KINDS), *item.details]
        lacking.update(name for name in needed if is_lacking(cells.get(name)))
    return dict(lacking)


def _is_new(proposal: Proposal, order: Planned) -> bool:
    return "action" not in order.cells and (
        order.place is None or not proposal.entries[order.place].station
    )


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


def amendment_in_words(plan: Plan) -> str:
    """Blank for a list that is wholly new."""
    states = Counter(site.get("state", "new") for site in plan["sites"])
    states["gone"] = len(plan.get("gone", ()))
    if states["new"] == states.total():
        return ""
    parts = (f"{states[state]:,} {state}" for state in ("new", "changed", "unchanged", "gone"))
    return f"Against the records: {listing(parts)}."
