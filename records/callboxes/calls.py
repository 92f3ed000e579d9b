"""Playing calls on a concentrator, and sizing its trunks."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from carw.practice.concentrators import GROUP, TRUNK_VERTICALS, Switch
from carw.practice.wording import count, figure
from carw.simulation import SIMULATION_NOTICE
from carw.simulation.concentrator import traffic
from carw.simulation.concentrator.calls import Call, Move, parse_offhook
from carw.simulation.concentrator.system import System
from carw.tables.columns import Column, Layout
from carw.tables.problems import Refusal, refusing
from carw.tables.rows import read_values
from carw.tables.values import Number
from records.callboxes.models import Concentrator
from records.callboxes.proof import as_it_stands
from records.callboxes.results import (
    AlarmJson,
    DemandJson,
    PlayedCall,
    PlayedCalls,
    PlayedMoves,
    SizedTrunks,
    WaitsJson,
)
from records.store import clock

ATTENDANT = Layout(
    "attendant",
    [
        Column(
            "answer",
            Number(0, 3600, "s"),
            "Seconds of ringing until the attendant answers.",
            default=2.0,
        ),
        Column("talk", Number(0, 3600, "s"), "Seconds from answer to release.", default=30.0),
        Column("hold", Number(0, 3600, "s"), "Seconds for which each call is put on hold."),
        Column(
            "patch",
            Number(0, 3600, "s"),
            "Makes the controller busy. Seconds until a craftsman patches each call by hand.",
        ),
    ],
)
DEMAND = Layout(
    "demand",
    [
        Column("calls_per_hour", Number(0.1, 100_000), "At random, at a steady rate."),
        Column("surge_boxes", Number(1, 200, whole=True), "Or a surge: this many boxes…"),
        Column("surge_seconds", Number(0, 3600, "s"), "…within this many seconds.", default=60.0),
        Column(
            "holding",
            Number(1, 3600, "s"),
            "Mean seconds that a call holds its trunk.",
            default=45.0,
            label="Holding time",
        ),
        Column(
            "target_wait",
            Number(1, 3600, "s"),
            "Seconds within which 95 % should ring at headquarters.",
            default=10.0,
        ),
        Column(
            "seed", Number(0, 2**31, whole=True), "The same seed gives the same calls.", default=1
        ),
    ],
)


def play_calls(
    concentrator: Concentrator,
    offhook: str,
    attendant: Mapping[str, Any],
    now: datetime,
    further: Sequence[str] = (),
) -> PlayedCalls:
    """What `carw calls --json` prints: the calls in the order served, then any that were not."""
    system = System(
        as_it_stands(concentrator, further),
        start=clock.local(now, concentrator),
        **read_values(ATTENDANT, attendant),
    )
    with refusing("offhook"):
        system.play(parse_offhook(offhook))
    return {
        "simulation": SIMULATION_NOTICE,
        "calls": [_call(call) for call in system.served + [c for c in system.calls if not c.trunk]],
        "registers": system.panel.registers,
        "alarms": alarms_of(system),
        "trouble_records": [
            {"at": t.at, "line": t.line, "trunk": t.trunk, "stage": t.stage}
            for t in system.panel.troubles
        ],
    }


def alarms_of(system: System) -> list[AlarmJson]:
    return [
        {"alarm": each.alarm, "severity": each.severity, "at": each.at, "subject": each.subject}
        for each in system.panel.alarms.values()
    ]


def _call(call: Call) -> PlayedCall:
    trunk = call.trunk
    return {
        "box": call.line.box,
        "line": call.line.number,
        "trunk": trunk.service.value if trunk else None,
        "ticket": call.tickets[0].partition("\n")[0] if call.tickets else None,
        "class": "police" if call.police else "fire",
        "headquarters": trunk.headquarters if trunk else None,
        "trunk_number": trunk.number if trunk else None,
        "display": call.display,
        "displays": call.displays,
        "patched": call.patched,
        "tickets": call.tickets,
        "lifted": call.lifted / 1000,
        "waited": None if call.connected is None else (call.connected - call.lifted) / 1000,
        "failure": call.failure,
    }


def play_moves(concentrator: Concentrator, moves: Sequence[Move], start: datetime) -> PlayedMoves:
    """For the page, on which the user is both caller and attendant."""
    with refusing("moves"):
        system = System(as_it_stands(concentrator), start=clock.local(start, concentrator)).play(
            moves
        )
    return {"simulation": SIMULATION_NOTICE, "events": system.clock.events}


def size_trunks(concentrator: Concentrator, demand: Mapping[str, Any]) -> SizedTrunks:
    """What `carw traffic --json` prints. Every call is taken as a fire call."""
    asked = traffic.Demand(**read_values(DEMAND, demand))
    usual_seconds = DEMAND.by_name["surge_seconds"].default  # a form sends it in any case
    if asked.calls_per_hour and not asked.surge_boxes and asked.surge_seconds != usual_seconds:
        reason = "These seconds are those of a surge. Give its boxes, or leave them out."
        raise Refusal(reason, column="surge_seconds")
    with refusing("calls_per_hour"):
        rows, needed = traffic.size(asked, concentrator.line_groups * GROUP)
    within = f"{traffic.PERCENTILE} % of calls within {figure(asked.target_wait)} s"
    verdict = (
        f"{count(needed, 'trunk')} ring {within}"
        if needed
        else f"Not even nine trunks ring {within}"
    )
    verdict += f"; {concentrator} has {concentrator.fire_trunks} to fire headquarters."
    if not needed:
        verdict += " Its one sender takes 1.7 s for each number, however many trunks there are."
    elif needed > TRUNK_VERTICALS[Switch(concentrator.switch)]:
        verdict += " That many need full switches."
    return {
        "simulation": SIMULATION_NOTICE,
        "demand": _demand(asked),
        "trunks_needed": needed,
        "verdict": verdict,
        "waits": [_waits(row) for row in rows],
    }


def _demand(asked: traffic.Demand) -> DemandJson:
    return {
        "holding": asked.holding,
        "calls_per_hour": asked.calls_per_hour,
        "surge_boxes": asked.surge_boxes,
        "surge_seconds": asked.surge_seconds,
        "target_wait": asked.target_wait,
        "seed": asked.seed,
    }


def _waits(row: traffic.Waits) -> WaitsJson:
    return {
        "trunks": row.trunks,
        "held": row.held,
        "mean": row.mean,
        "percentile": row.percentile,
        "longest": row.longest,
        "erlang_c_held": row.erlang_c_held,
        "erlang_c_mean": row.erlang_c_mean,
    }
