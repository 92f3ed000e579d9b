"""Faults that stand in the records."""

from django.db.models import Q

from carw.practice.equipment import Kind
from carw.practice.errors import BadValue
from carw.practice.numbers import parse_office_code
from carw.simulation.in_words import ALL_KINDS
from carw.tables.columns import Column, Layout
from carw.tables.values import Choice, Name
from records import columns as shared
from records.kinds.offices import OFFICES
from records.kinds.outside import CABLES
from records.kinds.units import UNITS
from records.proof.models import FAULT_RELATED, Fault
from records.proof.subjects import prover_of
from records.queries.finding import find_box, find_link, find_working
from records.store.batch import Batch, Key, RowError, blame
from records.store.kinds import Draft, RecordKind, Values, kind_named

_PARTS = ("office", "station", "unit", "link", "cable", "concentrator")


class Faults(RecordKind[Fault]):
    model = Fault
    noun = "fault"
    about = "A fault that stands here counts in every dry run until it is removed."
    related = FAULT_RELATED
    stored_as = {"fault": "kind"}
    layout = Layout(
        "faults",
        [
            Column("fault", Choice(ALL_KINDS), required=True),
            Column(
                "subject", Name(100),
                "A station, box, office or concentrator; a link as SEA.MA:SEA.PA; a unit or cable "
                "as SEA.MA/1.",
                required=True,
            ),
            Column("value", Name(100), "The straps, line, ohms, volts or timing that was found."),
            shared.REMARKS,
        ],
    )  # fmt: skip

    def key_of(self, record: Fault) -> Key:
        which = record.value if record.kind in ("trunk", "crosspoint") else ""
        return (record.kind, *(getattr(record, f"{part}_id") for part in _PARTS), which)

    def key_for(self, batch: Batch, values: Values) -> Key:
        parts = self._subject(batch, values)
        return self.key_of(Fault(kind=values["fault"], value=values.get("value") or "", **parts))

    def narrow(self, key: Key) -> Q:
        return Q(kind=key[0], office=key[1])

    def fields(self, batch: Batch, values: Values, old: Fault | None) -> Values:
        fields = super().fields(batch, values, old)
        del fields["subject"]
        return fields | dict.fromkeys(_PARTS) | self._subject(batch, values)

    def _subject(self, batch: Batch, values: Values) -> Values:
        about, text = ALL_KINDS[values["fault"]].subject, values["subject"]
        with blame("subject"):
            if about == "concentrator":
                concentrator = batch.find(kind_named("concentrators"), "subject", text)
                return {"office": concentrator.office, "concentrator": concentrator}
            if about in ("station", "box"):
                station = find_box(text) if about == "box" else find_working(text)
                if station.kind == Kind.DIRECT:
                    raise BadValue(f"{station} is on a direct line, which is not simulated.")
                return {"office": station.office, "station": station}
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
        if not draft.changes:
            return
        fault = draft.record
        example = ALL_KINDS[fault.kind].value
        if bool(fault.value) != bool(example):
            raise RowError(
                "value", f"Give a value, such as {example}." if example else "Leave this blank."
            )
        with blame("value"):
            prover_of(fault.plant).check_fault(fault.plant, fault)


FAULTS = Faults()
