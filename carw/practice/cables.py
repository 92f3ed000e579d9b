"""An office's terminals and the marks on its pairs: which pairs can serve a station."""

from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

from carw.practice.makeup import Makeup
from carw.practice.wording import count

PairKey = tuple[str, int]  # cable and pair


class TerminalState(NamedTuple):
    name: str
    cable: str
    pairs: range
    sections: Makeup
    bridged: frozenset[int] = frozenset()


class CablePlant(NamedTuple):
    terminals: Mapping[str, TerminalState] = {}
    defective: frozenset[PairKey] = frozenset()
    cleared: Mapping[PairKey, str] = {}  # of its taps, so that it appears at this terminal alone
    backbone: frozenset[PairKey] = frozenset()  # held by links, or reserved for them
    only_reserved: frozenset[PairKey] = frozenset()  # those of them that no link is on yet

    def is_bridged(self, terminal: TerminalState, pair: int) -> bool:
        if (terminal.cable, pair) in self.cleared:
            return False
        return pair in terminal.bridged or any(
            other.name != terminal.name and other.cable == terminal.cable and pair in other.pairs
            for other in self.terminals.values()
        )

    def objection(self, terminal: TerminalState, pair: int, *, for_dial: bool = False) -> str:
        """Why a pair cannot serve a station at this terminal; empty where it can."""
        key = (terminal.cable, pair)
        if key in self.defective:
            return "is marked defective"
        if pair not in terminal.pairs or self.cleared.get(key, terminal.name) != terminal.name:
            return f"no longer appears at terminal {terminal.name}"
        if for_dial and self.is_bridged(terminal, pair):
            return "has bridged taps, which a dial's pair may not have"
        return ""

    def flaw(self, name: str, pairs: Sequence[int], needed: int, *, for_dial: bool = False) -> str:
        """What is wrong with a station's pairs at a terminal. They may not be on record."""
        terminal = self.terminals[name]
        for pair in pairs:
            if why := self.objection(terminal, pair, for_dial=for_dial):
                return f"pair {pair} of cable {terminal.cable} {why}"
        if pairs:
            enough = len(pairs) >= needed
            return "" if enough else f"it has {count(len(pairs), 'pair')}, and needs {needed}"
        sound = 0
        for pair in terminal.pairs:
            sound += not self.objection(terminal, pair, for_dial=for_dial)
            if sound == needed:
                return ""
        return f"terminal {name} has {count(sound, 'pair')} fit for it, and it needs {needed}"

    def shortage(self, name: str, needed: int, taken: Container[PairKey]) -> str:
        """Why a terminal cannot have the pairs that its stations without recorded pairs need."""
        terminal = self.terminals[name]
        left = sum(
            (terminal.cable, pair) not in taken and not self.objection(terminal, pair)
            for pair in terminal.pairs
        )
        if left >= needed:
            return ""
        return (
            f"terminal {name} has {count(left, 'sound pair')} left for stations whose pairs are "
            f"not recorded, and they need {needed}"
        )
