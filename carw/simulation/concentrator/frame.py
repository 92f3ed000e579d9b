"""The test frame: lines and crosspoints, trunks and sender, then a call to each headquarters."""

from typing import NamedTuple

from carw.practice.concentrators import GROUP, place_of, verticals
from carw.simulation.clock import Process
from carw.simulation.concentrator import code
from carw.simulation.concentrator.snapshot import Line
from carw.simulation.concentrator.system import System, sender_output

CROSSPOINT_MS = 150
TRUNK_MS = 1000
# Between them these put every digit through the sender.
SENDER_NUMBERS = (1234, 5678, 9012, 3456, 7890)


class Result(NamedTuple):
    """A test that failed."""

    test: str
    subject: str
    detail: str
    cycle: int
    at: float = 0  # seconds


class Frame:
    def __init__(self, system: System) -> None:
        self.system, self.wiring, self.env = system, system.wiring, system.clock.env
        self.failures: list[Result] = []
        self.tests_made: list[tuple[int, str]] = []
        self._cycle = 0
        self._reported: set[str] = set()

    def run(self, cycles: int | None = None) -> "Frame":
        """So many automatic cycles at their intervals; or, by hand, one of every test."""
        self.env.process(self._cycles(cycles))
        self.env.run()
        return self

    def _cycles(self, cycles: int | None) -> Process:
        wiring = self.wiring
        for self._cycle in range(1, (cycles or 1) + 1):
            due = (self._cycle - 1) * wiring.line_test_minutes * 60_000
            yield self.env.timeout(max(due - self.env.now, 0))
            tests = (self._lines, self._trunks, self._sender, self._call_through)
            for (name, every), test in zip(wiring.test_cycles.items(), tests, strict=True):
                if cycles is None or not self._cycle % every:
                    self.tests_made.append((self._cycle, name))
                    yield from test()

    def _fail(self, alarm: str, test: str, subject: str, detail: str) -> None:
        self.system.panel.bring_in(alarm, subject)
        self.failures.append(Result(test, subject, detail, self._cycle, self.env.now / 1000))

    def _lines(self) -> Process:
        wiring = self.wiring
        for line in wiring.lines:
            if line.box in self.system.current:
                continue
            group = line.number // GROUP
            points = [
                *verticals(wiring.switch, group, wiring.trunks_of(line.number)),
                place_of(wiring.switch, group).test_vertical,
            ]
            yield self.env.timeout(CROSSPOINT_MS * len(points))
            for vertical in sorted(line.dead_crosspoints.intersection(points)):
                self._fail("line_test", "crosspoint", line.box, str(vertical))
            if trouble := line.defect or ("" if line.in_range else "loop"):
                self._fail("line_test", "line", line.box, trouble)
                if line.box not in self._reported:
                    self._reported.add(line.box)
                    # The frame stands in for the line, to have its number printed behind a T.
                    yield from self._call(
                        Line(line.box, line.number, line.sends), False, code.TROUBLE
                    )
                if trouble == "open":
                    self.system.locked_out.add(line.box)

    def _trunks(self) -> Process:
        for trunk in self.wiring.trunks:
            yield self.env.timeout(TRUNK_MS)
            if trunk in self.wiring.dead_trunks:
                self._fail("trunk_test", "trunk", str(trunk), "open")

    def _sender(self) -> Process:
        wrong = 0
        for number in SENDER_NUMBERS:
            pulses = sender_output(self.wiring, code.ROUTINE, number)
            yield self.env.timeout(sum(map(sum, pulses)))
            wrong += code.receive(pulses) != (code.ROUTINE, number)
        if wrong:
            self._fail(
                "sender_test", "sender", "sender", f"{wrong} of {len(SENDER_NUMBERS)} numbers"
            )

    def _call_through(self) -> Process:
        for trunks in self.wiring.trunk_sets:
            if trunks.test_line is None or trunks.test_number is None:
                continue
            line = Line(f"test {trunks.test_line}", trunks.test_line, trunks.test_number)
            for police, name in ((False, trunks.fire), (True, trunks.police)):
                if trunks.police_trunks if police else trunks.fire_trunks:
                    yield from self._call(line, police, code.ROUTINE)
                    call = self.system.calls[-1]
                    reached = call.trunk.headquarters if call.trunk else ""
                    if (reached, call.display) != (name, f"{trunks.test_number:04d}"):
                        self._fail(
                            "call_through_test", "call-through", name, call.display or "no call"
                        )

    def _call(self, line: Line, police: bool, class_digit: int) -> Process:
        system = self.system
        system.lift(line, police=police, class_digit=class_digit)
        yield self.env.timeout(10_000)
        if system.controller.waiting.pop(line.number, None):  # no trunk: the frame gives up
            del system.current[line.box]
            system.hang_up(line)
