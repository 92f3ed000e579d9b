"""From open plant orders to what the picture of the plant can take as built."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from django.db.models import Q, prefetch_related_objects

from carw.practice.backbone import beyond_range
from carw.practice.cables import PairKey, TerminalState
from carw.practice.equipment import Kind
from carw.practice.makeup import parse_makeup
from carw.practice.plant_work import Part, PlantAction
from carw.practice.sirens import timing_of
from carw.practice.wording import listing
from carw.simulation.warning import snapshot as wired
from orders.models import Order
from orders.plant.models import CircuitOrder, EquipmentOrder, PlantOrder
from orders.plant.queries import circuit_orders, open_at
from records.models import Circuit, Link, Network, Office, Pair
from records.models.stations import OPEN
from records.proof.awaited_links import links_awaited_in
from records.proof.models import Fault
from records.proof.on_order import (
    LinkOnOrder,
    OnOrder,
    PairOnOrder,
    SupplyOnOrder,
    TerminalOnOrder,
    UnitOnOrder,
)
from records.proof.picture import OfficePicture
from records.queries.specs import link_specs, ordered_link_spec
from records.queries.ways import clash
from records.store.reading import among


def as_on_order(orders: Sequence[PlantOrder]) -> list[OnOrder]:
    """One for each, in a few queries however many they are."""
    links = _Links([order for order in orders if isinstance(order, CircuitOrder)])
    return [
        _unless_overtaken(order, _of_equipment(order))
        if isinstance(order, EquipmentOrder)
        else links.of(order)
        for order in orders
    ]


def on_order_at(offices: Iterable[OfficePicture]) -> dict[int, list[OnOrder]]:
    """By office; one that has none gives an empty list."""
    found: dict[int, list[OnOrder]] = defaultdict(list)
    if wanted := [office.id for office in offices if office.any_plant_order]:
        for each in as_on_order(open_at(wanted)):
            for office in each.offices:
                found[office].append(each)
    return found


def _unless_overtaken(order: EquipmentOrder, on_order: OnOrder) -> OnOrder:
    """An order to enlarge must not cut down a record that has been corrected to more."""
    record = order.office if order.part == Part.SUPPLY else order.of_unit or order.of_terminal
    for name in order.enlarges:
        ordered, now = getattr(order, name), getattr(record, name, None)
        if ordered is not None and now is not None and now > ordered:
            objection = (
                f"It was to raise {name.replace('_', ' ')} to {ordered:g}, and the record has been "
                f"corrected to {now:g} since. Change the order, or cancel it."
            )
            return replace(on_order, objection=objection)
    return on_order


def _of_equipment(order: EquipmentOrder) -> OnOrder:
    name, action, offices = order.name, order.action, (order.office_id,)
    names, stated = order.names, order.stated
    if order.part == Part.SUPPLY:
        return SupplyOnOrder(order=name, action=action, offices=offices, stated=stated)
    if order.part == Part.TERMINAL:
        return TerminalOnOrder(
            order=name, action=action, offices=offices, terminal=_terminal(order),
            objection=_objection_to_terminal(order),
        )  # fmt: skip
    if order.part == Part.PAIR:
        return PairOnOrder(
            order=name, action=action, offices=offices,
            pair=(names["cable"] or "", order.pair or 0), is_repaired=order.defective is False,
            cleared_for=names["cleared_for"] or "", objection=objection_to_pair(order),
        )  # fmt: skip
    if stated.pop("siren_on", None) and stated.pop("siren_off", None):
        stated["timing"] = timing_of(order.siren_on, order.siren_off)
    return UnitOnOrder(
        order=name, action=action, offices=offices, unit=names["unit"] or "", stated=stated,
        after=_orders_that_name_its_unit(order),
    )  # fmt: skip


def _orders_that_name_its_unit(order: EquipmentOrder) -> tuple[str, ...]:
    if order.action != PlantAction.REMOVE:
        return ()
    naming = Order.objects.filter(office=order.office_id, status__in=OPEN, unit=order.names["unit"])
    return tuple(naming.values_list("name", flat=True))


def _terminal(order: EquipmentOrder) -> TerminalState:
    old = order.of_terminal
    first = order.first_pair or (old.first_pair if old else 1)
    last = order.last_pair or (old.last_pair if old else 0)
    return TerminalState(
        order.names["terminal"] or "",
        order.names["cable"] or (old.cable.name if old else ""),
        range(first, last + 1),
        parse_makeup(order.makeup or (old.makeup if old else "")),
        frozenset(pair for pair in (old.bridged if old else ()) if first <= pair <= last),
    )


def _objection_to_terminal(order: EquipmentOrder) -> str:
    return "" if _terminal(order).pairs else "Its last pair would come before its first."


def objection_to_pair(order: EquipmentOrder) -> str:
    terminal = order.of_terminal
    if terminal and (terminal.cable != order.of_cable or order.pair not in terminal.pair_numbers):
        return f"This pair does not appear at {terminal}."
    return ""


class _Links:
    """What some circuit orders have to do with pairs, other links and each other."""

    def __init__(self, orders: Sequence[CircuitOrder]) -> None:
        names, links = [o.name for o in orders], [o.link_id for o in orders if o.link_id]
        self.reserved: dict[str, list[Pair]] = defaultdict(list)
        self.held: dict[int | None, list[Pair]] = defaultdict(list)
        self.parallel: dict[frozenset[int], list[Link]] = defaultdict(list)
        self.faults: dict[int | None, list[Fault]] = defaultdict(list)
        if not orders:
            return
        theirs = Pair.objects.filter(Q(reserved_for__in=names) | Q(link__in=links)).order_by("pk")
        pairs = list(theirs.select_related("cable__office", "link__source", "link__target"))
        prefetch_related_objects(pairs, "cable__faults")
        for pair in pairs:
            self.reserved[pair.reserved_for].append(pair)
            self.held[pair.link_id].append(pair)
        ends = {office for order in orders for office in (order.source_id, order.target_id)}
        between = Link.objects.filter(source__in=ends, target__in=ends)
        for link in between.select_related("source", "target"):
            self.parallel[frozenset((link.source_id, link.target_id))].append(link)
        for fault in among(Fault.objects.exclude(kind="patch"), "link", links):
            self.faults[fault.link_id].append(fault)

    def of(self, order: PlantOrder) -> LinkOnOrder:
        assert isinstance(order, CircuitOrder)
        held = self.held[order.link_id] if order.link_id else []
        name, action, offices = order.name, order.action, (order.source_id, order.target_id)
        present = str(order.link or "")
        if action == PlantAction.REMOVE:
            return LinkOnOrder(
                order=name, action=action, offices=offices, present=present, link=None,
                frees=_unless_reserved(held, name),
            )  # fmt: skip
        pairs = held if order.leaves_the_pairs else self._stated_pairs(order, held)
        new = order.as_link
        spec = ordered_link_spec(new, pairs)
        objections, after, pairs_after = [], [], []
        if order.source.network_id != order.target.network_id:
            objections.append(f"{order.source} and {order.target} are in different networks.")
        for rival in self._rivals(order, new):
            other = _order_of(rival)
            if other and (other.action == PlantAction.REMOVE or not clash(new, other.as_link)):
                after.append(other.name)
            else:
                objections.append(f"Circuit {new.circuit} between these offices is taken: {rival}.")
        for pair in pairs:
            if pair.link and pair.link_id != order.link_id:
                if other := order_that_frees(pair):
                    pairs_after.append(other.name)
                else:
                    objections.append(f"{pair} serves {pair.link}.")
        flaw = ""
        if why := beyond_range(order.source.network.edition, spec.facility, spec.ohms, spec.miles):
            flaw = f"No pulses cross {spec.name}: {why}."
        elif spec.cut:
            flaw = f"No pulses cross {spec.name}: it is cut ({spec.flaw})."
        elif order.link_id and (faults := self.faults[order.link_id]):
            flaw = f"{spec.name} has a standing fault, to be cleared first: {listing(faults)}."
        return LinkOnOrder(
            order=name, action=action, offices=offices, present=present, link=spec,
            objection=next(iter(objections), ""), flaw=flaw, after=tuple(after),
            takes=frozenset(_key(pair) for pair in pairs if pair not in held),
            frees=_unless_reserved([pair for pair in held if pair not in pairs], name),
            pairs_after=tuple(pairs_after),
        )  # fmt: skip

    def _stated_pairs(self, order: CircuitOrder, held: list[Pair]) -> list[Pair]:
        reserved = self.reserved[order.name]
        known = {pair.as_named: pair for pair in (*held, *reserved)}
        named = order.pairs_with((p.as_named for p in reserved), (p.as_named for p in held))
        return [known[each] for each in named]

    def _rivals(self, order: CircuitOrder, new: Link) -> list[Link]:
        others = self.parallel[frozenset((order.source_id, order.target_id))]
        return [link for link in others if link.pk != order.link_id and clash(new, link)]


def _order_of(link: Link) -> CircuitOrder | None:
    return circuit_orders().filter(link=link).first()


def order_that_frees(pair: Pair) -> CircuitOrder | None:
    """The open order that takes a link off this pair."""
    order = _order_of(pair.link) if pair.link else None
    if order and (order.action == PlantAction.REMOVE or pair.as_named not in order.cable_pairs):
        return order
    return None


def _key(pair: Pair) -> tuple[int, PairKey]:
    return pair.cable.office_id, (pair.cable.name, pair.number)


def _unless_reserved(pairs: Iterable[Pair], order: str) -> frozenset[tuple[int, PairKey]]:
    return frozenset(_key(pair) for pair in pairs if pair.reserved_for in ("", order))


def links_awaited(offices: Collection[int]) -> dict[int, list[str]]:
    """By office: the circuit orders without which no pulses come there."""
    homes = Office.objects.filter(pk__in=offices)
    building = circuit_orders().filter(status="open", source__network__in=homes.values("network"))
    ordered: dict[Network, dict[str, wired.Link]] = defaultdict(dict)
    for order in building.exclude(action=PlantAction.REMOVE):
        ordered[order.source.network][order.name] = ordered_link_spec(order.as_link, ())
    found: dict[str, list[str]] = {}
    for network, links in ordered.items():
        dials = Circuit.objects.filter(kind=Kind.DIAL, office__network=network)
        states = dials.values_list("office__code", "state")
        working = [(office, state == Circuit.WIRED) for office, state in states]
        found |= links_awaited_in(link_specs(network), links, working)
    codes = homes.values_list("pk", "code") if found else ()
    return {pk: found[code] for pk, code in codes if code in found}
