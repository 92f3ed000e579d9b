"""Keeping what a list now says, for its next issue."""

from collections.abc import Mapping

from orders.planning.entering import Entered
from orders.planning.lists import is_released, to_remember
from orders.planning.models import Listed, PlaceList
from orders.planning.proposal import Proposal, network_named
from records.store.ledger import Ledger


def remember(proposal: Proposal, entered: Entered, ledger: Ledger) -> None:
    """Only a place that is in line with the list is remembered anew."""
    amendments, stations = proposal.amendments, entered.stations
    lists, name = amendments.lists, amendments.list_name
    dropped = {station.pk for station in amendments.dropped}
    new = _said_now(proposal, stations)
    added, changed, removed = [], [], []
    for station in sorted({*lists.listings, *new}):
        its = lists.listings.get(station, {})
        own = lists.listing_of(station, amendments.own_lists)
        if own and station in dropped:
            removed.append(own)
        elif own and own.pk:
            changed.append((own, new.get(station, {}) | {"list_name": name}))
        elif own or station in new:
            said = new.get(station) or {"said": own and own.said}
            added.append(Listed(station_id=station, list_name=name, **said))
            # A plan of 0.1.0 is read from its orders only while no list has the station.
            added += (each for each in its.values() if each is not own and not each.pk)
        if own and own.pk:
            merged = (its[n] for n in amendments.own_lists if n in its and is_released(n))
            removed += (each for each in merged if each is not own)
    ledger.remove(removed)
    ledger.update(changed)
    ledger.add(added)
    brief = to_remember(proposal.brief, proposal.defaults["item"])
    if stored := lists.stored.get(name):
        ledger.update([(stored, {"brief": brief, "project": entered.project or stored.project})])
    elif stations and (network := network_named(proposal.name)):
        ledger.add([PlaceList(network=network, name=name, brief=brief, project=entered.project)])


def _said_now(proposal: Proposal, stations: Mapping[int, int]) -> dict[int, dict[str, object]]:
    orders = {each.place: each.cells["order"] for each in proposal.orders}
    found: dict[int, dict[str, object]] = {}
    for index, station in stations.items():
        entry = proposal.entries[index]
        old = entry.listed
        if not proposal.is_planned(index):
            continue
        said = (old.said if old else {}) | entry.said
        if entry.place.own:
            said["own"] = entry.place.own
        order = orders.get(index, old.order if old else "")
        found[station] = {"said": said, "own_id": entry.place.id, "order": order}
    return found
