"""How the warning stations stand after a change, simulating only where that can have changed.

An office's stations depend on the office itself, and on how pulses arrive there. Where pulses
arrive soundly from every dial, the rest of the network makes no difference to them.
"""

import hashlib
from collections.abc import Collection
from dataclasses import replace

from carw.simulation.checks.findings import Report
from carw.simulation.warning.routes import dial_works, path_to, soundly_reached, trace
from carw.simulation.warning.snapshot import Plant
from records.models import Network, Office
from records.proof import shares
from records.proof.forks import Fork, fork_network
from records.proof.models import Failing
from records.proof.picture import NetworkPicture
from records.proof.reading import read_network
from records.proof.subjects import Scope, Verdicts
from records.store.reading import among, chunks


def verdicts_after(scope: Scope) -> Verdicts:
    verdicts = Verdicts()
    homes = among(Office.objects.order_by().values_list("network", flat=True), "pk", scope.sets)
    for network in among(Network.objects.all(), "pk", {*homes, *scope.backbones}):
        _judge_network(network, scope, verdicts)
    return verdicts


def _judge_network(network: Network, scope: Scope, verdicts: Verdicts) -> None:
    touched = scope.sets
    read = touched if len(touched) <= shares.OFFICES else set()
    picture = read_network(network, read)
    fork = fork_network(picture)
    digests = _backbone_digests(picture, fork.plant)
    failing = Failing.objects.filter(plant="network", office__in=network.offices.values("pk"))
    judged_on = dict(failing.order_by().values_list("office", "backbone").distinct())
    further = {pk for pk, digest in digests.items() if digest != judged_on.get(pk, "")}
    offices = further | touched.intersection(picture.offices)
    verdicts.offices |= offices
    for some in map(set, chunks(sorted(offices), shares.OFFICES)):
        if not some <= read:
            picture = read_network(network, read := some)
            fork = fork_network(picture)
        verdicts.unfit |= {fault: why for fault, why in fork.unfit.items() if fault.office in some}
        if fork.stations:
            ids = {picture.offices[pk].code: pk for pk in some}
            is_sound = not any(digests[pk] for pk in some)
            _judge(_only(fork, ids, is_sound=is_sound), ids, digests, verdicts)
        if len(offices) > shares.OFFICES:
            failed_before = Failing.objects.values_list("station", flat=True)
            verdicts.keep_only(scope.stations.union(failed_before))


def _backbone_digests(picture: NetworkPicture, plant: Plant) -> dict[int, str]:
    """By office: empty where every dial reaches it soundly, else a digest of the whole backbone."""
    sound = soundly_reached(plant)
    digest = ""
    if len(sound) < len(plant.offices):
        offices = [(o.code, o.dead, o.dials) for o in plant.offices.values()]
        backbone = repr((plant.name, plant.edition, plant.links, offices))
        digest = hashlib.sha256(backbone.encode()).hexdigest()[:32]
    return {pk: "" if o.code in sound else digest for pk, o in picture.offices.items()}


def _only(fork: Fork, codes: Collection[str], *, is_sound: bool) -> Fork:
    """The other offices have no units to simulate, and are left out if no pulse needs them."""
    plant = fork.plant
    if is_sound:
        routes = [trace(plant, home.code) for home, _ in plant.dials()]
        needed = {on for route in routes for code in codes for on in path_to(route, code)}
        plant = plant._replace(
            offices={code: office for code, office in plant.offices.items() if code in needed},
            links=tuple(k for k in plant.links if k.source in needed and k.target in needed),
        )
    offices = {
        code: office if code in codes else office._replace(units=())
        for code, office in plant.offices.items()
    }
    return replace(fork, plant=plant._replace(offices=offices))


def _judge(fork: Fork, ids: dict[str, int], digests: dict[int, str], verdicts: Verdicts) -> None:
    report = fork.run()
    for outcome in report.stations:
        verdicts.note(fork.stations[outcome.station], ids[outcome.office], outcome)
    if not (failing := report.failing()):
        return
    for name, finding in failing.items():
        row = verdicts.fail(fork.stations[name], finding)
        row.backbone = digests[row.office]
    dials = [dial.name for _, dial in fork.plant.dials()]
    from_primary = fork.run(origins=dials[:1]) if len(dials) > 1 else report
    for name, (why, alternate) in unwarned(fork, from_primary).items():
        row = verdicts.failing[fork.stations[name]]
        row.unwarned, row.alternate = why, alternate


def unwarned(fork: Fork, report: Report) -> dict[str, tuple[str, str]]:
    """Who would miss a signal, or be shown the wrong one, in this run from the primary dial.

    With each: why, and another dial that still reaches it.
    """
    plant, causes = fork.plant, report.failing()
    routes = {
        dial.name: trace(plant, office.code)
        for office, dial in plant.dials()[1:]
        if dial_works(dial)
    }
    misled = {name for f in report.errors if f.code == "wrong_lamp" for name in f.stations}
    found = {}
    for outcome in report.stations:
        due = fork.ordered[outcome.station].signals
        if outcome.station not in misled and set(due) <= set(outcome.received):
            continue
        cause = causes[outcome.station]
        assert cause
        cut_off = cause.code in ("unreachable", "link_over_limit") or len(cause.path) == 1
        others = (name for name, route in routes.items() if cut_off and outcome.office in route)
        found[outcome.station] = (cause.gist.removesuffix("."), next(others, ""))
    return found
