"""Working call boxes, on a concentrator or on direct lines."""

from collections.abc import Sequence

from django.db.models import Q

from carw.practice import concentrators as rules
from carw.practice import items
from carw.practice.equipment import BOXES, Kind
from carw.tables.columns import Column, Layout
from carw.tables.rows import Row
from carw.tables.values import Name, YesNo
from records import columns as shared
from records.callboxes.kinds.concentrators import (
    BOX_LINE,
    BOX_NUMBER,
    CONCENTRATORS,
    HEADQUARTERS,
    check_switchboards,
    settle_trunking,
)
from records.callboxes.kinds.numbers import check_box_number
from records.callboxes.models import Concentrator
from records.kinds.offices import OFFICES
from records.kinds.taken_in import TakenIn
from records.kinds.terms import read_loop, read_terms
from records.models import Circuit, Station
from records.models.stations import TERMS
from records.store.batch import Batch, Key, RowError
from records.store.kinds import Draft, Values


class Boxes(TakenIn):
    kinds = BOXES
    known_by = "address"
    noun = "call box"
    about = "An emergency reporting telephone, on a concentrator or on a direct line."
    stored_as = {"box": "number"}
    fixed = ("concentrator", "kind")
    layout = Layout(
        "boxes",
        [
            Column("box", BOX_NUMBER, "Four digits, given by the municipality.", required=True),
            shared.blankable(shared.CONCENTRATOR),
            Column("line", BOX_LINE, "If blank, a spare line in the emptiest group."),
            shared.ADDRESS,
            *shared.LOOP,
            shared.PAIRS,
            shared.optional(shared.CUSTOMER),
            Column(
                "headquarters",
                Name(),
                "Where the box should report. With no concentrator, it is on a direct line there.",
                refers="headquarters",
            ),
            shared.optional(shared.OFFICE),
            Column("long_line", YesNo(), "If blank, yes where the loop is over 1800 Ω."),
            Column(
                "cross_connected", BOX_NUMBER, "The number that its line sends, if not its own."
            ),
            shared.JUMPER,
            shared.LATITUDE,
            shared.LONGITUDE,
        ],
        has_own=True,
    )

    def key_of(self, record: Station) -> Key:
        return (record.kind, record.concentrator_id or record.headquarters_id, record.number)

    def key_for(self, batch: Batch, values: Values) -> Key:
        if name := values.get("concentrator"):
            return (Kind.BOX, batch.find(CONCENTRATORS, "concentrator", name).pk, values["box"])
        if name := values.get("headquarters"):
            return (Kind.DIRECT, batch.find(HEADQUARTERS, "headquarters", name).pk, values["box"])
        raise RowError("concentrator", "Name a concentrator, or the headquarters of a direct line.")

    def narrow(self, key: Key) -> Q:
        return Q(number=key[2])

    def save(self, batch: Batch, rows: Sequence[Row]) -> None:
        # Boxes that name their line go first, so that no other is given it.
        super().save(batch, sorted(rows, key=lambda row: row.values.get("line") is None))

    def fields(self, batch: Batch, values: Values, old: Station | None) -> Values:
        concentrator, headquarters = None, old.headquarters if old else None
        if "headquarters" in values:
            name = values["headquarters"]
            headquarters = batch.find(HEADQUARTERS, "headquarters", name) if name else None
        if values.get("concentrator"):
            concentrator = batch.find(CONCENTRATORS, "concentrator", values["concentrator"])
        code = concentrator.office.code if concentrator else values.get("office")
        if not code:
            raise RowError("office", "A direct line needs the office that it passes through.")
        office = batch.find(OFFICES, "office", code)
        standing = {name: getattr(old, name) for name in TERMS} if old else {}
        item = items.BOX if concentrator else items.DIRECT_BOX
        return read_terms(batch, values | {"item": item}, office, None, standing) | {
            "number": values["box"],
            "kind": Kind.BOX if concentrator else Kind.DIRECT,
            "status": old.status if old else "working",
            "concentrator": concentrator,
            "headquarters": headquarters,
        }

    def wiring(self, batch: Batch, draft: Draft[Station], old: Circuit | None) -> Values:
        box, values = draft.record, draft.row.values
        if draft.changes:
            check_box_number(batch, box, "box")
        long_line = values.get("long_line")
        if long_line is None and old and "long_line" not in draft.row.cleared:
            long_line = bool(old.options)
        elif long_line is None:
            facts = Circuit(**read_loop(batch, values, box.office, {}))
            if long_line := rules.needs_long_line(facts.loop_at(box.office).ohms):
                batch.notice(
                    draft.row, f"{box} is over {rules.LINE_OHMS} Ω: it takes a long line circuit."
                )
        sends = values.get("cross_connected", old.cross_connected if old else None)
        wiring = {
            "line": None,
            "options": rules.LONG_LINE if long_line else "",
            "cross_connected": None if sends == box.number else sends,
        }
        if not box.concentrator:
            return wiring
        if values.get("office") not in (None, box.office.code):
            batch.notice(draft.row, f"{box} is in {box.office}, since its concentrator is.")
        taken = self._taken(batch, box.concentrator)
        number = values.get("line")
        if number is None:
            number = old.line.number if old and old.line else self._spare(box, taken)
            if old and "line" in draft.row.cleared:
                batch.notice(draft.row, f"Line cannot be blank, so it stays {number}.")
        taken.add(number)
        return wiring | {"line": self.line(batch, box.concentrator, Kind.BOX, number)}

    def said(self, draft: Draft[Station], wiring: Values) -> Values:
        said, values = super().said(draft, wiring), draft.row.values
        if values.get("line") is None:
            said.pop("line", None)
        if values.get("long_line") is not None:
            said["options"] = wiring["options"]
        return said

    @staticmethod
    def _taken(batch: Batch, concentrator: Concentrator) -> set[int]:
        key = ("taken", concentrator.pk)
        if key not in batch.scratch:
            held = Circuit.objects.filter(line__concentrator=concentrator)
            batch.scratch[key] = set(held.values_list("line__number", flat=True))
        taken: set[int] = batch.scratch[key]
        return taken

    @staticmethod
    def _spare(box: Station, taken: set[int]) -> int:
        assert box.concentrator
        defective = box.concentrator.line_circuits.filter(defective=True)
        spare = {
            line
            for trunks in box.concentrator.trunk_sets()
            if not box.headquarters or box.headquarters.name in trunks.headquarters
            for line in trunks.lines
            if line != trunks.test_line
        } - {*taken, *defective.values_list("number", flat=True)}
        if (line := rules.spread(spare, taken)) is None:
            reaching = f" that reaches {box.headquarters}" if box.headquarters else ""
            raise RowError("line", f"{box.concentrator} has no spare line{reaching}.")
        return line

    def saved(self, batch: Batch, drafts: list[Draft[Station]]) -> None:
        super().saved(batch, drafts)
        self._settle_trunks(batch, drafts)

    def put_back(self, batch: Batch, drafts: list[Draft[Station]]) -> None:
        super().put_back(batch, drafts)
        for draft in drafts:
            with batch.reading(draft.row):
                check_box_number(batch, draft.record, "box")
        self._settle_trunks(batch, drafts)

    @staticmethod
    def _settle_trunks(batch: Batch, drafts: list[Draft[Station]]) -> None:
        for concentrator, draft in {d.record.concentrator_id: d for d in drafts}.items():
            with batch.reading(draft.row):
                if concentrator:
                    settle_trunking(batch, concentrator, "line")
                else:
                    check_switchboards("headquarters")

    def values(self, record: Station) -> Values:
        circuit = record.wired
        return super().values(record) | {"long_line": bool(circuit.options) if circuit else None}


BOXES_KIND = Boxes()
