"""How the warning stations stand after a change, simulating only where that can have changed.

An office's stations depend on the office itself, and on how pulses arrive there. Where pulses
arrive soundly from every dial, the rest of the network makes no difference to them.
"""

import hashlib
from collections.abc import Collection
from dataclasses import replace

from carw.simulation.checks.findings import Report
from carw.simulation.warning.routes import dial_works, relay_follows, trace
from carw.simulation.warning.snapshot import Plant
from records.models import Network, Office
from records.proof.forks import Fork, fork_network
from records.proof.models import Failing
from records.proof.picture import NetworkPicture
from records.proof.reading import read_network
from records.proof.subjects import Scope, Verdicts
from records.store.reading import among


def verdicts_after(scope: Scope) -> Verdicts:
    verdicts = Verdicts()
    homes = among(Office.objects.order_by().values_list("network", flat=True), "pk", scope.sets)
    for network in among(Network.objects.all(), "pk", {*homes, *scope.backbones}):
        _judge_network(network, scope.sets, verdicts)
    return verdicts


def _judge_network(network: Network, touched: set[int], verdicts: Verdicts) -> None:
    picture = read_network(network, touched)
    fork = fork_network(picture)
    digests = _backbone_digests(picture, fork.plant)
    failing = Failing.objects.filter(plant="network", office__in=network.offices.values("pk"))
    judged_on = dict(failing.order_by().values_list("office", "backbone").distinct())
    further = {pk for pk, digest in digests.items() if digest != judged_on.get(pk, "")} - touched
    offices = further | touched.intersection(picture.offices)
    if further:
        picture = read_network(network, offices)
        fork = fork_network(picture)
    verdicts.offices |= offices
    verdicts.unfit |= {fault: why for fault, why in fork.unfit.items() if fault.office in offices}
    if fork.stations:
        ids = {picture.offices[pk].code: pk for pk in offices}
        _judge(_only(fork, ids), ids, digests, verdicts)


def _backbone_digests(picture: NetworkPicture, plant: Plant) -> dict[int, str]:
    """By office: empty where every dial reaches it soundly, else a digest of the whole backbone."""
    dials = plant.dials()
    sound = set(plant.offices) if dials else set()
    for home, dial in dials:
        route = trace(plant, home.code) if dial_works(dial) else {}
        sound = {
            code
            for code in sound & route.keys()
            if not route[code].pulse_error
            and all(relay_follows(unit, route[code].link) for unit in plant.offices[code].units)
        }
    digest = ""
    if len(sound) < len(plant.offices):
        offices = [(o.code, o.dead, o.dials) for o in plant.offices.values()]
        backbone = repr((plant.name, plant.edition, plant.links, offices))
        digest = hashlib.sha256(backbone.encode()).hexdigest()[:32]
    return {pk: "" if o.code in sound else digest for pk, o in picture.offices.items()}


def _only(fork: Fork, codes: Collection[str]) -> Fork:
    """The other offices still pass pulses on, but have no units to simulate."""
    offices = {
        code: office if code in codes else office._replace(units=())
        for code, office in fork.plant.offices.items()
    }
    return replace(fork, plant=fork.plant._replace(offices=offices))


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
