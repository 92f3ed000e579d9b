"""What the records say of one station's apparatus and line, for its installer and switchman."""

from collections.abc import Sequence
from typing import Any

from carw.practice.concentrators import GROUP
from carw.practice.equipment import Extension, Kind
from carw.practice.installation import Installation
from carw.practice.signals import Edition
from carw.practice.steps import Action
from records.models import Circuit, Station, Unit
from records.models.stations import Terms


def installation_of(
    terms: Terms, home: Any, line: int | None, straps: Sequence[str]
) -> Installation:
    """`home` is the unit or concentrator that has its line, if one has."""
    found = Installation(
        terms.ordered,
        Edition(terms.office.network.edition),
        Extension(terms.extension),
        terms.cutoff_key,
        terms.mounting,
        terms.siren_amps,
        line=line,
        straps=tuple(straps),
    )
    if home is None or line is None:
        return found
    if isinstance(home, Unit):
        found = found._replace(unit_type=home.type, unit_lines=home.lines)
        if found.kind != Kind.BS:
            return found
        others = _others_on(home, line, terms)
        return found._replace(dc_test=line <= home.dc_test_lines, shared_with=others)
    trunks = next(each for each in home.trunk_sets() if line // GROUP in each.groups)
    return found._replace(routing_key=bool(trunks.fire_trunks and trunks.police_trunks))


def _others_on(unit: Unit, line: int, terms: Terms) -> list[str]:
    """A station that is being moved stays on the line at its old address meanwhile."""
    is_moving = getattr(terms, "action", "") == Action.MOVE
    circuits = Circuit.objects.filter(line__unit=unit, line__kind=Kind.BS, line__number=line)
    others = []
    for circuit in circuits.select_related("station__office").order_by("pk"):
        station = circuit.station
        if station.number != terms.number:
            others.append(f"{station} ({station.customer})")
        elif is_moving and circuit.state == Circuit.WIRED:
            others.append(f"{station} at its old address")
    return list(dict.fromkeys(others))


def as_installed(station: Station) -> Installation | None:
    """None where it is not working."""
    if not (circuit := station.wired):
        return None
    line = circuit.line
    home = line and (line.unit or line.concentrator)
    return installation_of(station, home, line.number if line else None, circuit.straps)
