"""The fewest faults within one office, once it is known how pulses arrive there.

A fault of the power or of a unit's generator changes what every other fault would show, so each
combination of those is tried in turn. The rest only add to each other, and are chosen as a cover.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

from carw.simulation.checks.evidence import MOST_ON_A_LINE
from carw.simulation.checks.fewest.at_stations import Option, UnitLines
from carw.simulation.checks.fewest.case import Answer, Case
from carw.simulation.checks.fewest.covering import cover
from carw.simulation.checks.suspects import faults_at_office
from carw.simulation.faults import CABLE_CUT, Fault
from carw.simulation.warning.routes import Hop
from carw.simulation.warning.snapshot import Office

# A stray jumper shows at its own station, and at those on the line that it runs to.
MOST_BY_ONE = MOST_ON_A_LINE + 1
# One of these is of use only where a station saw one of those.
_SIGNS = {
    "no-battery": {"bell", "lamp"},
    "dc-volts": {"bell", "lamp"},
    "ac-volts": {"nothing"},
    "cadence": {"cadence"},
    "timing": {"mistimed"},
}


def fewest_in_office(case: Case, office: Office, hop: Hop | None) -> Answer | None:
    """None, if pulses that arrive so contradict a pass."""
    wrong = case.wrong(office, hop)
    if not wrong <= case.failed:
        return None
    best = Answer(unexplained=len(wrong))
    if not wrong or hop is None:
        return best
    trials = [_Trial(case, office, hop, faults) for faults in _settings(case, office, hop, wrong)]
    for trial in sorted(trials, key=lambda each: each.least):
        could_be_better = best.unexplained or trial.least <= best.size
        if trial.wrong <= case.failed and could_be_better:
            best = min(best, trial.answer())
    return best


def _settings(case: Case, office: Office, hop: Hop, wrong: frozenset[str]) -> Iterator[list[Fault]]:
    seen = {saw for name in wrong for saw in case.reports[name].values()}
    exclusive = defaultdict(list)
    for fault in faults_at_office(office):
        if seen.isdisjoint(_SIGNS.get(fault.kind, ())):
            continue
        with_it = case.wrong(case.faulty(office, [fault]), hop)
        # Low volts only silence. The others may show only together with a station's own fault.
        is_of_use = wrong - with_it or fault.kind != "ac-volts"
        if with_it <= case.failed and is_of_use:
            exclusive[fault.kind, fault.subject].append(fault)
    for choice in product(*([None, *faults] for faults in exclusive.values())):
        yield [fault for fault in choice if fault]
        if case.is_out_of_time():
            return


class _Trial:
    def __init__(self, case: Case, office: Office, hop: Hop, setting: Sequence[Fault]) -> None:
        self.case, self.hop, self.setting = case, hop, case.answer(setting)
        self.office = case.faulty(office, setting)
        self.wrong = case.wrong(self.office, hop)
        self.silencers = list(self._silencers())
        # Where one cut or key explains more than any station's fault could, none of those is tried.
        large = (each.explains for each in self.silencers if len(each.explains) > MOST_BY_ONE)
        self.one_by_one = self.wrong.difference(*large)
        self.least = len(setting) + math.ceil(len(self.one_by_one) / MOST_BY_ONE)

    def _silencers(self) -> Iterator[Option]:
        """A cable that also carries pulses is tried with the backbone."""
        case = self.case
        dark = [name for name in self.wrong if {*case.reports[name].values()} == {"nothing"}]
        cables = {case.cable_of[name] for name in dark if name in case.cable_of}
        units = {case.homes[name][1].name for name in dark}
        faults = [Fault(CABLE_CUT, cable) for cable in cables - case.in_cables.keys()]
        faults += [Fault("rco", f"{self.office.code}/{unit}") for unit in units]
        for fault in faults:
            with_it = case.wrong(case.faulty(self.office, [fault]), self.hop)
            if with_it < self.wrong:
                yield Option(case.answer([fault]), self.wrong - with_it)

    def answer(self) -> Answer:
        found = self._covered(with_jumpers=True)
        if found is None:
            # Two jumpers, or a jumper and a strap, have met on one line and spoil each other.
            self.case.is_complete = False
            found = self._covered(with_jumpers=False)
        return self.setting.plus(found or Answer(unexplained=len(self.wrong)))

    def _covered(self, *, with_jumpers: bool) -> Answer | None:
        options = list(self.silencers)
        for unit in self.office.units:
            lines = UnitLines(self.case, self.office, unit, self.hop, self.wrong)
            for name in sorted(self.one_by_one.intersection(lines.sets)):
                options += lines.options(name, with_jumpers=with_jumpers)
        found = cover(self.case, self.wrong, options)
        if found is None:
            return None
        left = self.case.wrong(self.case.faulty(self.office, found.faults), self.hop)
        return found if left <= self.wrong and len(left) <= found.unexplained else None
