"""A concentrator's paper."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from carw.practice import frames
from carw.practice.concentrators import TrunkSet
from carw.practice.equipment import Kind
from carw.practice.installation import Part
from carw.practice.wording import figure
from carw.printing.document import Block, Form, Heading, Note, Picture, Table
from carw.simulation import SIMULATION_NOTICE
from records.callboxes.models import Concentrator, Headquarters
from records.callboxes.queries import line_groups
from records.callboxes.results import SizedTrunks
from records.models import Circuit, Station
from records.models.stations import LIVE
from records.queries.e4052 import wire_designations


def waits_table(sized: SizedTrunks) -> Table:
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
            row["trunks"],
            _per_cent(row["held"]),
            row["mean"],
            row["percentile"],
            row["longest"],
            _per_cent(row["erlang_c_held"]),
            row["erlang_c_mean"],
        ]
        for row in sized["waits"]
    ]
    shown = len(header) if sized["demand"]["calls_per_hour"] else 5
    return Table(header[:shown], [row[:shown] for row in rows], [1] * shown)


def _per_cent(share: float | None) -> str | None:
    return None if share is None else f"{share:.1%}"


def waits_plot(sized: SizedTrunks) -> Any:
    from carw.printing.drawings import waits_plot as draw  # ReportLab is slow to import

    series = {
        "95 % of calls": [(row["trunks"], row["percentile"]) for row in sized["waits"]],
        "mean": [(row["trunks"], row["mean"]) for row in sized["waits"]],
    }
    return draw(series, sized["demand"]["target_wait"])


def traffic_form(concentrator: Concentrator, sized: SizedTrunks) -> Form:
    demand = ", ".join(
        f"{k.replace('_', ' ')} {figure(v)}"
        for k, v in sized["demand"].items()
        if isinstance(v, int | float)
    )
    blocks: list[Block] = [
        Note(sized["verdict"], strong=True),
        Picture(waits_plot(sized)),
        waits_table(sized),
    ]
    return Form(f"Trunks for {concentrator}", demand, blocks, SIMULATION_NOTICE)


def line_record(concentrator: Concentrator) -> list[Form]:
    blocks: list[Block] = []
    for each in line_groups(concentrator):
        place = each.place
        rows = [_line_row(line, circuit, each.trunks) for line, circuit in each.lines]
        blocks += [
            Heading(f"Line group {each.group}: frame {place.frame}, switch {place.switch}"),
            Note(
                "Verticals: "
                + "; ".join(f"{n} {trunk}" for n, trunk in each.verticals if trunk)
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


def _line_row(line: int, circuit: Circuit | None, trunks: TrunkSet) -> list[object]:
    if circuit:
        return [
            line,
            f"{circuit.station.number:04d}",
            "working" if circuit.state == Circuit.WIRED else circuit.state,
            circuit.station.address,
            circuit.loop.ohms,
            "long line" if circuit.options else "",
            wire_designations(circuit, False),
        ]
    if line == trunks.test_line:
        return [line, f"{trunks.test_number:04d}", "test line", "", "", "", ""]
    return [line, "", "spare", "", "", "", ""]


def cross_connections(concentrator: Concentrator) -> list[Form]:
    rows = []
    for each in line_groups(concentrator):
        for line, circuit in each.lines:
            if circuit:
                number, wired_as = f"{circuit.station.number:04d}", circuit.cross_connected
                remark = "" if wired_as is None else f"WIRED AS {wired_as:04d}"
            elif line == each.trunks.test_line:
                number, remark = f"{each.trunks.test_number:04d}", "test line"
            else:
                continue
            rows.append([line, number, *number, remark])
    table = Table(
        ["Line", "Number", "Thousands", "Hundreds", "Tens", "Units", "Remarks"], rows, [1] * 6 + [2]
    )
    return [Form(f"Number cross-connections: {concentrator}", str(concentrator.office), [table])]


def directory(concentrator: Concentrator) -> list[Form]:
    """One for each headquarters, with its direct lines too."""
    entries: dict[str, list[list[str]]] = {}
    for each in line_groups(concentrator):
        trunks = each.trunks
        rows = [
            [f"{c.station.number:04d}", c.station.address, f"line {n}"]
            for n, c in each.lines
            if c and c.state == Circuit.WIRED
        ]
        if trunks.test_line in dict(each.lines):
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


def equipment_list(concentrator: Concentrator) -> list[Form]:
    sets = concentrator.trunk_sets()
    circuits = Circuit.objects.filter(line__concentrator=concentrator).exclude(options="")
    long_lines = circuits.values("line").distinct().count()
    blocks: list[Block] = [
        Heading(f"At {concentrator.office}"),
        _parts_table(frames.at_the_office(concentrator.switch, sets, long_lines)),
        Note(frames.OFFICE_NEEDS),
    ]
    trunks = Counter(trunk.headquarters for trunk in {t for each in sets for t in each.trunks})
    boards = dict(Headquarters.objects.values_list("name", "switchboard"))
    direct = Station.objects.filter(kind=Kind.DIRECT, status__in=LIVE)
    lines = Counter(direct.values_list("headquarters__name", flat=True))
    for name in sorted(trunks):
        parts = frames.at_headquarters(trunks[name], boards.get(name), lines[name])
        blocks += [Heading(f"At {name}"), _parts_table(parts), Note(frames.HEADQUARTERS_NEEDS)]
    return [Form(f"Equipment list: {concentrator}", str(concentrator.office), blocks)]


def _parts_table(parts: Sequence[Part]) -> Table:
    return Table(["No.", "Equipment"], parts, [1, 9])
