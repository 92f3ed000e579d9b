"""A small integer program, solved by HiGHS within a time limit."""

import signal
import threading
import time
from collections.abc import Iterable, Mapping
from typing import Any

from carw.progress import checkpoint

INFINITE = 1e30
_FEASIBLE = 2  # the status of a solution
SECONDS = 8.0  # for one program, however often it is solved


class Program:
    """Variables are numbered from 0, and a sum is a mapping from variable to coefficient."""

    def __init__(self) -> None:
        import highspy  # slow to import, and needed only where rotation has held an order

        self.proved = True  # no answer of it has been cut short
        self._seconds_left = SECONDS
        self._stopped_by: BaseException | None = None
        ends = highspy.HighsModelStatus
        self._out_of_time = ends.kTimeLimit
        self._answers = (ends.kOptimal, ends.kInfeasible, ends.kModelEmpty, ends.kTimeLimit)
        self._integer = highspy.HighsVarType.kInteger
        self._highs = highspy.Highs()
        for option, value in (("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0)):
            self._highs.setOptionValue(option, value)
        self._highs.cbMipInterrupt += self._look_up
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
        """The value of each variable, or None where the requirements cannot all be met.

        When time runs out, it is the best found so far, or None; and `proved` turns false.
        """
        checkpoint()
        if self._seconds_left <= 0:
            self.proved = False
            return None
        self._highs.setOptionValue("time_limit", self._seconds_left)
        started = time.monotonic()
        self._run()
        self._seconds_left -= time.monotonic() - started
        if self._stopped_by:
            raise self._stopped_by
        status = self._highs.getModelStatus()
        if status not in self._answers:
            raise RuntimeError(f"The solver ended with {status}.")
        if status == self._out_of_time:
            self.proved, self._seconds_left = False, 0
        if self._highs.getInfo().primal_solution_status != _FEASIBLE:
            return None
        return [round(value) for value in self._highs.getSolution().col_value]

    def _run(self) -> None:
        """Nothing can be raised through the solver, so a Ctrl-C is kept until it has stopped."""
        on_main = threading.current_thread() is threading.main_thread()
        if not on_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            self._highs.run()
            return
        signal.signal(signal.SIGINT, self._keep_interrupt)
        try:
            self._highs.run()
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _keep_interrupt(self, *_: object) -> None:
        self._stopped_by = KeyboardInterrupt()

    def _look_up(self, event: Any) -> None:
        try:
            checkpoint()
        except Exception as stop:
            self._stopped_by = stop
        if self._stopped_by:
            event.interrupt()
