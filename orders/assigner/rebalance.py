"""The fewest changes of line that bring a unit's odd and even loads together."""

from typing import NamedTuple

from carw.practice import options
from carw.practice.equipment import FIRST_GROUP, Kind
from carw.practice.errors import BadValue
from carw.practice.loads import balance_load
from orders.assigner.solver import Program
from orders.assigner.state import UnitState


class Move(NamedTuple):
    station: int
    name: str
    unit: str
    line: int
    to_line: int
    proved: bool = True  # that no fewer moves would do as well


def rebalance(unit: UnitState) -> list[Move]:
    """Only to lines that are spare now, as an old line is held until its change is complete."""
    odd, even = unit.sides(Kind.BL)
    asked_for = set()
    for occupant in unit.occupants():  # moves that have been entered are not proposed again
        if occupant.bound_for and occupant.set.kind == Kind.BL:
            asked_for.add(occupant.bound_for)
            moved = occupant.bound_for % 2 - occupant.set.line % 2
            shift = moved * balance_load(occupant.set.extension)
            odd, even = odd + shift, even - shift
    if abs(odd - even) <= 1:
        return []
    program = Program()
    lots: dict[tuple[int, bool], list[int]] = {}
    for line in sorted(set(unit.spare(Kind.BL)) - asked_for):
        lots.setdefault((line % 2, line <= FIRST_GROUP), []).append(line)
    moves, tilt = {}, {}
    for occupant in unit.occupants():
        set_ = occupant.set
        if set_.kind != Kind.BL or occupant.on_order:
            continue
        own = []
        for (side, low), lines in lots.items():
            wirable = options.straps_for(unit.spec.type, lines[0], occupant.denied) is not None
            if side != set_.line % 2 and wirable:
                own.append(variable := program.variable())
                moves[variable] = (occupant, (side, low))
                tilt[variable] = 2 * balance_load(set_.extension) * (1 if side else -1)
        program.require(dict.fromkeys(own, 1), most=1)
    if not moves:
        return []
    for lot, lines in lots.items():
        program.require({v: 1 for v, (_, to) in moves.items() if to == lot}, most=len(lines))
    # The difference changes in steps of two, so the best it can be is 0 or 1 whatever is moved.
    costs = {variable: 100 + (not lot[1]) for variable, (_, lot) in moves.items()}
    program.minimise(costs | {program.distance(tilt, odd - even): 100_000})
    values = program.solve()
    if not values:
        raise BadValue(f"No moves were found for unit {unit.name} in the time allowed. Try again.")
    return [
        Move(
            occupant.station,
            occupant.set.name,
            unit.name,
            occupant.set.line,
            lots[lot].pop(0),
            program.proved,
        )
        for variable, (occupant, lot) in moves.items()
        if values[variable]
    ]
