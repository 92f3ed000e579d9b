"""The report of outages, on paper."""

from typing import Any

from reportlab.graphics import shapes
from reportlab.lib import colors

from carw.printing.document import Block, Facts, Form, Heading, Note, Picture, Table
from carw.printing.sketch import Sketch
from records.outages import queries, wording
from records.outages.chart import Timeline, timeline_of
from records.outages.report import report, stations
from records.outages.scope import Scope
from records.outages.tally import Tally
from records.store.reading import consistent_read

MOST = 500  # stations, and outages; an export has them all
FOOTER = "Worked out by simulation from the records, after every change. No alert was sent."
# They differ in a black-and-white print too.
_FILLS = {"failure": "#7d1a14", "planned": "#e0b44a", "unknown": "#e8e8e8"}
_WIDE, _HIGH = 520, 110


def outage_report(scope: Scope) -> Form:
    with consistent_read():
        tally = Tally(scope)
        found = report(tally)
        worst = stations(tally, tally.by_station.affected(MOST))
        outages = queries.first_listed(scope, queries.in_order(scope), MOST)
    blocks: list[Block] = [Note(scope.record_in_words, strong=True), Facts(wording.facts(found))]
    if timeline := timeline_of(found):
        blocks += [Heading("Timeline"), Picture(_drawing(timeline))]
        blocks += _table(wording.of_timeline(found))[1:]
    if scope.is_known and not scope.is_moment:
        blocks += _table(wording.of_causes(found))
        blocks += _table(wording.of_offices(found["offices"], scope.boxes))
        blocks += _table(wording.of_stations(worst, scope.boxes), tally.by_station.affected_count)
    if scope.is_known:
        blocks += _table(wording.of_outages(outages, scope.boxes), found["listed"])
    return Form(f"Outages: {scope.subject}", scope.when, blocks, FOOTER, zone=scope.zone)


def _table(listing: wording.Listing, total: int = 0) -> list[Block]:
    blocks: list[Block] = [Heading(listing.title)]
    if total > len(listing.rows):
        blocks.append(Note(f"The first {len(listing.rows):,} of {total:,}. An export has all."))
    return [*blocks, Table(listing.header, listing.rows, listing.widths)]


def _drawing(timeline: Timeline) -> Any:
    sketch, floor = Sketch(_WIDE, _HIGH + 44), 30

    def fill(look: str, x: float, y: float, wide: float, high: float) -> None:
        colour = colors.HexColor(_FILLS[look])
        sketch.drawing.add(shapes.Rect(x, y, wide, high, fillColor=colour, strokeColor=None))

    across, up = _WIDE / 100, _HIGH / 100
    for bar in timeline.bars:
        bottom = floor + (100 - bar.y - bar.height) * up
        fill(bar.look, bar.x * across, bottom, bar.width * across, bar.height * up)
    sketch.line(0, floor, _WIDE, floor, weight=0.7)
    sketch.line(0, floor + _HIGH, _WIDE, floor + _HIGH, weight=0.4, dashes=(2, 2))
    sketch.text(0, floor + _HIGH + 4, timeline.scale, anchor=0)
    sketch.text(0, floor - 10, timeline.first, anchor=0)
    sketch.text(_WIDE, floor - 10, timeline.last, anchor=1)
    names = {"failure": "failure", "planned": "planned work", "unknown": "before the record"}
    for place, (look, name) in enumerate(names.items()):
        fill(look, place * 80, 3, 8, 8)
        sketch.text(place * 80 + 12, 4.5, name, anchor=0)
    return sketch.drawing
