"""A cable throw: orders that take stations and links from their old pairs to new ones."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import networkx

from carw.practice.cables import PairKey
from carw.practice.equipment import BOXES, Kind
from carw.practice.pairs import HIGHEST_PAIR, CablePair, format_cable_pairs, format_pairs
from carw.practice.steps import Action
from carw.practice.wording import count, listing
from carw.tables.columns import Layout
from carw.tables.problems import Problem, Refusal
from orders.assigner.fits import rotate
from orders.assigner.pairs import free_pairs
from orders.assigner.state import Choice
from orders.kinds import premises
from orders.models import Order
from orders.models.projects import Purpose
from orders.plant.models import CircuitOrder
from orders.plant.on_order import on_order_at
from orders.projects.proposing import throw_and_closing as common
from orders.projects.proposing.proposal import Asked, Proposal, Proposer
from orders.projects.proposing.throw_sheet import Splice, pair_name, read_splices
from orders.projects.proposing.throw_terminals import Terminals
from orders.queries.snapshots import benches_on, changing_in
from records import columns as shared
from records.models import Circuit, Link, Office, Pair, Station
from records.models.stations import PAIR_RELATED
from records.proof.on_order import foreseen
from records.proof.reading import read_offices
from records.store.kinds import Values

Holder = Station | Link


def propose(asked: Asked) -> Proposal:
    if not asked.sheet:
        raise Refusal("Give the splicer's sheet of old and new pairs.", column="file")
    code = asked.values.get("office")
    splices, notices = read_splices(asked.sheet, common.office_named(code) if code else None)
    by_office: dict[Office, list[Splice]] = defaultdict(list)
    for splice in splices:
        by_office[splice.office].append(splice)
    cables = listing(dict.fromkeys(f"{each.office} cable {each.old[0]}" for each in splices))
    proposal = Proposal(f"Throw {count(len(splices), 'pair')} of {cables}.", notices=notices)
    throws = [_Throw(office, theirs, proposal) for office, theirs in by_office.items()]
    problems = [problem for throw in throws for problem in throw.problems()]
    problems += _rings(throws)
    if problems:
        raise Refusal(_in_order(problems))
    for throw in throws:
        throw.order_stations()
        throw.tell_what_stays()
    proposal.circuit_orders += _link_rows(throws)
    return proposal


class _Throw:
    """The part of a sheet that is in one office."""

    def __init__(self, office: Office, splices: Sequence[Splice], proposal: Proposal) -> None:
        self.office, self.proposal, self.every_splice = office, proposal, splices
        self.splices = [splice for splice in splices if splice.old != splice.new]
        picture = read_offices([office.pk], boxes=True, cabled=[office.pk])[office.pk]
        pictures = {office.pk: foreseen(picture, on_order_at([picture])[office.pk])}
        changing = changing_in([office.pk])
        self.bench = benches_on(pictures, changing, [office.pk], boxes=True)[office.pk]
        self.state = self.bench.state
        self.terminals = Terminals(office, self.state)
        marked = Pair.objects.filter(cable__office=office).select_related(*PAIR_RELATED)
        self.pairs = {(pair.cable.name, pair.number): pair for pair in marked}
        self.wired = {each.station: each for each in common.wired_at(office) if each.terminal}
        self.destinations: dict[Station, str] = {}  # the name of each one's new terminal

    def holder_of(self, key: PairKey) -> Holder | None:
        pair = self.pairs.get(key)
        return (pair.station or pair.link) if pair else None

    @cached_property
    def on_order(self) -> Mapping[Holder, Order | CircuitOrder]:
        """A station or link has one open order at most, so these cannot be thrown."""
        links = {pair.link for pair in self.pairs.values() if pair.link}
        of_links = CircuitOrder.objects.filter(link__in=links).select_related("link")
        found: dict[Holder, Order | CircuitOrder] = {o.link: o for o in of_links if o.link}
        found.update(common.open_orders_at(self.office).items())
        return found

    @cached_property
    def moving(self) -> dict[Holder, list[Splice]]:
        found = defaultdict(list)
        for splice in self.splices:
            holder = self.holder_of(splice.old)
            if holder and holder not in self.on_order:
                found[holder].append(splice)
        return dict(found)

    @cached_property
    def vacated(self) -> set[PairKey]:
        return {splice.old for splices in self.moving.values() for splice in splices}

    def new_keys(self, circuit: Circuit) -> list[PairKey]:
        assert circuit.terminal
        thrown = {splice.old: splice.new for splice in self.moving[circuit.station]}
        keys = [(circuit.terminal.cable.name, pair) for pair in circuit.pairs]
        return [thrown.get(key, key) for key in keys]

    def problems(self) -> Iterator[Problem]:
        for holder, splices in self.moving.items():
            flaws = [(splice, why) for splice in splices if (why := self._why_not(splice.new))]
            for splice, why in flaws:
                message = f"{holder} cannot go to {pair_name(splice.new)}, which {why}"
                yield splice.row.problem(message, "new_pair")
            if isinstance(holder, Station) and not flaws:
                circuit = self.wired[holder]
                try:
                    name = self.terminals.choose(circuit, self.new_keys(circuit), splices)
                    self.destinations[holder] = name
                except Refusal as refusal:
                    yield from refusal.problems
        for dial in (each for each in self.wired.values() if each.kind == Kind.DIAL):
            try:
                self.terminals.refuse_taps_on(dial)
            except Refusal as refusal:
                yield from refusal.problems

    def _why_not(self, key: PairKey) -> str:
        """Empty where a new pair is sound, and is spare or will be."""
        pair, holder = self.pairs.get(key), self.holder_of(key)
        if key in self.state.defective_pairs:
            return "is marked defective. Name another, or have it repaired first."
        if key in self.state.faulty_pairs:
            return "has a standing fault. Name another, or have that cleared first."
        if pair and pair.reserved_for:
            return f"is reserved for {pair.reserved_for}. Name another."
        if key in self.state.named_pairs:
            return "an open order names already. Name another, or complete or cancel that order."
        if holder in self.on_order and holder:
            order = self.on_order[holder]
            return f"is held by {holder}. Name another, or complete or cancel {order} first."
        if holder and key not in self.vacated:
            return f"serves {holder}. Name another, or add a row that moves {holder} off it."
        return ""

    def spare_pair_for(self, holder: Holder, splice: Splice) -> PairKey | None:
        """One that it could use for a while, and that the sheet does not ask for."""
        cable, asked_for = splice.old[0], {each.new for each in self.every_splice}
        unfit = asked_for | self.state.named_pairs
        circuit = self.wired.get(holder) if isinstance(holder, Station) else None
        if circuit and circuit.terminal:
            terminal = self.state.terminals[circuit.terminal.name]
            spare = free_pairs(self.state, terminal, for_dial=circuit.kind == Kind.DIAL)
        else:
            unfit |= {*self.state.held_pairs, *self.state.defective_pairs, *self.state.faulty_pairs}
            spare = iter(range(1, HIGHEST_PAIR + 1))
        return next(((cable, pair) for pair in spare if (cable, pair) not in unfit), None)

    def order_stations(self) -> None:
        self.terminals.order_extensions(self.proposal)
        for station, name in self.destinations.items():
            circuit = self.wired[station]
            pairs = [pair for _, pair in self.new_keys(circuit)]
            self.terminals.order_taps_off(circuit, name, pairs[0], self.proposal)
            self.proposal.orders.append(
                _naming(station)
                | {"action": Action.CHANGE.value, "terminal": name, "pairs": format_pairs(pairs)}
            )
            self._foretell_a_hold(circuit, name, pairs)
        self.proposal.notices += common.paperwork_notices(self.destinations)

    def _foretell_a_hold(self, circuit: Circuit, name: str, pairs: list[int]) -> None:
        """As the assigner will find it, once the pairs that it waits for are free."""
        loop, terminal = premises.facts_of(circuit), self.terminals.records[name]
        if terminal != circuit.terminal:
            beyond = premises.wire_that_stays(loop, self.office)
            loop |= {"terminal": terminal, "makeup": beyond, "loop_ohms": None}
        order = common.draft_order(circuit.station, Action.CHANGE, **loop, pairs=pairs)
        held = {key: pk for key, pk in self.state.held_pairs.items() if key not in self.vacated}
        found = rotate(replace(self.state, held_pairs=held), self.bench.request_for(order, circuit))
        if not isinstance(found, Choice):
            why = " ".join(obstacle.message for obstacle in found)
            self.proposal.notices.append(
                f"The order for {circuit.station} will be held. {why} Its P-102 gives the cures."
            )

    def tell_what_stays(self) -> None:
        notices, spare, told = self.proposal.notices, [], set()
        for splice in self.splices:
            holder, pair = self.holder_of(splice.old), self.pairs.get(splice.old)
            if pair and pair.reserved_for:
                notices.append(f"{pair} is reserved for {pair.reserved_for}. Correct that order.")
            elif not holder:
                spare.append(splice)
            if holder and holder in self.on_order and holder not in told:
                told.add(holder)
                self._tell_of_open_order(holder, splice.old)
        if spare:
            notices.append(f"Passed over at {self.office}: {count(len(spare), 'spare pair')}.")
        if taken := [s.new for s in spare if self.holder_of(s.new) and s.new not in self.vacated]:
            notices.append(
                f"Spare pairs are thrown to {listing(map(pair_name, taken))}, where there is "
                "service already. Unless that throw has been made, correct the sheet before "
                "anything is spliced."
            )
        self._leave_out_the_unrecorded()

    def _tell_of_open_order(self, holder: Holder, key: PairKey) -> None:
        order = self.on_order[holder]
        then = "Complete or cancel that, and propose its throw again."
        if isinstance(holder, Link):
            self.proposal.notices.append(f"Link {holder} is not thrown: {order} is open. {then}")
            return
        circuit = self.wired.get(holder)
        is_on_it = circuit and key[1] in circuit.pairs
        why = f"{order} is open." if is_on_it else f"{order} has reserved {pair_name(key)}."
        self.proposal.left_out.append(common.left_out(holder, f"{why} {then}"))

    def _leave_out_the_unrecorded(self) -> None:
        touched = {key for splice in self.splices for key in (splice.old, splice.new)}
        for station, circuit in self.wired.items():
            terminal = circuit.terminal
            if not terminal or circuit.pairs:
                continue
            if any((terminal.cable.name, pair) in touched for pair in terminal.pair_numbers):
                reason = (
                    f"Its pairs at terminal {terminal.name} are not recorded, so the throw may cut "
                    "it off. Find them and record them, and propose the throw again."
                )
                self.proposal.left_out.append(common.left_out(station, reason))


def _naming(station: Station) -> Values:
    """The cells by which an order finds its station."""
    cells = {"station": f"{station.number:04d}", "item": station.item}
    if station.kind in BOXES:
        home = "concentrator" if station.concentrator else "headquarters"
        cells[home] = str(getattr(station, home))
    return cells | {"office": station.office.code}


def _link_rows(throws: Sequence[_Throw]) -> Iterator[Values]:
    """One to a link, though its pairs be thrown at both of its ends."""
    thrown: dict[Link, dict[CablePair, CablePair]] = defaultdict(dict)
    for throw in throws:
        code = throw.office.code
        for holder, splices in throw.moving.items():
            if isinstance(holder, Link):
                thrown[holder] |= {
                    CablePair(code, *s.old): CablePair(code, *s.new) for s in splices
                }
    for link, new in thrown.items():
        pairs = sorted(new.get(pair, pair) for pair in link.cable_pairs)
        if pairs != link.cable_pairs:
            yield common.link_cells(link, "change") | {"pairs": format_cable_pairs(pairs)}


def _rings(throws: Sequence[_Throw]) -> Iterator[Problem]:
    """Where each waits for the next one's pair, nobody can be made before being broken."""
    waits: networkx.DiGraph[Holder] = networkx.DiGraph()
    for throw in throws:
        for holder, splices in throw.moving.items():
            for splice in splices:
                other = throw.holder_of(splice.new)
                if other and other != holder and splice.new in throw.vacated:
                    waits.add_edge(holder, other, throw=throw, splice=splice)
    for ring in networkx.strongly_connected_components(waits):
        if len(ring) == 1:
            continue
        start = next(holder for holder in waits if holder in ring)
        edges = networkx.find_cycle(waits.subgraph(ring), start)
        steps = [
            (edge[0], waits.edges[edge]["throw"], waits.edges[edge]["splice"]) for edge in edges
        ]
        cure = "No pair is spare to go through: extend a terminal's count first."
        for holder, throw, splice in steps:
            if spare := throw.spare_pair_for(holder, splice):
                cure = (
                    f"Throw {pair_name(splice.old)} to spare pair {spare[1]} in this sheet, and "
                    f"from there to {pair_name(splice.new)} in a second one."
                )
                break
        names = listing(holder for holder, _, _ in steps)
        message = f"{names} each wait for another's pair, so none can go first. {cure}"
        yield splice.row.problem(message, "new_pair")


def _in_order(problems: Sequence[Problem]) -> list[Problem]:
    """In the order of the sheet. A cell with a long run may have many, and tells the first few."""
    by_cell: dict[tuple[str, int, str], list[Problem]] = defaultdict(list)
    for problem in problems:
        by_cell[problem.sheet, problem.row or 0, problem.column].append(problem)
    return [problem for cell in sorted(by_cell) for problem in by_cell[cell][:3]]


THROW = Proposer(
    name="throw",
    purpose=Purpose.THROW,
    title="Cable throw",
    about=(
        "Move stations and links to other pairs, from a splicer's sheet with the columns cable, "
        "pair and new pair; and if need be office, new cable and new terminal."
    ),
    options=Layout(
        "throw",
        [
            replace(
                shared.OFFICE,
                required=False,
                help="If the sheet names none, and several offices have such a cable.",
            )
        ],
    ),
    propose=propose,
    takes_a_sheet=True,
)
