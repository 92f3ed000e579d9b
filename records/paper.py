"""The plant's paper: form E-4052, and the trace of a station."""

from carw.practice.equipment import Kind
from carw.practice.wording import figure
from carw.printing.document import Form, Note, Picture, Table
from records.models import Office
from records.queries.e4052 import REMINDER, _row, sheets
from records.queries.trace import Trace


def as_forms(office: Office) -> list[Form]:
    forms = []
    for sheet in sheets(office):
        header = ["Line", "State", "Station No.", "Customer", "Extension"]
        header += [
            "Options" if sheet.kind == Kind.BL else "Timing",
            "Loop, Ω",
            "Limit, Ω",
            "Cable and wires",
        ]
        rows = [[*_row(entry)[:6], entry.loop, *_row(entry)[7:]] for entry in sheet.entries]
        power = (
            f"{figure(office.ac_volts)} V ringing, {figure(office.earth_volts)} V earth potential"
        )
        loads = f"Load: odd {sheet.odd}, even {sheet.even}. Spare: {sheet.spare}."
        forms.append(
            Form(
                f"E-4052  {office.code}, {sheet.kind} lines",
                sheet.title,
                [
                    Note(
                        f"{office.name or office.code}: {power}; {office.network.edition} edition."
                        f" {loads}"
                    ),
                    Table(header, rows, [3.2, 7.3, 10.5, 17, 6.5, 8.5, 6, 5.5, 18]),
                ],
                REMINDER,
            )
        )
    return forms or [
        Form(f"E-4052  {office.code}", "", [Note("This office has no receiving unit.")], REMINDER)
    ]


def as_form(trace: Trace) -> Form:
    from carw.printing.drawings import loop_bar  # ReportLab is slow to import

    station = trace.circuit.station
    parts = [(stage.detail, stage.ohms) for stage in trace.stages if stage.ohms is not None]
    if trace.circuit.loop_ohms is not None:
        parts = [("measured", trace.circuit.loop_ohms)]
    return Form(
        f"Trace of {station}",
        f"{station.customer} ({trace.circuit.state})",
        [
            Table(["Part", "Detail", "Ω", "So far, Ω"], trace.stages, [3, 10, 1.5, 2]),
            Picture(loop_bar(parts, trace.limit_ohms)),
            Note(trace.verdict, strong=True),
        ],
    )
