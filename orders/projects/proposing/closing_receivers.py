"""An office that receives a closing one's stations: what it can take, and what it must get."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from enum import IntEnum
from typing import NamedTuple

from carw.practice.equipment import WARNING_KINDS, Kind, UnitType, pairs_needed
from carw.practice.limits import VOLTAGE_STEPS
from carw.practice.loads import INDICATOR_MA
from carw.practice.makeup import format_makeup
from carw.practice.plant_work import Part, PlantAction
from carw.practice.sirens import Timing
from carw.practice.steps import Action
from orders.assigner.decide import Decision, can_be_served
from orders.assigner.fits import rotate
from orders.assigner.line_cures import grown
from orders.assigner.placing import place
from orders.assigner.state import Choice, OfficeState, Request
from orders.assigner.trial import with_new_unit, with_power
from orders.models import Order
from orders.models.orders import ORDER_RELATED
from orders.plant.models import EquipmentOrder
from orders.projects.proposing.closing_distances import NewLoop
from orders.projects.proposing.throw_and_closing import draft_order
from orders.queries.snapshots import benches, benches_on, changing_in, request_for, wired_circuits
from orders.queries.station_test import decide_and_prove
from records.models import Circuit, Office
from records.models.stations import WAITING
from records.proof.on_order import OnOrder, SupplyOnOrder, UnitOnOrder, foreseen
from records.store.kinds import Values

ROUND_MA = 50


class Effort(IntEnum):
    """What may be spent on a station. Every office is tried with one before the next is."""

    NOTHING = 0
    A_VISIT = 1  # to rewire the set, between two wires and four
    EQUIPMENT = 2
    VOLTS = 3


class Mover(NamedTuple):
    circuit: Circuit  # that it has now
    loop: NewLoop


class Receiver:
    def __init__(self, office: Office) -> None:
        self.office = office
        waiting = Order.objects.filter(office=office, status__in=WAITING)
        orders = [
            order
            for order in waiting.exclude(action=Action.DISCONNECT).select_related(*ORDER_RELATED)
            if order.ordered.kind in WARNING_KINDS
        ]
        self.bench, wired = benches([office.pk], orders)[office.pk], wired_circuits(orders)
        # They were entered first, and may well be assigned first.
        self.earlier = [self.bench.request_for(o, wired.get(o.station_id or 0)) for o in orders]
        self.state = replace(self.bench.state.copy(), on_network=True)
        self.held = _seat(self.state, self.earlier)
        self.requests: list[Request] = []
        self.timing: Timing | None = None  # that a siren of no stated timing has had
        # A part has one open order at most.
        on_order = list(EquipmentOrder.objects.filter(office=office, status="open"))
        self.fixed_units = {order.names["unit"] for order in on_order if order.part == Part.UNIT}
        self.has_fixed_supply = any(order.part == Part.SUPPLY for order in on_order)

    def take(self, movers: Sequence[Mover], effort: Effort) -> str:
        """All of them, or none. Empty if it has; else what was in the way at the last try."""
        why = ""
        for fork in self._forks(self._request(movers[0]), effort):
            office, requests = fork.copy(), []
            held = _seat(office, self.held)
            for mover in movers:
                found = self._place(office, mover, effort)
                if isinstance(found, str):
                    why = found
                    break
                requests.append(found)
            else:
                self.state, self.held = office, held
                self.requests += requests
                self._note_timing(movers[0].circuit)
                return ""
        return why

    def _note_timing(self, circuit: Circuit) -> None:
        if circuit.kind == Kind.BS and circuit.line and circuit.line.unit:
            self.timing = self.timing or circuit.line.unit.timing

    def _request(self, mover: Mover) -> Request:
        """What its papers lack is told apart, since no choice of office would mend that."""
        order = draft_order(mover.circuit.station, Action.MOVE, office=self.office)
        return replace(request_for(order), call_number=True, missing=())

    def _place(self, office: OfficeState, mover: Mover, effort: Effort) -> Request | str:
        why, bare = "", self._request(mover)
        for sections in mover.loop.makeups():
            request = replace(bare, sections=sections, beyond=format_makeup(sections))
            choice = rotate(office, request)
            if not isinstance(choice, Choice):
                why = " ".join(obstacle.message for obstacle in choice)
                continue
            was, unit_type = unit_type_of(mover.circuit), None
            if choice.unit:
                unit_type = office.unit(choice.unit).spec.type
            if request.needs_a_code and unit_type == UnitType.FIVE != was:
                why = f"Unit {choice.unit} rings every signal alike, and the set has no lamps."
            elif effort == Effort.NOTHING and is_rewired(mover.circuit, unit_type):
                why = "The set would have to be rewired."
            else:
                place(office, request, choice)
                return request
        return why

    def _forks(self, request: Request, effort: Effort) -> Iterator[OfficeState]:
        """The office with what `effort` allows to be added, the least first."""
        present = self.state.spec.ac_volts
        steps = [present]
        if effort == Effort.VOLTS and not self.has_fixed_supply:
            steps = [volts for volts in VOLTAGE_STEPS if volts > present] or steps
        for volts in steps:
            office = with_power(self.state, ac_volts=volts)
            if effort < Effort.EQUIPMENT or request.kind == Kind.DIAL:
                yield office
                continue
            for equipped in self._equipped(office, request):
                yield equipped
                if office.spec.ringing_ma is not None and not self.has_fixed_supply:
                    yield with_power(equipped, ringing_ma=None)  # it is sized at the end

    def _equipped(self, office: OfficeState, request: Request) -> Iterator[OfficeState]:
        yield office
        larger = grown(office, request)
        changed = {u.name for u in larger.units} - {u.name for u in office.units}
        changed |= {a.name for a, b in zip(office.units, larger.units, strict=False) if a is not b}
        if not changed & self.fixed_units:
            yield larger
        yield with_new_unit(office, sirens=request.kind == Kind.BS)

    def _supply(self) -> Values:
        """What must be other than it is."""
        was, spec, stated = self.bench.state.spec, self.state.spec, Values()
        if spec.ac_volts != was.ac_volts:
            stated["ac_volts"] = spec.ac_volts
        if was.ringing_ma is not None and spec.ringing_ma is None:
            needed = self.state.peak_ma + INDICATOR_MA  # Assignment may balance the sides otherwise
            stated["ringing_ma"] = math.ceil(needed / ROUND_MA) * ROUND_MA
        return stated

    def _units(self) -> Iterator[tuple[str, PlantAction, Values, Timing | None]]:
        before = {unit.name: unit.spec for unit in self.bench.state.units}
        for unit in self.state.units:
            was, stated = before.get(unit.name), Values()
            for name in ("type", "lines", "siren_lines"):
                if not was or getattr(was, name) != getattr(unit.spec, name):
                    stated[name] = getattr(unit.spec, name)
            is_untimed = stated.get("siren_lines") and not (was and was.timing)
            timing = (unit.timing or self.timing) if is_untimed else None
            if stated:
                yield unit.name, PlantAction.CHANGE if was else PlantAction.ADD, stated, timing

    def plant_orders(self) -> Iterator[Values]:
        here = {"office": self.office.code}
        if stated := self._supply():
            yield here | {"part": Part.SUPPLY.value} | stated
        for name, action, stated, timing in self._units():
            seconds = {"siren_on": timing.on, "siren_off": timing.off} if timing else {}
            names = {"part": Part.UNIT.value, "action": action.value, "unit": name}
            yield here | names | stated | seconds

    def _on_order(self) -> Iterator[OnOrder]:
        here = (self.office.pk,)
        yield SupplyOnOrder(
            order="", action=PlantAction.CHANGE, offices=here, stated=self._supply()
        )
        for name, action, stated, timing in self._units():
            timed = stated | {"timing": timing} if timing else stated
            yield UnitOnOrder(order="", action=action, offices=here, unit=name, stated=timed)

    def assigned(self, now: datetime) -> tuple[list[Decision], dict[int, str]]:
        """What Assignment will make of the whole batch; and by station, why a test would fail."""
        pk = self.office.pk
        picture = replace(foreseen(self.bench.picture, self._on_order()), on_network=True)
        cabled = [pk] if picture.cables.terminals else []
        bench = benches_on({pk: picture}, changing_in([pk]), cabled, boxes=False)[pk]
        _, decisions, blocked = decide_and_prove(bench, [*self.earlier, *self.requests], now)
        return decisions[len(self.earlier) :], blocked


def _seat(office: OfficeState, requests: Sequence[Request]) -> list[Request]:
    """Gives those that find no line."""
    held = []
    for request in requests:
        choice = rotate(office, request)
        if isinstance(choice, Choice) and can_be_served(office, request):
            place(office, request, choice)
        else:
            held.append(request)
    return held


def unit_type_of(circuit: Circuit) -> str | None:
    return circuit.line.unit.type if circuit.line and circuit.line.unit else None


def is_rewired(circuit: Circuit, unit_type: str | None) -> bool:
    return pairs_needed(circuit.kind, unit_type) != pairs_needed(
        circuit.kind, unit_type_of(circuit)
    )
