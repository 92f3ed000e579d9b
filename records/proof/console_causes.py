"""Why the console's open office and its sets do what they do.

Each cause is a finding of the dry run's own checks, so the console and a dry run cannot disagree.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from carw.practice import sirens
from carw.practice.equipment import Kind
from carw.practice.loads import EVEN, ODD
from carw.practice.signals import NETWORK_TEST, SIGNAL_OF, SIGNALS, STOP
from carw.simulation.checks.field import field_finding
from carw.simulation.checks.reach import Reach
from carw.simulation.checks.stations import WARBLE, Heard, StationCheck
from carw.simulation.clock import Event
from carw.simulation.warning.lines import Response, Responses
from carw.simulation.warning.network import Run
from carw.simulation.warning.record import Spell, UnitRecord
from carw.simulation.warning.snapshot import Office, Plant, Unit
from records.proof.console_results import Explanation
from records.proof.forks import Fork


def explain_sets(
    fork: Fork, plant: Plant, office: Office, unit: Unit, responses: Mapping[str, Responses]
) -> dict[str, dict[int, Explanation]]:
    """By set and signal: how it answers its unit's ringing, against what was ordered.

    `plant` is the fork's, with any further faults. A signal that simply comes is left out.
    """
    reach = Reach(plant)
    causes = {signal: _causes(fork, reach, office, unit, signal) for signal in SIGNALS}
    explained: dict[str, dict[int, Explanation]] = {}
    for set_ in unit.sets:
        ordered = fork.ordered[set_.name].signals
        own = explained[set_.name] = {}
        for signal, response in responses[set_.name].items():
            cause = " ".join(causes[signal].get(set_.name, []))
            if signal in ordered:
                if cause:
                    outcome = "flawed" if _stirs(response) else "silent"
                    own[signal] = {"outcome": outcome, "cause": cause}
                elif reported := _reported(fork, set_.name, signal):
                    own[signal] = {"outcome": "doubted", "cause": reported}
            elif set_.kind == Kind.BS:  # the siren control circuit does not run on this signal
                own[signal] = {"outcome": "not-for-sirens", "cause": ""}
            elif _stirs(response):
                own[signal] = {"outcome": "unwanted", "cause": cause}
            elif response.stopped_by == "strap":
                own[signal] = {"outcome": "withheld", "cause": ""}
            else:
                # The straps let it through. What stops it stops the ordered signals too, and only
                # those have a finding.
                found = (each for other in ordered for each in causes[other].get(set_.name, []))
                own[signal] = {"outcome": "masked", "cause": next(found, "")}
    return explained


def _reported(fork: Fork, station: str, signal: int) -> str:
    """What people saw of a signal that the simulation finds nothing wrong with."""
    for sighting in fork.sightings.get(station, []):
        is_unexplained = str(signal) in sighting.failed or not (
            sighting.failed or sighting.has_fault
        )
        if is_unexplained:
            return field_finding(station, sighting).message
    return next((each.finding.message for each in fork.reported if station in each.stations), "")


def _stirs(response: Response) -> bool:
    return response.rings or response.lamp is not None


def _causes(
    fork: Fork, reach: Reach, office: Office, unit: Unit, signal: int
) -> dict[str, list[str]]:
    """By set: the errors that a dry run would find, if the unit rang this one signal."""
    plant = reach.plant
    sound, _ = sirens.respond(plant.edition, signal, locked_out=False)
    warble = (unit.timing or sirens.UNSTRAPPED) if sound and signal == WARBLE else None
    record = UnitRecord(spells=[Spell(signal, 0, sides={ODD, EVEN}, sound=sound, warble=warble)])
    heard = Heard()
    heard.add(record, record)
    check = StationCheck(plant, office, fork.recorded.offices[office.code], fork.ordered, reach)
    check.unit(unit, heard)
    causes = defaultdict(list)
    for finding in check.findings(peak_ma=0):
        if finding.severity == "error":
            for station in finding.stations:
                causes[station].append(finding.gist)
    return causes


def explain_run(plant: Plant, office: Office, unit: Unit, run: Run) -> Iterator[Event]:
    """Further events of one unit.

    `took` is what it made of a digit, and `sirens` whether a signal started its sirens.
    """
    where = f"{office.code}/{unit.name}"
    if unit.rco:  # the simulator logs only a change of the key
        yield Event(0, where, "RCO", True)
    spells = iter(run.units[office.code, unit.name].spells)
    cut: set[str] = set()
    obstacles: dict[str, str] = {}  # by origin, until a link is cut or mended
    pulsing: dict[str, tuple[int, int, str]] = {}  # by origin: first event, digit and obstacle
    running = 0
    for place, event in enumerate(run.events):
        if event.what == "cut":
            cut = cut | {event.where} if event.value else cut - {event.where}
            obstacles.clear()
        elif event.what == "signal" and event.where == where:
            running = event.value
            if running:
                yield Event(event.at, where, "sirens", next(spells).sound is not None)
        elif event.what == "digit" and event.value is not None:
            if event.where not in obstacles:
                obstacles[event.where] = _obstacle(plant, cut, event.where, office, unit)
            pulsing[event.where] = (place, event.value, obstacles[event.where])
        elif event.what == "digit":
            first, digit, obstacle = pulsing.pop(event.where)
            meanwhile = [each for each in run.events[first:place] if each.where == where]
            outcome = "unreached" if obstacle else _taken_as(digit, meanwhile, running)
            yield Event(event.at, where, "took", Explanation(outcome=outcome, cause=obstacle))


def _obstacle(plant: Plant, cut: set[str], origin: str, office: Office, unit: Unit) -> str:
    """What keeps the origin's pulses from coming to the unit as they were dialled, if anything."""
    links = tuple(link._replace(cut=True) if link.name in cut else link for link in plant.links)
    reach = Reach(plant._replace(links=links))
    if origin not in reach.dials and origin != office.code:
        return f"A hand test set at {origin} reaches no other office."
    # Ask as test 9 does. It needs no station, and no ringing, so the RCO key has no part in it.
    unlit, lit = UnitRecord(), UnitRecord(lamps={"TST"})
    reach.missed([origin], office, unit._replace(rco=False), unlit, lit)
    (finding,) = reach.findings(had_origin=True)
    # That cause is what is left when nothing is found on the way.
    return "" if finding.cause == "mutilated_digits" else finding.gist


def _taken_as(digit: int, meanwhile: Sequence[Event], running: int) -> str:
    """Read from what the unit logged while the digit came, and the signal that it runs after it."""
    logged = {event.what: event.value for event in meanwhile}
    if digit == STOP:
        return "stopped"
    if logged.get("PD"):
        return "primed"
    if logged.get("signal"):
        return "sending"
    # It has dropped the first digit. The WD lamp would not tell that, as it may be lit already.
    if "PD" in logged:
        return "wrong"
    if digit == NETWORK_TEST:
        return "tested"
    if digit not in SIGNAL_OF:
        return "no-hole"
    if running == SIGNAL_OF[digit]:
        return "sending"
    return "busy" if running else "locked-out"
