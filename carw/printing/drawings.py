"""Pictures for reports: a station's trace, the backbone, and a plot of waits."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from reportlab.graphics import shapes
from reportlab.graphics.charts.legends import LineLegend
from reportlab.graphics.charts.lineplots import LinePlot
from reportlab.graphics.widgets.markers import makeMarker
from reportlab.lib import colors

from carw.practice.wording import count
from carw.printing.lettering import BOLD, REGULAR, Lettering, fit

DASHES = {"live": None, "standby": [4, 3]}


def _label(
    x: float, y: float, text: str, size: float = 7, font: str = REGULAR, room: float = 1000
) -> Any:
    text = Lettering().printable(text)
    one_word = " " not in text  # such as an office's code, which is made smaller and never broken
    lines, size = fit(text, font, size, room, size * (1.2 if one_word else 2.4))
    top = y + (len(lines) - 1) * size / 2
    return shapes.Group(
        *(
            shapes.String(
                x, top - n * size, line, fontName=font, fontSize=size, textAnchor="middle"
            )
            for n, line in enumerate(lines)
        )
    )


def loop_bar(parts: Sequence[tuple[str, float]], limit: float | None) -> Any:
    """The sections of a loop end to end, to scale against its limit."""
    drawing, total = shapes.Drawing(520, 62), sum(ohms for _, ohms in parts)
    scale, x = 480 / max(total, limit or 0, 1), 10.0
    for number, (name, ohms) in enumerate(parts):
        grey = 0.75 if number % 2 else 0.88
        drawing.add(
            shapes.Rect(
                x, 20, ohms * scale, 22, fillColor=colors.Color(grey, grey, grey), strokeWidth=0.5
            )
        )
        if ohms * scale > 45:
            drawing.add(_label(x + ohms * scale / 2, 28, name, room=ohms * scale - 4))
        x += ohms * scale
    drawing.add(_label(max(x, 25), 8, f"{total:.1f} Ω"))
    if limit:
        drawing.add(shapes.Line(10, 20, 10 + limit * scale, 20, strokeWidth=0.5))
        drawing.add(shapes.Line(10 + limit * scale, 18, 10 + limit * scale, 48, strokeWidth=1.5))
        drawing.add(_label(10 + limit * scale, 52, f"limit {limit:g} Ω", font=BOLD))
    return drawing


class Wire(NamedTuple):
    source: str
    target: str
    two_way: bool
    standby: bool
    toll: bool
    label: str


class Stop(NamedTuple):
    column: int
    row: int
    dial: str  # P, A or nothing
    sirens: bool
    stations: int
    note: str  # where else it is drawn


COLUMN, ROW, BOX = 135, 44, 74


def backbone(parts: Sequence[Mapping[str, Stop]], wires: Sequence[Wire]) -> Any:
    """The parts of the tree that share a sheet. A standby is drawn only within one part."""
    every = [stop for stops in parts for stop in stops.values()]
    columns, rows = max(stop.column for stop in every) + 1, max(stop.row for stop in every) + 1
    drawing = shapes.Drawing(COLUMN * columns, ROW * rows)
    for stops in parts:
        _branches(drawing, stops, wires)
    return drawing


def _branches(drawing: Any, stops: Mapping[str, Stop], wires: Sequence[Wire]) -> None:
    at = {
        code: (COLUMN * stop.column + BOX / 2 + 8, drawing.height - ROW * (stop.row + 0.5))
        for code, stop in stops.items()
    }
    for wire in (wire for wire in wires if wire.source in at and wire.target in at):
        (x1, y1), (x2, y2) = sorted((at[wire.source], at[wire.target]))
        if wire.standby or x2 - x1 != COLUMN:
            lane, below = x1 + BOX / 2 + 7, y2 - ROW / 2 + 3  # between the boxes
            corners = [x1, y1 - 8, lane, y1 - 8, lane, below, x2 + 20, below, x2 + 20, y2]
            drawing.add(_wire(corners, wire._replace(toll=False)))
            continue
        drawing.add(_wire([x1, y1, x1, y2, x2, y2], wire))
        drawing.add(_label(x2 - COLUMN / 2, y2 + 6, wire.label, 5.5))
        forward = at[wire.source][0] < at[wire.target][0]
        for x, way, wanted in ((x2 - BOX / 2, 1, forward), (x1 + BOX / 2, -1, not forward)):
            if wanted or wire.two_way:
                drawing.add(_arrow(x, y2, way))
    for code, (x, y) in at.items():
        stop = stops[code]
        drawing.add(
            shapes.Rect(x - BOX / 2, y - 12, BOX, 24, fillColor=colors.white, strokeWidth=0.8)
        )
        drawing.add(_label(x, y + 1, code, 7.5, BOLD, BOX - 4))
        drawing.add(_label(x, y - 9, count(stop.stations, "station") + "  ⊕" * stop.sirens, 6))
        if stop.dial:
            drawing.add(_dial(x - BOX / 2, y + 12, stop.dial))
        if stop.note:
            drawing.add(_label(x + 4, y + 15, stop.note, 6, BOLD, BOX - 8))


def _wire(points: list[float], wire: Wire) -> Any:
    dashes = DASHES["standby" if wire.standby else "live"]
    return shapes.PolyLine(points, strokeWidth=2 if wire.toll else 0.7, strokeDashArray=dashes)


def _arrow(x: float, y: float, way: int) -> Any:
    return shapes.Polygon(
        [x, y, x - 7 * way, y + 3.5, x - 7 * way, y - 3.5], fillColor=colors.black, strokeWidth=0
    )


def _dial(x: float, y: float, letter: str) -> Any:
    return shapes.Group(
        shapes.Circle(x, y, 6, fillColor=colors.white), _label(x, y - 2.5, letter, 7, BOLD)
    )


def backbone_legend() -> Any:
    drawing = shapes.Drawing(700, 34)
    plain = Wire("", "", True, False, False, "")
    for x, wire, name in (
        (0, plain._replace(two_way=False), "One-way: sending to receiving circuit"),
        (140, plain, "Two-way repeaters"),
        (250, plain._replace(toll=True), "Toll facility"),
        (350, plain._replace(standby=True), "Standby, to be patched"),
    ):
        drawing.add(_wire([x + 45, 22, x + 95, 22], wire))
        drawing.add(_label(x + 70, 6, name, 6.5))
        for end, way in ((x + 95, 1), (x + 45, -1))[: 0 if wire.standby else 1 + wire.two_way]:
            drawing.add(_arrow(end, 22, way))
    for x, letter, name in ((510, "P", "Control dial"), (575, "A", "Alternate dial")):
        drawing.add(_dial(x, 22, letter))
        drawing.add(_label(x, 6, name, 6.5))
    drawing.add(_label(650, 19, "⊕", 10))
    drawing.add(_label(650, 6, "Siren control", 6.5))
    return drawing


def waits_plot(series: Mapping[str, Sequence[tuple[int, float]]], target: float) -> Any:
    """Seconds of waiting against trunks, on a scale that shows the waits near the target."""
    Lettering()  # registers the fonts
    drawing, plot = shapes.Drawing(520, 250), LinePlot()
    trunks = [n for n, _ in next(iter(series.values()))]
    top = max(
        min(max(s for points in series.values() for _, s in points) * 1.05, target * 12),
        target * 1.5,
    )
    lines = {name: [(n, s) for n, s in points if s <= top] for name, points in series.items()}
    lines = {name: points for name, points in lines.items() if points}
    lines["target"] = [(trunks[0], target), (trunks[-1], target)]
    plot.x, plot.y, plot.width, plot.height, plot.data = 50, 35, 340, 195, list(lines.values())
    plot.xValueAxis.valueSteps, plot.yValueAxis.valueMin, plot.yValueAxis.valueMax = trunks, 0, top
    for axis in (plot.xValueAxis, plot.yValueAxis):
        axis.labels.fontName, axis.labels.fontSize = REGULAR, 8
    legend = LineLegend()
    legend.x, legend.y, legend.fontName, legend.fontSize = 405, 220, REGULAR, 8
    legend.alignment, legend.columnMaximum, legend.colorNamePairs = "right", 5, []
    for index, (name, shade, marker) in enumerate(
        zip(
            lines,
            ("#1d4f91", "#a8431b", "#2c6e3f", "#000000"),
            ("FilledCircle", "FilledSquare", "Triangle", ""),
            strict=False,
        )
    ):
        line = plot.lines[index]
        line.strokeColor = colors.black if name == "target" else colors.HexColor(shade)
        if name == "target":
            line.strokeDashArray = [3, 3]
        else:
            line.symbol = makeMarker(marker, size=4)
        legend.colorNamePairs.append((line.strokeColor, name))
    for part in (
        plot,
        legend,
        _label(220, 6, "Trunks", 8),
        _label(50, 238, "Seconds of waiting", 8),
    ):
        drawing.add(part)
    return drawing
