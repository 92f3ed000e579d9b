"""How many stations of each unit a link could help: those that a signal at the unit would reach."""

from collections import Counter

from django.db.models import Count

from carw.practice.equipment import SETS
from carw.simulation.checks.cover import UnitKey
from carw.simulation.warning.routes import dial_works
from carw.simulation.warning.snapshot import Link, Plant
from records.models import Circuit, Network, Unit
from records.proof.forks import fork_network
from records.proof.models import Failing
from records.proof.reading import read_network


def warnable(network: Network, plant: Plant) -> dict[UnitKey, int]:
    """Only the offices in which something fails are simulated. `plant` is as it stands."""
    working = [(office, dial) for office, dial in plant.dials() if dial_works(dial)]
    origins = [(office.code, dial.name) for office, dial in working if not office.dead]
    if not origins:
        return {}
    offices = network.offices.values("pk")
    in_doubt = set(Failing.objects.filter(office__in=offices).values_list("office", flat=True))
    if not network.proved:
        in_doubt = set(offices.values_list("pk", flat=True))
    circuits = Circuit.objects.filter(office__in=offices, state=Circuit.WIRED, kind__in=SETS)
    counts = dict(circuits.order_by().values_list("line__unit").annotate(n=Count("*")))
    units = Unit.objects.filter(office__in=offices).order_by()
    found = {
        (code, name): counts.get(pk, 0)
        for pk, office, code, name in units.values_list("pk", "office", "office__code", "name")
        if office not in in_doubt
    }
    return found | _simulated(network, in_doubt, *origins[0]) if in_doubt else found


def _simulated(network: Network, offices: set[int], home: str, dial: str) -> Counter[UnitKey]:
    """On a backbone without a flaw, since a break in the real one hides a station's own fault."""
    fork = fork_network(read_network(network, offices))
    perfect = tuple(Link(code, home, code) for code in fork.plant.offices if code != home)
    report = fork.run(fork.plant._replace(links=perfect), origins=[dial])
    return Counter((each.office, each.unit) for each in report.stations if each.received)
