"""Links between offices."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from django.db.models import QuerySet, prefetch_related_objects

from carw.practice.backbone import Facility, beyond_range
from carw.practice.pairs import CablePair, format_cable_pairs
from carw.practice.wording import listing
from carw.tables.columns import Column, Layout
from carw.tables.rows import Row
from carw.tables.values import Choice, Name, Number
from records import columns as shared
from records.kinds.bad_pairs import refuse_to_forget
from records.kinds.link_matching import Mention, match
from records.kinds.link_pairs import PAIRS_COLUMN, claim_pairs, find_pairs
from records.kinds.link_pasts import LinkRecall
from records.kinds.offices import OFFICES
from records.models import Link, Office, Pair
from records.queries.finding import held_pairs
from records.queries.ways import Way, clash, way_of
from records.store.batch import AlreadyReported, Batch, Entry, Key, RowError
from records.store.kinds import Draft, RecordKind, Values
from records.store.reading import among, share_related

Ends = frozenset[int]
_NAMING = {"source", "target", "type", "circuit"}


class Links(RecordKind[Link]):
    model = Link
    noun = "link"
    recall = LinkRecall
    about = "Links carry dial pulses from office to office; together they are the backbone."
    related = ("source__network", "target")
    stored_as = {"from": "source", "to": "target"}
    kept_if_blank = ("circuit",)
    layout = Layout(
        "links",
        [
            Column(
                "from",
                shared.OFFICE_CODE,
                "The sending office, on a one-way link.",
                required=True,
                refers="offices",
                aliases="from office, source, a end",
            ),
            Column(
                "to",
                shared.OFFICE_CODE,
                required=True,
                refers="offices",
                aliases="to office, target, z end",
            ),
            Column(
                "type",
                Choice(["two-way", "one-way"], {"1-way": "one-way", "2-way": "two-way"}),
                required=True,
                aliases="direction, link type",
            ),
            Column(
                "facility",
                Choice(Facility, {"side circuit": "side", "phantom circuit": "phantom"}),
                "A pair spans 1500 Ω and 15 miles, a side circuit 50 miles, a phantom 100. A "
                "long-pair has repeaters with the more elaborate balancing networks.",
                default="pair",
            ),
            Column("ohms", shared.OHMS, aliases="loop ohms, resistance"),
            Column("miles", Number(0, 13_000, "mi"), aliases="length miles, distance miles"),
            shared.flag("standby", "Carries nothing until it is patched in."),
            Column("circuit", Number(1, 999, whole=True), "Tells parallel links apart.", default=1),
            Column("circuit_number", Name(), "As toll control knows it, such as SC-1201."),
            Column(
                "authorized_by",
                Name(),
                "Its P.L.S.O. or circuit order.",
                aliases="plso, p.l.s.o., circuit order",
            ),
            PAIRS_COLUMN,
        ],
    )

    def records(self) -> QuerySet[Link]:
        return super().records().prefetch_related(held_pairs())

    def key_of(self, record: Link) -> Key:
        return (_ends(record), way_of(record), record.circuit)

    def key_for(self, batch: Batch, values: Values) -> Key:
        source, target = _offices(batch, values)
        way = Way.of(source.pk, values["type"])
        return (frozenset((source.pk, target.pk)), way, values.get("circuit"))

    def save(self, batch: Batch, rows: Sequence[Row]) -> None:
        mentions: dict[Ends, list[Mention]] = defaultdict(list)
        for row in rows:
            if not row.unreadable and all(row.values.get(c) for c in ("from", "to", "type")):
                with suppress(RowError, AlreadyReported):  # reported when the row is read
                    source, target = _offices(batch, row.values)
                    mention = Mention.of(row, source.pk, self.layout)
                    mentions[frozenset((source.pk, target.pk))].append(mention)
        stored = self._between(set(mentions))
        for ends, some in mentions.items():
            match(some, stored[ends])
            for mention in some:
                mention.row.values["circuit"] = mention.circuit
        batch.scratch["links"] = stored
        batch.scratch["mentions"] = {each.row: each for some in mentions.values() for each in some}
        super().save(batch, rows)

    def _between(self, wanted: set[Ends]) -> dict[Ends, list[Link]]:
        offices = {office for ends in wanted for office in ends}
        links = [k for k in among(Link.objects.all(), "source", offices) if _ends(k) in wanted]
        share_related(links, self.related)
        prefetch_related_objects(links, held_pairs())
        stored = defaultdict(list)
        for link in links:
            stored[_ends(link)].append(link)
        return stored

    def stored(self, batch: Batch, row: Row, seen: dict[Key, Row]) -> Link | None:
        self.refuse_repeat(row, self.key_for(batch, row.values), seen)
        mention: Mention = batch.scratch["mentions"][row]
        if not (link := mention.link):
            return None
        self.refuse_repeat(row, (link.pk,), seen)
        if batch.only_new:
            message = f"{link} exists already. For a parallel link, give another circuit."
            raise RowError("from", message, conflict=True)
        if mention.rivals:
            batch.notice(
                row,
                f"This row could mean {listing(mention.rivals, last='or')}, and was taken for "
                f"{link}. A circuit column tells them apart.",
            )
        return link

    def fields(self, batch: Batch, values: Values, old: Link | None) -> Values:
        source, target = _offices(batch, values)
        if old and values["type"] == "two-way" and (old.source, old.target) == (target, source):
            source, target = target, source
        fields = super().fields(batch, values, old) | {"source": source, "target": target}
        fields.pop("pairs", None)
        return fields

    def values(self, record: Link) -> Values:
        return super().values(record) | {"pairs": record.cable_pairs or None}

    def check(self, batch: Batch, draft: Draft[Link]) -> None:
        link = draft.record
        if link.source == link.target:
            raise RowError("to", "A link joins two different offices.")
        if link.source.network_id != link.target.network_id:
            raise RowError("to", f"{link.source} and {link.target} are in different networks.")
        why = beyond_range(link.source.network.edition, link.facility, link.ohms, link.miles)
        if why and draft.changes:
            batch.notice(draft.row, f"Link {link} will carry no pulses: {why}.")
        held = draft.old.cable_pairs if draft.old else []
        named = draft.row.values.get("pairs", held) or []
        wanted = sorted(p.as_named for p in find_pairs(batch, (link.source, link.target), named))
        if wanted != held:
            draft.extra = (held, wanted)
            if draft.old and "facility" not in draft.changes:
                _keep_bad_pairs(draft.old, link, wanted)
        if draft.old and draft.changes.keys() & {"source", "target"}:
            _refuse_if_on_order(draft.old)

    def entry(self, draft: Draft[Link]) -> Entry:
        entry = super().entry(draft)
        if not draft.old or not draft.extra:
            return entry
        before, after = map(format_cable_pairs, draft.extra)
        return entry._replace(outcome="changed", changes=entry.changes | {"pairs": (before, after)})

    def saved(self, batch: Batch, drafts: list[Draft[Link]]) -> None:
        """All let go of their old pairs first, so that two links can change places."""
        moved = [draft for draft in drafts if draft.extra]
        for draft in moved:
            if draft.old:
                _free_pairs(batch, draft.old, but=draft.extra[1])
        for draft in moved:
            link = draft.old or draft.record
            with batch.reading(draft.row):
                pairs = find_pairs(batch, (link.source, link.target), draft.extra[1])
                claim_pairs(batch, pairs, link)
        batch.ledger.touch([draft.old for draft in moved if draft.old and not draft.changes])

    def remove(self, batch: Batch, record: Link) -> None:
        _free_pairs(batch, record)
        super().remove(batch, record)

    def put_back(self, batch: Batch, drafts: list[Draft[Link]]) -> None:
        self.check_again(batch, drafts)
        stored = self._between({_ends(draft.record) for draft in drafts})
        for draft in drafts:
            with batch.reading(draft.row):
                _claim_circuit(stored[_ends(draft.record)], draft)

    def write(self, batch: Batch, drafts: list[Draft[Link]]) -> None:
        """Stored links go first: one that becomes one-way makes room for its opposite."""
        for stored in (True, False):
            some = [draft for draft in drafts if bool(draft.old) == stored]
            for draft in some:
                if draft.changes.keys() & _NAMING:
                    with batch.reading(draft.row):
                        _claim_circuit(batch.scratch["links"][_ends(draft.record)], draft)
            super().write(batch, [draft for draft in some if not draft.row.unreadable])


def _free_pairs(batch: Batch, link: Link, but: Sequence[CablePair] = ()) -> None:
    held = Pair.objects.filter(link=link).select_related("cable__office")
    batch.ledger.update((pair, {"link": None}) for pair in held if pair.as_named not in but)


def _keep_bad_pairs(old: Link, new: Link, wanted: list[CablePair]) -> None:
    for office in (new.source, new.target):
        held = list(old.held_pairs.filter(cable__office=office).select_related("cable__office"))
        named = [pair for pair in wanted if pair.office == office.code]
        for pair in held if len(named) < len(held) else ():
            if pair.as_named not in named:
                refuse_to_forget(
                    f"Link {old}", pair.cable, [pair.number], cable_too=not named, column="pairs"
                )


def _refuse_if_on_order(link: Link) -> None:
    if order := link.circuit_orders.first():
        message = f"{link} has an open circuit order, {order}. Complete or cancel that first."
        raise RowError("from", message, conflict=True)


def _ends(link: Link) -> Ends:
    return frozenset((link.source_id, link.target_id))


def _offices(batch: Batch, values: Values) -> tuple[Office, Office]:
    return batch.find(OFFICES, "from", values["from"]), batch.find(OFFICES, "to", values["to"])


def _claim_circuit(parallel: list[Link], draft: Draft[Link]) -> None:
    link = draft.record
    others = [other for other in parallel if other != draft.old]
    for other in others:
        if clash(link, other):
            raise RowError(
                "circuit",
                f"Circuit {link.circuit} between these offices is the {other.type} link {other}. "
                "Give another circuit, or change or remove that link first.",
                conflict=True,
            )
    parallel[:] = [*others, link]


LINKS = Links()
