"""Faults that stand in the records."""

from collections.abc import Collection
from contextlib import suppress

from django.db.models import Q

from carw.practice.equipment import Kind
from carw.practice.errors import BadValue
from carw.practice.numbers import parse_office_code
from carw.simulation.faults import Dormant, amount
from carw.simulation.in_words import ALL_KINDS, fault_in_words
from carw.tables.columns import Column, Layout
from carw.tables.rows import Row
from carw.tables.values import Choice, Name
from records import columns as shared
from records.kinds.offices import OFFICES
from records.kinds.outside import CABLES
from records.kinds.units import UNITS
from records.proof.models import FAULT_RELATED, Fault
from records.proof.parts import (
    NOWHERE,
    check_on_spare_plant,
    identity_of,
    part_named,
    part_used_by,
)
from records.proof.subjects import prover_of
from records.queries.finding import find_box, find_link, find_working
from records.store.batch import AlreadyReported, Batch, Key, RowError, blame
from records.store.kinds import Draft, RecordKind, Values, kind_named
from records.store.pasts import Recall, Texts


class _FaultRecall(Recall):
    """A subject has many spellings, so a fault is known by how the history names it."""

    key = ("label",)
    unread = ("subject",)

    def of_row(self, row: Row) -> Texts:
        kind, value = row.values["fault"], row.values.get("value") or ""
        label = fault_in_words(kind, row.values["subject"], value)
        with suppress(RowError, AlreadyReported):  # its subject may have gone with it
            label = str(Fault(kind=kind, value=value, **FAULTS.parts(self.batch, row.values)))
        return super().of_row(row) | {"label": label}

    def key_of_row(self, row: Row) -> Key:
        return self.key_in(self.of_row(row))

    def departed(self, keys: Collection[Key]) -> set[int]:
        """It gets another name whenever a station comes onto its part, or leaves it."""
        return set(self.later().values_list("record", flat=True))

    def of_fields(self, fields: Values) -> Texts:
        return super().of_fields(fields) | {"label": fields.get("label", "")}

    def bad_news(self, row: Row, record: Fault | None) -> list[str]:
        if not record:
            return ["fault"]
        with suppress(BadValue):
            if record.kind == "loop" and amount(row.values.get("value") or "") > amount(
                record.value
            ):
                return ["value"]
        return []


class Faults(RecordKind[Fault]):
    model = Fault
    noun = "fault"
    recall = _FaultRecall
    about = "A fault stays on its part of the plant, and counts in every dry run until it is ended."
    related = FAULT_RELATED
    stored_as = {"fault": "kind"}
    layout = Layout(
        "faults",
        [
            Column("fault", Choice(ALL_KINDS), required=True),
            Column(
                "subject", Name(200),
                "A station, box, office or concentrator; a link as SEA.MA:SEA.PA; a unit or cable "
                "as SEA.MA/1. "
                "Spare plant is written as SEA.MA/12 pair 7 or SEA.MA/1 BL line 3.",
                required=True,
            ),
            Column("value", Name(100), "The straps, line, ohms, lamp, volts or timing found."),
            shared.REMARKS,
        ],
    )  # fmt: skip

    def key_of(self, record: Fault) -> Key:
        return identity_of(record)

    def key_for(self, batch: Batch, values: Values) -> Key:
        parts = self.parts(batch, values)
        return self.key_of(Fault(kind=values["fault"], value=values.get("value") or "", **parts))

    def narrow(self, key: Key) -> Q:
        return Q(kind=key[0], office=key[1])

    def fields(self, batch: Batch, values: Values, old: Fault | None) -> Values:
        fields = super().fields(batch, values, old)
        del fields["subject"]
        return fields | NOWHERE | self.parts(batch, values)

    def parts(self, batch: Batch, values: Values) -> Values:
        kind, text = values["fault"], values["subject"]
        about = ALL_KINDS[kind].subject
        with blame("subject"):
            if about == "concentrator":
                concentrator = batch.find(kind_named("concentrators"), "subject", text)
                return {"office": concentrator.office, "concentrator": concentrator}
            if about in ("station", "box"):
                return part_named(batch, kind, text) or _part_at_station(kind, text)
            if about == "link":
                link = find_link(text)
                return {"office": link.source, "link": link}
            code, _, name = text.partition("/")
            office = batch.find(OFFICES, "subject", parse_office_code(code))
        if about == "cable":
            return {"office": office, "cable": batch.find(CABLES, "subject", name.strip(), office)}
        if about == "unit" and name:
            return {"office": office, "unit": batch.find(UNITS, "subject", name.strip(), office)}
        return {"office": office}

    def check(self, batch: Batch, draft: Draft[Fault]) -> None:
        """A fault is sound if the simulator takes it."""
        if not draft.changes.keys() - {"remarks"}:
            return
        fault = draft.record
        example = ALL_KINDS[fault.kind].value
        if bool(fault.value) != bool(example):
            raise RowError(
                "value", f"Give a value, such as {example}." if example else "Leave this blank."
            )
        with blame("value"):
            try:
                if ALL_KINDS[fault.kind].part and not fault.station:
                    check_on_spare_plant(fault)
                else:
                    prover_of(fault.plant).check_fault(fault.plant, fault)
            except Dormant as error:
                if not draft.row.file:  # an export must load, whatever has changed round a fault
                    raise
                batch.notice(draft.row, f"This fault has no effect at present. {error}")


def _part_at_station(kind: str, text: str) -> Values:
    station = find_box(text) if ALL_KINDS[kind].subject == "box" else find_working(text)
    if station.kind == Kind.DIRECT:
        raise BadValue(f"{station} is on a direct line, which is not simulated.")
    if not station.wired:
        raise BadValue(f"There is no working station {text}.")
    return part_used_by(station.wired, kind)


FAULTS = Faults()
