"""How each kind of line is counted and dealt out when a whole batch is arranged."""

from collections.abc import Hashable, Sequence

from carw.practice.equipment import FIRST_GROUP, Kind
from orders.assigner.state import OfficeState


class Stock:
    """Lines that serve one station each. Those of one lot are all the same to an order."""

    def lot(self, office: OfficeState, home: str, line: int) -> Hashable:
        return line % 2, line <= FIRST_GROUP

    def spare(self, office: OfficeState, home: str) -> list[int]:
        return office.unit(home).spare(Kind.BL)

    def deal(self, office: OfficeState, home: str, left: Sequence[int], gone: Sequence[int]) -> int:
        """One of the lines that are `left` of a lot; the batch has taken those that are `gone`."""
        return left[0]
