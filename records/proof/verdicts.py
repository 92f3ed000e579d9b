"""How the warning stations stand after a change, simulating only where that can have changed.

An office's stations depend on the office itself, and on how pulses arrive there. Where pulses
arrive soundly from every dial, the rest of the network makes no difference to them.
"""

import hashlib
from collections.abc import Collection
from dataclasses import replace

from django.db.models import Q, QuerySet

from carw.practice.signals import SIGNALS
from carw.simulation.checks.findings import Finding, Report
from carw.simulation.checks.service import Lacks
from carw.simulation.warning.routes import path_to, soundly_reached, trace
from carw.simulation.warning.snapshot import Plant
from records.models import Network, Office
from records.outages.models import bits_of
from records.outages.overlay import Condition
from records.proof import shares
from records.proof.conditions import Culprits, beside, loss_of
from records.proof.forks import Fork, fork_network
from records.proof.models import Failing, WithoutWork
from records.proof.picture import NetworkPicture, Supposed
from records.proof.reading import read_network
from records.proof.subjects import Scope, Verdicts
from records.store.compiled import Compiled, Slot
from records.store.reading import chunks

_KEPT = (Failing, WithoutWork)


@Compiled
def _homes_of(offices: Slot) -> QuerySet[Office, int]:
    return Office.objects.filter(pk__in=offices).order_by().values_list("network", flat=True)


@Compiled
def _networks(ids: Slot) -> QuerySet[Network]:
    return Network.objects.filter(pk__in=ids)


def verdicts_after(scope: Scope) -> Verdicts:
    # An office that has been removed has no stations now, and its kept verdicts must go.
    verdicts = Verdicts(offices=set(scope.sets))
    for network in _networks({*_homes_of(scope.sets), *scope.backbones}):
        _judge_network(network, scope, verdicts)
    return verdicts


def offices_that_differ(network: Network, one: Supposed, other: Supposed) -> set[int]:
    """Those at which pulses may arrive otherwise under one supposition than under the other."""
    pictures = (read_network(network, (), supposed) for supposed in (one, other))
    first, second = (
        backbone_digests(picture, [fork.plant for fork in forks_of(picture)])
        for picture in pictures
    )
    return {pk for pk in first if first[pk] != second[pk]}


def _judge_network(network: Network, scope: Scope, verdicts: Verdicts) -> None:
    touched = scope.sets
    read = touched if len(touched) <= shares.OFFICES else set()
    picture = read_network(network, read, scope.supposed)
    forks = forks_of(picture)
    digests = backbone_digests(picture, [fork.plant for fork in forks])
    judged_on = digests if scope.supposed else dict(_judged_on([network.pk]))
    further = {pk for pk, digest in digests.items() if digest != judged_on.get(pk, "")}
    offices = further | touched.intersection(picture.offices)
    verdicts.offices |= offices
    for some in map(set, chunks(sorted(offices), shares.OFFICES)):
        if not some <= read:
            picture = read_network(network, read := some, scope.supposed)
            forks = forks_of(picture)
        if forks[0].stations:
            is_sound = not any(digests[pk] for pk in some)
            judge_offices(picture, forks, some, verdicts, is_sound=is_sound)
            for station in forks[0].stations.values():
                for row in (verdicts.failing.get(station), verdicts.without_work.get(station)):
                    if row and row.office in some:
                        row.backbone = digests[row.office]
        if len(offices) > shares.OFFICES:
            kept = (model.objects.values_list("station", flat=True) for model in _KEPT)
            verdicts.keep_only(scope.stations.union(*kept))


def judge_offices(
    picture: NetworkPicture,
    forks: list[Fork],
    offices: Collection[int],
    verdicts: Verdicts,
    *,
    is_sound: bool,
) -> None:
    """`forks` are the picture's. `is_sound` where every dial reaches all these offices soundly."""
    ids = {picture.offices[pk].code: pk for pk in offices}
    as_it_stands, *lifted = (_only(fork, ids, is_sound=is_sound) for fork in forks)
    codes = {pk: office.code for pk, office in picture.offices.items()}
    _judge(as_it_stands, ids, codes, verdicts)
    if lifted:
        is_patched = any(each.is_a_patch for each in picture.work)
        _judge_without_work(lifted, ids, codes, verdicts, is_patched=is_patched)


def forks_of(picture: NetworkPicture) -> list[Fork]:
    """As it stands; with all work lifted; and with patches left in, where those differ."""
    pictures = [picture, picture.without_work()] if picture.work else [picture]
    patches = [each for each in picture.work if each.is_a_patch]
    if 0 < len(patches) < len(picture.work):
        pictures.append(picture.without_work(but_patches=True))
    return [fork_network(each) for each in pictures]


@Compiled
def _judged_on(networks: Slot) -> QuerySet[Failing, tuple[int, str]]:
    """Offices, each with the digest of the backbone on which its kept verdicts were reached."""
    here = Q(office__in=Office.objects.filter(network__in=networks).values("pk"))
    failing = Failing.objects.filter(here, plant="network").values_list("office", "backbone")
    return failing.union(WithoutWork.objects.filter(here).values_list("office", "backbone"))


def backbone_digests(picture: NetworkPicture, plants: list[Plant]) -> dict[int, str]:
    """By office: empty where every dial reaches it soundly, else a digest of the whole backbone."""
    sound = set.intersection(*map(soundly_reached, plants))
    digest = ""
    if len(sound) < len(picture.offices):
        backbones = [
            (p.name, p.edition, p.links, [(o.code, o.dead, o.dials) for o in p.offices.values()])
            for p in plants
        ]
        digest = hashlib.sha256(repr(backbones).encode()).hexdigest()[:32]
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


def _judge(fork: Fork, ids: dict[str, int], codes: dict[int, str], verdicts: Verdicts) -> None:
    report = fork.run()
    verdicts.take(report, fork.stations, ids, SIGNALS, fork.dials)
    if not report.shortfalls:
        return
    unwarned, culprits = _unwarned(fork, report), Culprits(fork.faults, fork.work, codes)
    homes = {dial.name: office.code for office, dial in fork.plant.dials()}
    told: dict[int, tuple[str, int | None, int | None]] = {}  # by finding; one may name thousands
    for name, by_dial in report.shortfalls.items():
        station = fork.stations[name]
        row, error = verdicts.failing[station], next(iter(verdicts.errors[station]), None)
        if name in unwarned:
            error, row.alternate = unwarned[name]
            row.unwarned = error.gist.removesuffix(".")
        loss, signals = loss_of(by_dial)
        condition = Condition(loss.value, False, bits_of(signals), row.code, row.cause)
        if error and id(error) not in told:
            about, office = fork.stations.get(error.subject), codes[row.office]
            if error.path == [f"dial {error.subject}"]:
                about, office = fork.dials.get(error.subject), homes.get(error.subject, "")
            elif error.subject in fork.plant.offices:
                office = error.subject
            fault = culprits.fault(error, about, office)
            told[id(error)] = error.gist, fault, culprits.authorization(error, office)
        if error:
            condition = Condition(
                loss.value, False, condition.signals, error.code, *told[id(error)]
            )
        verdicts.conditions[station] = condition


def _judge_without_work(
    forks: list[Fork],
    ids: dict[str, int],
    codes: dict[int, str],
    verdicts: Verdicts,
    *,
    is_patched: bool,
) -> None:
    """`forks` are those of `forks_of`, after the first."""
    judged = [Verdicts() for _ in forks]
    for fork, each in zip(forks, judged, strict=True):
        _judge(fork, ids, codes, each)
        for station, errors in each.errors.items():
            verdicts.hidden_errors[station] = errors + verdicts.hidden_errors.get(station, [])
    lifted, patched = judged[0], judged[-1]
    if is_patched and len(forks) == 1:  # the patches are all the work there is
        patched = verdicts
    for station, (office, _) in lifted.outcomes.items():
        now, lacks, lacks_patched = (_lacks(each, station) for each in (verdicts, lifted, patched))
        if not now == lacks == lacks_patched:
            verdicts.without_work[station] = WithoutWork(
                station=station, office=office, lacks=lacks, lacks_patched=lacks_patched
            )
        if condition := verdicts.conditions.get(station):
            without = [each.conditions.get(station) for each in judged]
            verdicts.conditions[station] = beside(condition, without)


def _lacks(verdicts: Verdicts, station: int) -> Lacks:
    failing = verdicts.failing.get(station)
    return failing.lacks if failing else {}


def _unwarned(fork: Fork, report: Report) -> dict[str, tuple[Finding, str]]:
    """Whom the primary dial would not warn. With each: why, and another dial that would."""
    alternates = {}
    for name, by_dial in report.shortfalls.items():
        from_primary, *_ = by_dial.values()
        if from_primary.leaves_unwarned:
            warning = (dial for dial, each in by_dial.items() if not each.leaves_unwarned)
            alternates[name] = next(warning, "")
    if not alternates:
        return {}
    # The run from every dial also has errors that are of no concern to the primary one.
    alone = fork.run(origins=report.origins[:1]) if len(report.origins) > 1 else report
    causes = alone.errors_by_station()
    return {name: (causes[name][0], alternate) for name, alternate in alternates.items()}
