"""Which line of the new unit each station of a cut-over gets. Nothing here needs Django."""

from collections import Counter
from collections.abc import Container, Sequence
from dataclasses import replace
from typing import NamedTuple

from carw.practice.equipment import FIRST_GROUP, Kind
from carw.practice.loads import EVEN, ODD, balance_load
from carw.practice.options import LATER_GROUP_OPTIONS
from orders.assigner import pairs
from orders.assigner.fits import fits
from orders.assigner.placing import place
from orders.assigner.state import Choice, Fit, Obstacle, OfficeState, Request, UnitState


class Seating(NamedTuple):
    """By station."""

    lines: dict[int, int]
    refused: dict[int, list[Obstacle]]
    after: OfficeState


def fit_of(office: OfficeState, request: Request) -> Fit:
    """The request names its unit, so there is just one."""
    return next(fits(office, request))


def seat(office: OfficeState, unit: str, requests: Sequence[Request]) -> Seating:
    """The requests are in the order of their old lines. The office is left as it is."""
    seating = Seating({}, {}, office.copy())
    bells = [request for request in requests if request.kind == Kind.BL]
    sides = _sides(office.unit(unit), [r for r in bells if not fit_of(office, r).obstacles])
    wanted = {r.present.line for r in bells if sides.get(r.station) == (r.present.line or 0) % 2}
    # Those that only the first fifty lines can serve choose first.
    for request in sorted(bells, key=lambda each: not needs_the_first_group(each)):
        fit, side = fit_of(seating.after, request), sides.get(request.station)
        if fit.obstacles:
            seating.refused[request.station] = fit.obstacles
            continue
        lines = [line for line in fit.lines if line and line % 2 == side] or fit.lines
        _take(seating, request, fit, _line_for(request, lines, wanted))
    _seat_sirens(seating, [request for request in requests if request.kind == Kind.BS])
    return seating


def needs_the_first_group(request: Request) -> bool:
    return bool(request.item.denied) and request.item.denied not in LATER_GROUP_OPTIONS


def _line_for(request: Request, lines: Sequence[int | None], wanted: Container[int | None]) -> int:
    """The number that it has now, which keeps its straps and any d-c test as they are.

    Else the first, sparing those that other stations would keep.
    """
    if request.present.line in lines:
        return request.present.line or 0
    return min(lines, key=lambda line: line in wanted) or 0


def _take(seating: Seating, request: Request, fit: Fit, line: int) -> None:
    chosen_pairs = pairs.choose(seating.after, request, fit.pairs_needed)
    place(seating.after, request, Choice(fit.home, line, chosen_pairs))
    seating.lines[request.station] = line


def _seat_sirens(seating: Seating, requests: Sequence[Request]) -> None:
    """Stations that shared a line share a new one, where the edition and its limit allow."""
    new_lines: dict[int | None, int] = {}  # by old line
    wanted = {request.present.line for request in requests}
    # A siren must set the circuit's timing before a bell, which takes any, puts it in use.
    for request in sorted(requests, key=lambda each: not each.timing):
        if shared := new_lines.get(request.present.line):
            joining = replace(request, share=True, line=shared)
            fit = fit_of(seating.after, joining)
            if not fit.obstacles:
                _take(seating, joining, fit, shared)
                continue
        fit = fit_of(seating.after, replace(request, share=False))
        if fit.obstacles and request.share:
            fit = fit_of(seating.after, request)
        if fit.obstacles:
            seating.refused[request.station] = fit.obstacles
            continue
        line = _line_for(request, fit.lines, wanted)
        _take(seating, request, fit, line)
        new_lines[request.present.line] = line


def _sides(unit: UnitState, requests: Sequence[Request]) -> dict[int, int]:
    """Odd or even, by station. As few as possible change, and only to keep the balance.

    One that keeps its side asks nothing more of the ringing supply at any point of the work.
    """
    sides = _Sides(unit, requests)
    while sides.even_out():
        pass
    return sides.of


class _Sides:
    def __init__(self, unit: UnitState, requests: Sequence[Request]) -> None:
        spare = unit.spare(Kind.BL)
        self.room = Counter(line % 2 for line in spare)
        self.early_room = Counter(line % 2 for line in spare if line <= FIRST_GROUP)
        self.load = dict(zip((ODD, EVEN), unit.sides(Kind.BL), strict=True))
        self.of: dict[int, int] = {}
        self.requests: list[Request] = []
        for request in sorted(requests, key=lambda each: not needs_the_first_group(each)):
            own = (request.present.line or 0) % 2
            with_room = [side for side in (own, 1 - own) if self._has_room(request, side)]
            if with_room:
                self.requests.append(request)
                self._count(request, with_room[0], 1)

    def _has_room(self, request: Request, side: int) -> bool:
        is_early = needs_the_first_group(request)
        return self.room[side] > 0 and (self.early_room[side] > 0 or not is_early)

    def _count(self, request: Request, side: int, change: int) -> None:
        self.of[request.station] = side
        self.load[side] += change * balance_load(request.extension)
        self.room[side] -= change
        if needs_the_first_group(request):
            self.early_room[side] -= change

    def _turn(self, request: Request) -> None:
        side = self.of[request.station]
        self._count(request, side, -1)
        self._count(request, 1 - side, 1)

    def even_out(self) -> bool:
        """Narrow the gap by one move or one exchange. False where neither can."""
        heavier = max(self.load, key=self.load.__getitem__)
        gap = self.load[heavier] - self.load[1 - heavier]
        if gap <= 1:
            return False
        by_weight = sorted(reversed(self.requests), key=lambda r: -balance_load(r.extension))
        leaving = [request for request in by_weight if self.of[request.station] == heavier]
        for request in leaving:
            if balance_load(request.extension) < gap and self._has_room(request, 1 - heavier):
                self._turn(request)
                return True
        staying = [request for request in by_weight if self.of[request.station] != heavier]
        for heavy in (request for request in leaving if balance_load(request.extension) > 1):
            for light in (request for request in staying if balance_load(request.extension) == 1):
                if self._may_exchange(heavy, light):
                    self._turn(heavy)
                    self._turn(light)
                    return True
        return False

    def _may_exchange(self, one: Request, other: Request) -> bool:
        early = [request for request in (one, other) if needs_the_first_group(request)]
        return len(early) != 1 or self.early_room[1 - self.of[early[0].station]] > 0
