"""Putting call boxes on concentrators."""

import math
from dataclasses import replace

from carw.practice.concentrators import GROUP, LINE_OHMS, MOST_GROUPS
from carw.practice.makeup import CABLE, Section
from orders.assigner.state import Request
from orders.planning.planner.centres import Bank, Centre

MOST_BOXES = MOST_GROUPS * GROUP - 1


def trunks_for(groups: int) -> int:
    """A guess, which `carw traffic` can improve on."""
    return 2 if groups < 5 else 4


def serve_box(
    centre: Centre, request: Request, feet: int, growth: float, taken: set[str]
) -> Request | None:
    """On the finest cable that needs no long line circuit. `taken` are concentrators' names."""
    loops = (replace(request, sections=(Section(gauge, feet),)) for gauge in reversed(CABLE))
    wired = next((each for each in loops if each.ohms <= LINE_OHMS), None)
    if not wired or request.concentrator:  # a box that is moved stays on its line
        return wired
    bank = next((bank for bank in centre.banks if _has_room(bank, growth)), None)
    if not bank:
        names = (f"{centre.code} {number}" for number in range(1, len(taken) + 2))
        bank = Bank(next(name for name in names if name.casefold() not in taken))
        taken.add(bank.name.casefold())
        centre.banks.append(bank)
    bank.boxes += 1
    _take(bank, 1)
    return replace(wired, concentrator=bank.name)


def _has_room(bank: Bank, growth: float) -> bool:
    if not bank.groups_before:
        return (bank.boxes + 1) * (1 + growth / 100) <= MOST_BOXES
    return bank.room > 0 or (bank.can_grow and bank.groups < MOST_GROUPS)


def _take(bank: Bank, lines: int) -> None:
    bank.room -= lines
    while bank.room < 0 and bank.can_grow and bank.groups < MOST_GROUPS:
        bank.groups, bank.room = bank.groups + 1, bank.room + GROUP


def allow_for_growth(bank: Bank, growth: float) -> None:
    _take(bank, math.ceil(bank.boxes * growth / 100))
