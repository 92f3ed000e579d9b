"""Links between offices."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from carw.practice.backbone import Facility, beyond_range
from carw.practice.wording import listing
from carw.tables.columns import Column, Layout
from carw.tables.rows import Row
from carw.tables.values import Choice, Number
from records import columns as shared
from records.kinds.link_matching import Mention, Way, match, way_of
from records.kinds.offices import OFFICES
from records.models import Link, Office
from records.store.batch import AlreadyReported, Batch, Key, RowError
from records.store.kinds import Draft, RecordKind, Values
from records.store.reading import among, share_related

Ends = frozenset[int]
_NAMING = {"source", "target", "type", "circuit"}


class Links(RecordKind[Link]):
    model = Link
    noun = "link"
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
                "A pair spans 1500 Ω and 15 miles, a side circuit 50 miles, a phantom 100.",
                default="pair",
            ),
            Column("ohms", shared.OHMS, aliases="loop ohms, resistance"),
            Column("miles", Number(0, 13_000, "mi"), aliases="length miles, distance miles"),
            shared.flag("standby", "Carries nothing until it is patched in."),
            Column("circuit", Number(1, 999, whole=True), "Tells parallel links apart.", default=1),
        ],
    )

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
        return super().fields(batch, values, old) | {"source": source, "target": target}

    def check(self, batch: Batch, draft: Draft[Link]) -> None:
        link = draft.record
        if link.source == link.target:
            raise RowError("to", "A link joins two different offices.")
        if link.source.network_id != link.target.network_id:
            raise RowError("to", f"{link.source} and {link.target} are in different networks.")
        why = beyond_range(link.source.network.edition, link.facility, link.ohms, link.miles)
        if why and draft.changes:
            batch.notice(draft.row, f"Link {link} will carry no pulses: {why}.")

    def write(self, batch: Batch, drafts: list[Draft[Link]]) -> None:
        """Stored links go first: one that becomes one-way makes room for its opposite."""
        for stored in (True, False):
            some = [draft for draft in drafts if bool(draft.old) == stored]
            for draft in some:
                if draft.changes.keys() & _NAMING:
                    with batch.reading(draft.row):
                        _claim_circuit(batch.scratch["links"][_ends(draft.record)], draft)
            super().write(batch, [draft for draft in some if not draft.row.unreadable])


def _ends(link: Link) -> Ends:
    return frozenset((link.source_id, link.target_id))


def _offices(batch: Batch, values: Values) -> tuple[Office, Office]:
    return batch.find(OFFICES, "from", values["from"]), batch.find(OFFICES, "to", values["to"])


def _claim_circuit(parallel: list[Link], draft: Draft[Link]) -> None:
    link = draft.record
    others = [other for other in parallel if other != draft.old]
    for other in others:
        if other.circuit == link.circuit and way_of(other).overlaps(way_of(link)):
            raise RowError(
                "circuit",
                f"Circuit {link.circuit} between these offices is the {other.type} link {other}. "
                "Give another circuit, or change or remove that link first.",
                conflict=True,
            )
    parallel[:] = [*others, link]


LINKS = Links()
