"""The timeline as stacked bars. The page and the paper draw the same shapes."""

import math
from typing import NamedTuple

from records.outages.results import OutageReport
from records.outages.wording import hours

LEAST = 1.5  # of the height, so that no loss is too small to be seen


class Bar(NamedTuple):
    """In hundredths of the plot, from its top left corner."""

    look: str  # failure, planned or unknown
    x: float
    y: float
    width: float
    height: float
    title: str


class Timeline(NamedTuple):
    bars: list[Bar]
    scale: str  # what the full height stands for
    first: str  # the labels of its ends
    last: str


def timeline_of(report: OutageReport) -> Timeline | None:
    steps = report["timeline"]
    if not steps or not report["on_record"]:
        return None
    worst = max(step["failure_hours"] + step["planned_hours"] for step in steps)
    top, each, bars = _round_above(worst), 100 / len(steps), []
    if unknown := sum(not step["on_record"] for step in steps):
        bars.append(Bar("unknown", 0, 0, unknown * each, 100, "Before the record: unknown"))
    for place, step in enumerate(steps):
        y = 100.0
        for look, lost in (("failure", step["failure_hours"]), ("planned", step["planned_hours"])):
            if lost:
                height = max(100 * lost / top, LEAST)
                y = max(y - height, 0)
                title = f"{step['label']}: {hours(lost)} h, {look}"
                bars.append(Bar(look, (place + 0.1) * each, y, 0.8 * each, height, title))
    unit = "box-hours" if report["of"] == "boxes" else "station-hours"
    scale = f"The dashed line is {hours(top)} {unit} lost in one {report['step']}."
    if not worst:
        scale = "No time was lost."
    return Timeline(bars, scale, steps[0]["label"], steps[-1]["label"])


def _round_above(number: float) -> float:
    """1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(max(number, 0.01)))
    return next(power * times for times in (1, 2, 5, 10) if power * times >= number)
