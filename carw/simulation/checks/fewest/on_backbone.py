"""The fewest faults in a whole network.

The live backbone is a tree of blocks, each a single link or a mesh of rings. What lies beyond a
block depends only on how pulses leave it. So each block is searched once for each way in which
pulses can enter it, and the best answers are added up from the far ends.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from carw.simulation.checks.evidence import on_the_way_to
from carw.simulation.checks.fewest.case import Answer, Case
from carw.simulation.checks.fewest.in_office import fewest_in_office
from carw.simulation.faults import Fault, inject
from carw.simulation.warning.alike import Arrival, arrival_at
from carw.simulation.warning.routes import Hop, Route, trace
from carw.simulation.warning.snapshot import Link, Office, Plant

MOST_IN_A_MESH = 3000  # combinations of faults
MOST_PULSES = 3  # lost from a digit, or added to it, by links in a row
_PULSES = {"lost-pulse": -1, "added-pulse": 1}
_SENDER = "sender"

Entry = tuple[str, int | None]  # an office, and the error in the pulses that leave it, if any do


class _Block(NamedTuple):
    root: str  # the office by which pulses enter it
    others: list[str]
    links: tuple[Link, ...]


class _Choice(NamedTuple):
    answer: Answer  # for the block's links, and within its offices other than the root
    exits: list[Entry]


class Backbone:
    """`given` are faults that are taken for granted, and count toward the answer."""

    def __init__(self, case: Case, given: Sequence[Fault] = ()) -> None:
        self.case, self.given = case, given
        on_backbone = [each for fault in given for each in case.on_backbone(fault)]
        self.plant, self.route = inject(case.whole, on_backbone), case.route_with(given)
        self.offices = dict(case.whole.offices)
        for code, faults in case.by_office(given).items():
            self.offices[code] = case.faulty(self.offices[code], faults)
        self.leading_to_trouble = on_the_way_to(self.route, case.troubled)
        self._within: dict[tuple[str, Arrival], Answer | None] = {}
        # By block and entry, where not every combination was tried: the size up to which all were.
        self._tried_up_to: dict[tuple[int, Entry], int] = {}

    def fewest(self) -> Answer | None:
        """None, if the given faults contradict a pass."""
        unreached = self._choice((), self.offices.keys() - self.route.keys(), {})
        if unreached is None:
            return None
        total = self.case.answer(self.given).plus(unreached.answer)
        if not self.route:
            return total
        home = next(iter(self.route))
        at_the_dial = [self._choice((), [home], self.route)]
        for fault in self.case.faults_of_hop(home, Hop()):
            at_the_dial.append(self._choice((fault,), [home], {}))
        starts = [choice for choice in at_the_dial if choice]
        best = _best(starts, self._beyond(starts))
        return best and total.plus(best)

    def _beyond(self, starts: Sequence[_Choice]) -> dict[Entry, Answer | None]:
        """The best for all that lies beyond an office. None, where that contradicts a pass."""
        errors: dict[str, set[int | None]] = defaultdict(set)

        def note(choices: Sequence[_Choice]) -> None:
            for choice in choices:
                for code, error in choice.exits:
                    errors[code].add(error)

        note(starts)
        searched = []
        for number, block in enumerate(self._blocks()):
            for error in errors[block.root]:
                choices = list(self._choices(number, block, error))
                note(choices)
                searched.append((number, (block.root, error), choices))
        beyond: dict[Entry, Answer | None] = defaultdict(Answer)
        for number, entry, choices in reversed(searched):
            best, so_far = _best(choices, beyond), beyond[entry]
            beyond[entry] = so_far.plus(best) if best and so_far else None
            size = self._tried_up_to.get((number, entry))
            if size is not None and best and (best.unexplained or best.size > size + 1):
                self.case.is_complete = False
        return beyond

    def _blocks(self) -> list[_Block]:
        """The nearest to the dial first."""
        import networkx as nx  # slow to import

        links_at = defaultdict(list)
        graph = nx.Graph()
        for place, link in enumerate(self.plant.links):
            if not link.standby and link.source in self.route and link.target in self.route:
                graph.add_edge(link.source, link.target)
                links_at[link.source].append((place, link))
        blocks = []
        for offices in nx.biconnected_components(graph):
            root, *others = sorted(offices, key=lambda code: (self.route[code].depth, code))
            # In their own order, which settles the way that pulses take among equal ones.
            placed = sorted(each for code in offices for each in links_at[code])
            links = tuple(link for _, link in placed if link.target in offices)
            blocks.append(_Block(root, others, links))
        return sorted(blocks, key=lambda block: self.route[block.root].depth)

    def _choices(self, number: int, block: _Block, error: int | None) -> Iterator[_Choice]:
        """Each combination of the block's faults that contradicts no pass within the block."""
        waiting: deque[tuple[Fault, ...]] = deque([()])
        known: set[frozenset[Fault]] = set()
        is_mesh, tried = len(block.links) > 1, 0
        while waiting:
            faults, tried = waiting.popleft(), tried + 1
            if is_mesh and faults and (tried > MOST_IN_A_MESH or self.case.is_out_of_time()):
                self._tried_up_to[number, (block.root, error)] = len(faults) - 1
                return
            route = _traced(self.plant, block, error, faults)
            if choice := self._choice(faults, block.others, route):
                yield choice
            if (faults and not is_mesh) or len(known) > 2 * MOST_IN_A_MESH:
                continue
            if self.leading_to_trouble.isdisjoint(block.others):
                continue
            for fault in self._further_faults(block, route):
                more = (*faults, fault)
                is_new = all(fault.subject != other.subject for other in faults)
                if is_new and frozenset(more) not in known:
                    known.add(frozenset(more))
                    waiting.append(more)

    def _further_faults(self, block: _Block, route: Route) -> Iterator[Fault]:
        """Those on the pulses' present way whose harm the first office beyond could have felt."""
        for code in block.others:
            if code not in route:
                continue
            hop = route[code]
            for fault in self.case.faults_of_hop(code, hop):
                after = harmed(hop, fault.kind)
                if after and not abs(hop.pulse_error) < abs(after.pulse_error) <= MOST_PULSES:
                    continue  # one link cannot make up for another
                if self._in_office(code, after):
                    yield fault

    def _choice(
        self, faults: Sequence[Fault], offices: Sequence[str] | set[str], route: Route
    ) -> _Choice | None:
        total, exits = self.case.answer(faults), []
        for code in sorted(offices):
            hop = route.get(code)
            within = self._in_office(code, hop)
            if within is None:
                return None
            total = total.plus(within)
            exits.append((code, hop.pulse_error if hop else None))
        return _Choice(total, exits)

    def _in_office(self, code: str, hop: Hop | None) -> Answer | None:
        if code not in self.case.reporting:
            return Answer()
        office = self.offices[code]
        key = (code, arrival_at(self.plant.edition, office, hop))
        if key not in self._within:
            self._within[key] = fewest_in_office(self.case, office, hop)
        return self._within[key]


def harmed(hop: Hop, kind: str) -> Hop | None:
    """How pulses would arrive, with this kind of fault on their way and no other way round."""
    if kind not in _PULSES:
        return None
    return hop._replace(pulse_error=hop.pulse_error + _PULSES[kind])


def _traced(plant: Plant, block: _Block, error: int | None, faults: Sequence[Fault]) -> Route:
    if error is None:
        return {}
    offices = {code: plant.offices[code] for code in (block.root, *block.others)}
    feed = Link(_SENDER, _SENDER, block.root, two_way=False, pulse_error=error)
    alone = plant._replace(
        offices=offices | {_SENDER: Office(_SENDER, 0)}, links=(feed, *block.links)
    )
    return trace(inject(alone, faults), _SENDER)


def _best(choices: Sequence[_Choice], beyond: Mapping[Entry, Answer | None]) -> Answer | None:
    totals = []
    for total, exits in choices:
        further = [beyond[entry] for entry in exits]
        if None not in further:
            for each in filter(None, further):
                total = total.plus(each)
            totals.append(total)
    return min(totals, default=None)
