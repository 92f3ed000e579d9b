"""Line circuits. They come and go with their unit; a row can only mark one."""

from typing import NamedTuple

from django.apps import apps
from django.db.models import F, Q, QuerySet

from carw.practice.equipment import Kind
from carw.practice.wording import listing
from carw.tables.columns import Column, Layout
from carw.tables.problems import Conflict
from carw.tables.rows import Row
from carw.tables.values import Choice, Name, Number
from records import columns as shared
from records.kinds.offices import OFFICES
from records.models import LineCircuit
from records.store.batch import Batch, Key, RowError
from records.store.kinds import RecordKind, Values, kind_named
from records.store.pasts import Recall


class Home(NamedTuple):
    """The equipment that a kind of line is part of: the line's field, and that field's table."""

    field: str
    kind: str


HOMES = {
    Kind.BL: Home("unit", "units"),
    Kind.BS: Home("unit", "units"),
    Kind.BOX: Home("concentrator", "concentrators"),
}


class _LineRecall(Recall):
    unread = ("office", "unit", "kind", "line")

    def bad_news(self, row: Row, record: LineCircuit | None) -> list[str]:
        marks = ["defective"] if row.values.get("defective") else []
        if (row.values.get("stray_jumpers") or 0) > (record.stray_jumpers if record else 0):
            marks.append("stray_jumpers")
        return [*marks, "remarks"] if marks else []


class Lines(RecordKind[LineCircuit]):
    model = LineCircuit
    noun = "line circuit"
    recall = _LineRecall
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
            Column("kind", Choice(HOMES), required=True),
            Column("line", Number(0, 200, whole=True), required=True, aliases="line circuit"),
            shared.flag("defective", "A defective line is never assigned."),
            shared.REMARKS,
            Column(
                "stray_jumpers",
                Number(0, 999, whole=True),
                "Jumpers that lead to no working station, and load the line.",
                default=0,
            ),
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
        home = kind_named(HOMES[values["kind"]].kind).find(batch, "unit", values["unit"], office)
        return (home.pk, values["kind"], values["line"])

    def narrow(self, key: Key) -> Q:
        return Q(**{HOMES[key[1]].field: key[0]}, number=key[2])

    def fields(self, batch: Batch, values: Values, old: LineCircuit | None) -> Values:
        if not old or self.key_of(old) != self.key_for(batch, values):
            raise RowError("line", "No such line is equipped. Give its unit more lines instead.")
        fields = super().fields(batch, values, old)
        marks = ("defective", "remarks", "stray_jumpers")
        return {name: fields[name] for name in marks if name in fields}

    def read(self, batch: Batch, row: Row, old: LineCircuit | None) -> Values:
        fields = super().read(batch, row, old)
        if old and fields.get("stray_jumpers", old.stray_jumpers) < old.stray_jumpers:
            # Orders are further up, so they are known by label.
            posted = apps.get_model("orders.Restoration").objects.filter(line=old)
            orders = list(posted.values_list("order__name", flat=True))
            if len(orders) > fields["stray_jumpers"]:
                fields["stray_jumpers"] = min(len(orders), old.stray_jumpers)
                stays = f"{old} keeps the jumper that was run for {listing(orders)}"
                batch.notice(row, f"{stays}, until a posting on the order takes it off.")
        return fields

    def values(self, record: LineCircuit) -> Values:
        home = record.unit or record.concentrator
        assert home
        return super().values(record) | {"office": home.office, "unit": home, "line": record.number}

    def remove(self, batch: Batch, record: LineCircuit) -> None:
        raise Conflict("A line circuit goes with its unit. Mark it defective, or reduce the unit.")


LINES = Lines()
