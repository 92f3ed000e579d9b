"""The network as the planner finds it, with the plant that is on order."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping

from carw.planning.geodesy import point_of
from carw.practice.equipment import SETS, Kind
from carw.practice.plant_work import PlantAction
from carw.practice.signals import Edition
from carw.simulation.warning.snapshot import Link
from orders.planning.planner.centres import Bank, Centre
from orders.planning.planner.equipping import takes_a_line
from orders.planning.planner.plan import Standing
from orders.plant.on_order import as_on_order
from orders.plant.queries import circuit_orders
from orders.queries.orders import whole_orders
from orders.queries.snapshots import office_states, request_for
from records.callboxes.models import Concentrator
from records.callboxes.queries import every_concentrator
from records.models import Network, Office, Station
from records.models.stations import LIVE, WAITING
from records.proof.on_order import LinkOnOrder
from records.queries.specs import link_specs
from records.store.reading import among


def dials_of(network: Network | None) -> list[str]:
    """The office of each, working or ordered; the primary first."""
    dials = Station.objects.filter(kind=Kind.DIAL, status__in=LIVE, office__network=network)
    return list(dials.order_by("item", "number").values_list("office__code", flat=True))


def standing(
    network: Network | None, name: str, edition: Edition, replanned: Collection[int]
) -> Standing:
    """`replanned` are waiting orders that the plan will place afresh."""
    offices = list(network.offices.all()) if network else []
    return Standing(
        name,
        edition,
        _centres({office.pk: office for office in offices}, replanned),
        _links(network) if network else (),
        next(iter(dials_of(network)), ""),
        set(Office.objects.values_list("code", flat=True)),
        {each.casefold() for each in Concentrator.objects.values_list("name", flat=True)},
    )


def _links(network: Network) -> tuple[Link, ...]:
    """A link that is to go still counts, since its removal is refused while anyone needs it."""
    links = link_specs(network)
    orders = circuit_orders().filter(status="open", source__network=network)
    for each in as_on_order(list(orders.exclude(action=PlantAction.REMOVE))):
        assert isinstance(each, LinkOnOrder)
        if each.link and each.action == PlantAction.ADD and (each.objection or each.flaw):
            links += (each.link._replace(standby=True),)  # it carries nothing, but has its number
        elif each.action == PlantAction.ADD or (each.is_live and not (each.objection or each.flaw)):
            links = each.among(links)
    return links


def _centres(offices: Mapping[int, Office], replanned: Collection[int]) -> list[Centre]:
    """With the orders that are waiting already on their lines."""
    new = whole_orders().filter(status__in=WAITING, action="new")
    waiting = [order for order in among(new, "office", offices) if order.pk not in replanned]
    waiting.sort(key=lambda order: order.pk)
    states, banks = office_states(offices, waiting), _banks(offices)
    centres = {
        pk: Centre(states[pk], point_of(office.latitude, office.longitude), banks=banks[pk])
        for pk, office in offices.items()
    }
    for order in waiting:
        centre, request = centres[order.office_id], request_for(order)
        centre.unassigned.add(request.station)
        if request.kind in SETS and not takes_a_line(centre.state, request):
            centre.waiting.append(request)
    return list(centres.values())


def _banks(offices: Collection[int]) -> dict[int, list[Bank]]:
    boxes = Station.objects.filter(kind=Kind.BOX, status__in=LIVE)
    taken = Counter(boxes.values_list("concentrator", flat=True))
    banks = defaultdict(list)
    for each in among(every_concentrator(), "office", offices):
        sets = each.trunk_sets()
        lines = sum(len(trunks.lines) - (trunks.test_line is not None) for trunks in sets)
        room = lines - taken[each.pk] - each.line_circuits.filter(defective=True).count()
        groups = each.line_groups
        banks[each.office_id].append(Bank(each.name, groups, room, groups, len(sets) == 1))
    return banks
