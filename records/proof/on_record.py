"""All that stands on record in some offices, and which of it bears on each part of the plant.

Each table is read once, and only if it is asked after. So the number of queries does not grow with
the number of findings.
"""

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any

from django.apps import apps
from django.db.models import Q, QuerySet

from carw.practice.equipment import Kind
from carw.simulation.faults import CABLE_CUT, LINE, LOOP, SET, amount
from carw.simulation.in_words import ALL_KINDS
from records.models import Cable, Circuit, LineCircuit, Link, Office, Pair, Station
from records.models.stations import LIVE, NAMED_BY, OPEN
from records.proof import causes
from records.proof.causes import Cause
from records.proof.models import FAULT_RELATED, Fault

_OF_THE_STATION = tuple(f"station__{path}" for path in NAMED_BY)
# A line: the ids of its unit and of its concentrator, of which it has one; its kind and number.
Place = tuple[int | None, int | None, str, int]


def _records_of(model: str) -> QuerySet[Any]:
    """The desk and the orders are further up, so they are known by label."""
    records: QuerySet[Any] = apps.get_model("orders", model)._default_manager.all()
    return records


def every_fault() -> QuerySet[Fault]:
    return Fault.objects.select_related(*FAULT_RELATED).prefetch_related("troubles")


def place_of(line: LineCircuit, number: str = "") -> Place:
    """With a number, that of another line of the same equipment."""
    return line.unit_id, line.concentrator_id, line.kind, int(amount(number or str(line.number)))


def _stays(fault: Fault, reserved: Circuit) -> bool:
    """Whether a station's fault can still bear on it once it is on its reserved circuit."""
    if fault.lies_on == LINE:
        return fault.line_id == reserved.line_id
    return fault.lies_on in (SET, LOOP)


class OnRecord:
    """It can be asked about these stations, and about anything else in these offices."""

    def __init__(self, offices: Collection[int], stations: Iterable[Station] = ()) -> None:
        self.offices = set(offices)
        self.stations = {station.pk for station in stations}

    def at_station(self, station: Station) -> list[Cause]:
        """On its set, its loop and its line; and its troubles and its open order."""
        found = [causes.of_fault(fault) for fault in self._faults if fault.station_id == station.pk]
        if circuit := self.circuit_of(station):
            found += self._on_its_pairs(circuit) + self._on_its_line(circuit)
            postings = (row for row in self._postings if row.circuit_id == circuit.pk)
            found += map(causes.of_posting, postings)
        orders = (order for order in self._orders if order.station_id == station.pk)
        return [*found, *self.reports_of(station), *map(causes.of_order, orders)]

    def at_reserved(self, circuit: Circuit) -> list[Cause]:
        """On the parts that an order has been assigned, and on the set that its station keeps."""
        its_own = (fault for fault in self._faults if fault.station_id == circuit.station_id)
        kept = (f for f in its_own if _stays(f, circuit))
        found = [causes.of_fault(fault) for fault in kept]
        return found + self._on_its_pairs(circuit) + self._on_its_line(circuit)

    def reports_of(self, station: Station) -> list[Cause]:
        return [causes.of_report(each) for each in self._troubles if each.station_id == station.pk]

    def at_office(self, office: int, units: Collection[int] | None = None) -> list[Cause]:
        """On its bay and its power, and on its units; given `units`, on those alone."""

        def bears_on_it(record: Any) -> bool:
            if record.office_id not in (office, None) or record.link_id:
                return False
            return units is None or record.unit_id is None or record.unit_id in units

        faults = [f for f in self._faults if ALL_KINDS[f.kind].subject in ("office", "unit")]
        found = [causes.of_fault(fault) for fault in faults if bears_on_it(fault)]
        found += [causes.of_work(work) for work in self._work if bears_on_it(work)]
        of_parts = (t for t in self._troubles if t.office_id and t.stands and bears_on_it(t))
        found += [causes.of_report(t) for t in of_parts if units is None or not t.cable_id]
        retimed = (row for row in self._postings if units and row.unit_id in units)
        return [*found, *map(causes.of_posting, retimed)]

    def at_link(self, link: Link) -> list[Cause]:
        found = [causes.of_fault(fault) for fault in self._faults if fault.link_id == link.pk]
        for pair in (each for each in self._pairs if each.link_id == link.pk):
            # Whatever is wrong with one of its pairs cuts the link.
            on_the_pair = self._faults_of_pairs(pair.cable_id, [pair.number])
            if pair.defective:
                on_the_pair.append(causes.of_defective(pair))
            found += [cause._replace(acts_as="cut") for cause in on_the_pair]
        found += [causes.of_work(work) for work in self._work if work.link_id == link.pk]
        found += [causes.of_report(each) for each in self._troubles if each.link_id == link.pk]
        orders = (order for order in self._circuit_orders if order.link_id == link.pk)
        return [*found, *map(causes.of_plant_order, orders)]

    def at_cable(self, cable: Cable) -> list[Cause]:
        return self._faults_of_pairs(cable.pk, [])

    def at_concentrator(self, concentrator: int) -> list[Cause]:
        return [causes.of_fault(f) for f in self._faults if f.concentrator_id == concentrator]

    def at_line(self, line: LineCircuit) -> list[Cause]:
        """Its own faults and marks, and the jumpers that run to it and should not."""
        found = [causes.of_fault(fault) for fault in self._faults if fault.line_id == line.pk]
        return found + self._marks_at(place_of(line)) + self._jumpers_to(place_of(line))

    def patches(self) -> list[Cause]:
        """The standby links that are patched in."""
        found = [causes.of_fault(fault) for fault in self._faults if fault.kind == "patch"]
        return found + [causes.of_work(work) for work in self._work if work.work == "patch"]

    def links_on_order(self, office: Office) -> list[Cause]:
        orders = (o for o in self._circuit_orders if office.pk in (o.source_id, o.target_id))
        return [causes.of_plant_order(order) for order in orders if order.action != "remove"]

    def supply_on_order(self, office: int, facts: Collection[str]) -> list[Cause]:
        """An order for its supply that states one of these."""
        orders = (o for o in self._equipment_orders if o.office_id == office and o.part == "supply")
        return [causes.of_plant_order(o) for o in orders if not o.stated.keys().isdisjoint(facts)]

    def units_on_order(self, units: Collection[int], facts: Collection[str]) -> list[Cause]:
        orders = (o for o in self._equipment_orders if o.of_unit_id in units)
        return [causes.of_plant_order(o) for o in orders if not o.stated.keys().isdisjoint(facts)]

    def cable_work_on_order(self, circuit: Circuit) -> list[Cause]:
        """On its terminal or its pairs."""
        if not (terminal := circuit.terminal):
            return []
        return [
            causes.of_plant_order(order)
            for order in self._equipment_orders
            if (order.part == "terminal" and order.of_terminal_id == terminal.pk and order.makeup)
            or (order.of_cable_id == terminal.cable_id and order.pair in circuit.pairs)
        ]

    def line_changes_on_order(self, office: Office) -> list[Cause]:
        """Those that name their new line, as the orders that even its loads do."""
        orders = (order for order in self._line_changes if order.office_id == office.pk)
        return [causes.of_order(order) for order in orders]

    def dials_on_order(self, network: int) -> list[Cause]:
        orders = self._control_point_orders
        dials = (order for order in orders if order.ordered.kind == Kind.DIAL)
        return [causes.of_order(order) for order in dials if order.office.network_id == network]

    def indicators_on_order(self, dial: Station) -> list[Cause]:
        beside = (dial.office_id, dial.number)
        orders = (o for o in self._control_point_orders if (o.office_id, o.number) == beside)
        return [causes.of_order(order) for order in orders]

    def circuit_of(self, station: Station) -> Circuit | None:
        """The wired one; or the reserved one, of a station that is only on order."""
        return self._circuits.get(station.pk)

    def _on_its_pairs(self, circuit: Circuit) -> list[Cause]:
        terminal = circuit.terminal
        if not terminal:
            return []
        found = self._faults_of_pairs(terminal.cable_id, circuit.pairs)
        # Where its pairs are not recorded, any bad pair of the terminal may leave it too few.
        numbers = circuit.pairs or terminal.pair_numbers
        if not circuit.pairs:
            anywhere = self._faults_of_pairs(terminal.cable_id, numbers)
            found += [each._replace(acts_as=causes.MARK) for each in anywhere if each.record.pairs]
        for pair in self._pairs:
            if pair.cable_id != terminal.cable_id or pair.number not in numbers:
                continue
            if pair.defective:
                found.append(causes.of_defective(pair))
            if pair.cleared_for_id not in (None, terminal.pk):
                found.append(causes.of_cleared_pair(pair))
        return found

    def _faults_of_pairs(self, cable: int, numbers: Collection[int]) -> list[Cause]:
        """A cut of their cable is among them."""
        return [
            causes.of_fault(fault)
            for fault in self._faults
            if fault.cable_id == cable
            and (fault.kind == CABLE_CUT or any(number in numbers for number in fault.pairs))
        ]

    def _on_its_line(self, circuit: Circuit) -> list[Cause]:
        if not circuit.line:
            return []
        place = self._runs_to(circuit)
        found = self._marks_at(place) + self._jumpers_to(place, but=circuit.station_id)
        for fault in self._faults:
            if fault.station_id == circuit.station_id or fault.kind == "jumper":
                continue
            if fault.lies_on == LINE and fault.line and place_of(fault.line) == place:
                found.append(causes.of_fault(fault))
            # A short or a ground takes the ringing from everything that is bridged on the line.
            other = self._circuits.get(fault.station_id or 0)
            is_bridged = other is not None and other.line and self._runs_to(other) == place
            if fault.kind in ("short", "ground") and is_bridged:
                found.append(causes.of_fault(fault))
        return found

    def _runs_to(self, circuit: Circuit) -> Place:
        """The line that its jumper really runs to."""
        assert circuit.line
        for fault in self._faults:
            if fault.kind == "jumper" and fault.station_id == circuit.station_id:
                return place_of(circuit.line, fault.value)
        return place_of(circuit.line, circuit.jumper if circuit.jumper.isdecimal() else "")

    def _marks_at(self, place: Place) -> list[Cause]:
        line = self._marked_lines.get(place)
        if not line:
            return []
        found = [causes.of_defective(line)] if line.defective else []
        postings = [row for row in self._postings if row.line_id == line.pk]
        found += map(causes.of_posting, postings)
        if line.stray_jumpers > len(postings):
            found.append(causes.of_strays(line, line.stray_jumpers - len(postings)))
        return found

    def _jumpers_to(self, place: Place, but: int | None = None) -> list[Cause]:
        """Those that belong on other lines. `but` is a station whose own is left out."""
        found = []
        for fault in self._faults:
            if fault.kind != "jumper" or not fault.line or (but and fault.station_id == but):
                continue
            if place_of(fault.line, fault.value) == place:
                found.append(causes.of_fault(fault)._replace(acts_as=causes.STRAY))
        for other in self._circuits.values():
            if not other.line or not other.jumper.isdecimal() or other.station_id == but:
                continue
            if place_of(other.line, other.jumper) == place:
                found.append(causes.of_misplaced_jumper(other.station, other.jumper))
        return found

    @cached_property
    def _faults(self) -> list[Fault]:
        return list(every_fault().filter(office__in=self.offices))

    @cached_property
    def _circuits(self) -> dict[int, Circuit]:
        """By station. Besides those asked about, any whose jumper or fault may harm another."""
        faulty = Fault.objects.filter(office__in=self.offices).values("station")
        harmful = Q(jumper__gt="") | Q(station__in=faulty)
        wanted = Q(station__in=self.stations) | (Q(office__in=self.offices) & harmful)
        circuits = Circuit.objects.filter(wanted)
        related = circuits.select_related("line", "terminal__office", *_OF_THE_STATION)
        # "wired" sorts after "reserved", and so takes its place where a station has both.
        return {circuit.station_id: circuit for circuit in related.order_by("state", "pk")}

    @cached_property
    def _marked_lines(self) -> dict[Place, LineCircuit]:
        marked = LineCircuit.objects.filter(Q(defective=True) | Q(stray_jumpers__gt=0))
        here = Q(unit__office__in=self.offices) | Q(concentrator__office__in=self.offices)
        lines = marked.filter(here).select_related("unit__office", "concentrator")
        return {place_of(line): line for line in lines}

    @cached_property
    def _pairs(self) -> list[Pair]:
        """Those that are marked, or that carry a link."""
        telling = Q(defective=True) | Q(cleared_for__isnull=False) | Q(link__isnull=False)
        pairs = Pair.objects.filter(telling, cable__office__in=self.offices)
        return list(pairs.select_related("cable__office", "cleared_for"))

    @cached_property
    def _troubles(self) -> list[Any]:
        uncleared = _records_of("Trouble").filter(
            Q(station__in=self.stations) | Q(office__in=self.offices), cleared=None
        )
        return list(uncleared.select_related(*_OF_THE_STATION).order_by("pk"))

    @cached_property
    def _work(self) -> list[Any]:
        work = _records_of("Authorization")
        networks = Office.objects.filter(pk__in=self.offices).values("network")
        here = Q(office__in=self.offices) | Q(network__in=networks)
        still_open = work.filter(here, state__in=work.model.OPEN)
        return [each for each in still_open.order_by("pk") if not each.part_has_gone]

    @cached_property
    def _orders(self) -> list[Any]:
        return list(_records_of("Order").filter(station__in=self.stations, status__in=OPEN))

    @cached_property
    def _line_changes(self) -> list[Any]:
        changes = _records_of("Order").filter(status__in=OPEN, action="change")
        return list(changes.filter(office__in=self.offices, line__isnull=False))

    @cached_property
    def _control_point_orders(self) -> list[Any]:
        """For new dials, and for new sets that have a dial's number."""
        dials = Station.objects.filter(kind=Kind.DIAL, status__in=LIVE)
        new = _records_of("Order").filter(status__in=OPEN, action="new")
        return list(new.filter(number__in=dials.values("number")).select_related("office"))

    @cached_property
    def _circuit_orders(self) -> list[Any]:
        here = Q(source__in=self.offices) | Q(target__in=self.offices)
        orders = _records_of("CircuitOrder").filter(here, status="open")
        return list(orders.select_related("source", "target", "link__source", "link__target"))

    @cached_property
    def _equipment_orders(self) -> list[Any]:
        orders = _records_of("EquipmentOrder").filter(office__in=self.offices, status="open")
        return list(orders.select_related("office", "of_unit", "of_terminal", "of_cable"))

    @cached_property
    def _postings(self) -> list[Any]:
        here = Q()
        for part in ("circuit", "unit", "line__unit", "line__concentrator"):
            here |= Q(**{f"{part}__office__in": self.offices})
        return list(_records_of("Restoration").filter(here).select_related("order"))
