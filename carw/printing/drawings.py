"""Pictures for reports: a station's trace, and a plot of waits."""

from collections.abc import Mapping, Sequence
from typing import Any

from reportlab.graphics import shapes
from reportlab.graphics.charts.legends import LineLegend
from reportlab.graphics.charts.lineplots import LinePlot
from reportlab.graphics.widgets.markers import makeMarker
from reportlab.lib import colors

from carw.printing.lettering import BOLD, REGULAR, Lettering
from carw.printing.sketch import label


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
            drawing.add(label(x + ohms * scale / 2, 28, name, room=ohms * scale - 4))
        x += ohms * scale
    drawing.add(label(max(x, 25), 8, f"{total:.1f} Ω"))
    if limit:
        drawing.add(shapes.Line(10, 20, 10 + limit * scale, 20, strokeWidth=0.5))
        drawing.add(shapes.Line(10 + limit * scale, 18, 10 + limit * scale, 48, strokeWidth=1.5))
        drawing.add(label(10 + limit * scale, 52, f"limit {limit:g} Ω", font=BOLD))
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
        label(220, 6, "Trunks", 8),
        label(50, 238, "Seconds of waiting", 8),
    ):
        drawing.add(part)
    return drawing
