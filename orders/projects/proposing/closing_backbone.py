"""The circuit orders of a closing, and the removal of the office's links and units."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from django.db.models import Q

from carw.practice.backbone import link_name
from carw.practice.equipment import Kind
from carw.practice.plant_work import Part, PlantAction
from carw.practice.wording import count, listing
from carw.simulation.warning.snapshot import Link as LinkSpec
from carw.tables.problems import Refusal
from orders.plant.models import CircuitOrder, EquipmentOrder
from orders.projects.proposing import throw_and_closing as common
from orders.projects.proposing.closing_distances import Distances
from orders.projects.proposing.closing_links import Relinking
from orders.projects.proposing.proposal import Proposal
from records.models import Link, Office, Station
from records.proof.forks import Fork
from records.store.kinds import Values


@dataclass
class Backbone:
    office: Office
    fork: Fork  # of its network
    distances: Distances
    moved: Mapping[Station, str]  # each with the code of its new office
    proposal: Proposal

    def order_links_and_removals(self, *, is_whole: bool) -> None:
        here, notices = self.office, self.proposal.notices
        in_the_way = list(self._in_the_way()) if is_whole else []
        relinking = self._relinking(goes=is_whole and not in_the_way)
        if relinking.goes and relinking.unmet:
            in_the_way.append(f"no facility spans the way {_ways(relinking.unmet)}")
            relinking = self._relinking(goes=False)
        if relinking.unmet:
            raise Refusal(
                f"No link can carry pulses {_ways(relinking.unmet)}. Name other offices.",
                column="to",
            )
        if in_the_way:
            notices.append(
                f"{here} keeps its links and units, as {listing(in_the_way)}. Once that is "
                "settled, propose its closing again."
            )
        self._order_links(relinking)
        if relinking.goes:
            removal = {"part": Part.UNIT.value, "action": PlantAction.REMOVE.value}
            self.proposal.plant_orders += [
                removal | {"office": here.code, "unit": unit.name} for unit in here.units.all()
            ]

    def _in_the_way(self) -> Iterator[str]:
        here = self.office
        if left := len(self.proposal.left_out):
            yield f"{count(left, 'station is', 'stations are')} left out"
        of_links = CircuitOrder.objects.filter(Q(source=here) | Q(target=here), status="open")
        of_units = EquipmentOrder.objects.filter(office=here, status="open", part=Part.UNIT)
        for order in (*of_links, *of_units):
            yield f"{order} is open"

    def _relinking(self, *, goes: bool) -> Relinking:
        plant = self.fork.plant
        unsound = {link.name for link in plant.links if link.cut or link.pulse_error}
        going = CircuitOrder.objects.filter(status="open", action=PlantAction.REMOVE)
        unsound |= {
            str(order.link) for order in going.filter(source__network=self.office.network_id)
        }
        dead = {code for code, office in plant.offices.items() if office.dead}
        relinking = Relinking(
            self.fork.recorded, self.distances, self.office.code, goes, unsound, dead
        )
        homes = {code for station, code in self.moved.items() if station.kind == Kind.DIAL}
        relinking.plan(homes, set(self.moved.values()))
        return relinking

    def _order_links(self, relinking: Relinking) -> None:
        rows, notices = self.proposal.circuit_orders, self.proposal.notices
        rows += map(_link_row, relinking.added)
        replaced = {link.name for link in relinking.replaced}
        links = Link.objects.filter(source__network=self.office.network_id)
        on_order = set(CircuitOrder.objects.filter(status="open").values_list("link", flat=True))
        for link in links.select_related("source", "target"):
            is_its_own = self.office.pk in (link.source_id, link.target_id)
            if str(link) in replaced:
                notices.append(f"A two-way link takes the place of {link}, for a dial that moves.")
            if (
                str(link) in replaced or (relinking.goes and is_its_own)
            ) and link.pk not in on_order:
                kind = {"type": link.type}
                rows.append(common.link_cells(link, PlantAction.REMOVE.value) | kind)
        if unknown := [link for link in relinking.added if link.miles is None]:
            names = listing(link_name(k.source, k.target, k.two_way) for k in unknown)
            notices.append(f"Nothing tells the length of {names}. Check the facility of each.")
        if relinking.dropped:
            names = listing(link.name for link in relinking.dropped)
            notices.append(f"No new standby takes the place of {names}, as none would cover more.")


def _ways(needs: Sequence[tuple[str, str]]) -> str:
    return listing(f"from {near} to {far}" for near, far in needs)


def _link_row(link: LinkSpec) -> Values:
    return {
        "action": PlantAction.ADD.value,
        "from": link.source,
        "to": link.target,
        "type": "two-way" if link.two_way else "one-way",
        "facility": str(link.facility),
        "ohms": link.ohms,
        "miles": link.miles,
        "standby": link.standby,
    }
