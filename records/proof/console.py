"""What the console shows: the network, and the events of a script played on it."""

from collections.abc import Sequence
from operator import attrgetter

from django.db.models import Count, Q

from carw.practice.equipment import SETS
from carw.practice.errors import BadValue
from carw.practice.signals import DIGIT_OF, NAMES, SIGNALS, STOP
from carw.simulation import SIMULATION_NOTICE
from carw.simulation.faults import find_office, inject, parse_fault
from carw.simulation.warning.alarms import MEANINGS
from carw.simulation.warning.lines import lead_of, ring_unit
from carw.simulation.warning.network import play
from carw.simulation.warning.script import Step
from carw.simulation.warning.snapshot import Link, Office, Plant, Unit
from carw.tables.problems import refusing
from records.backbone.queries import backbone_of
from records.models import Network, Station
from records.proof.console_causes import explain_run, explain_sets
from records.proof.console_results import (
    ConsoleLayout,
    ConsoleLink,
    PlayedSteps,
    WatchedSet,
    WatchedUnit,
)
from records.proof.forks import Fork, fork_network
from records.proof.models import Failing
from records.proof.reading import read_network
from records.store.history import is_paperwork, remembered

ACTIONS = ("dial", "cut", "mend", "release", "rco")


def _fork(network: Network, watched: str = "", *, whole: bool = False) -> Fork:
    """With the sets that can show on a console: the watched office's, and those in any trouble."""

    def as_it_stands() -> Fork:
        offices = network.offices.all()
        if not whole:
            troubled = Q(pk__in=Failing.objects.values("office")) | Q(faults__isnull=False)
            offices = offices.filter(troubled | Q(code__iexact=watched))
        return fork_network(read_network(network, set(offices.values_list("pk", flat=True))))

    return remembered(f"fork {network.pk} {whole or watched}", as_it_stands, is_paperwork)


def layout(network: Network) -> ConsoleLayout:
    plant, places = _fork(network).plant, backbone_of(network).places
    working = Station.objects.filter(status__one_of=["working"], kind__one_of=SETS)
    counts = dict(working.order_by().values_list("office").annotate(n=Count("*")))
    offices = network.offices.values_list("code", "name", "pk")
    names = {code: name for code, name, _ in offices}
    sizes = {code: counts.get(pk, 0) for code, _, pk in offices}
    return {
        "names": NAMES[plant.edition],
        "holes": [(STOP, "Stop"), *((DIGIT_OF[s], NAMES[plant.edition][s]) for s in SIGNALS)],
        "stop": STOP,
        "alarms": MEANINGS,
        "dials": [
            {"name": d.name, "office": o.code, "alternate": d.alternate} for o, d in plant.dials()
        ],
        "offices": [
            {
                "code": code,
                "name": names[code],
                "stations": sizes[code],
                "place": places[code],
                "units": [unit.name for unit in office.units],
                "dead": office.dead,
            }
            for code, office in plant.offices.items()
        ],
        "links": [_link(link) for link in plant.links],
    }


def _link(link: Link) -> ConsoleLink:
    return {
        "name": link.name,
        "source": link.source,
        "target": link.target,
        "two_way": link.two_way,
        "facility": link.facility,
        "ohms": link.ohms,
        "miles": link.miles,
        "standby": link.standby,
        "cut": link.cut,
        "pulse_error": link.pulse_error,
    }


def play_steps(
    network: Network, steps: Sequence[Step], watched: str = "", faults: Sequence[str] = ()
) -> PlayedSteps:
    """The events, with every relay and ring at the `watched` office, and how its sets respond."""
    with refusing("watched"):
        watched = watched and find_office(_fork(network).plant, watched).code
    fork = _fork(network, watched, whole=bool(faults))
    with refusing("faults"):
        plant = inject(fork.plant, map(parse_fault, faults), fork.ordered)
    with refusing("steps"):
        links, dials = {link.name for link in plant.links}, {dial.name for _, dial in plant.dials()}
        for step in steps:
            known = (
                links
                if step.action in ("cut", "mend")
                else {*plant.offices, *(dials if step.action == "dial" else ())}
            )
            if step.target not in known:
                raise BadValue(f"{network} has no {step.target}. Load the page again.")
    office = plant.offices.get(watched)
    run = play(plant, tuple(steps), watched=[office.code] if office else ())
    units, events = [], list(run.events)
    if office:
        there = Station.objects.filter(office__code=office.code, status="working", kind__in=SETS)
        customers = {str(each): each.customer for each in there.select_related("office")}
        units = [_watched(fork, plant, office, unit, customers) for unit in office.units]
        for unit in office.units:
            events += explain_run(plant, office, unit, run)
        events.sort(key=attrgetter("at"))
    return {
        "simulation": SIMULATION_NOTICE,
        "events": events,
        "seconds": run.seconds,
        "units": units,
    }


def _watched(
    fork: Fork, plant: Plant, office: Office, unit: Unit, customers: dict[str, str]
) -> WatchedUnit:
    responses = ring_unit(plant.edition, office, unit)
    explained = explain_sets(fork, plant, office, unit, responses)
    sets: list[WatchedSet] = [
        {
            "name": set_.name,
            "customer": customers.get(set_.name, ""),
            "line": f"{set_.kind} {set_.line}",
            "lead": lead_of(set_),
            "apparatus": set_.apparatus,
            "has_lamps": set_.has_lamps,
            "responses": {
                signal: (response.rings, response.lamp)
                for signal, response in responses[set_.name].items()
            },
            "explained": explained[set_.name],
        }
        for set_ in unit.sets
    ]
    return {"name": unit.name, "type": unit.type, "sets": sets}
