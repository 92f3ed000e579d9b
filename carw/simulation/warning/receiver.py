"""A dial pulse receiving unit: it counts pulses, checks digits, and starts and stops signals."""

from carw.practice.equipment import AUTO_STOP_SECONDS
from carw.practice.signals import NETWORK_TEST, SIGNAL_OF, STOP, Edition
from carw.simulation.clock import Clock, ms
from carw.simulation.warning.counter import Counter
from carw.simulation.warning.record import Spell, UnitRecord
from carw.simulation.warning.ringing import Ringer, Supply
from carw.simulation.warning.snapshot import Unit

# L cannot follow a shorter closure than this, and slow-release RA outlasts the gap between pulses.
L_OPERATE_MS = 20
RA_RELEASE_MS = 150
RL_HOLD_MS = 100

# The register relay of each signal; TR and TR1 change over to positive battery.
REGISTERS = {1: ("Y",), 2: ("B", "TR", "TR1"), 3: ("R",), 4: ("W", "TR", "TR1")}


class Receiver:
    def __init__(
        self, clock: Clock, edition: Edition, office: str, unit: Unit, supply: Supply
    ) -> None:
        self.clock, self.unit = clock, unit
        self.where = f"{office}/{unit.name}"
        self.record = UnitRecord()
        self.rco = unit.rco
        self._watched = office in clock.watched
        self._counter = Counter()
        self._ringer = Ringer(clock, edition, unit, self.where, supply, self._watched)
        self._timeout = ms(unit.timeout)
        self._breaks = 0  # dials holding the loop open; they are in series
        self._closed_at = -RA_RELEASE_MS
        self._unseen = False
        self._counting = False
        self._primed: tuple[int, int] | None = None  # digit, when
        self._locked_until = -1
        self._running: Spell | None = None
        self._releasing = False

    # The loop

    def loop_opens(self) -> None:
        self._breaks += 1
        if self._breaks > 1:
            return
        self._unseen = self.clock.now - self._closed_at < L_OPERATE_MS
        if not self._unseen:
            self._counter.loop_opens()
            self._counting = True
            self._show_relays()

    def loop_closes(self) -> None:
        self._breaks -= 1
        if self._breaks:
            return
        self._closed_at = self.clock.now
        if not self._unseen:
            self._counter.loop_closes()
            self._show_relays()

    def settle(self) -> None:
        """Take the digit, if the loop has stayed closed long enough for RA to release."""
        if (
            self._counting
            and not self._breaks
            and self.clock.now - self._closed_at >= RA_RELEASE_MS
        ):
            self._counting = False
            digit = self._counter.release()
            self.record.digits.append(digit)
            self._take(digit)
            self._show_relays()

    # Keys on the bay

    def release_lamps(self) -> None:
        self._lamp("WD", False)
        self._lamp("TST", False)

    def operate_rco(self, operated: bool) -> None:
        """The unit goes on counting and registering, but no ringing leaves it."""
        if operated == self.rco:
            return
        self.rco = operated
        self.clock.log(self.where, "RCO", operated)
        if spell := self._running:
            self._stop()
            self._start(spell.signal, spell.start)

    # Digits

    def _take(self, digit: int | None) -> None:
        now = self.clock.now
        if digit == STOP:
            self._locked_until = -1
            self._prime(None)
            self._stop()
            self._release_relay(True)
            self.clock.after(RL_HOLD_MS, lambda: self._release_relay(False))
            return
        signal = None if digit is None else SIGNAL_OF.get(digit)
        busy = self._running is not None and now - self._running.start <= self._timeout
        if self.unit.single_digit:
            if signal and not busy:
                self._start(signal, now)
            return
        if digit == NETWORK_TEST:
            self._lamp("TST", True)
        if now <= self._locked_until:
            return
        if self._primed and signal and self._primed[0] == digit:
            self._prime(None)
            self._start(signal, now)
        elif self._primed or (not signal and digit != NETWORK_TEST):
            self._prime(None)
            self._lamp("WD", True)
            self._locked_until = now + self._timeout
        elif signal and not busy:
            self._prime(digit)

    def _prime(self, digit: int | None) -> None:
        primed = self._primed = None if digit is None else (digit, self.clock.now)
        self._lamp("PD", primed is not None)

        def time_out() -> None:
            if self._primed == primed:
                self._prime(None)

        if primed:
            self.clock.after(self._timeout + 1, time_out)

    def _start(self, signal: int, since: int) -> None:
        self._stop()
        spell = self._running = Spell(signal, since)
        self.record.spells.append(spell)
        self.clock.log(self.where, "signal", signal)
        if not self.rco:
            self._ringer.start(spell)

        def stop_by_itself() -> None:
            if self._running is spell:
                spell.stopped_by_itself = True
                self._stop()
                self._show_relays()

        if self.unit.auto_stop:
            self.clock.after(since + ms(AUTO_STOP_SECONDS) - self.clock.now, stop_by_itself)

    def _stop(self) -> None:
        if self._running:
            self._running.end = self.clock.now
            self._running = None
            self._ringer.stop()
            self.clock.log(self.where, "signal", 0)

    def _lamp(self, lamp: str, lit: bool) -> None:
        if lit != (lamp in self.record.lamps):
            self.record.lamps ^= {lamp}
            self.clock.log(self.where, lamp, lit)

    def _release_relay(self, operated: bool) -> None:
        self._releasing = operated
        self._show_relays()

    def _show_relays(self) -> None:
        if self._watched:
            register = REGISTERS[self._running.signal] if self._running else ()
            relays = {*self._counter.operated, *register, *["RL"] * self._releasing}
            self.clock.log(self.where, "relays", sorted(relays))
