"""Playing calls on a concentrator, sizing its trunks, and its paper."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from carw.practice.concentrators import GROUP, TRUNK_VERTICALS, Switch, place_of, verticals
from carw.practice.wording import count, figure
from carw.printing.document import Block, Form, Heading, Note, Picture, Table
from carw.simulation import SIMULATION_NOTICE
from carw.simulation.concentrator import faults, traffic
from carw.simulation.concentrator.calls import Call, Move, parse_offhook
from carw.simulation.concentrator.snapshot import Wiring
from carw.simulation.concentrator.system import System
from carw.simulation.faults import parse_fault
from carw.tables.columns import Column, Layout
from carw.tables.problems import refusing
from carw.tables.rows import read_values
from carw.tables.values import Number
from records.models import Circuit, Concentrator
from records.queries.concentrators import concentrator_faults, concentrator_snapshot
from records.queries.e4052 import wire_designations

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


def as_it_stands(concentrator: Concentrator, further: Sequence[str] = ()) -> Wiring:
    wiring, _ = concentrator_snapshot(concentrator)
    with refusing("faults"):
        injected = [parse_fault(text, faults.KINDS) for text in further]
        return faults.inject(wiring, concentrator_faults(concentrator, wiring) + injected)


def play_calls(
    concentrator: Concentrator,
    offhook: str,
    attendant: Mapping[str, Any],
    now: datetime,
    further: Sequence[str] = (),
) -> dict[str, Any]:
    """What `carw calls --json` prints: the calls in the order served, then any that were not."""
    system = System(
        as_it_stands(concentrator, further), start=now, **read_values(ATTENDANT, attendant)
    )
    with refusing("offhook"):
        system.play(parse_offhook(offhook))
    return {
        "simulation": SIMULATION_NOTICE,
        "calls": [_call(call) for call in system.served + [c for c in system.calls if not c.trunk]],
        "registers": system.panel.registers,
        "alarms": [alarm._asdict() for alarm in system.panel.alarms.values()],
        "trouble_records": [record._asdict() for record in system.panel.troubles],
    }


def _call(call: Call) -> dict[str, Any]:
    trunk = call.trunk
    return {
        "box": call.line.box,
        "line": call.line.number,
        "trunk": trunk and trunk.service.value,
        "ticket": call.tickets[0].partition("\n")[0] if call.tickets else None,
        "class": "police" if call.police else "fire",
        "headquarters": trunk and trunk.headquarters,
        "trunk_number": trunk and trunk.number,
        "display": call.display,
        "tickets": call.tickets,
        "lifted": call.lifted / 1000,
        "waited": None if call.connected is None else (call.connected - call.lifted) / 1000,
        "failure": call.failure,
    }


def play_moves(
    concentrator: Concentrator, moves: Sequence[Move], start: datetime
) -> dict[str, Any]:
    """For the page, on which the user is both caller and attendant."""
    with refusing("moves"):
        system = System(as_it_stands(concentrator), start=start).play(moves)
    return {"simulation": SIMULATION_NOTICE, "events": system.clock.events}


def size_trunks(concentrator: Concentrator, demand: Mapping[str, Any]) -> dict[str, Any]:
    """What `carw traffic --json` prints. Every call is taken as a fire call."""
    asked = traffic.Demand(**read_values(DEMAND, demand))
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
        "demand": asked._asdict(),
        "trunks_needed": needed,
        "verdict": verdict,
        "waits": [row._asdict() for row in rows],
    }


def waits_table(sized: Mapping[str, Any]) -> Table:
    header = [
        "Trunks",
        "Calls held",
        "Mean wait, s",
        "95 % within, s",
        "Longest, s",
        "Erlang C: held",
        "Erlang C: mean, s",
    ]
    rows = [
        [
            f"{value:.1%}" if name.endswith("held") and value is not None else value
            for name, value in row.items()
        ]
        for row in sized["waits"]
    ]
    shown = len(header) if sized["demand"]["calls_per_hour"] else 5
    return Table(header[:shown], [row[:shown] for row in rows], [1] * shown)


def waits_plot(sized: Mapping[str, Any]) -> Any:
    from carw.printing.drawings import waits_plot as draw  # ReportLab is slow to import

    series = {
        name: [(row["trunks"], row[key]) for row in sized["waits"]]
        for name, key in (("95 % of calls", "percentile"), ("mean", "mean"))
    }
    return draw(series, sized["demand"]["target_wait"])


def traffic_form(concentrator: Concentrator, sized: Mapping[str, Any]) -> Form:
    demand = ", ".join(
        f"{k.replace('_', ' ')} {figure(v)}" for k, v in sized["demand"].items() if v is not None
    )
    blocks: list[Block] = [
        Note(sized["verdict"], strong=True),
        Picture(waits_plot(sized)),
        waits_table(sized),
    ]
    return Form(f"Trunks for {concentrator}", demand, blocks, SIMULATION_NOTICE)


def line_groups(concentrator: Concentrator) -> list[dict[str, Any]]:
    """Each group in its place on the switches, with its lines and the trunks on its verticals."""
    circuits = Circuit.objects.filter(line__concentrator=concentrator).select_related(
        "line", "office", "station__headquarters", "terminal__cable"
    )
    on_line = {c.line.number: c for c in circuits.order_by("state") if c.line}
    groups = []
    for trunks in concentrator.trunk_sets():
        for group in trunks.groups:
            place = place_of(concentrator.switch, group)
            crossing = verticals(concentrator.switch, group, trunks)
            groups.append(
                {
                    "group": group,
                    "place": place,
                    "trunks": trunks,
                    "verticals": [
                        (n, crossing.get(n))
                        for n in range(place.first_vertical, place.test_vertical + 1)
                    ],
                    "lines": [
                        (n, on_line.get(n)) for n in range(group * GROUP, (group + 1) * GROUP)
                    ],
                }
            )
    return sorted(groups, key=lambda each: each["group"])


def line_record(concentrator: Concentrator) -> list[Form]:
    blocks: list[Any] = []
    for each in line_groups(concentrator):
        place, trunks = each["place"], each["trunks"]
        rows = [
            [
                n,
                f"{c.station.number:04d}",
                "working" if c.state == Circuit.WIRED else c.state,
                c.station.address,
                c.loop.ohms,
                "long line" * bool(c.options),
                wire_designations(c, False),
            ]
            if c
            else [
                n,
                *(
                    [f"{trunks.test_number:04d}", "test line"]
                    if n == trunks.test_line
                    else ["", "spare"]
                ),
                *[""] * 4,
            ]
            for n, c in each["lines"]
        ]
        blocks += [
            Heading(f"Line group {each['group']}: frame {place.frame}, switch {place.switch}"),
            Note(
                "Verticals: "
                + "; ".join(f"{n} {trunk}" for n, trunk in each["verticals"] if trunk)
                + f"; {place.test_vertical} line test."
            ),
            Table(
                ["Line", "Box", "State", "Address", "Loop, Ω", "Circuit", "Pair"],
                rows,
                [1, 1.2, 1.7, 6, 1.6, 1.7, 3.2],
            ),
        ]
    return [
        Form(
            f"Line record: {concentrator}",
            f"{concentrator.office}, {concentrator.switch} switches",
            blocks,
        )
    ]


def cross_connections(concentrator: Concentrator) -> list[Form]:
    rows = []
    for each in line_groups(concentrator):
        for line, circuit in each["lines"]:
            if circuit or line == each["trunks"].test_line:
                number = circuit.station.number if circuit else each["trunks"].test_number
                wrong = circuit and circuit.cross_connected is not None
                remark = (
                    f"WIRED AS {circuit.cross_connected:04d}"
                    if wrong
                    else "test line" * (not circuit)
                )
                rows.append([line, f"{number:04d}", *f"{number:04d}", remark])
    table = Table(
        ["Line", "Number", "Thousands", "Hundreds", "Tens", "Units", "Remarks"], rows, [1] * 6 + [2]
    )
    return [Form(f"Number cross-connections: {concentrator}", str(concentrator.office), [table])]


def directory(concentrator: Concentrator) -> list[Form]:
    """One for each headquarters, with its direct lines too."""
    entries: dict[str, list[list[Any]]] = {}
    for each in line_groups(concentrator):
        trunks = each["trunks"]
        rows = [
            [f"{c.station.number:04d}", c.station.address, f"line {n}"]
            for n, c in each["lines"]
            if c and c.state == Circuit.WIRED
        ]
        if trunks.test_line in dict(each["lines"]):
            rows.append(
                [
                    f"{trunks.test_number:04d}",
                    "Test call from the telephone company",
                    f"line {trunks.test_line}",
                ]
            )
        for name in sorted(trunks.headquarters):
            entries.setdefault(name, []).extend(rows)
    direct = Circuit.objects.filter(
        kind="direct", state=Circuit.WIRED, station__headquarters__name__in=entries
    )
    for name, number, address in direct.values_list(
        "station__headquarters__name", "station__number", "station__address"
    ):
        entries[name].append([f"{number:04d}", address, "direct line"])
    return [
        Form(
            f"Box directory: {name}",
            str(concentrator),
            [Table(["Box", "Location", "Reached by"], sorted(rows), [1, 6, 2])],
        )
        for name, rows in entries.items()
    ]
