"""How long callers wait, for each number of trunks: by seeded simulation, beside Erlang C."""

import random
from collections.abc import Iterator
from datetime import UTC, datetime
from statistics import fmean
from typing import NamedTuple

from carw.practice.concentrators import (
    GROUP,
    LEAST_TRUNKS_PER_LINE,
    TRUNK_VERTICALS,
    Switch,
    TrunkSet,
)
from carw.practice.errors import BadValue
from carw.simulation.clock import Process, ms
from carw.simulation.concentrator.snapshot import Line, Wiring
from carw.simulation.concentrator.system import System

STEADY_CALLS = 3000
SURGES = 20
PERCENTILE = 95


class Demand(NamedTuple):
    """Calls at random at a steady rate; or a surge of so many boxes within so many seconds."""

    holding: float  # mean seconds, exponentially distributed
    calls_per_hour: float | None = None
    surge_boxes: int | None = None
    surge_seconds: float = 60
    target_wait: float = 10
    seed: int = 1


class Waits(NamedTuple):
    """In seconds, from lifting the handset to ringing at headquarters."""

    trunks: int
    held: float  # the share of calls that found every trunk busy
    mean: float
    percentile: float
    longest: float
    erlang_c_held: float | None
    erlang_c_mean: float | None


def erlang_c(trunks: int, erlangs: float) -> float | None:
    """The chance that a call waits; None where the queue grows without end."""
    if erlangs >= trunks:
        return None
    blocked = 1.0
    for n in range(1, trunks + 1):
        blocked = erlangs * blocked / (n + erlangs * blocked)
    return blocked / (1 - erlangs / trunks * (1 - blocked))


def size(demand: Demand, lines: int) -> tuple[list[Waits], int | None]:
    """The waits on each size of trunk group, and the smallest that meets the target."""
    if (demand.calls_per_hour is None) == (demand.surge_boxes is None):
        raise BadValue("Give either calls per hour or the boxes of a surge.")
    if (demand.surge_boxes or 0) > lines:
        raise BadValue(f"The concentrator has {lines} lines; no more boxes can call at once.")
    sizes = range(LEAST_TRUNKS_PER_LINE, TRUNK_VERTICALS[Switch.FULL] + 1)
    rows = [waits(demand, lines, trunks) for trunks in sizes]
    return rows, next((row.trunks for row in rows if row.percentile <= demand.target_wait), None)


def waits(demand: Demand, lines: int, trunks: int, calls: int = STEADY_CALLS) -> Waits:
    """Every size of trunk group meets the same calls."""
    chance = random.Random(demand.seed)
    groups = tuple(range(-(-lines // GROUP)))
    boxes = tuple(Line(str(number), number, number) for number in range(lines))
    wiring = Wiring("", Switch.FULL, (TrunkSet(groups, trunks),), boxes)
    served = []
    for gaps in _arrivals(demand, chance, calls):
        system = System(wiring, start=datetime(2000, 1, 1, tzinfo=UTC), answer=0)
        system.clock.env.process(_callers(system, gaps, demand, chance))
        served += system.play([]).served
    seconds = sorted(((call.connected or 0) - call.lifted) / 1000 for call in served)
    erlangs = (demand.calls_per_hour or 0) * demand.holding / 3600
    waiting = erlang_c(trunks, erlangs) if demand.calls_per_hour else None
    return Waits(
        trunks,
        round(fmean(call.overflowed for call in served), 4),
        round(fmean(seconds), 2),
        round(seconds[(len(seconds) - 1) * PERCENTILE // 100], 2),
        round(seconds[-1], 2),
        None if waiting is None else round(waiting, 4),
        None if waiting is None else round(waiting * demand.holding / (trunks - erlangs), 2),
    )


def _arrivals(demand: Demand, chance: random.Random, calls: int) -> Iterator[list[float]]:
    """The seconds between calls, for each trial."""
    if demand.calls_per_hour:
        yield [chance.expovariate(demand.calls_per_hour / 3600) for _ in range(calls)]
        return
    for _ in range(SURGES):
        times = sorted(
            chance.uniform(0, demand.surge_seconds) for _ in range(demand.surge_boxes or 0)
        )
        yield [later - earlier for earlier, later in zip([0.0, *times], times, strict=False)]


def _callers(system: System, gaps: list[float], demand: Demand, chance: random.Random) -> Process:
    lines = system.wiring.lines
    for gap in gaps:
        yield system.clock.env.timeout(ms(gap))
        first, talk = chance.randrange(len(lines)), chance.expovariate(1 / demand.holding)
        turn = (lines[(first + step) % len(lines)] for step in range(len(lines)))
        # With every box already off its hook there is nowhere left to call from.
        line = next((line for line in turn if line.box not in system.current), None)
        if line and (call := system.lift(line)):
            call.talk = ms(talk)
