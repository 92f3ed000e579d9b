"""A small integer program, solved by HiGHS."""

from collections.abc import Iterable, Mapping

INFINITE = 1e30


class Program:
    """Variables are numbered from 0, and a sum is a mapping from variable to coefficient."""

    def __init__(self) -> None:
        import highspy  # slow to import, and needed only where rotation has held an order

        self._optimal = highspy.HighsModelStatus.kOptimal
        self._integer = highspy.HighsVarType.kInteger
        self._highs = highspy.Highs()
        for option, value in (("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0)):
            self._highs.setOptionValue(option, value)
        self._variables = 0

    def variable(self, most: int = 1) -> int:
        self._highs.addVar(0, most)
        self._highs.changeColIntegrality(self._variables, self._integer)
        self._variables += 1
        return self._variables - 1

    def require(
        self, terms: Mapping[int, float], least: float = -INFINITE, most: float = INFINITE
    ) -> None:
        self._highs.addRow(least, most, len(terms), list(terms), list(terms.values()))

    def distance(self, terms: Mapping[int, float], offset: float) -> int:
        """A variable that is at least |terms + offset|."""
        distance = self.variable(10_000)
        self.require({**terms, distance: -1}, most=-offset)
        self.require({**terms, distance: 1}, least=-offset)
        return distance

    def fix(self, variables: Iterable[int], value: int) -> None:
        for variable in variables:
            self._highs.changeColBounds(variable, value, value)

    def minimise(self, costs: Mapping[int, float]) -> None:
        for variable, cost in costs.items():
            self._highs.changeColCost(variable, cost)

    def solve(self) -> list[int] | None:
        """The value of each variable, or None where the requirements cannot all be met."""
        self._highs.run()
        if self._highs.getModelStatus() != self._optimal:
            return None
        return [round(value) for value in self._highs.getSolution().col_value]
