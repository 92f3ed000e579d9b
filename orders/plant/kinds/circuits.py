"""Circuit orders as a kind of table."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from django.db.models import QuerySet

from carw.practice.pairs import format_cable_pairs
from carw.practice.plant_work import PlantAction
from carw.tables.columns import Column, Layout
from carw.tables.own import Own
from carw.tables.rows import Row
from carw.tables.values import CLEAR, Name
from orders.plant.kinds.common import ACTIONS, DUE, PlantOrders
from orders.plant.kinds.naming import link_meant
from orders.plant.models import LINK_FACTS, CircuitOrder
from orders.plant.on_order import order_that_frees
from orders.plant.queries import CIRCUIT_RELATED
from records import columns as shared
from records.kinds import LINKS, OFFICES
from records.kinds.link_pairs import PAIRS_COLUMN, find_pairs, mark_pairs
from records.models import Link, Office, Pair
from records.models.stations import OPEN
from records.queries.ways import Way, clash, way_of
from records.store.batch import Batch, Entry, RowError
from records.store.kinds import Draft, Values, asks_for_nothing
from records.store.ledger import differences
from records.store.pasts import Recall

_OF_A_LINK = LINKS.layout.by_name
_UNSTATED = {name: getattr(CircuitOrder(), name) for name in LINK_FACTS}


class _CircuitOrderRecall(Recall):
    def blank_leaves(self, row: Row, column: str) -> bool:
        return column in (*LINK_FACTS, "circuit")


class CircuitOrders(PlantOrders[CircuitOrder]):
    model = CircuitOrder
    noun = CircuitOrder.noun
    prefix = "CO-"
    recall = _CircuitOrderRecall
    about = (
        "A circuit order adds, changes or removes a link. On a change, what it does not state "
        "stays as the link has it."
    )
    related = CIRCUIT_RELATED
    stored_as = {"order": "name", "from": "source", "to": "target"}
    fixed = ("name", "action", "source", "target", "circuit")
    layout = Layout(
        "circuit_orders",
        [
            Column(
                "order", Name(), "Its P.L.S.O. or circuit order number; the next CO number, if "
                "blank on a form.", required=True, may_be_blank=True, label="Order number",
                aliases="circuit order, plso, p.l.s.o.",
            ),
            Column("action", ACTIONS, required=True),
            _OF_A_LINK["from"],
            _OF_A_LINK["to"],
            *(
                replace(_OF_A_LINK[name], required=False, default=None)
                for name in ("circuit", *LINK_FACTS)
            ),
            replace(PAIRS_COLUMN, help=f"{PAIRS_COLUMN.help} To leave them, write none."),
            DUE,
            shared.REMARKS,
        ],
    )  # fmt: skip

    def read_work(self, batch: Batch, row: Row, old: CircuitOrder | None) -> Values:
        values = row.values
        ends = [batch.find(OFFICES, end, values[end]) for end in ("from", "to")]
        if ends[0] == ends[1] or ends[0].network_id != ends[1].network_id:
            raise RowError("to", "A link joins two offices of one network.")
        if old:
            link, fields = old.link, _other_names(old, ends, values.get("circuit"))
        else:
            link = None if values["action"] == PlantAction.ADD else link_meant(batch, row, ends)
            circuit = link.circuit if link else values.get("circuit") or _free_circuit(ends)
            fields = {"source": ends[0], "target": ends[1], "link": link, "circuit": circuit}
        fields["action"] = values["action"]
        if values["action"] == PlantAction.REMOVE:
            return fields
        said = _said(row)
        if not link:
            fields |= said
            if not fields.get("type", old and old.type):
                raise RowError("type", "A new link needs its type.")
            return fields
        return fields | _changes_of(link, said, ends, old)

    def check(self, batch: Batch, draft: Draft[CircuitOrder]) -> None:
        order = draft.record
        if not order.is_open or order.action == PlantAction.REMOVE:
            return
        self._read_pairs(batch, draft)
        if order.link and not draft.record.stated and (draft.changes or draft.extra):
            asks_for_nothing(batch, draft, order.link)
        self.note_work_to_redo(batch, draft)

    def _read_pairs(self, batch: Batch, draft: Draft[CircuitOrder]) -> None:
        """Where other pairs are to be reserved, `extra` gets those that were, and these."""
        order, row = draft.record, draft.row
        named = row.values.get("pairs")
        if "pairs" in row.resent or (named is None and "pairs" not in row.cleared):
            return
        wanted = sorted(pair.as_named for pair in find_pairs(batch, order.offices, named or []))
        held = sorted(pair.as_named for pair in draft.old.reserved) if draft.old else []
        if link := order.link:
            if draft.old and "pairs" in order.stated and wanted in (held, draft.old.cable_pairs):
                return  # it says what it said, with or without the link's corrections since
            stated, before = [name for name in order.stated if name != "pairs"], ""
            if wanted == link.cable_pairs:
                wanted = []
            else:
                stated, before = [*stated, "pairs"], format_cable_pairs(link.cable_pairs)
            if fields := differences(order, {"stated": stated, "pairs_before": before}):
                draft.record = self._changed(row, order, fields).record
                draft.changes |= fields
        if wanted != held:
            draft.extra = (held, wanted)

    def check_among_the_others(self, batch: Batch, drafts: list[Draft[CircuitOrder]]) -> None:
        others: dict[frozenset[Office], list[CircuitOrder]] = defaultdict(list)
        for other in self.exported().exclude(pk__in=[d.old.pk for d in drafts if d.old]):
            others[frozenset(other.offices)].append(other)
        # A removal may free the circuit that another row takes.
        for draft in sorted(drafts, key=lambda each: each.record.action != PlantAction.REMOVE):
            order = draft.record
            if order.is_open:
                with batch.reading(draft.row):
                    if order.source.network_id != order.target.network_id:
                        raise RowError("to", "A link joins two offices of one network.")
                    _check_its_circuit(draft, others[frozenset(order.offices)])
                    others[frozenset(order.offices)].append(order)

    def entry(self, draft: Draft[CircuitOrder]) -> Entry:
        entry = super().entry(draft)
        if not draft.old or not draft.extra:
            return entry
        before, after = map(format_cable_pairs, draft.extra)
        return entry._replace(outcome="changed", changes=entry.changes | {"pairs": (before, after)})

    def saved(self, batch: Batch, drafts: list[Draft[CircuitOrder]]) -> None:
        reserving = [(draft, draft.old or draft.record) for draft in drafts if draft.extra]
        for _, order in reserving:
            batch.ledger.update((pair, {"reserved_for": ""}) for pair in order.reserved)
        for draft, order in reserving:
            with batch.reading(draft.row):
                pairs = find_pairs(batch, order.offices, draft.extra[1])
                if taken := next((pair for pair in pairs if pair.reserved_for), None):
                    raise RowError("pairs", f"{taken} serves {taken.reserved_for}.", conflict=True)
                mark_pairs(batch, pairs, reserved_for=order.name)
        # An export may hold an order whose pair was to be freed by one that has been cancelled.
        if not any(entry.kind in ("links", "stations", "boxes") for entry in batch.entries):
            for draft, order in reserving:
                batch.require(draft.row, partial(_check_pairs_come_free, order))
        super().saved(batch, drafts)

    def values(self, record: CircuitOrder) -> Values:
        link = record.as_link
        facts = {name: getattr(link, name) for name in ("circuit", *LINK_FACTS)}
        facts |= {"from": link.source, "to": link.target, "pairs": record.cable_pairs}
        if record.is_open and record.action == PlantAction.REMOVE:
            facts["pairs"] = []
        return super().values(record) | facts

    def cells(self, record: CircuitOrder) -> Values:
        cells = super().cells(record)
        leaves_them = record.action == PlantAction.CHANGE and record.is_open
        return cells | {"pairs": cells["pairs"] or ("none" if leaves_them else None)}

    def rows(self, chosen: QuerySet[CircuitOrder]) -> Iterator[tuple[list[Any], Own | None]]:
        """An open change gives only what it states, so that its export undoes no correction."""
        for order in chosen:
            cells = self.cells(order)
            if order.is_open and order.action == PlantAction.CHANGE:
                for name in (*LINK_FACTS, "pairs"):
                    if name not in order.stated:
                        cells[name] = None
                    elif cells[name] in (None, ""):
                        cells[name] = CLEAR
            yield [cells[name] for name in self.layout.by_name], None


def _said(row: Row) -> Values:
    """The facts that a row gives. A blank gives none, unless it is meant."""
    said = {}
    for name in LINK_FACTS:
        if name in row.resent:
            continue
        if row.values.get(name) is not None:
            said[name] = row.values[name]
        elif name in row.cleared:
            said[name] = _OF_A_LINK[name].empty
    return said


def _changes_of(link: Link, said: Values, ends: list[Office], old: CircuitOrder | None) -> Values:
    """A cell that only repeats the link states nothing."""
    if "type" in said and not said["type"]:
        raise RowError("type", "A link needs its type.")
    is_reversed = not link.two_way and link.source != ends[0]
    if is_reversed and not old:
        said = {"type": link.type} | said
    fields, stated = {}, set(old.stated if old else ())
    for name, value in said.items():
        is_new = value != getattr(link, name)
        if name == "type":
            is_new = Way.of(ends[0].pk, value) != way_of(link)
        if is_new or (old and name in stated and value == getattr(old, name)):
            fields[name] = value
            stated.add(name)
        else:
            fields[name] = _UNSTATED[name]
            stated.discard(name)
    return fields | {"stated": [name for name in (*LINK_FACTS, "pairs") if name in stated]}


def _other_names(old: CircuitOrder, ends: list[Office], circuit: int | None) -> Values:
    """Those that are not the order's, which will be refused. Its link may have been corrected."""
    link, fields = old.as_link, Values()
    if ends not in (old.offices, [link.source, link.target]):
        fields |= {"source": ends[0], "target": ends[1]}
    if circuit and circuit not in (old.circuit, link.circuit):
        fields["circuit"] = circuit
    return fields


def _between(ends: list[Office]) -> QuerySet[Link]:
    return Link.objects.filter(source__in=ends, target__in=ends)


def _free_circuit(ends: list[Office]) -> int:
    ordered = CircuitOrder.objects.filter(status="open", source__in=ends, target__in=ends)
    taken = {link.circuit for link in _between(ends)} | {order.circuit for order in ordered}
    return next(number for number in count(1) if number not in taken)


def _check_its_circuit(draft: Draft[CircuitOrder], others: list[CircuitOrder]) -> None:
    """One name belongs to one link. `others` are the open orders between the same offices."""
    order = draft.record
    for other in others:
        if order.link_id and other.link_id == order.link_id:
            raise RowError("to", f"{order.link} has an open order already: {other}.", conflict=True)
    # A link may have been put on record or corrected after the order was entered, and their export
    # must load. The order's test tells of the clash.
    if order.action == PlantAction.REMOVE or (draft.row.file and order.link_id):
        return
    rivals: list[tuple[object, Link]] = [
        (other, other.as_link)
        for other in others
        if other.action != PlantAction.REMOVE and not (draft.row.file and other.link_id)
    ]
    if not draft.row.file:
        on_order = [order.link_id, *(other.link_id for other in others)]
        rivals += [(link, link) for link in _between(order.offices) if link.pk not in on_order]
    new = order.as_link
    for rival, link in rivals:
        if clash(new, link):
            taken = f"Circuit {new.circuit} between these offices is taken: {rival}."
            raise RowError("circuit", f"{taken} Leave it blank for the next.", conflict=True)


def _check_pairs_come_free(order: CircuitOrder) -> None:
    """A pair that is in use can be had only after an open order has freed it."""
    pair: Pair
    for pair in order.reserved:
        its_order = pair.station and pair.station.orders.filter(status__in=OPEN).first()
        key = (pair.cable.name, pair.number)
        is_freed = its_order and its_order.frees(pair.cable.office_id, key)
        stays_with_station = pair.station and not is_freed
        stays_with_link = pair.link_id not in (None, order.link_id) and not order_that_frees(pair)
        if stays_with_station or stays_with_link:
            raise RowError("pairs", f"{pair} serves {pair.holder}.", conflict=True)


CIRCUIT_ORDERS = CircuitOrders()
