"""Headquarters, concentrators and their trunk groups."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

from django.db.models import Q

from carw.practice import concentrators as rules
from carw.practice.equipment import Kind
from carw.tables.columns import Column, Layout
from carw.tables.problems import Conflict
from carw.tables.rows import Row
from carw.tables.values import Choice, Name, Number, Parsed
from records import columns as shared
from records.callboxes.kinds.numbers import check_trunked_numbers, shared_test_numbers
from records.callboxes.models import Concentrator, Headquarters, TrunkGroup
from records.callboxes.queries import every_concentrator, switchboard_loads
from records.kinds.offices import OFFICES
from records.kinds.on_order import refuse_renaming
from records.models import Circuit, LineCircuit
from records.models.stations import LIVE
from records.store.batch import Batch, Key, RowError
from records.store.kinds import Draft, RecordKind, Values, taking_out

BOX_NUMBER = Parsed(rules.parse_box_number, "{:04d}".format)
BOX_LINE = Number(0, rules.MOST_GROUPS * rules.GROUP - 1, whole=True)
GROUP = Number(0, rules.MOST_GROUPS - 1, whole=True)
TRUNKS = Number(0, 99, whole=True)
TRUNKING = (
    Column("fire_trunks", TRUNKS, required=True),
    Column("police_trunks", TRUNKS, default=0),
    Column("test_number", BOX_NUMBER, "What headquarters sees on a test call; never a box's."),
    Column("fire_headquarters", Name(), refers="headquarters"),
    Column("police_headquarters", Name(), refers="headquarters"),
    Column(
        "trunk_ohms", shared.OHMS, "Of the longest trunk; 2000 Ω at most.", label="Trunk loop (Ω)"
    ),
    Column("test_line", BOX_LINE, "The highest spare line, if blank."),
)


def _headquarters(batch: Batch, fields: Values) -> Values:
    for service in rules.Service:
        column = f"{service}_headquarters"
        if name := fields.get(column):
            fields[column] = found = batch.find(HEADQUARTERS, column, name)
            if found.service != service:
                raise RowError(column, f"{found} is a {found.service} headquarters.")
        elif column in fields:
            fields[column] = None
    return fields


def settle_trunking(batch: Batch, concentrator_id: int, column: str = "") -> None:
    """Check a concentrator as it is now stored, and keep a spare line for each test line.

    A problem is laid to `column` if that is given, else to the column that it concerns.
    """
    concentrator = every_concentrator().get(pk=concentrator_id)
    claimed = Counter(n for group in concentrator.trunk_groups.all() for n in group.groups)
    if wrong := [n for n, times in claimed.items() if times > 1 or n >= concentrator.line_groups]:
        raise RowError("", f"Line group {wrong[0]} is not equipped, or is in two trunk groups.")
    for field, reason in rules.trunking_objections(concentrator.switch, concentrator.trunk_sets()):
        raise RowError(column or field, reason)
    taken = Circuit.objects.filter(line__concentrator=concentrator)
    lines = set(taken.values_list("line__number", flat=True))
    boxes = concentrator.stations.filter(status__in=LIVE)
    for record, trunks in concentrator.trunkings():
        line = trunks.test_line
        if trunks.test_number is None:
            line = None
        elif box := boxes.filter(number=trunks.test_number).first():
            raise RowError(column or "test_number", f"{box} has the number of a test line.")
        elif line not in set(trunks.lines) - lines:
            line = max(set(trunks.lines) - lines, default=None)
            if line is None:
                raise RowError(
                    column or "test_number", f"{record} has no line left for its test line."
                )
        batch.ledger.update([(record, {"test_line": line})])
    if len(claimed) == concentrator.line_groups:  # its own trunks serve no line
        batch.ledger.update([(concentrator, {"test_line": None})])


def _note_test_lines(batch: Batch, drafts: Sequence[Draft[Any]]) -> None:
    """Where the line that was asked for is not the one that was kept."""
    for draft in drafts:
        asked, record = draft.row.values.get("test_line"), draft.record
        if asked is None or "test_line" in draft.row.resent:
            continue
        kept = type(record).objects.values_list("test_line", flat=True).get(pk=record.pk)
        if kept is None:
            why = "only a test number on trunks that serve some line needs one"
            batch.notice(draft.row, f"{record} keeps no test line: {why}.")
        elif kept != asked:
            why = f"line {asked} is in use, or not in its line groups"
            batch.notice(draft.row, f"The test line of {record} is line {kept}: {why}.")


def check_switchboards(column: str) -> None:
    for headquarters, used in switchboard_loads().items():
        if used > headquarters.switchboard:
            raise RowError(
                column,
                f"{used} trunks and direct lines would end at {headquarters}, whose switchboard "
                f"takes {headquarters.switchboard}.",
            )


def _check_trunks(batch: Batch, concentrator_id: int) -> None:
    settle_trunking(batch, concentrator_id)
    check_trunked_numbers(batch, concentrator_id)


def _require_trunks(batch: Batch, rows: dict[int, Row]) -> None:
    """For rows by concentrator. One may be sound only with the trunk groups that follow it."""
    for concentrator_id, row in rows.items():
        batch.require(row, partial(_check_trunks, batch, concentrator_id))
        for double in shared_test_numbers(batch, concentrator_id)[:1]:
            batch.notice(row, f"One headquarters sees {double}, and cannot tell them apart.")
    if rows:
        batch.require([*rows.values()][-1], partial(check_switchboards, "fire_trunks"))


class HeadquartersKind(RecordKind[Headquarters]):
    model = Headquarters
    noun = "headquarters"
    about = "A fire or police switchboard, where trunks and direct lines end."
    stored_as = {"headquarters": "name"}
    fixed = ("service",)
    layout = Layout(
        "headquarters",
        [
            Column("headquarters", Name(), required=True, aliases="name, hq"),
            Column("service", Choice(rules.Service), required=True),
            Column("switchboard", Choice(map(str, rules.SWITCHBOARDS)), "Its lines.", default="40"),
            shared.ADDRESS,
        ],
    )

    def fields(self, batch: Batch, values: Values, old: Headquarters | None) -> Values:
        fields = super().fields(batch, values, old)
        return {name: int(v) if name == "switchboard" else v for name, v in fields.items()}

    def values(self, record: Headquarters) -> Values:
        return super().values(record) | {"switchboard": str(record.switchboard)}

    def saved(self, batch: Batch, drafts: list[Draft[Headquarters]]) -> None:
        if drafts:
            batch.require(drafts[-1].row, partial(check_switchboards, "switchboard"))


class Concentrators(RecordKind[Concentrator]):
    model = Concentrator
    noun = "concentrator"
    about = "A 520C concentrator switches up to 200 call boxes onto a few trunks to headquarters."
    related = ("office__network", "fire_headquarters", "police_headquarters")
    stored_as = {"concentrator": "name"}
    kept_if_blank = ("test_line",)
    fixed = ("office",)
    layout = Layout(
        "concentrators",
        [
            Column("concentrator", Name(), required=True, aliases="name"),
            shared.OFFICE,
            Column(
                "switch",
                Choice(rules.Switch),
                "Full: up to nine trunks a line. Split: up to four.",
                required=True,
            ),
            Column(
                "line_groups",
                Number(1, rules.MOST_GROUPS, whole=True),
                "Of ten lines each.",
                required=True,
            ),
            *TRUNKING,
            Column("line_test_minutes", Number(6, 90, whole=True), default=30),
            Column(
                "trunk_test_every", Number(2, 8, whole=True), "2, 4 or 8 line tests.", default=2
            ),
            Column(
                "call_through_every", Number(2, 40, whole=True), "2 to 40 line tests.", default=2
            ),
        ],
    )

    def fields(self, batch: Batch, values: Values, old: Concentrator | None) -> Values:
        fields = _headquarters(batch, super().fields(batch, values, old))
        return fields | {"office": batch.find(OFFICES, "office", values["office"])}

    def check(self, batch: Batch, draft: Draft[Concentrator]) -> None:
        concentrator = draft.record
        if concentrator.trunk_test_every not in (2, 4, 8):
            raise RowError("trunk_test_every", "Expected 2, 4 or 8.")
        if draft.old and "name" in draft.changes:
            refuse_renaming("concentrator", Circuit.objects.filter(line__concentrator=draft.old))
        if draft.old and "line_groups" in draft.changes:
            lost = Q(line__number__gte=concentrator.line_groups * rules.GROUP)
            if circuit := Circuit.objects.filter(lost, line__concentrator=draft.old).first():
                raise RowError("line_groups", f"{circuit.line} serves {circuit.station}.")

    def saved(self, batch: Batch, drafts: list[Draft[Concentrator]]) -> None:
        for draft in drafts:
            concentrator = draft.record
            size = concentrator.line_groups * rules.GROUP
            given_up = list(concentrator.line_circuits.filter(number__gte=size))
            taking_out(batch, given_up)
            batch.ledger.remove(given_up)
            batch.ledger.add(
                [
                    LineCircuit(concentrator=concentrator, kind=Kind.BOX, number=number)
                    for number in range(concentrator.line_circuits.count(), size)
                ]
            )
        _require_trunks(batch, {draft.record.pk: draft.row for draft in drafts})
        _note_test_lines(batch, drafts)


class TrunkGroups(RecordKind[TrunkGroup]):
    model = TrunkGroup
    noun = "trunk group"
    about = "Line groups that report to other headquarters than the rest of their concentrator."
    related = ("concentrator", "fire_headquarters", "police_headquarters")
    kept_if_blank = ("test_line",)
    fixed = ("concentrator",)
    layout = Layout(
        "trunk_groups",
        [
            Column("concentrator", Name(), required=True, refers="concentrators"),
            Column("first_group", GROUP, "Line groups count from 0.", required=True),
            Column("last_group", GROUP, required=True),
            *TRUNKING,
        ],
    )

    def key_of(self, record: TrunkGroup) -> Key:
        return (record.concentrator_id, record.first_group)

    def key_for(self, batch: Batch, values: Values) -> Key:
        concentrator = batch.find(CONCENTRATORS, "concentrator", values["concentrator"])
        return (concentrator.pk, values["first_group"])

    def narrow(self, key: Key) -> Q:
        return Q(concentrator=key[0])

    def fields(self, batch: Batch, values: Values, old: TrunkGroup | None) -> Values:
        concentrator = batch.find(CONCENTRATORS, "concentrator", values["concentrator"])
        return _headquarters(batch, super().fields(batch, values, old)) | {
            "concentrator": concentrator
        }

    def check(self, batch: Batch, draft: Draft[TrunkGroup]) -> None:
        if not draft.record.groups:
            raise RowError("last_group", "The last group comes before the first.")

    def saved(self, batch: Batch, drafts: list[Draft[TrunkGroup]]) -> None:
        _require_trunks(batch, {draft.record.concentrator_id: draft.row for draft in drafts})
        _note_test_lines(batch, drafts)

    def remove(self, batch: Batch, record: TrunkGroup) -> None:
        super().remove(batch, record)
        self.taken_back(batch, [record])

    def taken_back(self, batch: Batch, records: list[TrunkGroup]) -> None:
        left = Concentrator.objects.filter(pk__in=[group.concentrator_id for group in records])
        try:
            for concentrator in left:
                _check_trunks(batch, concentrator.pk)
            check_switchboards("")
        except RowError as error:
            raise Conflict(error.message) from None


HEADQUARTERS, CONCENTRATORS, TRUNK_GROUPS = HeadquartersKind(), Concentrators(), TrunkGroups()
