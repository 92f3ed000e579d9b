"""The fewest faults behind what a network's stations have seen."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from carw.practice.backbone import link_name
from carw.practice.equipment import Kind
from carw.simulation.checks.fewest.case import Cables, Case
from carw.simulation.checks.fewest.explaining import fewest_faults
from carw.simulation.checks.suspects import Reach, Suspect, link_subjects
from carw.simulation.faults import Fault
from orders.desk.evidence import Sights as Sights
from orders.desk.evidence import by_name, stations_by_cable
from orders.desk.models import Observation
from orders.field.known_causes import known_causes
from orders.field.results import Cause, Explanation, LookAlike
from records.models import Network, Pair
from records.proof.forks import fork_network
from records.proof.picture import NetworkPicture
from records.proof.reading import read_network
from records.store.reading import consistent_read

SECONDS = 30.0  # after which the search tries no further fault


def explain(network: Network, failures: Sights, passes: Sights) -> Explanation:
    with consistent_read():
        picture = read_network(network)
        fork = fork_network(picture)
        in_cables = _in_cables(network, picture, link_subjects(fork.plant))
    cables = Cables(stations_by_cable(picture.offices.values()), in_cables)
    failed = by_name(fork, failures)
    on_record = known_causes(picture, fork, failed)
    known = {name for cause in on_record for name in cause["stations"]}
    new = {name: seen for name, seen in failed.items() if name not in known}
    # A failure that the records predict is a witness like a pass: no new fault may contradict it.
    witnesses = by_name(fork, passes) | {name: failed[name] for name in known}
    case = Case(fork.plant, fork.ordered, new, witnesses, cables, SECONDS)
    found = fewest_faults(case)
    causes = [
        Cause(
            **_look_alike(case, fault),
            stations=stations,
            troubles=[],
            on_record=False,
            alternatives=[_look_alike(case, other) for other in alternatives],
        )
        for fault, stations, alternatives in found.causes
    ]
    causes = sorted(causes + on_record, key=lambda cause: -len(cause["stations"]))
    return Explanation(causes=causes, unexplained=found.unexplained, fewest_proved=found.is_proved)


def explain_reports(network: Network, failed: Sequence[Observation], passes: Sights) -> Explanation:
    """`failed` are oldest first, so the latest of each station counts. Causes get their reports."""
    found = explain(network, {each.station_id or 0: each.seen for each in failed}, passes)
    untested = defaultdict(list)
    for each in failed:
        if each.trouble and each.trouble.takes_a_fault:
            untested[str(each.station)].append(each.trouble.pk)
    for cause in found["causes"]:
        cause["troubles"] = sorted(pk for name in cause["stations"] for pk in untested[name])
    return found


def _look_alike(case: Case, fault: Fault) -> LookAlike:
    suspect = Suspect(fault, frozenset(), Reach(), case.is_at_the_bay(fault.subject))
    return LookAlike(
        fault=fault.kind,
        subject=fault.subject,
        value=fault.value,
        meaning=suspect.wording,
        test=suspect.test,
    )


def _in_cables(
    network: Network, picture: NetworkPicture, subjects: Mapping[str, str]
) -> dict[str, list[Fault]]:
    """By cable: what its cut would do to the links and dials that run in it."""
    found = defaultdict(list)
    pairs = Pair.objects.filter(link__source__network=network).order_by("pk")
    for office, cable, source, target, way, circuit in pairs.values_list(
        "cable__office__code", "cable__name",
        "link__source__code", "link__target__code", "link__type", "link__circuit",
    ):  # fmt: skip
        name = link_name(source, target, way == "two-way", circuit)
        found[f"{office}/{cable}"].append(Fault("cut", subjects[name]))
    for each in picture.offices.values():
        for dial in each.circuits:
            if dial.set.kind == Kind.DIAL and dial.terminal and not dial.reserved:
                cable = f"{each.code}/{each.cable_of(dial)}"
                found[cable].append(Fault("open", f"{dial.set.name} dial"))
    return found
