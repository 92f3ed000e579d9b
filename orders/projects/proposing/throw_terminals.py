"""The terminal at which a thrown station meets its new pairs, and the cable work for that."""

from collections.abc import Sequence

from carw.practice.cables import PairKey, TerminalState
from carw.practice.equipment import Kind
from carw.practice.errors import did_you_mean
from carw.practice.pairs import format_pairs
from carw.practice.plant_work import Part
from carw.practice.wording import listing
from carw.tables.problems import Refusal
from carw.tables.values import squash
from orders.assigner.state import OfficeState
from orders.plant.models import EquipmentOrder
from orders.projects.proposing.proposal import Proposal
from orders.projects.proposing.throw_sheet import Splice, pair_name
from records.models import Circuit, Office, Terminal


class Terminals:
    """Of one office. It keeps `state` as the plant will be, with the work that it has ordered."""

    def __init__(self, office: Office, state: OfficeState) -> None:
        self.office, self.state = office, state
        built = Terminal.objects.filter(office=office).select_related("cable")
        self.records = {terminal.name: terminal for terminal in built}
        self.before = state.cables._replace(terminals=dict(state.terminals))
        self.open_orders = list(EquipmentOrder.objects.filter(office=office, status="open"))
        self.extended: dict[str, Splice] = {}  # by terminal: the first row that asked for it

    def choose(self, circuit: Circuit, keys: Sequence[PairKey], splices: Sequence[Splice]) -> str:
        """`keys` are all the pairs that the station is to have."""
        assert circuit.terminal
        own, splice = circuit.terminal, splices[0]
        if len({cable for cable, _ in keys}) > 1:
            raise _refusal(
                splice,
                f"{circuit.station} is a 4-wire line on {format_pairs(circuit.pairs)}. Throw both "
                "pairs, and to one cable.",
            )
        if named := [each for each in splices if each.terminal]:
            return self._named(circuit, keys, named)
        places = [t.name for t in self.before.terminals.values() if self._appear(keys, t)]
        beside = [name for name in places if self._is_at_the_address_of(name, own)]
        if own.name in places:
            return own.name
        if len(beside or places) == 1:
            return self._built((beside or places)[0], splice, "new_pair")
        if places:
            raise _refusal(
                splice,
                f"The new pair of {circuit.station} appears at terminals {listing(places)}. Say "
                "which is meant, in a column “new terminal”.",
            )
        if self.before.terminals[own.name].cable != keys[0][0]:
            pairs = format_pairs(pair for _, pair in keys)
            raise _refusal(
                splice,
                f"No terminal has {pairs} of cable {keys[0][0]}, so {circuit.station} could not "
                "be reached. Put such a terminal on record, or name one of that cable in a column "
                "“new terminal”, to have its count extended.",
            )
        return self._extend(own.name, keys, splice)

    def _appear(self, keys: Sequence[PairKey], terminal: TerminalState) -> bool:
        return all(
            cable == terminal.cable
            and pair in terminal.pairs
            and self.before.cleared.get((cable, pair), terminal.name) == terminal.name
            for cable, pair in keys
        )

    def _is_at_the_address_of(self, name: str, own: Terminal) -> bool:
        other = self.records.get(name)
        return bool(other and own.address and squash(other.address) == squash(own.address))

    def _named(self, circuit: Circuit, keys: Sequence[PairKey], named: Sequence[Splice]) -> str:
        splice, terminals = named[-1], self.before.terminals
        if named[0].terminal.casefold() != splice.terminal.casefold():
            message = f"Both pairs of {circuit.station} must end at one terminal. Name the same."
            raise _refusal(splice, message, "new_terminal")
        found = [t for t in terminals.values() if t.name.casefold() == splice.terminal.casefold()]
        if not found:
            hint = did_you_mean(splice.terminal, terminals)
            message = f"{self.office} has no such terminal.{hint} Put it on record first."
            raise _refusal(splice, message, "new_terminal")
        if found[0].cable != keys[0][0]:
            message = f"This terminal is on cable {found[0].cable}. Name one on cable {keys[0][0]}."
            raise _refusal(splice, message, "new_terminal")
        name = self._built(found[0].name, splice, "new_terminal")
        return name if self._appear(keys, found[0]) else self._extend(name, keys, splice)

    def _order_on(self, terminal: str) -> EquipmentOrder | None:
        theirs = (order for order in self.open_orders if order.part == Part.TERMINAL)
        return next((order for order in theirs if order.names["terminal"] == terminal), None)

    def _built(self, name: str, splice: Splice, column: str) -> str:
        if name not in self.records:
            message = f"Terminal {name} is only on order. Complete {self._order_on(name)} first."
            raise _refusal(splice, message, column)
        return name

    def _extend(self, name: str, keys: Sequence[PairKey], splice: Splice) -> str:
        for key in keys:
            if (other := self.before.cleared.get(key, name)) != name:
                message = (
                    f"The taps of {pair_name(key)} are off, so it appears at terminal {other} "
                    "alone. Name another pair."
                )
                raise _refusal(splice, message)
        if order := self._order_on(name):
            message = (
                f"This pair does not appear at terminal {name}, and {order} is open on that "
                "terminal. Have that order extend its count, or complete it first."
            )
            raise _refusal(splice, message)
        terminal = self.state.terminals[name]
        ends = [terminal.pairs[0], terminal.pairs[-1], *(pair for _, pair in keys)]
        self.state.terminals[name] = terminal._replace(pairs=range(min(ends), max(ends) + 1))
        self.extended.setdefault(name, splice)
        return name

    def refuse_taps_on(self, dial: Circuit) -> None:
        """A longer count takes in the pairs between, and so gives them taps."""
        assert dial.terminal
        home = self.before.terminals[dial.terminal.name]
        for pair in dial.pairs:
            if self.before.is_bridged(home, pair) or not self.state.cables.is_bridged(home, pair):
                continue
            for name, splice in self.extended.items():
                longer = self.state.terminals[name]
                if name != home.name and longer.cable == home.cable and pair in longer.pairs:
                    raise _refusal(
                        splice,
                        f"Extending terminal {name} this far would put a tap on pair {pair}, "
                        f"which serves the dial {dial.station}. Name another pair, or add a "
                        "terminal for this one.",
                    )

    def order_extensions(self, proposal: Proposal) -> None:
        for name in self.extended:
            pairs = self.state.terminals[name].pairs
            proposal.plant_orders.append(
                {"part": Part.TERMINAL.value, "office": self.office.code, "terminal": name}
                | {"first_pair": pairs[0], "last_pair": pairs[-1]}
            )
            proposal.notices.append(
                f"The count of {self.records[name]} is to be extended to {format_pairs(pairs)}."
            )

    def order_taps_off(self, circuit: Circuit, name: str, pair: int, proposal: Proposal) -> None:
        """Where the station is a dial, whose pair may have none."""
        terminal = self.state.terminals[name]
        if circuit.kind != Kind.DIAL or not self.state.cables.is_bridged(terminal, pair):
            return
        key = (terminal.cable, pair)
        told = f"The dial {circuit.station} goes to {pair_name(key)}, which has bridged taps."
        is_on_order = any((o.names["cable"], o.pair) == key for o in self.open_orders)
        if is_on_order or pair not in self.records[name].pair_numbers:
            proposal.notices.append(f"{told} Its order is held until they are off.")
            return
        self.state.cleared_pairs[key] = name
        proposal.plant_orders.append(
            {"part": Part.PAIR.value, "office": self.office.code, "cable": terminal.cable}
            | {"pair": pair, "cleared_for": name}
        )
        proposal.notices.append(f"{told} Their removal is ordered too.")


def _refusal(splice: Splice, message: str, column: str = "new_pair") -> Refusal:
    return Refusal([splice.row.problem(message, column)])
