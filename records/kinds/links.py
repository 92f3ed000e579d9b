"""Links between offices."""

from collections import Counter
from collections.abc import Sequence

from django.db.models import Q

from carw.practice.backbone import Facility, beyond_range
from carw.tables.columns import Column, Layout
from carw.tables.rows import Row
from carw.tables.values import Choice, Number
from records import columns as shared
from records.kinds.offices import OFFICES
from records.models import Link
from records.store.batch import Batch, Key, RowError
from records.store.kinds import Draft, RecordKind, Values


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
        return (record.source_id, record.target_id, record.circuit)

    def key_for(self, batch: Batch, values: Values) -> Key:
        """A two-way link is the same link whichever end is named first."""
        source, target = (batch.find(OFFICES, end, values[end]).pk for end in ("from", "to"))
        key = (source, target, values.get("circuit") or 1)
        index = batch.index(self)
        back = None if index.get(key) else index.get((target, source, key[2]))
        return self.key_of(back) if back and "two-way" in (back.type, values["type"]) else key

    def narrow(self, key: Key) -> Q:
        return Q(source=key[0], target=key[1])

    def save(self, batch: Batch, rows: Sequence[Row]) -> None:
        """Different rows for the same two offices are parallel links, numbered as they come."""
        parallel: Counter[frozenset[str]] = Counter()
        numbers: dict[str, int] = {}
        for row in rows:
            if not row.unreadable and not row.values.get("circuit"):
                ends = frozenset(row.values.get(end, "") for end in ("from", "to"))
                if (text := str(row.values)) not in numbers:
                    parallel[ends] += 1
                    numbers[text] = parallel[ends]
                row.values["circuit"] = numbers[text]
        super().save(batch, rows)

    def fields(self, batch: Batch, values: Values, old: Link | None) -> Values:
        source, target = (batch.find(OFFICES, end, values[end]) for end in ("from", "to"))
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


LINKS = Links()
