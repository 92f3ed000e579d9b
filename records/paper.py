"""The plant's paper: form E-4052, a station's trace, a bay's markings, and the cards' sizes."""

from collections.abc import Callable

from carw.practice.blanks import stated
from carw.practice.craft import Method, method_for
from carw.practice.equipment import Kind
from carw.practice.wording import figure
from carw.printing.document import Block, Caution, Form, Note, Picture, Steps, Table
from records.models import Network, Office
from records.queries.e4052 import REMINDER, Entry, Sheet, sheets
from records.queries.trace import Trace
from records.store.reading import chunks


def _table(sheet: Sheet) -> Table:
    has_straps = sheet.kind == Kind.BL
    columns: list[tuple[str, float, Callable[[Entry], object]]] = [
        ("Line", 3.9, lambda entry: entry.line),
        ("State", 7, lambda entry: entry.state),
        ("Station No.", 10.5, lambda entry: entry.station),
        ("Customer", 15, lambda entry: entry.station and entry.station.customer),
        ("Extension", 6.5, lambda entry: entry.extension),
        ("Options" if has_straps else "Timing", 9.5, lambda entry: entry.work),
        *([("Receives", 6, lambda entry: entry.receives)] if has_straps else []),
        ("Loop, Ω", 6, lambda entry: entry.loop),
        ("Limit, Ω", 5.5, lambda entry: entry.limit_ohms),
        ("Cable and wires", 17, lambda entry: entry.wires),
    ]
    titles, widths, cells = zip(*columns, strict=True)
    return Table(titles, [[cell(entry) for cell in cells] for entry in sheet.entries], widths)


def as_forms(office: Office) -> list[Form]:
    forms = []
    for sheet in sheets(office):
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
                    _table(sheet),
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


def bay_markings(office: Office) -> list[Form]:
    """PP 5.02 and 5.06."""
    from carw.printing import patterns, set_cards  # ReportLab is slow to import

    system = set_cards.system_of(office.network.edition)
    number = stated(office.exchange.trouble_phone)
    cover: list[Block] = [Picture(patterns.cover_stencil(system, number))]
    if not number:
        cover.insert(0, Caution(f"Exchange {office.exchange} has no trouble number on record."))
    forms = [Form(f"Cover stencil: {office}", "One for the cover of every bay", cover)]
    for sheet in sheets(office):
        if method_for(sheet.kind, sheet.unit.lines) != Method.BAY:
            continue
        jacks = dict.fromkeys(range(1, sheet.unit.lines + 1), "")
        for entry in sheet.entries:
            if entry.station and not jacks[entry.line]:
                jacks[entry.line] = str(entry.station).partition(" ")[0]
        rows = chunks(list(jacks.items()), patterns.JACKS_TO_A_STRIP)
        strips = [Picture(patterns.jack_strip(row)) for row in rows]
        forms.append(Form(f"Jack strips: {sheet.unit}", "Bridging jacks, by line", strips))
    return forms


def calibration_sheet(network: Network) -> list[Form]:
    from carw.printing import patterns  # ReportLab is slow to import

    steps = [
        "Print this at actual size, never fitted to the sheet, and lay a ruler on both scales.",
        "If they are off, the printer is scaling. Put that right before you print cards.",
        "Cut the outlines out, and try them in the holders and on the dial.",
        "Where one does not fit, measure its holder and enter that under the network's Card sizes.",
    ]
    pictures = [patterns.rulers(), *patterns.outlines(network.card_design)]
    blocks: list[Block] = [Steps(steps), *map(Picture, pictures)]
    return [Form(f"Card sizes: {network}", "Calibration sheet", blocks)]
