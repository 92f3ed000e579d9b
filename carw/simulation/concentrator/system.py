"""Boxes, trunks, sender and headquarters, round one controller."""

from collections import defaultdict, deque
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from functools import partial

import simpy

from carw.practice.errors import BadValue, did_you_mean
from carw.simulation.clock import Clock, Process, ms
from carw.simulation.concentrator import code
from carw.simulation.concentrator.calls import AT_THE_CONTROLLER, Call, Move
from carw.simulation.concentrator.controller import Controller
from carw.simulation.concentrator.panel import Panel
from carw.simulation.concentrator.snapshot import Line, Wiring

SENDER_TIME_OUT = 2000
# The practice gives no figure for how long a call rings before it is printed as delayed.
DELAYED_PRINT = 15_000
AGAIN = ""  # in place of a ticket's last letter: a second display prints none
NOT_PATCHED = "the controller is made busy, and nobody patched the call"


def sender_output(wiring: Wiring, class_digit: int, number: int) -> list[code.Pulse]:
    pulses = list(code.send(class_digit, number))
    if wiring.sender_fault == "pulse":
        del pulses[7]
    return [] if wiring.sender_fault == "dead" else pulses


class System:
    """With `answer` seconds the attendants work by themselves; with None, only by moves.

    With `hold`, they put each call on hold for so long, once its number has shown. With `patch`,
    the controller is made busy, and a craftsman patches each call after so many seconds.
    """

    def __init__(
        self,
        wiring: Wiring,
        *,
        start: datetime,
        answer: float | None = None,
        talk: float = 0,
        hold: float | None = None,
        patch: float | None = None,
    ) -> None:
        wiring = wiring if patch is None else wiring._replace(made_busy=True)
        self.wiring, self.start, self.answer_after, self.talk = wiring, start, answer, talk
        self.hold_for, self.patch_after = hold, patch
        self._unpatched: list[Call] = []
        self.clock = Clock()
        self.panel = Panel(self.clock)
        self.controller = Controller(self.clock, wiring, self.panel, self._ring, self._drop)
        self.calls: list[Call] = []
        self.served: list[Call] = []
        self.current: dict[str, Call] = {}
        self.off_hook: set[str] = set()
        self.locked_out: set[str] = set()
        self._lines = {line.box: line for line in wiring.lines}
        self._callers_waiting: dict[str, deque[bool]] = defaultdict(deque)
        self._sender = simpy.Resource(self.clock.env)

    def play(self, moves: Iterable[Move]) -> "System":
        for move in moves:
            if move.action in AT_THE_CONTROLLER:
                operate = partial(self.controller.make_busy, move.action == "make-busy")
                self.clock.after(ms(move.at), operate)
                continue
            if move.box not in self._lines:
                hint = did_you_mean(move.box, self._lines)
                raise BadValue(f"{self.wiring.name} has no working box {move.box}.{hint}")
            line = self._lines[move.box]
            if (
                move.action == "lift-police"
                and not self.wiring.trunks_of(line.number).police_trunks
            ):
                raise BadValue(f"Box {move.box} reaches no police trunk, so it has no routing key.")
            self.clock.after(ms(move.at), partial(self._move, move.action, line))
        self.clock.env.run()
        for call in self.controller.waiting.values():
            is_unseen = self.controller.made_busy and call not in self._unpatched
            call.failure = NOT_PATCHED if is_unseen else "no trunk came free"
        return self

    def _move(self, action: str, line: Line) -> None:
        call = self.current.get(line.box)
        if action.startswith("lift"):
            self.lift(line, police=action == "lift-police")
        elif action == "hang-up":
            self.hang_up(line)
        elif action == "flash" and line.box in self.locked_out:
            self.hang_up(line)
            self.lift(line)
        elif action == "answer" and call:
            self._answer(call)
        elif action == "hold" and call:
            self._hold(call)
        elif action == "patch" and call:
            self.controller.patch(call)
        elif action == "release" and call and call.answered is not None:
            self._release(call)

    # The box

    def lift(self, line: Line, *, police: bool = False, class_digit: int = 0) -> Call | None:
        if line.box in self.current or line.box in self.off_hook:
            if self.answer_after is not None:  # the next caller waits for the handset
                self._callers_waiting[line.box].append(police)
            elif line.box not in self.off_hook:  # back on a call that is still locked in
                self._hook(line, off=True)
            return None
        call = Call(line, police, self.clock.now, talk=ms(self.talk))
        call.class_digit = class_digit or (code.PATROLMAN if police else code.EMERGENCY)
        self.calls.append(call)
        self.current[line.box] = call
        self._hook(line, off=True)
        if line.defect == "open" or not line.in_range:
            call.failure = "its line relay did not operate"
            self._drop(call)
        else:
            self.clock.log(line.box, "state", "waiting")
            self.controller.request(call)
            if self.patch_after is not None:
                self.clock.after(ms(self.patch_after), partial(self._patch, call))
        return call

    def hang_up(self, line: Line) -> None:
        self._hook(line, off=False)
        self.locked_out.discard(line.box)
        call = self.current.get(line.box)
        if call and not call.tested:
            self.controller.waiting.pop(line.number, None)
            call.failure = "the caller hung up before the line test"
            del self.current[line.box]
        if line.box not in self.current:
            self.clock.log(line.box, "state", "idle")
            if self._callers_waiting[line.box]:
                self.lift(line, police=self._callers_waiting[line.box].popleft())

    def _hook(self, line: Line, *, off: bool) -> None:
        (self.off_hook.add if off else self.off_hook.discard)(line.box)
        self.clock.log(line.box, "off_hook", off)

    def _drop(self, call: Call) -> None:
        del self.current[call.line.box]
        self.clock.log(call.line.box, "state", "failed")
        if self.answer_after is not None:
            self.clock.after(0, partial(self.hang_up, call.line))

    def _patch(self, *calls: Call) -> None:
        """One that finds no idle trunk is tried again when a trunk comes free."""
        waiting = [*self._unpatched, *calls]
        self._unpatched = [call for call in waiting if not self.controller.patch(call)]

    # Headquarters

    def _ring(self, call: Call) -> None:
        self.served.append(call)
        self._show(call, "ringing")
        self.clock.log(str(call.trunk), "box", call.line.box)

        def print_as_delayed() -> None:
            if call.answered is None:
                self.clock.env.process(self._identify(call, "D"))

        if self.answer_after is not None:
            self.clock.after(ms(self.answer_after), partial(self._answer, call))
        self.clock.after(DELAYED_PRINT, print_as_delayed)

    def _answer(self, call: Call) -> None:
        if call.connected is not None and call.answered is None:
            call.answered = self.clock.now
            self._show(call, "answered")
            self.clock.env.process(self._converse(call))
        elif call.on_hold:
            self.clock.env.process(self._return_to(call))

    def _hold(self, call: Call) -> None:
        """The number is erased, and the trunk's lamp winks (520C 5.21, 5.22)."""
        if call.trunk and call.answered is not None and not call.on_hold:
            call.on_hold = True
            self._show(call, "on hold")
            self.clock.log(call.trunk.headquarters, "display", "")

    def _return_to(self, call: Call) -> Process:
        """The number is asked for and shown a second time (520C 5.23, 5.24)."""
        call.on_hold = False
        self._show(call, "answered")
        yield from self._identify(call, AGAIN)
        self._cut_through(call)

    def _cut_through(self, call: Call) -> None:
        if call.released is None and not call.on_hold:
            self._show(call, "talking")

    def _converse(self, call: Call) -> Process:
        ends = self.clock.now + (call.talk or 0)
        yield from self._identify(call, "A")
        self._cut_through(call)
        if self.hold_for is not None:
            self._hold(call)
            ends += ms(self.hold_for)
            yield self.clock.env.timeout(ms(self.hold_for))
            yield from self._return_to(call)
        if self.answer_after is not None:
            yield self.clock.env.timeout(max(ends - self.clock.now, 0))
            self._hook(call.line, off=False)
            self._release(call)

    def _identify(self, call: Call, suffix: str) -> Process:
        """The talking path is cut through when this ends, whether or not a number came."""
        assert call.trunk
        if call.patched:  # a cord tells the sender nothing of which line it is in
            yield self.clock.env.timeout(SENDER_TIME_OUT)
            return
        with self._sender.request() as turn:
            yield turn
            pulses = sender_output(self.wiring, call.class_digit, call.line.sends)
            self.clock.log("sender", "pulses", [pulse.length > code.SHORT for pulse in pulses])
            yield self.clock.env.timeout(sum(map(sum, pulses)) or SENDER_TIME_OUT)
        received = code.receive(pulses)
        if suffix != "D" and call.released is None and not call.on_hold:
            call.displays += 1
            call.display = f"{received[1]:04d}" if received else code.FAILURE_PATTERN
            self.clock.log(call.trunk.headquarters, "display", call.display)
        if received and suffix != AGAIN:
            when = self._time_of_day()
            ticket = f"{code.CLASS_LETTERS[received[0]]}{received[1]:04d}{suffix}"
            call.tickets.append(f"{ticket}\n{when:%m/%d %H%M}")
            self.clock.log(call.trunk.headquarters, "add", call.tickets[-1])

    def _release(self, call: Call) -> None:
        assert call.trunk
        box = call.line.box
        call.released = self.clock.now
        del self.current[box]
        self.controller.free(call.trunk)
        self._show(call, "idle")
        self.clock.log(box, "vertical", None)
        self.clock.log(str(call.trunk), "box", None)
        self.clock.log(call.trunk.headquarters, "display", "")
        self._patch()
        if box in self.off_hook:
            self.locked_out.add(box)
            self.clock.log(box, "state", "locked out")
        else:
            self.hang_up(call.line)

    def _show(self, call: Call, state: str) -> None:
        self.clock.log(call.line.box, "state", state)
        self.clock.log(str(call.trunk), "state", state)

    def _time_of_day(self) -> datetime:
        """True across a change of the clocks."""
        elapsed = timedelta(milliseconds=self.clock.now)
        if not self.start.tzinfo:
            return self.start + elapsed
        return (self.start.astimezone(UTC) + elapsed).astimezone(self.start.tzinfo)
