"""Choosing the options that explain every station with the fewest faults, by branch and bound."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from carw.simulation.checks.fewest.at_stations import Option
from carw.simulation.checks.fewest.case import Answer, Case

MOST_BRANCHES = 2000  # for one group of stations, after a first answer has been found
_ROUNDING = 1e-6


def cover(case: Case, wrong: frozenset[str], options: Sequence[Option]) -> Answer | None:
    """A station that no option explains is counted as unexplained. None, if the options clash."""
    by_station = defaultdict(list)
    for option in sorted(set(options), key=lambda each: (_share(each), each.answer)):
        for name in option.explains:
            by_station[name].append(option)
    total = Answer(unexplained=len(wrong - by_station.keys()))
    for group in _groups(by_station):
        search = _Search(case, by_station)
        search.go_on(Answer(), group, frozenset(), frozenset())
        if search.best is None:
            return None
        total = total.plus(search.best)
    return total


def _share(option: Option) -> float:
    return option.answer.size / len(option.explains)


def _groups(by_station: Mapping[str, Sequence[Option]]) -> Iterator[frozenset[str]]:
    """No option explains stations of two groups, so each group is searched apart."""
    left = set(by_station)
    while left:
        group, waiting = set(), {min(left)}
        while waiting:
            group.add(name := waiting.pop())
            for option in by_station[name]:
                waiting |= option.explains - group
        left -= group
        yield frozenset(group)


class _Search:
    def __init__(self, case: Case, by_station: Mapping[str, Sequence[Option]]) -> None:
        self.case, self.by_station = case, by_station
        self.best: Answer | None = None
        self.branches = 0

    def go_on(
        self, chosen: Answer, left: frozenset[str], faulty: frozenset[str], settled: frozenset[str]
    ) -> None:
        """`faulty` have a fault of their own. `settled` are explained by some station's fault."""
        if not left:
            self.best = chosen
            return
        name = min(left, key=lambda each: (len(self.by_station[each]), each))
        # Each station takes at least its share of the cheapest option that explains it.
        least = chosen.size + sum(_share(self.by_station[each][0]) for each in left)

        def worth(option: Option) -> tuple[float, Answer]:
            return option.answer.size / len(option.explains & left), option.answer

        for option in sorted(self.by_station[name], key=worth):
            if self.best and least - _ROUNDING > self.best.size - 1:
                return
            if self.branches > MOST_BRANCHES + len(self.by_station):
                self.case.is_complete = False
                return
            subjects = {f.subject for f in option.answer.faults if f.subject in self.case.homes}
            explains = option.explains if subjects else frozenset()
            if subjects & (faulty | settled) or explains & faulty:
                continue  # each was tried with that station as it is on record
            more = chosen.plus(option.answer)
            if self.best and more.size >= self.best.size:
                continue
            self.branches += 1
            self.go_on(more, left - option.explains, faulty | subjects, settled | explains)
