"""Reading concentrators, their switches and their switchboards."""

from collections import Counter, defaultdict
from typing import NamedTuple

from django.db.models import Count, Prefetch, QuerySet

from carw.practice.concentrators import (
    GROUP,
    Place,
    Trunk,
    TrunkSet,
    place_of,
    verticals,
)
from carw.practice.equipment import BOXES, Kind
from carw.simulation.concentrator.snapshot import Wiring
from records.callboxes.models import Concentrator, Headquarters, TrunkGroup
from records.models import Circuit, Station
from records.models.stations import NAMED_BY
from records.queries.finding import (
    find_named,
)

_HEADQUARTERS = ("fire_headquarters", "police_headquarters")


class LineGroup(NamedTuple):
    group: int
    place: Place
    trunks: TrunkSet
    verticals: list[tuple[int, Trunk | None]]  # each by its number
    lines: list[tuple[int, Circuit | None]]


def every_concentrator() -> QuerySet[Concentrator]:
    groups = Prefetch("trunk_groups", TrunkGroup.objects.select_related(*_HEADQUARTERS))
    return Concentrator.objects.select_related("office", *_HEADQUARTERS).prefetch_related(groups)


def switchboard_loads() -> dict[Headquarters, int]:
    """How many trunks and direct lines end on each switchboard."""
    used: Counter[str] = Counter()
    for concentrator in every_concentrator():
        trunks = {trunk for trunks in concentrator.trunk_sets() for trunk in trunks.trunks}
        used.update(trunk.headquarters for trunk in trunks)
    direct = Circuit.objects.filter(kind=Kind.DIRECT)
    used.update(
        name for name, _ in set(direct.values_list("station__headquarters__name", "station"))
    )
    return {headquarters: used[headquarters.name] for headquarters in Headquarters.objects.all()}


def bare_wiring(concentrator: Concentrator) -> Wiring:
    """The switches and trunks, with no box on them."""
    return Wiring(
        concentrator.name,
        concentrator.switch,
        tuple(concentrator.trunk_sets()),
        line_test_minutes=concentrator.line_test_minutes,
        trunk_test_every=concentrator.trunk_test_every,
        call_through_every=concentrator.call_through_every,
    )


def line_groups(concentrator: Concentrator) -> list[LineGroup]:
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
            own_verticals = range(place.first_vertical, place.test_vertical + 1)
            own_lines = range(group * GROUP, (group + 1) * GROUP)
            groups.append(
                LineGroup(
                    group,
                    place,
                    trunks,
                    [(n, crossing.get(n)) for n in own_verticals],
                    [(n, on_line.get(n)) for n in own_lines],
                )
            )
    return sorted(groups, key=lambda each: each.group)


def find_concentrator(text: str) -> Concentrator:
    return find_named(text, list(Concentrator.objects.all()), "concentrator")


def doubled_numbers() -> dict[int, str]:
    """By station: another working box that shows its number at one of its headquarters.

    Nothing can be entered so, but records of an earlier release may have it.
    """
    boxes = Station.objects.filter(kind__in=BOXES, status="working").order_by()
    shared = boxes.values("number").annotate(times=Count("pk")).filter(times__gt=1).values("number")
    twins = list(boxes.filter(number__in=shared).select_related(*NAMED_BY).order_by("pk"))
    reached: dict[int | None, set[int | None]] = {}
    for concentrator in every_concentrator() if twins else ():
        reached[concentrator.pk] = {
            headquarters
            for record, _ in concentrator.trunkings()
            for headquarters in (record.fire_headquarters_id, record.police_headquarters_id)
            if headquarters
        }
    shown = defaultdict(list)
    for box in twins:
        for headquarters in reached.get(box.concentrator_id, {box.headquarters_id}):
            shown[headquarters, box.number].append(box)
    return {
        box.pk: str(other)
        for same in shown.values()
        for box in same
        for other in same
        if other is not box
    }
