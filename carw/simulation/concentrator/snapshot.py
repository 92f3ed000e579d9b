"""A frozen picture of a concentrator as it is wired."""

from typing import NamedTuple

from carw.practice.concentrators import GROUP, LINE_OHMS, Trunk, TrunkSet


class Line(NamedTuple):
    box: str  # only a label, for telling which handset is lifted
    number: int
    sends: int  # the number that it is cross-connected to send
    loop_ohms: float | None = None
    long_line: bool = False
    defect: str = ""  # open, short, ground or leak
    dead_crosspoints: frozenset[int] = frozenset()  # by vertical

    @property
    def in_range(self) -> bool:
        return self.long_line or (self.loop_ohms or 0) <= LINE_OHMS


class Wiring(NamedTuple):
    name: str
    switch: str
    trunk_sets: tuple[TrunkSet, ...]
    lines: tuple[Line, ...] = ()
    dead_trunks: frozenset[Trunk] = frozenset()
    sender_fault: str = ""  # dead, or pulse
    made_busy: bool = False  # the controller's key is operated
    line_test_minutes: int = 30
    trunk_test_every: int = 2
    call_through_every: int = 2

    @property
    def test_cycles(self) -> dict[str, int]:
        """By test, in their order: at every how many line tests it is made (520C 6.04)."""
        return {
            "lines": 1,
            "trunks": self.trunk_test_every,
            "sender": self.trunk_test_every,
            "call-through": self.call_through_every,
        }

    def trunks_of(self, line: int) -> TrunkSet:
        return next(trunks for trunks in self.trunk_sets if line // GROUP in trunks.groups)

    @property
    def trunks(self) -> list[Trunk]:
        return sorted({trunk for trunks in self.trunk_sets for trunk in trunks.trunks})
