"""The controller: one connection at a time, in the order of its gates and preference chains."""

from collections import defaultdict
from collections.abc import Callable, Generator
from typing import Any

import simpy

from carw.practice.concentrators import GROUP, Service, Trunk, place_of, verticals
from carw.simulation.clock import Clock, Process
from carw.simulation.concentrator.calls import Call
from carw.simulation.concentrator.panel import Panel
from carw.simulation.concentrator.snapshot import Wiring

# Milliseconds. The practice says only that a connection takes under a second.
GATE, LINE_TEST, CUT_THROUGH = 50, 250, 150
SHORT_TIME_OUT, LONG_TIME_OUT = 1000, 3000


class Controller:
    def __init__(
        self,
        clock: Clock,
        wiring: Wiring,
        panel: Panel,
        connected: Callable[[Call], None],
        dropped: Callable[[Call], None],
    ) -> None:
        self.clock, self.wiring, self.panel = clock, wiring, panel
        self.connected, self.dropped = connected, dropped
        self.waiting: dict[int, Call] = {}
        self.busy: set[Trunk] = set(wiring.dead_trunks)
        self.made_busy = wiring.made_busy
        self._high_to_low = False
        self._trunk_count = len(wiring.trunks)
        self._reach = {
            group: {
                trunk: vertical for vertical, trunk in verticals(wiring.switch, group, ts).items()
            }
            for ts in wiring.trunk_sets
            for group in ts.groups
        }
        self._taken_in_turn: dict[str, set[Trunk]] = defaultdict(set)
        self._trunks_reversed: dict[str, bool] = defaultdict(bool)
        self._serving: Call | None = None
        if self.made_busy:
            clock.log("controller", "made_busy", True)
        self._work = clock.env.event()
        for trunk in sorted(wiring.dead_trunks):
            panel.bring_in("trunk_open", str(trunk))
            clock.log(str(trunk), "state", "faulty")
        clock.env.process(self._run())

    def request(self, call: Call) -> None:
        self.waiting[call.line.number] = call
        self._wake()

    def free(self, trunk: Trunk) -> None:
        self.busy.discard(trunk)
        self._wake()

    def make_busy(self, operated: bool) -> None:
        """A connection that is under way is finished; no other is begun (520C 6.18)."""
        self.made_busy = operated
        self.clock.log("controller", "made_busy", operated)
        self._wake()

    def patch(self, call: Call) -> bool:
        """A cord from the line's jack to an idle trunk's (520C 6.17). False if there is none."""
        is_waiting = self.waiting.get(call.line.number) is call and call is not self._serving
        idle = self._idle(call) if self.made_busy and is_waiting else []
        if not idle or call.line.defect in ("short", "ground"):
            return False
        call.trunk, call.connected = min(idle), self.clock.now  # a fire trunk, before a police one
        call.tested = call.patched = True
        self.busy.add(call.trunk)
        del self.waiting[call.line.number]
        self.connected(call)
        return True

    def _wake(self) -> None:
        if not self._work.triggered:
            self._work.succeed()

    def _asks(self, call: Call) -> bool:
        """A held call asks again only when there is a trunk for it."""
        if self.made_busy or not call.overflowed:
            return not self.made_busy
        return len(self.busy) < self._trunk_count and bool(self._idle(call))

    def _run(self) -> Process:
        while True:
            while not any(map(self._asks, self.waiting.values())):
                self._work = self.clock.env.event()
                yield self._work
            yield self.clock.env.timeout(GATE)
            yield from self._cycle()

    def _cycle(self) -> Process:
        """Groups are admitted now; the lines of each, only when its turn comes."""
        reverse = self._high_to_low
        groups = {line // GROUP for line, call in self.waiting.items() if self._asks(call)}
        for group in sorted(groups, reverse=reverse):
            for line in sorted((n for n in self.waiting if n // GROUP == group), reverse=reverse):
                call = self.waiting.get(line)
                if not call or not self._asks(call):
                    continue
                self._serving = call
                went_well = yield from self._serve(call)
                self._serving = None
                if not went_well:
                    self._high_to_low = not self._high_to_low
                    return

    def _serve(self, call: Call) -> Generator[simpy.Event, Any, bool]:
        """False after a trouble."""
        env, line = self.clock.env, call.line
        group = line.number // GROUP
        test_vertical = place_of(self.wiring.switch, group).test_vertical
        self.panel.score("peg_count_controller")
        if test_vertical in line.dead_crosspoints or line.defect in ("short", "ground"):
            stage = (
                "line test" if line.defect in ("short", "ground") else "cut-through to line test"
            )
            yield from self._time_out(call, stage, None)
            return False
        self.clock.log(line.box, "vertical", test_vertical)
        yield env.timeout(LINE_TEST)
        self.clock.log(line.box, "vertical", None)
        if self.waiting.get(line.number) is not call:  # a momentary seizure
            return True
        call.tested = True
        if not (trunk := self._select(call)):
            self.clock.log(line.box, "state", "held")
            return True
        if self._reach[group][trunk] in line.dead_crosspoints:
            call.failed_trunks.add(trunk)
            yield from self._time_out(call, "trunk connection", trunk)
            return False
        self.busy.add(trunk)
        self.panel.score(f"peg_count_{trunk.service}")
        yield env.timeout(CUT_THROUGH)
        del self.waiting[line.number]
        call.trunk, call.connected = trunk, self.clock.now
        self.clock.log(line.box, "vertical", self._reach[group][trunk])
        self.connected(call)
        return True

    def _usable(self, call: Call) -> list[Trunk]:
        """A fire call may take a police trunk, never the reverse."""
        return [
            trunk
            for trunk in self._reach[call.line.number // GROUP]
            if trunk not in call.failed_trunks
            and (trunk.service == Service.POLICE or not call.police)
        ]

    def _idle(self, call: Call) -> list[Trunk]:
        return [trunk for trunk in self._usable(call) if trunk not in self.busy]

    def _select(self, call: Call) -> Trunk | None:
        idle, service = self._idle(call), Service.POLICE if call.police else Service.FIRE
        own = [trunk for trunk in idle if trunk.service == service]
        if not own and not call.overflowed:
            self._overflow(call, service)
        call.overflowed |= not idle
        if not (idle := own or idle):
            return None
        where = idle[0].headquarters
        if not set(idle) - self._taken_in_turn[where]:
            self._taken_in_turn[where].clear()
            self._trunks_reversed[where] ^= True
        trunk = (max if self._trunks_reversed[where] else min)(
            set(idle) - self._taken_in_turn[where]
        )
        self._taken_in_turn[where].add(trunk)
        return trunk

    def _overflow(self, call: Call, service: Service) -> None:
        reach = self._reach[call.line.number // GROUP]
        group = [trunk for trunk in reach if trunk.service == service]
        if group and self.busy.issuperset(group):
            self.panel.score(f"{service}_trunk_overflow")
            if service == Service.FIRE:
                self.panel.bring_in("all_trunks_busy", group[0].headquarters)
        if self.busy.issuperset(reach):
            self.panel.score("overflow")
            self.panel.bring_in("all_trunks_busy", next(iter(reach)).headquarters)

    def _time_out(self, call: Call, stage: str, trunk: Trunk | None) -> Process:
        """The call gets a second trial; and further ones while it has a trunk left to try."""
        number, subject = call.line.number, f"line {call.line.number}"
        yield self.clock.env.timeout(SHORT_TIME_OUT)
        self.panel.record_trouble(number, str(trunk or ""), stage)
        call.trials += 1
        if call.trials == 1:
            self.panel.bring_in("first_trial", subject)
        else:
            self.panel.score("second_trial_failures")
            self.panel.bring_in("second_trial", subject)
        if not self._usable(call) if trunk else call.trials > 1:
            yield self.clock.env.timeout(LONG_TIME_OUT - SHORT_TIME_OUT)
            self.panel.score("master_time_out")
            self.panel.bring_in("master_time_out", subject)
            if self.waiting.get(number) is call:
                del self.waiting[number]
                call.failure = f"the controller timed out at its {stage}"
                self.dropped(call)
