"""The fewest cut links behind the offices whose lamps stayed dark."""

from collections import defaultdict

from carw.practice.wording import listing
from carw.simulation.checks.suspects import Reach, Suspect, link_subjects
from carw.simulation.faults import Fault, inject
from carw.simulation.warning.routes import Route, path_to, route_from
from carw.simulation.warning.snapshot import Plant
from orders.desk.models import Use
from orders.field.results import Cause
from records.proof.queries import plant_now


def add_dark_offices(causes: list[Cause], use: Use) -> None:
    """Where the stations point at the same link, the offices' reports join that cause."""
    plant = plant_now(use.network)
    dials = [dial.name for _, dial in plant.dials()]
    route = route_from(plant, dials[0], ()) if dials else {}
    lit, dark = set(), {}
    for report in use.observations.exclude(office=None).select_related("office", "trouble"):
        code, trouble = str(report.office), report.trouble
        if "dark" not in report.seen[use.kind]:
            lit.add(code)
        elif trouble and trouble.stands and trouble.takes_a_fault and code in route:
            dark[code] = trouble.pk
    for fault, offices in _cuts(plant, route, lit, set(dark)).items():
        troubles = sorted(dark[code] for code in offices)
        if same := [each for each in causes if (each["fault"], each["subject"]) == fault[:2]]:
            same[0]["troubles"] += troubles
            continue
        suspect = Suspect(fault, frozenset(), Reach())
        causes.append(
            Cause(
                fault=fault.kind, subject=fault.subject, value="", test=suspect.test,
                meaning=f"{suspect.wording}, which would leave {listing(offices)} dark",
                stations=[], troubles=troubles, on_record=False, alternatives=[],
            )
        )  # fmt: skip


def _cuts(plant: Plant, route: Route, lit: set[str], dark: set[str]) -> dict[Fault, list[str]]:
    """Each dark office goes under the first dark one on its way that has no lit one beyond it."""
    passed_on = {code for office in lit & route.keys() for code in path_to(route, office)}
    subjects, found = link_subjects(plant), defaultdict(list)
    for office in sorted(dark - passed_on):
        on_the_way = dark.intersection(path_to(route, office)) - passed_on
        link = route[min(on_the_way, key=lambda code: route[code].depth)].link
        if link:
            found[Fault("cut", subjects[link.name])].append(office)
    # In a ring, the pulses would have come the other way round.
    return {
        fault: offices
        for fault, offices in found.items()
        if not route_from(inject(plant, [fault]), plant.dials()[0][1].name, ()).keys() & offices
    }
