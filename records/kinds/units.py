"""Receiving units, which bring their line circuits with them."""

from django.db.models import Q

from carw.practice.equipment import (
    DC_TEST_GROUP,
    SIREN_SIZES,
    TIMEOUTS,
    Kind,
    UnitType,
    replaces_its_lines,
    unit_objections,
)
from carw.practice.errors import BadValue
from carw.practice.wording import listing
from carw.simulation.faults import amount
from carw.tables.columns import Column, Layout
from carw.tables.problems import Conflict
from carw.tables.rows import Row
from carw.tables.values import Choice, Name, Number, Parsed, YesNo
from records import columns as shared
from records.kinds.offices import InOffice
from records.kinds.on_order import refuse_renaming
from records.models import Circuit, LineCircuit, Unit
from records.models.stations import OPEN
from records.store.batch import Batch, RowError
from records.store.kinds import Draft, Values, need_rewire, taking_out
from records.store.models import Record
from records.store.pasts import Recall

EVERY_LINE = 30
# Whole groups; or every line that a circuit had before it was extended.
_TESTED = {*range(0, EVERY_LINE + 1, DC_TEST_GROUP), *SIREN_SIZES}


def _dc_test(text: str) -> int:
    if text.isascii() and text.isdigit() and text not in ("0", "1"):
        if len(text) > 2 or int(text) not in _TESTED:
            raise BadValue("The d-c test comes in groups of three lines: yes, no, or 3 to 30.")
        return int(text)
    return EVERY_LINE * bool(YesNo().read(text))


class _UnitRecall(Recall):
    key = ("office", "unit")

    def stated(self, row: Row) -> Values:
        stated = super().stated(row)
        if "dc_test" in stated and "siren_lines" in stated:
            stated["dc_test"] = min(stated["dc_test"], stated["siren_lines"])
        return stated


class Units(InOffice[Unit]):
    model = Unit
    noun = "unit"
    recall = _UnitRecall
    about = "A receiving unit counts the dial's pulses and rings its line circuits."
    related = ("office__network",)
    stored_as = {"unit": "name", "dc_test": "dc_test_lines"}
    kept_if_blank = ("siren_on", "siren_off")
    layout = Layout(
        "units",
        [
            shared.OFFICE,
            Column("unit", Name(), "Its name in the office, such as 1.", required=True),
            Column(
                "type",
                Choice(UnitType, {f"{size} line": size for size in UnitType}),
                "200: two wires, restrictions. 8 and 5: four wires, none.",
                required=True,
                aliases="unit type",
            ),
            Column(
                "lines",
                Number(1, 200, whole=True),
                "50, 100, 150 or 200; 4 or 8; 1 to 5.",
                required=True,
                label="BL lines",
                aliases="lines equipped",
            ),
            Column(
                "siren_lines",
                Number(0, 30, whole=True),
                "5 to 30, in steps of 5.",
                default=0,
                label="BS lines",
            ),
            shared.SIREN_ON,
            shared.SIREN_OFF,
            Column(
                "dc_test",
                Parsed(_dc_test),
                "yes, no, or how many BS lines have it, from line 1.",
                default=0,
                label="D-c line test",
            ),
            Column(
                "timeout",
                Number(TIMEOUTS[0], TIMEOUTS[-1], "s", whole=True),
                "Seconds allowed for the second digit.",
                default=16,
                label="Time-out",
            ),
            shared.flag("single_digit", "Starts a signal on the first digit."),
            shared.flag(
                "continuous_4",
                "Rings signal 4 without a break, on all lines at once.",
                label="Continuous signal 4",
            ),
            shared.flag(
                "auto_stop", "Ends a signal after 180 s (cdw only).", label="Automatic stop"
            ),
            Column(
                "relay_option",
                Choice("ST"),
                "S follows a loop of 2000 Ω, T of 1200 Ω.",
                default="S",
            ),
        ],
    )

    def fields(self, batch: Batch, values: Values, old: Unit | None) -> Values:
        fields = super().fields(batch, values, old)
        siren_lines = fields.get("siren_lines", old.siren_lines if old else 0)
        tested = fields.get("dc_test_lines", old.dc_test_lines if old else 0)
        if old and not siren_lines and values.get("siren_on") is None:
            fields |= {"siren_on": None, "siren_off": None}
        return fields | {"dc_test_lines": min(tested, siren_lines)}

    def values(self, record: Unit) -> Values:
        tested = record.dc_test_lines
        dc_test = "no" if not tested else "yes" if tested == record.siren_lines else tested
        return super().values(record) | {"dc_test": dc_test}

    def check(self, batch: Batch, draft: Draft[Unit]) -> None:
        unit, old = draft.record, draft.old
        if (unit.siren_on is None) != (unit.siren_off is None):
            raise RowError("siren_on", "Give both seconds on and seconds off, or neither.")
        for column, reason in unit_objections(
            edition=unit.office.network.edition,
            unit_type=UnitType(unit.type),
            lines=unit.lines,
            siren_lines=unit.siren_lines,
            timing=unit.timing,
            continuous_4=unit.continuous_4,
            auto_stop=unit.auto_stop,
        ):
            raise RowError(column, reason)
        if not old or not draft.changes:
            return
        in_use = Circuit.objects.filter(line__unit=old)
        if "name" in draft.changes:
            awaiting = Circuit.objects.filter(office=old.office_id, awaited_unit=old.name)
            refuse_renaming("unit", in_use | awaiting)
        for column, lost in (
            ("lines", Q(kind=Kind.BL, line__number__gt=unit.lines)),
            ("siren_lines", Q(kind=Kind.BS, line__number__gt=unit.siren_lines)),
        ):
            if column in draft.changes and (circuit := in_use.filter(lost).first()):
                raise RowError(column, f"{circuit.line} serves {circuit.station}. Move it first.")
        if draft.changes.keys() & {"lines", "siren_lines"}:
            _keep_lines_with_a_jumper(unit)
        bells = in_use.filter(kind=Kind.BL)
        if replaces_its_lines(old.type, unit.type) and (circuit := bells.first()):
            raise RowError("type", f"{circuit.station} is wired for this type. Add another unit.")
        if unit.timing != old.timing and in_use.filter(kind=Kind.BS, state=Circuit.WIRED).exists():
            need_rewire(batch, "siren_on", f"the timing of the working sirens of {old}")

    def saved(self, batch: Batch, drafts: list[Draft[Unit]]) -> None:
        lines = []
        for draft in drafts:
            if draft.old and not {"lines", "siren_lines"} & draft.changes.keys():
                continue
            unit = draft.record
            for kind, size in ((Kind.BL, unit.lines), (Kind.BS, unit.siren_lines)):
                have = 0
                if draft.old:
                    given_up = list(unit.line_circuits.filter(kind=kind, number__gt=size))
                    taking_out(batch, given_up)
                    batch.ledger.remove(given_up)
                    have = unit.line_circuits.filter(kind=kind).count()
                lines += [
                    (unit.pk, kind.value, n, 1, False, 0, "") for n in range(have + 1, size + 1)
                ]
        columns = ("unit_id", "kind", "number", "version", "defective", "stray_jumpers", "remarks")
        batch.ledger.append(LineCircuit, columns, lines)

    def write(self, batch: Batch, drafts: list[Draft[Unit]]) -> None:
        for draft in drafts:
            if draft.old and replaces_its_lines(draft.old.type, draft.record.type):
                taking_out(batch, list(draft.old.line_circuits.filter(kind=Kind.BL)))
            _rename_on_orders(batch, draft)
        super().write(batch, drafts)

    def remove(self, batch: Batch, record: Unit) -> None:
        self.taken_back(batch, [record])
        super().remove(batch, record)

    def put_back(self, batch: Batch, drafts: list[Draft[Unit]]) -> None:
        super().put_back(batch, drafts)
        for draft in drafts:
            _rename_on_orders(batch, draft)

    def taken_back(self, batch: Batch, records: list[Unit]) -> None:
        for unit in records:
            if orders := _orders_for(unit):
                raise Conflict(f"{unit} is chosen on {listing(orders)}. Correct or cancel first.")


def _rename_on_orders(batch: Batch, draft: Draft[Unit]) -> None:
    if draft.old and "name" in draft.changes:
        renamed = {"unit": draft.record.name}
        batch.ledger.update((order, renamed) for order in _orders_for(draft.old))


def _keep_lines_with_a_jumper(unit: Unit) -> None:
    """A line is not spare while a fault says that the jumper of another one runs to it."""
    faulty = LineCircuit.objects.filter(unit=unit, faults__kind="jumper")
    for kind, number, runs_to in faulty.values_list("kind", "number", "faults__value"):
        column = "lines" if kind == Kind.BL else "siren_lines"
        if number <= getattr(unit, column) < amount(runs_to):
            message = f"The jumper of {kind} line {number} runs to line {runs_to}, by a fault."
            raise RowError(column, f"{message} Repair that first.")


def _orders_for(unit: Unit) -> list[Record]:
    """The open orders on which it was chosen by hand, which hold its name."""
    return list(unit.office.orders.filter(status__in=OPEN, unit=unit.name))


UNITS = Units()
