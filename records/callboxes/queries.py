"""Reading concentrators, their switches and their switchboards."""

from collections import Counter
from typing import NamedTuple

from django.db.models import Prefetch, QuerySet

from carw.practice.concentrators import (
    GROUP,
    Place,
    Trunk,
    TrunkSet,
    place_of,
    verticals,
)
from carw.practice.equipment import Kind
from carw.simulation.concentrator.snapshot import Wiring
from records.callboxes.models import Concentrator, Headquarters, TrunkGroup
from records.models import Circuit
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
