"""Serving a place from an office, with the finest cable that will do and no more equipment."""

from collections.abc import Collection
from dataclasses import replace

from carw.practice.concentrators import LINE_OHMS
from carw.practice.equipment import SIZES, Kind, UnitType, takes_sirens
from carw.practice.items import INDICATOR, parse_item
from carw.practice.limits import siren_limit, station_limit
from carw.practice.makeup import CABLE, Section
from carw.simulation.warning.snapshot import Unit
from orders.assigner.fits import rotate
from orders.assigner.line_cures import grown
from orders.assigner.placing import place
from orders.assigner.state import Choice, OfficeState, Placement, Request, UnitState
from orders.planning.planner.centres import Centre


def new_line_limit(office: OfficeState, request: Request, wires: int = 2) -> int | None:
    """The limit on a line of a new unit, for a loop wholly in cable."""
    spec = office.spec
    if request.kind == Kind.BOX:
        return LINE_OHMS
    if request.kind == Kind.BS:
        return siren_limit(volts=spec.ac_volts)
    limit = station_limit(
        edition=office.edition, wires=wires, volts=spec.ac_volts, earth=spec.earth_volts,
        insulation=50, extension=request.extension,
    )  # fmt: skip
    return limit.ohms if limit else None


def serve(centre: Centre, request: Request, feet: int) -> tuple[Request, Placement] | None:
    """Put the place on a line, adding equipment to the office if that is all that is lacking."""
    office = centre.state
    loops = [replace(request, sections=(Section(gauge, feet),)) for gauge in reversed(CABLE)]
    fork, waiting, may_grow = office, centre.waiting, True
    while True:
        for wired in loops:
            if isinstance(choice := rotate(fork, wired), Choice):
                office.units, centre.waiting = fork.units, waiting
                return wired, place(office, wired, choice)
        if not may_grow:
            return None
        # The orders that wait already come first, and may take all that is added.
        fork = grown(fork.copy(), request)
        left = [each for each in waiting if not takes_a_line(fork, each)]
        may_grow, waiting = len(left) < len(waiting), left


def provide_for_waiting(centre: Centre, stations: Collection[int]) -> None:
    """Equip an office for the list's earlier orders, whose plant orders may have been cancelled."""
    centre.is_needed_by_list = not centre.unassigned.isdisjoint(stations)
    for request in [each for each in centre.waiting if each.station in stations]:
        if request in centre.waiting:
            fork = _grown(centre.state.copy(), request)
            left = [each for each in centre.waiting if not takes_a_line(fork, each)]
            if len(left) < len(centre.waiting):
                centre.state.units, centre.waiting = fork.units, left


def takes_a_line(office: OfficeState, request: Request) -> bool:
    if isinstance(choice := rotate(office, request), Choice):
        place(office, request, choice)
    return isinstance(choice, Choice)


def smallest(office: OfficeState, unit: UnitState) -> Unit:
    """A new unit's size: a four-wire one, where its stations are few, near and unrestricted."""
    for occupant in unit.occupants():
        if occupant.set.kind == Kind.BL:
            bell = Request("", 0, "", "", parse_item(INDICATOR), extension=occupant.set.extension)
            if occupant.denied or (occupant.set.loop_ohms or 0) > (
                new_line_limit(office, bell, 4) or 0
            ):
                return unit.spec
    for unit_type in (UnitType.FIVE, UnitType.EIGHT):
        size = next((size for size in SIZES[unit_type] if size >= unit.draw.total()), None)
        if size and (takes_sirens(office.edition, unit_type) or not unit.spec.siren_lines):
            return unit.spec._replace(type=unit_type, lines=size)
    return unit.spec
