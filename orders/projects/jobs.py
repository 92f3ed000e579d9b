"""What each step of an order does to a scene: the twin, in memory, of posting it.

tests/projects/test_order_of_work.py holds the two equal, by replaying plans for real.
"""

from collections.abc import Collection, Sequence
from datetime import datetime

from carw.practice import plant_work
from carw.practice.delays import Cause
from carw.practice.equipment import BOXES, Kind
from carw.practice.plant_work import PlantAction
from carw.practice.steps import JUMPER_OFF, TAKE_DOWN, Action, Step
from orders.assigner.decide import Decision
from orders.assigner.proof import as_decided
from orders.models import Order
from orders.plant.models import PlantOrder
from orders.plant.on_order import as_on_order
from orders.plant.queries import open_in
from orders.projects import wiring
from orders.projects.results import ASSIGN
from orders.projects.site import Obstacle, Progress, Site
from orders.queries.answers import answer_of, keeps_its_line
from orders.queries.snapshots import benches_on, changing_in, wired_circuits
from orders.queries.station_test import (
    comes_to_its_office,
    decide_and_prove,
    failures_in,
    timing_awaited,
    waiting_for,
)
from orders.queries.take_downs import losing_office
from orders.queries.wiring import Work, kept_circuit, steps_left
from records.proof.awaited_links import links_awaited_in
from records.proof.on_order import LinkOnOrder, OnOrder, UnitOnOrder, foreseen
from records.proof.picture import Coming, NetworkPicture, OfficePicture
from records.proof.scenes import Scene
from records.store.trial import Effect

_PAPERWORK = (Cause.NO_CALL_NUMBER, Cause.MISSING_DETAILS)
MAKE, CHANGE_A_LINK, BRING_A_DIAL, FREE_A_LINE, MOVE, TAKE_A_DIAL, BREAK = range(7)


class Surroundings:
    """What the jobs of one project share: its orders, and the plant that is on order round them."""

    def __init__(
        self, plant: Sequence[PlantOrder], service: Sequence[Order], now: datetime
    ) -> None:
        self.now, self.names = now, {order.name for order in (*plant, *service)}
        still_open = [order for order in service if order.is_open]
        self.wired = wired_circuits(still_open, whole=True)
        self.work = Work([order for order in service if order.status == "assigned"])
        self.pending = self.work.pending()
        offices = [order.office for order in still_open]
        offices += [circuit.office for circuit in self.wired.values()]
        offices += [office for order in plant for office in order.offices]
        self.offices = {office.pk for office in offices}
        self.changing = changing_in(self.offices)
        every = open_in({office.network_id for office in offices})
        self.on_order = {each.order: each for each in as_on_order(every)}
        self._links_awaited: tuple[NetworkPicture | None, dict[str, list[str]]] = None, {}

    def on_order_at(self, office: int, site: Site) -> list[OnOrder]:
        there = (each for each in self.on_order.values() if office in each.offices)
        return [each for each in there if each.order not in site.done]

    def links_awaited_at(self, office: OfficePicture, site: Site) -> list[str]:
        backbone = site.scene.backbone_of(office.id)
        if self._links_awaited[0] is not backbone:
            ordered = {
                each.order: each.link
                for each in self.on_order.values()
                if isinstance(each, LinkOnOrder) and each.link and each.order not in site.done
                if each.offices[0] in backbone.offices
            }
            dials = [
                (each.code, not circuit.reserved)
                for each in backbone.offices.values()
                for circuit in each.circuits
            ]
            self._links_awaited = backbone, links_awaited_in(backbone.links, ordered, dials)
        return self._links_awaited[1].get(office.code, [])

    def waiting(self, names: Collection[str]) -> Obstacle:
        outside = [name for name in names if name not in self.names]
        if outside:
            return Obstacle(f"{waiting_for(outside)} That is not in this project.", True)
        return Obstacle(waiting_for(list(names)))


class PlantJob:
    def __init__(self, order: PlantOrder, around: Surroundings) -> None:
        self.order, self.name, self.around = order, order.name, around
        self.on_order = around.on_order[order.name]
        self.start = Progress(tuple(order.steps_left))
        self.rank = MAKE
        if order.action == PlantAction.REMOVE:
            self.rank = BREAK
        elif isinstance(self.on_order, LinkOnOrder) and order.action == PlantAction.CHANGE:
            self.rank = CHANGE_A_LINK

    def take_step(self, site: Site, progress: Progress) -> tuple[Scene, Progress] | Obstacle:
        step, scene, on_order = progress.left[0], site.scene, self.on_order
        is_tested = step in (plant_work.TEST, plant_work.COMPLETE)
        if lasting := on_order.objection or on_order.flaw:
            return Obstacle(lasting, True)
        if awaited := on_order.awaited(site.done, to_start=not is_tested):
            return self.around.waiting(awaited)
        check = on_order.why_not if is_tested else on_order.obstacle_to_starting
        if why := check(scene.offices, site.done):
            return Obstacle(why)
        if step == plant_work.COMPLETE:
            scene = scene.with_built(on_order)
        return scene, Progress(progress.left[1:])

    def asks_for(self, step: str, loss: Effect) -> bool:
        return False


class ServiceJob:
    def __init__(self, order: Order, around: Surroundings) -> None:
        self.order, self.name, self.around = order, order.name, around
        self.station = order.station_id or 0
        self.wired = around.wired.get(self.station) if order.is_open else None
        self.losing = order.take_down_at_id or losing_office(order, self.wired)
        self.start = self._start()
        leaves = order.action == Action.DISCONNECT
        if order.ordered.kind == Kind.DIAL:
            self.rank = TAKE_A_DIAL if leaves else BRING_A_DIAL
        else:
            self.rank = FREE_A_LINE if leaves else MOVE
        self._passed_in: OfficePicture | None = None  # where its test has just passed

    def _start(self) -> Progress:
        order = self.order
        if order.is_waiting:
            return Progress((ASSIGN,))
        last = (TAKE_DOWN,) if order.take_down_at_id else ()
        if not order.is_open:
            return Progress(last)
        left = steps_left(order, self.around.work.postings[order.pk])
        is_kept = kept_circuit(order, self.wired) is not None
        return Progress((*left, *last), self.around.pending[self.station], is_kept)

    def asks_for(self, step: str, loss: Effect) -> bool:
        if self.order.action != Action.DISCONNECT:
            # Its straps or timing are those of the service that it is about to have.
            return loss.id == self.station and step == Step.OPTIONS
        # Nothing more is due from a dial that is coming out, so long as another serves.
        return loss.id == self.station or all(k.dial == str(self.station) for k in loss.lacks)

    def take_step(self, site: Site, progress: Progress) -> tuple[Scene, Progress] | Obstacle:
        step, later, scene = progress.left[0], progress._replace(left=progress.left[1:]), site.scene
        if step == TAKE_DOWN:
            return scene, later
        office = scene.offices[self.order.office_id]
        if step == ASSIGN:
            return self._assign(site, office)
        if obstacle := self._wait_for_its_line(site, office):
            return obstacle
        if step in (Step.OPTIONS, Step.TEST, Step.COMPLETE):
            on_order = self.around.on_order_at(office.id, site)
            if units := timing_awaited(office, on_order, progress.coming):
                return self.around.waiting(units)
        if step in (Step.TEST, Step.COMPLETE) and (obstacle := self._test(site, office, progress)):
            return obstacle
        if step == Step.COMPLETE:
            return scene.with_offices(*self._completed(scene, office, progress.coming)), later
        wired, coming = self._wired(step, office, progress)
        return scene if wired == office else scene.with_offices(wired), later._replace(
            coming=coming
        )

    def _wired(
        self, step: str, office: OfficePicture, progress: Progress
    ) -> tuple[OfficePicture, Coming | None]:
        coming = progress.coming
        if step == Step.JUMPER and not coming:
            return wiring.rewired(office, self.station, jumper=JUMPER_OFF), None
        if not coming:
            return office, None
        if step == Step.JUMPER and progress.keeps_its_line:
            return wiring.rewired(office, self.station, jumper="", turned=False), coming
        if step == Step.JUMPER:
            return wiring.bridged(office, coming)
        if step == Step.OPTIONS:
            if progress.keeps_its_line:
                office = wiring.restrapped(office, coming)
            return wiring.retimed(office, coming)
        return office, coming

    def _completed(
        self, scene: Scene, office: OfficePicture, coming: Coming | None
    ) -> list[OfficePicture]:
        if not (losing := losing_office(self.order, self.wired)):
            return [wiring.completed(office, self.station, coming)]
        old = scene.offices[losing]
        office = wiring.with_its_bad_news(office, old, self.station)
        return [
            wiring.completed(office, self.station, coming),
            wiring.completed(old, self.station, None),
        ]

    def _wait_for_its_line(self, site: Site, office: OfficePicture) -> Obstacle | None:
        circuit = next((each for each in office.awaiting if each.station == self.station), None)
        if not circuit:
            return None
        on_order = self.around.on_order_at(office.id, site)
        units = [e.order for e in on_order if isinstance(e, UnitOnOrder) and e.unit == circuit.home]
        return self.around.waiting(units) if units else Obstacle(self.order.blocked, True)

    def _test(self, site: Site, office: OfficePicture, progress: Progress) -> Obstacle | None:
        is_new_here = comes_to_its_office(self.order)
        if is_new_here and (links := self.around.links_awaited_at(office, site)):
            return self.around.waiting(links)
        coming = progress.coming
        if not coming or (progress.left[0] == Step.COMPLETE and self._passed_in is office):
            return None
        site.scene.count_effort(office)
        failures = failures_in(office, {self.station: coming}, self.around.now)
        if failures:
            if outside := set(self.order.waits_for) - self.around.names:
                return self.around.waiting(sorted(outside))
            is_faulty = bool(office.faults_of(coming.circuit))
            return Obstacle(" ".join(failures[self.station]), is_faulty)
        self._passed_in = office
        return None

    def _assign(self, site: Site, office: OfficePicture) -> tuple[Scene, Progress] | Obstacle:
        if holder := self._holder_of_its_pairs(office):
            return Obstacle(f"A pair that it names serves {holder}.")
        order, around = self.order, self.around
        picture = foreseen(office, around.on_order_at(office.id, site))
        cabled = [office.id] if order.terminal_id else []
        is_box = order.ordered.kind in BOXES
        bench = benches_on({office.id: picture}, around.changing, cabled, boxes=is_box)[office.id]
        site.scene.count_effort(office)
        _, (decision,), _ = decide_and_prove(
            bench, [bench.request_for(order, self.wired)], around.now
        )
        if decision.held:
            return _why_held(decision)
        answer = answer_of(order, decision, self.wired)
        losing = losing_office(order, self.wired)
        left = (*answer["steps"], TAKE_DOWN) if losing else tuple(answer["steps"])
        if not decision.placement:
            return site.scene, Progress(left, None, True)
        coming = as_decided(office.id, [decision])[self.station]
        if Step.OPTIONS not in left:
            coming = coming._replace(retime=None)
        if losing:
            office = wiring.with_its_bad_news(office, site.scene.offices[losing], self.station)
        is_awaited = coming.circuit.line in picture.ordered_lines
        office = wiring.reserved(office, coming, decision.placement.seat, is_awaited=is_awaited)
        is_kept = keeps_its_line(decision.request, decision.placement)
        return site.scene.with_offices(office), Progress(left, coming, is_kept)

    def _holder_of_its_pairs(self, office: OfficePicture) -> str:
        """A throw may have a long chain of these, and this is far quicker than the assigner."""
        order = self.order
        if not (order.pairs and order.terminal):
            return ""
        for circuit in office.every_circuit():
            is_on_them = not set(order.pairs).isdisjoint(circuit.pairs)
            is_in_its_cable = is_on_them and office.cable_of(circuit) == order.terminal.cable.name
            if is_in_its_cable and circuit.station != self.station:
                return circuit.set.name
        return ""


def _why_held(decision: Decision) -> Obstacle:
    delays = [delay for delay in decision.delays if delay.holds]
    reasons = [each.message for each in delays] + [each.message for each in decision.obstacles]
    is_lasting = any(delay.cause in _PAPERWORK for delay in delays)
    return Obstacle(f"It would be held. {' '.join(reasons)}", is_lasting)
