"""Circuit orders as a kind of table."""

import re
from dataclasses import replace
from itertools import count

from django.db.models import QuerySet

from carw.practice.backbone import beyond_range
from carw.practice.circuit_steps import LinkAction
from carw.practice.pairs import CablePair, format_cable_pairs
from carw.tables.columns import Column, Layout
from carw.tables.dates import Date
from carw.tables.problems import Conflict
from carw.tables.rows import Row
from carw.tables.values import Choice, Name
from orders.circuits.models import CircuitOrder
from records import columns as shared
from records.kinds import LINKS, OFFICES
from records.kinds.link_matching import Way
from records.kinds.link_pairs import PAIRS_COLUMN, claim_pairs, find_pairs
from records.models import Link, Office
from records.models.plant import LinkFacts
from records.queries.finding import find_link
from records.store.batch import Batch, Entry, Key, RowError, blame
from records.store.kinds import Draft, RecordKind, Values, asks_for_nothing
from records.store.ledger import differences

FACTS = tuple(field.name for field in LinkFacts._meta.fields)
_OF_A_LINK = LINKS.layout.by_name
_PAPERWORK = {"due", "remarks", "circuit_number"}


class CircuitOrders(RecordKind[CircuitOrder]):
    model = CircuitOrder
    noun = "circuit order"
    about = (
        "A circuit order adds, changes or removes a link. On a change, what it does not state "
        "stays as the link has it."
    )
    related = ("source__network", "source__exchange", "target__exchange", "link")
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
            Column(
                "action", Choice(LinkAction, {"new": "add", "disconnect": "remove"}), required=True
            ),
            _OF_A_LINK["from"],
            _OF_A_LINK["to"],
            *(replace(_OF_A_LINK[name], required=False, default=None) for name in FACTS),
            replace(PAIRS_COLUMN, help=f"{PAIRS_COLUMN.help} To leave them, write none."),
            Column("due", Date(), "Such as 1959-10-31."),
            shared.REMARKS,
        ],
    )  # fmt: skip

    def exported(self) -> QuerySet[CircuitOrder]:
        return self.records().filter(status="open")

    def key_for(self, batch: Batch, values: Values) -> Key:
        return ((values["order"] or "").casefold(),)

    def stored(self, batch: Batch, row: Row, seen: dict[Key, Row]) -> CircuitOrder | None:
        if not row.values.get("order"):
            if row.file:
                raise RowError("order", "This needs a value.")
            row.values["order"] = _next_name({key[0] for key in seen})
        return super().stored(batch, row, seen)

    def read(self, batch: Batch, row: Row, old: CircuitOrder | None) -> Values:
        if old and not old.is_open:
            if row.target:
                raise RowError("order", f"{old} is {old.status}.", conflict=True)
            return {}  # the file that brought it is loaded again
        values = row.values
        ends = [batch.find(OFFICES, end, values[end]) for end in ("from", "to")]
        link = old.link if old else _link_of(values)
        standing = old or link or CircuitOrder(circuit=_free_circuit(ends))
        fields = {name: getattr(standing, name) for name in FACTS}
        for name in FACTS:
            if values.get(name) is not None:
                fields[name] = values[name]
            elif name in row.cleared and name != "circuit":
                fields[name] = _OF_A_LINK[name].empty
        if not fields["type"]:
            raise RowError("type", "A new link needs its type.")
        papers = {
            name: values.get(name, getattr(standing, name, None)) for name in ("due", "remarks")
        }
        return fields | {
            "name": values["order"],
            "action": values["action"],
            "source": ends[0],
            "target": ends[1],
            "link": link,
            "due": papers["due"],
            "remarks": papers["remarks"] or "",
        }

    def check(self, batch: Batch, draft: Draft[CircuitOrder]) -> None:
        order, standing = draft.record, draft.old or draft.record.link
        if not order.is_open:
            return
        if order.source == order.target or order.source.network_id != order.target.network_id:
            raise RowError("to", "A link joins two offices of one network.")
        if order.action != LinkAction.REMOVE:
            named = draft.row.values.get("pairs")
            if named is None:
                is_cleared = "pairs" in draft.row.cleared
                named = standing.cable_pairs if standing and not is_cleared else []
            pairs = find_pairs(batch, (order.source, order.target), named)
            held, wanted = draft.old.cable_pairs if draft.old else [], [p.as_named for p in pairs]
            draft.extra = (held, wanted) if sorted(wanted) != held else None
            edition = order.source.network.edition
            if why := beyond_range(edition, order.facility, order.ohms, order.miles):
                batch.notice(draft.row, f"{order} will fail its test: {why}.")
            link = order.link
            if link and (draft.changes or draft.extra) and _is_as_it_stands(link, order, wanted):
                asks_for_nothing(batch, draft, link)
        if draft.old and order.postings and (draft.extra or draft.changes.keys() - _PAPERWORK):
            batch.notice(draft.row, f"{order} is changed, so its work steps are to be done again.")
            draft.changes["postings"] = []

    def write(self, batch: Batch, drafts: list[Draft[CircuitOrder]]) -> None:
        self._check_among_the_others(batch, drafts)
        super().write(batch, [draft for draft in drafts if not draft.row.unreadable])

    def put_back(self, batch: Batch, drafts: list[Draft[CircuitOrder]]) -> None:
        self.refuse_twins(batch, drafts)
        for draft in drafts:
            order = draft.record
            with batch.reading(draft.row):
                if order.is_open and order.source.network_id != order.target.network_id:
                    raise RowError("to", "A link joins two offices of one network.")
                if order.postings and draft.changes.keys() - _PAPERWORK:
                    raise RowError("", f"Work has been posted on {order}.")
        self._check_among_the_others(batch, drafts)

    def _check_among_the_others(self, batch: Batch, drafts: list[Draft[CircuitOrder]]) -> None:
        others = list(self.exported().exclude(pk__in=[d.old.pk for d in drafts if d.old]))
        for draft in drafts:
            if draft.record.is_open:
                with batch.reading(draft.row):
                    _refuse_a_second(draft.record, others)
                    _check_its_circuit(batch, draft, others)
                    others.append(draft.record)

    def entry(self, draft: Draft[CircuitOrder]) -> Entry:
        entry = super().entry(draft)
        if not draft.old or not draft.extra:
            return entry
        before, after = map(format_cable_pairs, draft.extra)
        return entry._replace(outcome="changed", changes=entry.changes | {"pairs": (before, after)})

    def saved(self, batch: Batch, drafts: list[Draft[CircuitOrder]]) -> None:
        for draft in drafts:
            order = draft.old or draft.record
            if draft.extra:
                batch.ledger.update((pair, {"reserved_for": ""}) for pair in order.reserved)
                with batch.reading(draft.row):
                    pairs = find_pairs(batch, (order.source, order.target), draft.extra[1])
                    claim_pairs(batch, pairs, order.link, order.name, reserved_for=order.name)

    def values(self, record: CircuitOrder) -> Values:
        return super().values(record) | {"pairs": record.cable_pairs}

    def cells(self, record: CircuitOrder) -> Values:
        cells = super().cells(record)
        leaves_them = record.action == LinkAction.CHANGE and record.is_open
        return cells | {"pairs": cells["pairs"] or ("none" if leaves_them else None)}

    def cleared(self, chosen: QuerySet[CircuitOrder]) -> dict[int, list[str]]:
        blank = (None, "")
        return {
            order.pk: [
                name
                for name in FACTS
                if getattr(order, name) in blank and getattr(order.link, name) not in blank
            ]
            for order in chosen.filter(status="open").exclude(link=None)
        }

    def remove(self, batch: Batch, record: CircuitOrder) -> None:
        if record.is_open:
            raise Conflict(f"{record} is open. Cancel it first.")
        super().remove(batch, record)


def _is_as_it_stands(link: Link, order: CircuitOrder, pairs: list[CablePair]) -> bool:
    stated = {name: getattr(order, name) for name in FACTS}
    if not order.two_way:
        stated |= {"source": order.source, "target": order.target}
    return not differences(link, stated) and sorted(pairs) == link.cable_pairs


def _next_name(in_this_batch: set[str]) -> str:
    names = [*CircuitOrder.objects.values_list("name", flat=True), *in_this_batch]
    numbers = (int(match[1]) for name in names if (match := re.fullmatch(r"(?i)CO-([0-9]+)", name)))
    return f"CO-{max(numbers, default=0) + 1}"


def _link_of(values: Values) -> Link | None:
    if values["action"] == LinkAction.ADD:
        return None
    circuit = f"#{values['circuit']}" if values.get("circuit") else ""
    with blame("to"):
        return find_link(f"{values['from']}:{values['to']}{circuit}")


def _between(ends: list[Office]) -> QuerySet[Link]:
    return Link.objects.filter(source__in=ends, target__in=ends)


def _free_circuit(ends: list[Office]) -> int:
    ordered = CircuitOrder.objects.filter(status="open", source__in=ends, target__in=ends)
    taken = {link.circuit for link in _between(ends)} | {order.circuit for order in ordered}
    return next(number for number in count(1) if number not in taken)


def _refuse_a_second(order: CircuitOrder, others: list[CircuitOrder]) -> None:
    for other in others:
        if order.link_id and other.link_id == order.link_id:
            raise RowError("to", f"{order.link} has an open order already: {other}.", conflict=True)


def _check_its_circuit(
    batch: Batch, draft: Draft[CircuitOrder], others: list[CircuitOrder]
) -> None:
    """One name belongs to one link."""
    order = draft.record
    if order.action == LinkAction.REMOVE:
        return
    ends = [order.source, order.target]
    way = Way.of(order.source_id, order.type)
    rivals: list[Link | CircuitOrder] = [
        other for other in others if {other.source, other.target} == set(ends)
    ]
    rivals += _between(ends).exclude(pk=order.link_id or 0)
    for rival in rivals:
        if rival.circuit != order.circuit or not way.overlaps(Way.of(rival.source_id, rival.type)):
            continue
        taken = f"Circuit {order.circuit} between these offices is taken: {rival}."
        if not (draft.row.file and isinstance(rival, Link)):
            raise RowError("circuit", f"{taken} Leave it blank for the next.", conflict=True)
        # The link may have been put on record after the order was, and their export must load.
        batch.notice(draft.row, f"{order} will fail its test. {taken}")


CIRCUIT_ORDERS = CircuitOrders()
