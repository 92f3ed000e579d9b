"""The figures as a Markdown table."""

import math
from statistics import median
from typing import Any

Figures = dict[str, Any]
# A measure, its title and its aim. A rate is of one order, or of a batch of a tenth of the plant.
ROWS = {
    "enter": ("Enter one order", "18 ms"),
    "assign": ("Assign one order", "19 ms"),
    "together": ("Assignments, from 8 clients", "80 a second"),
    "api": ("50 stations from the API", "20 ms"),
    "list": ("The list of stations", "35 ms"),
    "words": ("… with a word filter", "45 ms"),
    "recount": ("… just after a write", "45 ms"),
    "station": ("A station's page", "14 ms"),
    "impact": ("An edit that silences an office, with its impact", "150 ms"),
    "unwarned": ("Who is unwarned, after it", "150 ms"),
    "console": ("Open the console", "400 ms"),
    "validate": ("Validate the network, as a job", "2.5 s"),
    "dryrun": ("… with `carw dryrun`", "2.5 s"),
    "offices": ("The list of offices, with their load", ""),
    "capacity": ("`carw capacity`", ""),
    "try": ("`carw backbone --try`", ""),
    "best": ("`carw backbone --best`", ""),
    "export": ("`carw export stations`", "5 s, 150 MB"),
    "load": ("`carw load` the plant", "20 s"),
    "reload": ("… again, unchanged", "8 s, 350 MB"),
    "batch": ("`carw assign --all`", "1,500 a second"),
    "complete": ("`carw complete --all`", "1,500 a second"),
    "start": ("Start a command, and export one row", "400 ms"),
}
# With what the aims assume.
FLOORS = {
    "queries": ("20 queries", "20 ms"),
    "read": ("read the stations", "1.0 s"),
    "create": ("`bulk_create`", "6,000 a second"),
    "imports": ("import Django and the driver", ""),
}
FOR_A_PERCENTILE = 10  # times


def time_in_words(seconds: float) -> str:
    if seconds >= 120:
        return f"{seconds / 60:.1f} min"
    return f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


def _cell(name: str, measured: Figures, stations: int) -> str:
    times = sorted(measured["seconds"][name])
    if name in ("together", "batch", "complete"):
        text = f"{(1 if name == 'together' else stations / 10) / median(times):,.0f} a second"
    else:
        text = time_in_words(median(times))
    if len(times) >= FOR_A_PERCENTILE:
        return f"{text} ({time_in_words(times[math.ceil(len(times) * 0.99) - 1])})"
    return f"{text}, {mb:,.0f} MB" if (mb := measured["megabytes"].get(name)) else text


def _floor(name: str, times: list[float]) -> str:
    """From the quickest to the slowest, as it is taken between the measures."""
    if name == "create":
        return f"{1 / max(times):,.0f} to {1 / min(times):,.0f} a second"
    return f"{time_in_words(min(times))} to {time_in_words(max(times))}"


def report(figures: dict[str, Figures], stations: int) -> str:
    each = figures.values()
    table = [[f"At {stations:,} stations", "Aim", *figures], ["---"] * (len(figures) + 2)]
    for name, (title, aim) in ROWS.items():
        table.append([title, aim, *(_cell(name, measured, stations) for measured in each)])
    for name, (title, assumed) in FLOORS.items():
        floors = (_floor(name, [each[name] for each in measured["floors"]]) for measured in each)
        table.append([f"*Floor:* {title}", assumed, *floors])
    return "\n".join(f"| {' | '.join(row)} |" for row in table)
