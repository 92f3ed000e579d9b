"""Line circuits. They come and go with their unit; a row can only mark one."""

from django.db.models import F, Q, QuerySet

from carw.practice.equipment import Kind
from carw.tables.columns import Column, Layout
from carw.tables.problems import Conflict
from carw.tables.values import Choice, Name, Number
from records.kinds import columns as shared
from records.kinds.base import RecordKind, Values
from records.kinds.batch import Batch, Key, RowError
from records.kinds.concentrators import CONCENTRATORS
from records.kinds.offices import OFFICES
from records.kinds.units import UNITS
from records.models import LineCircuit


class Lines(RecordKind[LineCircuit]):
    model = LineCircuit
    noun = "line circuit"
    about = "A BL line rings a bell and lights set; a BS line runs a siren."
    related = ("unit__office", "concentrator__office")
    layout = Layout(
        "lines",
        [
            shared.OFFICE,
            Column(
                "unit",
                Name(),
                "Or the concentrator, for a box line.",
                required=True,
                refers="units",
            ),
            Column("kind", Choice([Kind.BL, Kind.BS, Kind.BOX]), required=True),
            Column("line", Number(0, 200, whole=True), required=True, aliases="line circuit"),
            shared.flag("defective", "A defective line is never assigned."),
            shared.REMARKS,
        ],
    )

    def exported(self) -> QuerySet[LineCircuit]:
        units_first = F("concentrator__sort_key").asc(nulls_first=True)
        return self.records().order_by(
            units_first, "unit__office__sort_key", "unit__sort_key", "kind", "number"
        )

    def key_of(self, record: LineCircuit) -> Key:
        return (record.unit_id or record.concentrator_id, record.kind, record.number)

    def key_for(self, batch: Batch, values: Values) -> Key:
        office = batch.find(OFFICES, "office", values["office"])
        if values["kind"] == Kind.BOX:
            home = batch.find(CONCENTRATORS, "unit", values["unit"]).pk
        else:
            home = batch.find(UNITS, "unit", values["unit"], office).pk
        return (home, values["kind"], values["line"])

    def narrow(self, key: Key) -> Q:
        return Q(**{"concentrator" if key[1] == Kind.BOX else "unit": key[0]}, number=key[2])

    def fields(self, batch: Batch, values: Values, old: LineCircuit | None) -> Values:
        if not old or self.key_of(old) != self.key_for(batch, values):
            raise RowError("line", "No such line is equipped. Give its unit more lines instead.")
        fields = super().fields(batch, values, old)
        return {name: fields[name] for name in ("defective", "remarks") if name in fields}

    def values(self, record: LineCircuit) -> Values:
        home = record.unit or record.concentrator
        assert home
        return super().values(record) | {"office": home.office, "unit": home, "line": record.number}

    def remove(self, batch: Batch, record: LineCircuit) -> None:
        raise Conflict("A line circuit goes with its unit. Mark it defective, or reduce the unit.")


LINES = Lines()
