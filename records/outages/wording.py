"""A report in words and tables, the same on a page, on paper and in a terminal."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from carw.practice.wording import count, listing, moment
from records.outages.results import (
    Figures,
    OfficeFigures,
    OutageJson,
    OutageReport,
    StationFigures,
    TimeToRepair,
    WorstCause,
)

_LOSSES = {
    "total": "no dial warns it",
    "primary": "primary dial lost; an alternate warns it",
    "alternate": "alternate dial lost; still warned",
    "flawed": "warned, but not as ordered",
}


class Link(NamedTuple):
    """A cell that names a record. A page makes it a link, unless the record has gone."""

    text: str
    to: str  # the section of its page
    id: int | None

    def __str__(self) -> str:
        return self.text


Cells = Sequence[str | Link]


class Listing(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Cells]
    widths: Sequence[float]  # in proportion


def percent(availability: float | None) -> str:
    """Rounded down, so that only unbroken service is 100%."""
    if availability is None:
        return "unknown"
    if availability == 1:
        return "100%"
    # Rounding first keeps 0.57 from being taken for 0.56999…
    thousandths = min(math.floor(round(availability * 100_000, 6)), 99_999)
    return f"{thousandths / 1000:.3f}".rstrip("0").rstrip(".") + "%"


def hours(number: float) -> str:
    if 0 < number < 0.005:
        return "under 0.01"
    return f"{number:,.2f}".rstrip("0").rstrip(".")


def repair_in_words(repair: TimeToRepair) -> str:
    median, mean, longest = repair["median_hours"], repair["mean_hours"], repair["longest_hours"]
    if median is None or mean is None or longest is None:
        return ""
    return f"median {hours(median)}, mean {hours(mean)}, longest {hours(longest)}"


def facts(report: OutageReport) -> list[tuple[str, str]]:
    """Nothing but that it is unknown is said of a period that is not on record."""
    if not report["on_record"]:
        return [("Availability", "unknown")]
    boxes, repair = report["of"] == "boxes", report["repair"]
    unit, lack = ("Box-hours", "service") if boxes else ("Station-hours", "warning")
    affected = f"{report['stations_without_warning']:,} of {report['stations']:,}"
    whom = (f"{'Call boxes' if boxes else 'Stations'} without {lack}", affected)
    if report["is_moment"]:
        return [whom]
    pairs = [
        ("Availability", percent(report["availability"])),
        whom,
        (f"{unit} without {lack}", hours(report["station_hours"])),
        (f"{unit} in service", hours(report["service_hours"])),
        ("Hours lost by failure", hours(report["failure_hours"])),
        ("Hours lost by planned work", hours(report["planned_hours"])),
    ]
    if not boxes:
        pairs += [
            ("Hours with no dial at all", hours(report["total_loss_hours"])),
            ("Hours with only an alternate dial", hours(report["primary_loss_hours"])),
            ("Hours warned, but an alternate lost", hours(report["alternate_loss_hours"])),
            ("Hours warned, but not as ordered", hours(report["flawed_hours"])),
        ]
    outages = f"{report['outage_count']:,}; {count(repair['repaired'], 'failure')} repaired"
    if repair["unrepaired"]:
        outages += f", {repair['unrepaired']:,} not yet"
    return [*pairs, ("Outages", outages), ("Hours to repair", repair_in_words(repair) or "none")]


def _figures_header(boxes: bool) -> list[str]:
    header = ["Availability", "Outages", "Failure (h)", "Planned (h)"]
    return header if boxes else [*header, "Alternate lost (h)"]


def _figures(row: Figures, boxes: bool) -> list[str]:
    cells = [
        percent(row["availability"]),
        f"{row['outage_count']:,}",
        hours(row["failure_hours"]),
        hours(row["planned_hours"]),
    ]
    return cells if boxes else [*cells, hours(row["alternate_loss_hours"])]


def _station(of: StationFigures | OutageJson, boxes: bool) -> Link:
    return Link(of["station"], "boxes" if boxes else "stations", of["station_id"])


def of_offices(offices: Iterable[OfficeFigures], boxes: bool) -> Listing:
    header = ["Office", *_figures_header(boxes)]
    rows: list[Cells] = [
        (Link(each["office"], "offices", each["office_id"]), *_figures(each, boxes))
        for each in offices
    ]
    return Listing("By office", header, rows, [1] * len(header))


def of_stations(stations: Iterable[StationFigures], boxes: bool) -> Listing:
    noun, figures = "Box" if boxes else "Station", _figures_header(boxes)
    rows: list[Cells] = [
        (_station(each, boxes), each["customer"], *_figures(each, boxes)) for each in stations
    ]
    widths = [1.5, 2, *[1] * len(figures)]
    return Listing(f"By {noun.lower()}", [noun, "Customer", *figures], rows, widths)


def _culprit(of: WorstCause | OutageJson) -> Link:
    if of["authorization"] and not of["fault"]:
        return Link(f"authorization {of['authorization']}", "authorizations", of["authorization"])
    return Link(f"change set {of['changeset']}", "changesets", of["changeset"])


def of_causes(report: OutageReport) -> Listing:
    whom = "Boxes" if report["of"] == "boxes" else "Stations"
    rows = [
        (
            each["cause"],
            _culprit(each),
            moment(each["began"]),
            f"{each['stations']:,}",
            hours(each["failure_hours"]),
            hours(each["planned_hours"]),
        )
        for each in report["causes"]
    ]
    header = ["Cause", "Recorded by", "Began", whom, "Failure (h)", "Planned (h)"]
    return Listing("Worst causes", header, rows, [5, 2.1, 2.7, 1.3, 1.6, 1.7])


def of_timeline(report: OutageReport) -> Listing:
    header = [report["step"].capitalize(), "Availability", "Failure (h)", "Planned (h)"]
    if report["of"] == "stations":
        header.append("Alternate lost (h)")
    rows = []
    for step in report["timeline"]:
        lost = [step["failure_hours"], step["planned_hours"], step["alternate_loss_hours"]]
        cells = [step["label"], percent(step["availability"]), *map(hours, lost)]
        if not step["on_record"]:
            cells[2:] = [""] * len(lost)
        elif step["availability"] is None:
            cells[1] = "none in service"
        elif step["unknown_hours"]:
            cells[1] += ", of the part on record"
        rows.append(cells[: len(header)])
    return Listing("Timeline", header, rows, [1.5, 1.8, 1, 1, 1.2][: len(header)])


def what_was_lost(outage: OutageJson, boxes: bool) -> str:
    kind = "Planned" if outage["planned"] else "Failure"
    if boxes:
        return f"{kind}: {listing(outage['signals']) or 'its'} calls would fail"
    signals = f" (signals {' '.join(map(str, outage['signals']))})" if outage["signals"] else ""
    return f"{kind}: {_LOSSES[outage['loss']]}{signals}"


def _stated(at: datetime, recorded: datetime | None) -> str:
    """With the time of its entry, where somebody has said that it really happened at another."""
    if recorded and abs(recorded.timestamp() - at.timestamp()) >= 60:
        return f"{moment(at)} (recorded {moment(recorded)})"
    return moment(at)


def _until(outage: OutageJson) -> str:
    if not outage["ended"]:
        return "it still lasts"
    how = {"continued": ", then changed", "left": ", taken out of service"}
    return _stated(outage["ended"], outage["ended_recorded"]) + how.get(outage["ending"] or "", "")


def of_outages(outages: Iterable[OutageJson], boxes: bool, *, named: bool = True) -> Listing:
    """Without `named`, they are all of one station, and its columns are left out."""
    header = [
        "Box" if boxes else "Station",
        "Customer",
        "From",
        "Until",
        "What",
        "Cause",
        "Recorded by",
    ]
    rows = [
        (
            _station(each, boxes),
            each["customer"],
            _stated(each["began"], each["began_recorded"]),
            _until(each),
            what_was_lost(each, boxes),
            each["cause"],
            _culprit(each),
        )
        for each in outages
    ]
    first, widths = 0 if named else 2, [2, 2.5, 2.3, 2.3, 3.4, 4.4, 2.7]
    return Listing("Outages", header[first:], [row[first:] for row in rows], widths[first:])
