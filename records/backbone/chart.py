"""Marks laid out for a map: in degrees, and in miles east and south of its middle."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from carw.planning.drawing import Projection, beside_neighbours
from carw.planning.geodesy import Point
from carw.practice.wording import ohms
from records.backbone.links import LinkNow, faulty
from records.backbone.results import Chart, NotDrawn
from records.backbone.states import Drawable, State

THIN_MARGIN = 0.1


class Mark(NamedTuple):
    name: str
    point: Point | None
    url: str = ""
    reach: float = 0  # of an office
    new: bool = False
    office: str = ""  # of a station
    loop: float | None = None
    limit: float | None = None
    estimated: bool = False
    label: str = ""  # beside its pin
    is_box: bool = False
    state: State = State.ORDERED
    why: str = ""  # said in place of its margin
    states: Mapping[State, int] = {}  # how many of an office's stations and boxes are in each

    @property
    def has_point(self) -> bool:
        return self.point is not None

    @property
    def margin(self) -> tuple[str, str]:
        """A class for drawing it, and words."""
        if self.loop is None or self.limit is None:
            return ("unknown", "loop not known") if self.limit else ("over", "not served")
        spare = self.limit - self.loop
        estimate = " (estimate)" if self.estimated else ""
        if spare < 0:
            return "over", f"{ohms(abs(spare))} over{estimate}"
        thin = spare < THIN_MARGIN * self.limit
        return "thin" if thin else "good", f"{ohms(spare)} to spare{estimate}"


def not_drawn(left_out: Sequence[Drawable], url: str) -> NotDrawn:
    states = Counter(each.state for each in left_out)
    boxes = sum(each.is_box for each in left_out)
    no_room = sum(each.has_point for each in left_out)
    return {
        "stations": len(left_out) - boxes,
        "boxes": boxes,
        "without_coordinates": len(left_out) - no_room,
        "no_room": no_room,
        "unwarned": states[State.UNWARNED],
        "not_as_ordered": states[State.NOT_AS_ORDERED],
        "boxes_failing": states[State.FAILING],
        "url": url,
    }


def chart(
    offices: Sequence[Mark],
    links: Sequence[LinkNow],
    stations: Sequence[Mark],
    diagram: Mapping[str, tuple[int, int]] | None = None,
    *,
    undrawn: NotDrawn,
) -> Chart:
    """With no coordinates at all, the `diagram` is drawn."""
    project = Projection([mark.point for mark in [*offices, *stations] if mark.point])
    known = {mark.name: project(mark.point) for mark in offices if mark.point}
    joined = [(link.source, link.target) for link in links]
    at = beside_neighbours(known, [mark.name for mark in offices], joined)
    to_scale = bool(known or stations)
    if not to_scale:
        at = {code: (column * 3.0, float(row)) for code, (column, row) in (diagram or {}).items()}
    dots = [(mark, project(mark.point)) for mark in stations if mark.point]
    xs, ys = (
        zip(*at.values(), *(place for _, place in dots), strict=True)
        if at or dots
        else ((0,), (0,))
    )
    pad = max(max(xs) - min(xs), max(ys) - min(ys), 1) * 0.08
    return {
        "box": [
            min(xs) - pad,
            min(ys) - pad,
            max(xs) - min(xs) + 2 * pad,
            max(ys) - min(ys) + 2 * pad,
        ],
        "to_scale": to_scale,
        "offices": [
            {
                "name": m.name,
                "at": at[m.name],
                "url": m.url,
                "new": m.new,
                "placed": m.name in known,
                "reach": m.reach if m.name in known else 0,
                "point": m.point or project.back(at[m.name]),
                "unwarned": m.states.get(State.UNWARNED, 0),
                "not_as_ordered": m.states.get(State.NOT_AS_ORDERED, 0),
                "boxes_failing": m.states.get(State.FAILING, 0),
            }
            for m in offices
            if m.name in at
        ],
        "links": [
            {
                "ends": [at[link.source], at[link.target]],
                "standby": link.standby,
                "offices": [link.source, link.target],
                "name": link.name,
                "problem": link.problem,
                "url": link.url,
            }
            for link in links
            if link.source in at and link.target in at
        ],
        "stations": [
            {
                "name": f"{m.name}: {m.why or m.margin[1]}",
                "at": place,
                "url": m.url,
                "margin": m.margin[0],
                "office": at.get(m.office),
                "point": m.point or project.middle,
                "label": m.label[:40],
                "served_by": m.office,
                "is_box": m.is_box,
                "state": m.state.value,
            }
            for m, place in dots
        ],
        "left_out": len(offices) - len(at),
        "cut_short": undrawn["no_room"] > 0,
        "not_drawn": undrawn,
        "faulty_links": faulty(links),
        "dial_reports": [],
    }
