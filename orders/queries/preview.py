"""The loop against its limit, while an order is being typed."""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

from carw.practice.concentrators import LINE_OHMS
from carw.practice.equipment import BOXES, Kind, wires
from carw.practice.errors import BadValue
from carw.practice.items import BOX, INDICATOR, parse_item
from carw.practice.limits import DIAL_OHMS, siren_limit, station_limit
from carw.practice.makeup import REFERENCE_F, loop_of, parse_makeup
from carw.practice.wording import ohms
from carw.tables.rows import read_row
from orders.columns import LAYOUT
from records.models import Office, Terminal

FIELDS = ("office", "item", "extension", "terminal", "makeup", "loop_ohms")


class LoopPreview(TypedDict):
    """The figures are there as far as what has been typed tells them."""

    message: str
    loop_ohms: NotRequired[float]
    limit_ohms: NotRequired[int]
    over: NotRequired[bool]


def loop_preview(cells: Mapping[str, Any]) -> LoopPreview:
    row, problems = read_row(LAYOUT, {name: cells.get(name, "") for name in FIELDS})
    if unread := [problem for problem in problems if problem.column != "office"]:
        return {"message": unread[0].message}
    values = row.values
    office = (
        Office.objects.select_related("network").filter(code=values.get("office") or "").first()
    )
    terminal = Terminal.objects.filter(office=office, name__iexact=values["terminal"] or "").first()
    if values["terminal"] and not terminal:
        return {"message": f"{office or 'The office'} has no terminal {values['terminal']}."}
    sections = parse_makeup(terminal.makeup if terminal else "") + parse_makeup(
        values["makeup"] or ""
    )
    loop = loop_of(sections, values["loop_ohms"], office.temperature_f if office else REFERENCE_F)
    if loop.ohms is None:
        return {"message": "Give a terminal, a make-up or a measured loop."}
    if not office:
        message = f"{ohms(loop.ohms)}. Name the office to see the limit."
        return {"loop_ohms": loop.ohms, "message": message}
    # The form of a call box has no item.
    item = parse_item(values["item"] or (BOX if "box" in cells else INDICATOR))
    try:
        limit = _limit(
            office, item.kind, bool(item.denied), loop.insulation, values["extension"] or "none"
        )
    except BadValue as error:
        return {"loop_ohms": loop.ohms, "message": f"{ohms(loop.ohms)}. {error}", "over": True}
    over = loop.ohms > limit
    verdict = f"{ohms(abs(limit - loop.ohms))} {'over' if over else 'to spare'}"
    if over and item.kind in BOXES:
        verdict += ", so it takes a long line circuit"
    return {
        "loop_ohms": loop.ohms,
        "message": f"{ohms(loop.ohms)} against a limit of {limit} Ω: {verdict}.",
        "limit_ohms": limit,
        "over": over and item.kind not in BOXES,
    }


def _limit(office: Office, kind: Kind, restricted: bool, insulation: int, extension: str) -> int:
    """The greatest among the office's units."""
    if kind not in (Kind.BL, Kind.BS):
        return DIAL_OHMS if kind == Kind.DIAL else LINE_OHMS
    units = list(office.units.all())
    if kind == Kind.BS:
        tested = all(unit.dc_test_lines == unit.siren_lines for unit in units if unit.siren_lines)
        limits = [
            siren_limit(volts=office.ac_volts, dc_test=tested and any(u.siren_lines for u in units))
        ]
    else:
        cells = (
            station_limit(
                edition=office.network.edition, wires=count, volts=office.ac_volts,
                earth=office.earth_volts, insulation=insulation, extension=extension,
            )
            for count in ({wires(unit.type) for unit in units} if units and not restricted else {2})
        )  # fmt: skip
        limits = [cell.ohms if cell else None for cell in cells]
    if not any(limits):
        raise BadValue(f"At its ringing voltage {office} cannot serve such a station.")
    return max(filter(None, limits))
