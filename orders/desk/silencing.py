"""Whom an authorization silences, as the plant is now."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from carw.simulation.warning.lines import ring_unit
from carw.simulation.warning.routes import counts_rightly, route_from
from orders.desk.models import Authorization
from records.models import Network
from records.proof.bad_news import as_in_force
from records.proof.forks import fork_network
from records.proof.picture import NetworkPicture, WorkInForce
from records.proof.reading import read_network

UnitKey = tuple[str, str]  # its office and its name


def silenced_by(work: Authorization) -> list[str]:
    """The stations that lose warning by it. For one that is over, those that did at any time."""
    return _silenced_by_each([work])[work.pk]


def silenced_by_open_work() -> dict[int, list[str]]:
    """By authorization."""
    parts = ("office__network", "unit", "link__source", "link__target")
    return _silenced_by_each(
        Authorization.objects.filter(state__in=Authorization.OPEN).select_related(*parts)
    )


def _silenced_by_each(works: Iterable[Authorization]) -> dict[int, list[str]]:
    found: dict[int, list[str]] = {}
    by_network: dict[Network, list[tuple[int | None, WorkInForce]]] = defaultdict(list)
    for work in works:
        found[work.pk] = [] if work.is_open and not work.project_id else work.lost
        if work.is_open and (in_force := as_in_force(work)):
            by_network[work.area].append((work.office_id, in_force))
    for network, some in by_network.items():
        found |= _silenced_in(network, some)
    return found


def _silenced_in(
    network: Network, works: list[tuple[int | None, WorkInForce]]
) -> dict[int, list[str]]:
    """Work takes whole units out, so sets are read only where it does."""
    backbone = read_network(network, ())
    units = {work.id: _units_lost(backbone, office, work) for office, work in works}
    codes = {code for each in units.values() for code, _ in each}
    offices = [pk for pk, office in backbone.offices.items() if office.code in codes]
    warned = _warned_if_rung(read_network(network, offices)) if offices else {}
    return {
        pk: [name for unit, names in warned.items() if unit in lost for name in names]
        for pk, lost in units.items()
    }


def _units_lost(backbone: NetworkPicture, office: int | None, work: WorkInForce) -> set[UnitKey]:
    """Beside the other work in force; and alone, since that other work may end first.

    Without an `office`, the work is at every one.
    """
    others = {
        pk: replace(each, work=[other for other in each.work if other.id != work.id])
        for pk, each in backbone.offices.items()
    }
    lost = set()
    for without in (backbone._replace(offices=others), backbone.without_work()):
        begun = dict(without.offices)
        for here in [begun[office]] if office else without.offices.values():
            begun[here.id] = replace(here, work=[*here.work, work.at(here.code)])
        before, after = units_rung(without), units_rung(without._replace(offices=begun))
        for by_one, by_other in zip(before, after, strict=True):
            lost |= by_one - by_other
    return lost


def units_rung(picture: NetworkPicture) -> tuple[set[UnitKey], set[UnitKey]]:
    """From the primary dial, and from any."""
    plant = fork_network(picture).plant
    by_dial = []
    for _, dial in plant.dials():
        route = route_from(plant, dial.name, ())
        by_dial.append(
            {
                (code, unit.name)
                for code in route
                for unit in plant.offices[code].units
                if not unit.rco and counts_rightly(plant, route, code, unit)
            }
        )
    return (by_dial[0], set.union(*by_dial)) if by_dial else (set(), set())


def _warned_if_rung(picture: NetworkPicture) -> dict[UnitKey, list[str]]:
    """A station that its unit cannot ring anyway has nothing to lose."""
    fork = fork_network(picture)
    found = {}
    for code, office in fork.plant.offices.items():
        for unit in office.units:
            found[code, unit.name] = [
                name
                for name, responses in sorted(ring_unit(picture.edition, office, unit).items())
                if any(responses[signal].rings for signal in fork.ordered[name].signals)
            ]
    return found
