"""Faults that stand in the records."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.db.models import Q

from carw.practice.equipment import Kind
from carw.practice.errors import BadValue
from carw.practice.numbers import parse_office_code
from carw.simulation.faults import Dormant
from carw.simulation.in_words import ALL_KINDS
from carw.tables.columns import Column, Layout
from carw.tables.problems import refusing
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
from records.proof.real_times import BEGAN, ENDED, check_ending, stated_time
from records.proof.spells import start_of
from records.proof.subjects import prover_of
from records.queries.finding import find_box, find_link, find_working
from records.store import clock
from records.store.batch import Batch, Key, RowError, blame
from records.store.kinds import Draft, RecordKind, Values, kind_named


class Faults(RecordKind[Fault]):
    model = Fault
    noun = "fault"
    about = "A fault stays on its part of the plant, and counts in every dry run until it is ended."
    related = (*FAULT_RELATED, "office__network")
    asked_on_removal = ("ended",)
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
            BEGAN,
            ENDED,
        ],
    )  # fmt: skip

    def key_of(self, record: Fault) -> Key:
        return identity_of(record)

    def key_for(self, batch: Batch, values: Values) -> Key:
        parts = self._subject(batch, values)
        return self.key_of(Fault(kind=values["fault"], value=values.get("value") or "", **parts))

    def narrow(self, key: Key) -> Q:
        return Q(kind=key[0], office=key[1])

    def fields(self, batch: Batch, values: Values, old: Fault | None) -> Values:
        fields = super().fields(batch, values, old)
        del fields["subject"]
        fields |= NOWHERE | self._subject(batch, values)
        if fields.get("ended") and not fields.get("began"):
            fields.pop("began", None)  # a row that posts a repair need not repeat it
        for name in sorted(fields.keys() & {"began", "ended"}):
            with blame(name):
                fields[name] = stated_time(
                    fields[name], fields["office"].network, batch.ledger.by.at
                )
        return fields

    def values(self, record: Fault) -> Values:
        began = record.began and clock.local(record.began, record)
        return super().values(record) | {"began": began}

    def _subject(self, batch: Batch, values: Values) -> Values:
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
        fault = draft.record
        if fault.ended:
            self._check_repair(batch, draft)
        if not draft.changes.keys() - {"remarks", "began", "ended"}:
            return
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

    def _check_repair(self, batch: Batch, draft: Draft[Fault]) -> None:
        """A row of a file may post a repair, or tell of a fault that has come and gone."""
        fault, old = draft.record, draft.old
        if not draft.row.file:
            raise RowError("ended", "Say when it ended as you remove the fault.")
        if not (old or fault.began):
            raise RowError("began", "No such fault stands. Say when it began too.")
        if old and old.troubles.exists():
            raise RowError("ended", "It was confirmed on a trouble. Clear that.", conflict=True)
        # The stored start counts too, or an old file would end a fault that has since come back.
        with blame("ended"):
            if old:
                _check_ending(fault, fault.ended, start_of(old, batch.ledger.by.at))
            if fault.began:
                _check_ending(fault, fault.ended, fault.began)
        batch.notice(draft.row, "This fault has ended, so it is taken off the standing faults.")

    def write(self, batch: Batch, drafts: list[Draft[Fault]]) -> None:
        super().write(batch, drafts)
        batch.ledger.remove([draft.old or draft.record for draft in drafts if draft.record.ended])

    def put_back(self, batch: Batch, drafts: list[Draft[Fault]]) -> None:
        super().put_back(batch, drafts)
        for draft in drafts:
            fault = draft.record
            with batch.reading(draft.row):
                if self.key_for(batch, draft.row.values) != self.key_of(fault):
                    message = f"{fault.station} is no longer on that part. Enter the fault afresh."
                    raise RowError("", message)

    def told_on_removal(self, batch: Batch, record: Fault, cells: Mapping[str, Any]) -> None:
        now = batch.ledger.by.at
        with refusing("ended"):
            if ended := stated_time(cells.get("ended"), record.office.network, now):
                _check_ending(record, ended, start_of(record, now))
        batch.ledger.update([(record, {"ended": ended})])


def _check_ending(fault: Fault, ended: datetime | None, began: datetime) -> None:
    assert ended
    check_ending(ended, began, f"The fault “{fault}”", fault.office.network)


def _part_at_station(kind: str, text: str) -> Values:
    station = find_box(text) if ALL_KINDS[kind].subject == "box" else find_working(text)
    if station.kind == Kind.DIRECT:
        raise BadValue(f"{station} is on a direct line, which is not simulated.")
    if not station.wired:
        raise BadValue(f"There is no working station {text}.")
    return part_used_by(station.wired, kind)


FAULTS = Faults()
