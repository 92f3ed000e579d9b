"""The blank audit sheet. It is made from the units alone, so it can give nothing away."""

from collections.abc import Iterator

from carw.practice.equipment import Kind
from carw.printing.document import Block, Box, Boxes, Caution, Form, Note, Table
from carw.tables.writing import Grid
from records.models import Office, Unit

COLUMNS = ("state", "station", "options", "pairs", "at", "initials", "remarks")
HOW_TO_FILL_IN = (
    "Write what you see, without the record book. A line is working if a jumper runs to it, and "
    "else spare. Of a working line give the station as its jack is marked, the straps that are in, "
    "and the pairs that its jumper runs to. Blank straps mean that none is in. Leave the whole row "
    "blank if you did not look at the line."
)
CAUTION = "The bay is in service, and a signal may put ringing voltage on it. Disturb no wiring."


def groups_of(office: Office) -> Iterator[tuple[Unit, str, range]]:
    """Each unit's BL lines and then its BS lines, in the order of the bay."""
    for unit in office.units.order_by("sort_key"):
        for kind, size in ((Kind.BL, unit.lines), (Kind.BS, unit.siren_lines)):
            if size:
                yield unit, kind.value, range(1, size + 1)


def blank_sheet(office: Office) -> Grid:
    """`carw audit` reads it back once it is filled in."""
    blanks = [""] * len(COLUMNS)
    rows = [
        [office.code, unit.name, kind, line, *blanks]
        for unit, kind, lines in groups_of(office)
        for line in lines
    ]
    return Grid("audit", ["office", "unit", "kind", "line", *COLUMNS], rows)


def audit_forms(office: Office) -> list[Form]:
    header = ["Line", "Working or spare", "Station on the jack", "Straps", "Pairs", "Remarks"]
    forms = []
    for unit, kind, lines in groups_of(office):
        blocks: list[Block] = [
            Caution(CAUTION),
            Note(HOW_TO_FILL_IN),
            Boxes([[Box("Day and time", ""), Box("Initials", "")]]),
            Table(header, [[line, "", "", "", "", ""] for line in lines], [1, 3, 4, 2, 2, 5]),
        ]
        forms.append(Form(f"Audit sheet: {office}", f"Unit {unit.name}, {kind} lines", blocks))
    return forms or [Form(f"Audit sheet: {office}", "", [Note("It has no receiving unit.")])]
