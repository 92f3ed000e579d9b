"""The best batch for one office, where plain rotation has held an order.

Orders are taken as they were entered. Each is served if any arrangement serves it together with
the earlier ones that were; balance is sought only among the arrangements that serve those.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from carw.practice.cables import PairKey
from carw.practice.equipment import FIRST_GROUP, Kind
from carw.practice.loads import INDICATOR_MA, balance_load
from orders.assigner import pairs
from orders.assigner.boxes import BoxStock
from orders.assigner.fits import added_draw, fits, neighbours_on, siren_places
from orders.assigner.solver import Program
from orders.assigner.state import Choice, Fit, OfficeState, Request
from orders.assigner.stock import Stock

BALANCE_COST = 10_000  # of one step of imbalance, against a preference for early units and lines
NAMED_PAIR_COST = 100_000  # of giving an order a pair that another names
STOCKS = {Kind.BL: Stock(), Kind.BOX: BoxStock()}  # a siren line may be shared, so has none


class Slot(NamedTuple):
    """Lines of one unit that are all the same to an order."""

    fit: Fit
    lines: list[int | None]
    variable: int


def arrange(office: OfficeState, requests: Sequence[Request]) -> dict[str, Choice]:
    """The choice for each order that is served. The office is left as it is."""
    return best_batch(office, requests)[0]


def best_batch(office: OfficeState, requests: Sequence[Request]) -> tuple[dict[str, Choice], bool]:
    """The same, and whether it is proved best. When time runs out, it is the best found."""
    arrangement = _Arrangement(office, requests)
    return arrangement.solve(), arrangement.program.proved


class _Arrangement:
    def __init__(self, office: OfficeState, requests: Sequence[Request]) -> None:
        self.office, self.program = office, Program()
        self.requests: list[Request] = []
        self.slots: list[list[Slot]] = []
        self.served: list[int] = []
        self.best: tuple[list[int], list[int]] = ([], [])  # the most orders served so far, and how
        self.uses: dict[Hashable, dict[int, float]] = defaultdict(dict)
        self.stock: dict[Hashable, float] = {}
        self.tilt: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
        self.costs: dict[int, float] = {}
        self.sirens: dict[tuple[str, int], list[tuple[Request, int]]] = defaultdict(list)
        self.timings: dict[tuple[str, Hashable], int] = {}
        for request in requests:
            if found := [fit for fit in fits(office, request) if not fit.obstacles]:
                self._add(request, found)
        self._share_siren_lines()
        self.pair_lots = self._share_pairs()
        for resource, terms in self.uses.items():
            self.program.require(terms, most=max(self.stock[resource], 0))

    def _use(self, resource: Hashable, stock: float, variable: int, amount: float = 1) -> None:
        self.stock[resource] = stock
        if amount:
            self.uses[resource][variable] = amount

    def _add(self, request: Request, found: list[Fit]) -> None:
        if found[0].lines == [request.own_line(found[0].home)]:
            found = found[:1]  # a working line is never moved to make room
        slots = []
        for rank, fit in enumerate(found):
            alike: dict[Hashable, list[int | None]] = defaultdict(list)
            for line in sorted(fit.lines, key=lambda line: line or 0):
                alike[self._lot(request, fit.home, line)].append(line)
            for lines in alike.values():
                slot = Slot(fit, lines, self.program.variable())
                self.costs[slot.variable] = 3 * rank
                self._take(request, slot)
                slots.append(slot)
        served = self.program.variable()
        self.program.require({served: -1} | {slot.variable: 1 for slot in slots}, 0, 0)
        self.requests.append(request)
        self.slots.append(slots)
        self.served.append(served)

    def _lot(self, request: Request, home: str, line: int | None) -> Hashable:
        stock = STOCKS.get(request.kind)
        return stock.lot(self.office, home, line) if stock and line is not None else line

    def _take(self, request: Request, slot: Slot) -> None:
        home, line, chosen = slot.fit.home, slot.lines[0], slot.variable
        if request.kind in STOCKS and line is not None and line != request.own_line(home):
            self._take_from_stock(request, home, line, chosen)
        besides = {Kind.BL: self._ring, Kind.BS: self._sound, Kind.DIRECT: self._end_on_switchboard}
        if request.kind in besides:
            besides[request.kind](request, home, line or 0, chosen)

    def _take_from_stock(self, request: Request, home: str, line: int, chosen: int) -> None:
        lot = self._lot(request, home, line)
        spare = STOCKS[request.kind].spare(self.office, home)
        alike = sum(self._lot(request, home, other) == lot for other in spare)
        self._use((request.kind, home, lot), alike, chosen)
        if request.line is not None:
            self._use(("by hand", request.kind, home, line), 1, chosen)

    def _end_on_switchboard(self, request: Request, home: str, line: int, chosen: int) -> None:
        room = self.office.switchboard_room[request.headquarters]
        self._use(request.headquarters, room, chosen, not request.present.kind)

    def _lean(self, request: Request, home: str, line: int, chosen: int) -> None:
        present, _ = self.office.unit(home).weights(request.kind, line)
        load = max(balance_load(request.extension) - present, 0)
        self.tilt[home, request.kind][chosen] = load if line % 2 else -load

    def _ring(self, request: Request, home: str, line: int, chosen: int) -> None:
        office, unit = self.office, self.office.unit(home)
        self._lean(request, home, line, chosen)
        self.costs[chosen] += line > FIRST_GROUP
        draw = added_draw(unit, request, line)
        self._use(("capacity", home), office.room_in(unit), chosen, draw)
        if (supply := office.spec.ringing_ma) is not None:
            for moment in unit.moments(line):
                left = supply - office.drawn_ma(moment)
                added = office.further_draw(request.station, unit, draw, moment)
                self._use(("supply", moment), left, chosen, added * INDICATOR_MA)

    def _sound(self, request: Request, home: str, line: int, chosen: int) -> None:
        self._lean(request, home, line, chosen)
        self.costs[chosen] += line // 2
        self.sirens[home, line].append((request, chosen))
        if request.timing and self.office.unit(home).sirens_idle:
            if (key := (home, request.timing)) not in self.timings:
                self.timings[key] = self.program.variable()
                self._use(("timing", home), 1, self.timings[key])
            self.program.require({chosen: 1, self.timings[key]: -1}, most=0)

    def _share_siren_lines(self) -> None:
        for (home, line), takers in self.sirens.items():
            unit = self.office.unit(home)
            joining = {chosen: 1 for request, chosen in takers if request.own_line(home) != line}
            sitting = {o.station: o.set.loop_ohms or 0 for o in unit.lines.get((Kind.BS, line), ())}
            places = siren_places(self.office, unit, line, max(sitting.values(), default=0))
            sharing = any(request.share for request, _ in takers)
            self.program.require(joining, most=max((places if sharing else 1) - len(sitting), 0))
            earlier: dict[int, float] = {}
            for request, chosen in takers if sharing else ():
                # If this order takes the line, its own loop bounds how many may be on it.
                others = {variable: 1 for variable in joining if variable != chosen}
                most = siren_places(self.office, unit, line, request.ohms) - 1
                most -= len(neighbours_on(unit, line, request))
                self.program.require(others | {chosen: len(takers)}, most=len(takers) + most)
                if not request.share and chosen in joining:
                    self.program.require(earlier | {chosen: len(takers)}, most=len(takers))
                earlier[chosen] = 1

    def _share_pairs(self) -> list[dict[int, list[int]]]:
        """Pairs that suit the same orders are one lot. Per order: variable -> the lot's pairs."""
        suits: dict[tuple[str, int], set[int]] = defaultdict(set)
        named = set(self.office.named_pairs)
        for index, request in enumerate(self.requests):
            if not request.terminal:
                continue
            cable = self.office.terminals[request.terminal].cable
            for pair in request.pairs:
                named.add((cable, pair))
                self._use(("pairs", (cable, pair)), 1, self.served[index])
            if not request.pairs:
                for pair in pairs.spare_pairs(self.office, request):
                    suits[cable, pair].add(index)
        # A pair that an order names is a lot by itself.
        lots: dict[tuple[frozenset[int], PairKey | None], list[int]] = defaultdict(list)
        for key, indexes in sorted(suits.items()):
            lots[frozenset(indexes), key if key in named else None].append(key[1])
        shares = []
        for index, request in enumerate(self.requests):
            share = {}
            for (who, named_pair), lot in lots.items():
                if index in who:
                    variable = self.program.variable(2)
                    share[variable] = lot
                    self._use(("pairs", named_pair or id(lot)), len(lot), variable)
                    if named_pair:
                        self.costs[variable] = NAMED_PAIR_COST
            needs = {
                slot.variable: -pairs.to_find(self.office, request, slot.fit.pairs_needed)
                for slot in self.slots[index]
            }
            self.program.require(
                dict.fromkeys(share, 1) | {v: n for v, n in needs.items() if n}, 0, 0
            )
            shares.append(share)
        return shares

    def _feasible(self, indexes: list[int]) -> bool:
        self.program.fix(self.served, 0)
        self.program.fix((self.served[index] for index in indexes), 1)
        values = self.program.solve()
        if values is not None and len(indexes) >= len(self.best[0]):
            self.best = (indexes, values)
        return values is not None

    def _likeness(self, index: int) -> Hashable:
        """Once an order cannot be served, nor can any later one that is alike in this."""
        request = self.requests[index]
        if request.present.kind or request.pairs or request.kind == Kind.BS:
            return index
        slots = tuple((s.fit.home, s.fit.pairs_needed, *s.lines) for s in self.slots[index])
        return request.kind, request.extension, request.terminal, request.headquarters, slots

    def solve(self) -> dict[str, Choice]:
        accepted: list[int] = []
        waiting = list(range(len(self.requests)))
        while waiting and not self._feasible(accepted + waiting):
            # Adding orders never makes room, so the first that fails is found by halving.
            first = bisect_left(
                range(len(waiting) - 1),
                True,
                key=lambda n: not self._feasible(accepted + waiting[: n + 1]),
            )
            if not self.program.proved:
                return self._choices(*self.best)
            accepted += waiting[:first]
            hopeless = self._likeness(waiting[first])
            waiting = [index for index in waiting[first:] if self._likeness(index) != hopeless]
        accepted += waiting
        if not accepted:
            return {}
        for (home, kind), terms in self.tilt.items():
            odd, even = self.office.unit(home).sides(kind)
            self.costs[self.program.distance(terms, odd - even)] = BALANCE_COST
        self.program.minimise(self.costs)
        self.program.fix(self.served, 0)
        self.program.fix((self.served[index] for index in accepted), 1)
        values = self.program.solve()
        return self._choices(accepted, values) if values else self._choices(*self.best)

    def _choices(self, accepted: list[int], values: list[int]) -> dict[str, Choice]:
        """Deal out each lot's lines and pairs from the lowest, lines chosen by hand first."""
        dealt: dict[tuple[str, str], list[int]] = defaultdict(list)
        choices = {}
        for index in sorted(accepted, key=lambda index: self.requests[index].line is None):
            request = self.requests[index]
            slot = next(slot for slot in self.slots[index] if values[slot.variable])
            home, line = slot.fit.home, slot.lines[0]
            if stock := STOCKS.get(request.kind):
                gone = dealt[request.kind, home]
                left = [n for n in slot.lines if n is not None and n not in gone]
                line = stock.deal(self.office, home, left, gone)
                gone.append(line)
            found = pairs.kept_pairs(self.office, request) if request.terminal else []
            for variable, lot in self.pair_lots[index].items():
                found += [lot.pop(0) for _ in range(values[variable])]
            choices[request.order] = Choice(home, line, tuple(found[: slot.fit.pairs_needed]))
        return choices
