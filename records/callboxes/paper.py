"""A concentrator's paper."""

from collections.abc import Mapping
from typing import Any

from carw.practice.wording import figure
from carw.printing.document import Block, Form, Heading, Note, Picture, Table
from carw.simulation import SIMULATION_NOTICE
from records.callboxes.models import Concentrator
from records.callboxes.queries import line_groups
from records.models import Circuit
from records.queries.e4052 import wire_designations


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
