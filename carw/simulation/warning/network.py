"""Plays a script on a whole network."""

from collections import defaultdict
from collections.abc import Container, Mapping
from dataclasses import dataclass
from functools import partial

import simpy

from carw.practice.equipment import AUTO_STOP_SECONDS, Kind
from carw.practice.signals import pulses_of
from carw.simulation.clock import Clock, Event, Process, ms
from carw.simulation.warning.alarms import Alarms
from carw.simulation.warning.receiver import RA_RELEASE_MS, Receiver
from carw.simulation.warning.record import UnitRecord
from carw.simulation.warning.ringing import Supply
from carw.simulation.warning.routes import Route, relay_follows, route_from
from carw.simulation.warning.script import Script, Step
from carw.simulation.warning.snapshot import Plant

# Ten pulses a second, half of each a break.
PULSE_MS = 100
BREAK_MS = 50
# Two dials are never in step. The later one is taken at its worst: it breaks while the other makes.
OUT_OF_STEP_MS = 45
# Long enough after the last step for every time-out, alarm and automatic stop.
RUN_OUT_SECONDS = AUTO_STOP_SECONDS + 20


@dataclass(frozen=True)
class Run:
    units: dict[tuple[str, str], UnitRecord]  # by office and unit
    alarms: dict[str, set[str]]
    peak_ma: dict[str, int]
    clashed: bool  # two dials pulsed one office at once
    events: list[Event]
    seconds: float


def play(plant: Plant, script: Script, *, watched: Container[str] = ()) -> Run:
    """Simulate. Every relay and ring is logged at the `watched` offices."""
    return Player(plant, watched).play(script)


class Player:
    """An office with one of the `leaders` to stand for it is not simulated."""

    def __init__(
        self, plant: Plant, watched: Container[str], leaders: Mapping[str, str] = {}
    ) -> None:
        self.leaders = leaders
        self.plant = plant
        self.clock = clock = Clock(watched)
        self.alarms = Alarms(clock, plant)
        self.dials = {dial.name: (office, dial) for office, dial in plant.dials()}
        simulated = {code: o for code, o in plant.offices.items() if code not in leaders}
        self.supplies = {
            code: Supply(clock, office.ringing_ma, partial(self.alarms.bring_in, code, "fuse"))
            for code, office in simulated.items()
        }
        for leader in set(leaders.values()):
            self.supplies[leader].moments = {False: set(), True: set()}
        self.receivers = {
            code: [Receiver(clock, plant.edition, code, u, self.supplies[code]) for u in o.units]
            for code, o in simulated.items()
        }
        self.shunted = [
            (code, receiver, set_)
            for code, receivers in self.receivers.items()
            for receiver in receivers
            for set_ in receiver.unit.jumpered()
            if set_.defect in ("short", "ground")
        ]
        self.routes: dict[str, Route] = {}
        self.pulsing: dict[str, tuple[int, Route]] = {}
        self.clashed = False

    def play(self, script: Script) -> Run:
        digits = defaultdict(list)
        for step in sorted(script, key=lambda step: step.at):
            if step.action == "dial":
                digits[step.target].append(step)
            else:
                self.clock.after(ms(step.at), partial(self._act, step))
        dialling = [self.clock.env.process(self._dial(*entry)) for entry in digits.items()]
        last = self.clock.env.timeout(ms(max((step.at for step in script), default=0)))
        self.clock.env.run(simpy.AllOf(self.clock.env, [last, *dialling]))
        self.clock.env.run(self.clock.now + ms(RUN_OUT_SECONDS))
        return Run(
            units={(c, r.unit.name): r.record for c, rs in self.receivers.items() for r in rs},
            alarms={code: alarms for code, alarms in self.alarms.standing.items() if alarms},
            peak_ma={code: supply.peak for code, supply in self.supplies.items()},
            clashed=self.clashed,
            events=self.clock.events,
            seconds=self.clock.now / 1000,
        )

    def _act(self, step: Step) -> None:
        if step.action in ("cut", "mend"):
            link = next(link for link in self.plant.links if link.name == step.target)
            (self.alarms.break_link if step.action == "cut" else self.alarms.mend_link)(link)
            self.routes.clear()
        elif step.action == "release":
            self.alarms.release(step.target)
            for receiver in self.receivers[step.target]:
                receiver.release_lamps()
        else:
            for receiver in self.receivers[step.target]:
                receiver.operate_rco(bool(step.value))

    def _route(self, origin: str) -> Route:
        if origin not in self.routes:
            route = self.routes[origin] = route_from(self.plant, origin, self.alarms.cut)
            links = [hop.link.name for hop in route.values() if hop.link]
            self.clock.log(origin, "route", {"offices": list(route), "links": links})
        return self.routes[origin]

    def _dial(self, origin: str, steps: list[Step]) -> Process:
        """One dial. A digit that is due while it is still returning waits for it."""
        env = self.clock.env
        for step in steps:
            yield env.timeout(max(ms(step.at) - self.clock.now, 0))
            route = self._route(origin)
            for began, other in self.pulsing.values():
                if route.keys() & other.keys():
                    self.clashed = True
                    yield env.timeout((began + OUT_OF_STEP_MS - self.clock.now) % PULSE_MS)
                    break
            self.pulsing[origin] = (self.clock.now, route)
            self.clock.log(origin, "digit", step.value)
            # The dial's own pulses come first; a faulty link changes the count for those beyond it.
            by_error: dict[int, list[Receiver]] = {0: []}
            for code, hop in route.items():
                self.alarms.bring_in(code, "major")
                if origin in self.dials and hop.link is None:
                    self.alarms.bring_in(code, "dial")
                if code not in self.leaders:
                    by_error.setdefault(hop.pulse_error, []).extend(
                        r
                        for r in self.receivers[code]
                        if relay_follows(self.plant.edition, r.unit, hop.link)
                    )
            trains = [
                env.process(self._train(pulses_of(step.value) + error, units, origin * (not error)))
                for error, units in by_error.items()
            ]
            yield simpy.AllOf(env, trains)
            del self.pulsing[origin]
            self.clock.log(origin, "digit", None)
            if self.shunted:
                self.clock.after(1, self._watch_resistance_lamps)

    def _train(self, pulses: int, receivers: list[Receiver], logged_as: str) -> Process:
        env = self.clock.env
        for pulse in range(pulses):
            if pulse:
                yield env.timeout(PULSE_MS - BREAK_MS)
            for receiver in receivers:
                receiver.loop_opens()
            if logged_as:
                self.clock.log(logged_as, "pulse", pulse + 1)
            yield env.timeout(BREAK_MS)
            for receiver in receivers:
                receiver.loop_closes()
            if logged_as:
                self.clock.log(logged_as, "pulse", 0)
        yield env.timeout(RA_RELEASE_MS)
        for receiver in receivers:
            receiver.settle()

    def _watch_resistance_lamps(self) -> None:
        for code, receiver, set_ in self.shunted:
            if any(
                s.sound if set_.kind == Kind.BS else s.sides for s in receiver.record.spells[-1:]
            ):
                self.alarms.bring_in(code, "resistance-lamp")
