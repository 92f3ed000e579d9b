"""The office, unit, link or cable that a trouble or an authorization is about."""

import re
from typing import Any

from carw.practice.errors import BadValue, did_you_mean
from carw.simulation.faults import CABLE_CUT
from orders.desk.models import Trouble
from orders.desk.silencing import units_rung
from records.models import Circuit, Office
from records.proof.models import Fault
from records.proof.reading import read_network
from records.queries.finding import find_link, find_office


def part_named(about: str, subject: str) -> dict[str, Any]:
    """A trouble's fields for `A`, `A/UNIT`, `A:B` or `A/CABLE`. `A unit 1` will do too."""
    if about == "link":
        link = find_link(subject)
        return {"office": link.source, "link": link}
    if about == "office":
        return {"office": find_office(subject)}
    code, *rest = re.split(rf"(?i)/| {about} ", subject, maxsplit=1)
    office, name = find_office(code), "".join(rest).strip()
    if not name:
        raise BadValue(f"Say which {about}, as in {office}/1, or report the whole office.")
    return {"office": office, about: in_office(office, about, name)}


def in_office(office: Office, noun: str, name: str) -> Any:
    """Its unit or its cable of that name."""
    parts = list(office.units.all() if noun == "unit" else office.cables.all())
    for part in parts:
        if part.name.casefold() == name.casefold():
            return part
    hint = did_you_mean(name, [part.name for part in parts])
    raise BadValue(f"{office} has no {noun} {name}.{hint}")


def accounts_for(fault: Fault, trouble: Trouble) -> bool:
    """Whether it lies on or in the trouble's part, or by itself cuts that part off."""
    if trouble.link:
        pairs = trouble.link.held_pairs.filter(cable=fault.cable_id or 0)
        cut = pairs if fault.kind == CABLE_CUT else pairs.filter(number__in=fault.pairs)
        return fault.link_id == trouble.link_id or cut.exists()
    if trouble.cable:
        return fault.cable_id == trouble.cable_id
    if fault.office_id == trouble.office_id and not fault.link_id:
        return not trouble.unit_id or _bears_on_unit(fault, trouble.unit_id)
    return _cuts_off(fault, trouble)


def _bears_on_unit(fault: Fault, unit: int) -> bool:
    if fault.lies_on in ("office", "unit"):
        return fault.unit_id in (None, unit)
    if fault.line:
        return fault.line.unit_id == unit
    on_it = Circuit.objects.filter(state=Circuit.WIRED, line__unit=unit)
    return on_it.filter(station=fault.station_id or 0).exists()


def _cuts_off(fault: Fault, trouble: Trouble) -> bool:
    """A dark lamp at one office is most often a fault of the backbone, at another."""
    backbone, unit = read_network(trouble.network, ()), trouble.unit

    def is_rung(with_fault: int | None) -> bool:
        from_primary, _ = units_rung(backbone.with_only(with_fault))
        names = {name for code, name in from_primary if code == trouble.home.code}
        return unit.name in names if unit else bool(names)

    return is_rung(None) and not is_rung(fault.pk)
