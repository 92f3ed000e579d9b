"""Closing an office: its stations, dials and links go to others, and then its plant comes out."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from functools import cache

import networkx
from django.utils import timezone

from carw.planning.geodesy import point_of
from carw.practice.equipment import BOXES, Kind
from carw.practice.makeup import FEET, ROUTE_FACTOR
from carw.practice.numbers import parse_office_code
from carw.practice.plant_work import PlantAction
from carw.practice.steps import Action
from carw.practice.wording import count, figure, listing
from carw.simulation.warning.routes import trace
from carw.tables.columns import Column, Layout
from carw.tables.problems import Refusal
from carw.tables.values import Number, Parsed
from orders.assigner.state import Request
from orders.models.projects import Purpose
from orders.plant.models import EquipmentOrder
from orders.projects.proposing import throw_and_closing as common
from orders.projects.proposing.closing_backbone import Backbone
from orders.projects.proposing.closing_distances import Distances
from orders.projects.proposing.closing_links import graph_of, live_links, reach
from orders.projects.proposing.closing_receivers import Effort, Mover, Receiver, is_rewired
from orders.projects.proposing.proposal import Asked, Proposal, Proposer
from records import columns as shared
from records.models import Circuit, Office, Station, Unit
from records.proof.forks import fork_network
from records.proof.reading import read_network
from records.store.kinds import Values

MOST_RECEIVERS = 12  # the nearest, unless they are named


def propose(asked: Asked) -> Proposal:
    office = common.office_named(asked.values["office"])
    closing = _Closing(office, asked.values.get("route_factor") or ROUTE_FACTOR)
    receivers = closing.receiving_offices(asked.values.get("to") or [])
    if asked.stations is not None:
        closing.proposal.remarks = f"Rehome some stations of {office}."
    closing.rehome(closing.stations_to_move(asked.stations), receivers)
    closing.order_stations()
    backbone = Backbone(office, closing.fork, closing.distances, closing.moved, closing.proposal)
    backbone.order_links_and_removals(is_whole=asked.stations is None)
    return closing.proposal


class _Closing:
    def __init__(self, office: Office, route_factor: float) -> None:
        self.office, self.proposal = office, Proposal(f"Close {office}.")
        every = Office.objects.filter(network=office.network_id)
        self.offices = {each.code: each for each in every.select_related("network", "exchange")}
        self.fork = fork_network(read_network(office.network, sets_in=()))
        self.distances = Distances(self.offices, self.fork.recorded.links, route_factor)
        self.backbone = graph_of(self.offices, live_links(self.fork.recorded))
        reaches = (reach(self.backbone, home.code) for home, _ in self.fork.recorded.dials())
        # Of every dial that reaches this office.
        self.in_reach = set(self.offices).intersection(*(r for r in reaches if office.code in r))
        self.wired = common.wired_at(office)
        self.receiver = cache(lambda code: Receiver(self.offices[code]))
        self.taken: dict[str, list[list[Circuit]]] = defaultdict(list)  # by receiving office
        self.unwarned: list[str] = []  # the offices that might have received, but for a fault
        self.moved: dict[Station, str] = {}

    def leave_out(self, station: Station, reason: str) -> None:
        self.proposal.left_out.append(common.left_out(station, reason))

    def receiving_offices(self, named: Sequence[str]) -> list[str]:
        here = self.office
        for code in named:
            other = common.office_named(code, "to")
            if other == here:
                raise Refusal(f"{here} is the office that closes. Name others.", column="to")
            if (other.network_id, other.numbering_area) != (here.network_id, here.numbering_area):
                message = f"{other} is not in the network and numbering area of {here}."
                raise Refusal(f"{message} Name offices that are.", column="to")
        codes = list(dict.fromkeys(named))
        if not codes:
            going = EquipmentOrder.objects.filter(status="open", action=PlantAction.REMOVE)
            staying = Unit.objects.exclude(pk__in=going.exclude(of_unit=None).values("of_unit"))
            peers = staying.filter(
                office__network=here.network_id, office__numbering_area=here.numbering_area
            )
            codes = sorted(
                set(peers.exclude(office=here).values_list("office__code", flat=True)),
                key=lambda code: self.distances.nearness(here.code, code),
            )[:MOST_RECEIVERS]
        self.unwarned = sorted(self._cut_off().intersection(codes))
        if self.unwarned:
            self.proposal.notices.append(
                f"No station goes to {listing(self.unwarned)}, where a fault or authorized work "
                f"keeps out signals that {here} gets."
            )
        return [code for code in codes if code not in self.unwarned]

    def _cut_off(self) -> set[str]:
        """The offices that are worse off than this one as the plant stands, and not by design."""
        plant, found = self.fork.plant, set()
        for home in {office.code for office, _ in plant.dials()}:
            sound = {code for code, hop in trace(plant, home).items() if not hop.pulse_error}
            if self.office.code in sound:
                found |= reach(self.backbone, home) - sound
        return found | {code for code, office in plant.offices.items() if office.dead}

    def stations_to_move(self, chosen: Collection[int] | None) -> list[list[Circuit]]:
        """Each alone; but a dial with its set, which comes first."""
        open_orders = common.open_orders_at(self.office)
        by_number = defaultdict(list)
        for circuit in sorted(self.wired, key=lambda each: each.kind == Kind.DIAL):
            if circuit.kind not in BOXES:
                by_number[circuit.station.number].append(circuit)
        groups = list(by_number.values())
        if chosen is not None:
            groups = [group for group in groups if any(c.station_id in chosen for c in group)]
        concerned = {circuit.station_id for group in groups for circuit in group}
        for station, order in open_orders.items():
            is_meant = chosen is None or station.pk in concerned or station.pk in chosen
            if is_meant and station.kind not in BOXES:
                self.leave_out(station, f"{order} is open. Complete or cancel it, and try again.")
        self._tell_of_others(chosen, concerned)
        on_order = {s.number: order for s, order in open_orders.items() if s.kind not in BOXES}
        free = []
        for group in groups:
            if not (other := on_order.get(group[0].station.number)):
                free.append(group)
            for circuit in group:
                if other and circuit.station not in open_orders:
                    why = f"A dial and its set move together, and {other} is open for the other."
                    self.leave_out(circuit.station, f"{why} Complete or cancel it, and try again.")
        return free

    def _tell_of_others(self, chosen: Collection[int] | None, concerned: set[int]) -> None:
        notices = self.proposal.notices
        boxes = [c.station for c in self.wired if c.kind in BOXES]
        if boxes := [box for box in boxes if chosen is None or box.pk in chosen]:
            notices.append(
                f"Call boxes stay with their concentrator or headquarters, so {self.office} keeps "
                f"{count(len(boxes), 'box', 'boxes')}: {listing(boxes)}."
            )
        if chosen is None:
            return
        if along := [c.station for c in self.wired if c.station_id in concerned - set(chosen)]:
            names = listing(station.fault_subject for station in along)
            notices.append(f"A dial and its set move together, so these go along: {names}.")
        known = {each.station_id for each in self.wired} | {e["id"] for e in self.proposal.left_out}
        if strangers := set(chosen) - known:
            notices.append(
                f"Passed over, as not working at {self.office}: {count(len(strangers), 'station')}."
            )

    def rehome(self, groups: list[list[Circuit]], receivers: list[str]) -> None:
        # Those with the least choice go first: dials, sirens, and the restricted.
        groups = sorted(
            groups,
            key=lambda group: (
                group[-1].kind != Kind.DIAL,
                group[0].kind != Kind.BS,
                not group[0].station.ordered.denied,
            ),
        )
        for group in groups:
            if why := self._rehome(group, receivers):
                for circuit in group:
                    self.leave_out(circuit.station, why)

    def _rehome(self, group: list[Circuit], receivers: list[str]) -> str:
        """Empty if an office has taken them; else why none can."""
        if not receivers and self.unwarned:
            return f"Signals do not reach {listing(self.unwarned)} now. Have that mended first."
        if not receivers:
            return (
                "No other office of its network and numbering area can receive it. Equip one, or "
                "name one that is to be equipped."
            )
        choices = self._choices(group, receivers)
        if not choices:
            return (
                "Nothing tells how long a new loop would be. Give it and the offices positions; "
                "or record its loop, and the miles or ohms of the links."
            )
        tries = [(effort, code, movers) for effort in Effort for code, movers in choices]
        if group[-1].kind == Kind.DIAL:
            # An office whose pulses get back to this one needs no link made two-way.
            sending = networkx.ancestors(self.backbone, self.office.code)
            tries.sort(key=lambda each: each[1] not in sending)
        tries.sort(key=lambda each: each[1] not in self.in_reach)  # those need a new link
        misses = {}
        for effort, code, movers in tries:
            misses[code] = self.receiver(code).take(movers, effort)
            if not misses[code]:
                self.taken[code].append(group)
                return ""
        code, movers = choices[0]
        length = figure(round(movers[0].loop.feet / FEET["mi"], 1))
        return (
            f"No office can serve it{' and its companion' if len(group) > 1 else ''}. The nearest "
            f"miss is {code}, by {length} miles of the coarsest cable. {misses[code]} Add an "
            "office nearer to it, or disconnect it."
        )

    def _choices(self, group: list[Circuit], receivers: list[str]) -> list[tuple[str, list[Mover]]]:
        """The shortest loop first."""
        places = (point_of(c.station.latitude, c.station.longitude) for c in group)
        place, choices = next(filter(None, places), None), []
        for code in receivers:
            loops = [self.distances.new_loop(circuit, place, code) for circuit in group]
            movers = [Mover(c, loop) for c, loop in zip(group, loops, strict=True) if loop]
            if len(movers) == len(group):
                choices.append((code, movers))
        return sorted(choices, key=lambda choice: choice[1][0].loop.least_ohms)

    def order_stations(self) -> None:
        rewired = []
        for code, groups in self.taken.items():
            receiver = self.receiver(code)
            decisions, blocked = receiver.assigned(timezone.now())
            decided = {decision.request.station: decision for decision in decisions}
            for group in groups:
                theirs = [decided[circuit.station_id] for circuit in group]
                reasons = [delay.message for d in theirs for delay in d.delays if delay.holds]
                reasons += [obstacle.message for d in theirs for obstacle in d.obstacles]
                for circuit, decision in zip(group, theirs, strict=True):
                    station = circuit.station
                    if reasons or not decision.placement:
                        why = f"{code} suits it best, but would hold its order. {' '.join(reasons)}"
                        self.leave_out(station, f"{why} Mend that, or name other offices.")
                        continue
                    self.moved[station] = code
                    self.proposal.orders.append(_move_row(station, decision.request))
                    if is_rewired(circuit, decision.placement.unit_type):
                        rewired.append(station)
            if stopped := [s for s in self.moved if s.pk in blocked]:
                why = blocked[stopped[0].pk]
                self.proposal.notices.append(
                    f"At {code}, {listing(stopped)} cannot pass yet. {why}"
                )
            if code in self.moved.values():
                self.proposal.plant_orders += receiver.plant_orders()
        self._tell_of_the_moves(rewired)

    def _tell_of_the_moves(self, rewired: list[Station]) -> None:
        if self.moved:
            shares = [f"{n} to {code}" for code, n in Counter(self.moved.values()).most_common()]
            self.proposal.notices.append(
                f"Stations go from {self.office}: {listing(shares, MOST_RECEIVERS)}. Their loops "
                "are estimates; correct each order when the cable records are known."
            )
        exchanges = {station: self.offices[code].exchange for station, code in self.moved.items()}
        if foreign := [s for s, exchange in exchanges.items() if s.exchange != exchange]:
            self.proposal.notices.append(
                f"{count(len(foreign), 'station')} will be served from another exchange, as 4BL. "
                "Each keeps the trouble number of its own."
            )
        if rewired:
            self.proposal.notices.append(
                f"An installer must rewire {listing(rewired)}, between two wires and four."
            )
        self.proposal.notices += common.paperwork_notices(self.moved)


def _move_row(station: Station, request: Request) -> Values:
    """It states the place that the station has, since a move would else leave that behind."""
    place = {name: getattr(station, name) for name in ("address", "latitude", "longitude")}
    return {
        "action": Action.MOVE.value,
        "station": f"{station.number:04d}",
        "item": station.item,
        "office": request.office,
        "exchange": station.exchange.name,
        **{name: value for name, value in place.items() if value not in (None, "")},
        "makeup": request.beyond,
        "estimated": True,
    }


def _parse_offices(text: str) -> list[str]:
    return [parse_office_code(code.strip()) for code in re.split(r"[,;\n]", text) if code.strip()]


CLOSING = Proposer(
    name="close",
    purpose=Purpose.CLOSING,
    title="Closing an office",
    about=(
        "Move an office's stations and dials to the offices around it, link its neighbours to "
        "each other, and take out its links and units."
    ),
    options=Layout(
        "close",
        [
            shared.OFFICE,
            Column(
                "to",
                Parsed(_parse_offices, ", ".join),
                "Such as SEA.PA, SEA.EA. If blank, any equipped office of its numbering area.",
                label="Receiving offices",
            ),
            Column(
                "route_factor",
                Number(1, 5),
                "Miles of cable for each mile as the crow flies.",
                default=ROUTE_FACTOR,
            ),
        ],
    ),
    propose=propose,
    takes_stations=True,
)
